package design

// This file measures the winner of the race, in whole frames and on noise that it has not met.

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/sim"
)

// targetBER is the error rate that the measurement looks for.
const targetBER = 1e-6

// errTooNoisy ends a measurement that is clearly above the target.
var errTooNoisy = errors.New("the error rate is above the target")

// measure starts two steps past the level of the race, and moves on to less noise while
// the error rate is above the target. It returns the last point that has a frame.
func (d *delayDesigner) measure(c *code.Code, level noiseLevel) (*sim.Result, error) {
	var measured *sim.Result
	for level = level.eased(2); d.until(1) > 0; level = level.eased(1) {
		// A stall can come in a level's last frame, so some time is kept for one more level.
		end := measureEnd
		if d.until(measureEnd) < d.until(1)/2 {
			end = 1
		}
		r, err := d.measureAt(c, level, end)
		if r != nil && r.Points[0].Frames > 0 {
			measured = r
		}
		if !errors.Is(err, errTooNoisy) {
			return measured, d.unlessInterrupted(err)
		}
	}
	return measured, nil
}

// measureAt simulates one level, rounded to a hundredth of a dB, until a share of the
// time has passed. With errTooNoisy it still returns the result.
func (d *delayDesigner) measureAt(c *code.Code, level noiseLevel, end float64) (*sim.Result, error) {
	ebn0 := math.Round(100*d.Modulation.EbN0(level.esn0, d.rate())) / 100
	settings := sim.Settings{Modulation: d.Modulation, Levels: []float64{ebn0}, Seed: ^d.Seed}
	s, err := sim.New(d.ctx, sim.Job{Code: c, Settings: settings})
	if err != nil {
		return nil, err
	}
	// The limit is set only now, since making the encoder can take seconds.
	if err := s.SetLimits(sim.Limits{Time: max(d.until(end), time.Millisecond)}); err != nil {
		return nil, err
	}
	r, err := s.Run(d.ctx, func(r *sim.Result) error {
		p := r.Points[0]
		d.report(fmt.Sprintf("measuring at Eb/N0 = %.2f dB: %d wrong bits in %.2g", ebn0, p.BitErrors, float64(p.Frames*r.FrameBits)))
		return checkNoise(r)
	})
	if err != nil {
		return r, err
	}
	return r, checkNoise(r)
}

// checkNoise returns errTooNoisy if a result is above the target by more than chance.
func checkNoise(r *sim.Result) error {
	p := r.Points[0]
	if r.BER(p) > 3*targetBER && p.BitErrors > 30 {
		return errTooNoisy
	}
	return nil
}
