package design

// This file races codes through the decoder by successive halving (Karnin, Koren and Somekh,
// 2013). Each round has an equal time, and drops the worse half. The noise is strong enough
// that the codes fail now and then, and it may ease from round to round, as fewer codes share the time.

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/sim"
)

const (
	// heatWindows is the length of a frame in the race. Short frames keep one lost wave from deciding it.
	heatWindows = 12
	// stepsToKnee is how many steps of noise lie between the Shannon limit and the knee.
	// Near the knee, a step changes the error rate about tenfold.
	stepsToKnee = 12
	// kneeProbes is the most levels that are tried to find the knee.
	kneeProbes = 12
	// enoughErrors is how many frames of the leader must have failed before the noise eases.
	enoughErrors = 5
)

// A noiseLevel is an Es/N0, and the step by which it changes, in dB.
type noiseLevel struct{ esn0, step float64 }

func (l noiseLevel) eased(steps float64) noiseLevel {
	l.esn0 += steps * l.step
	return l
}

// race returns the best code, and the level at which it seldom fails.
func (d *delayDesigner) race(codes []*code.Code) (*code.Code, noiseLevel, error) {
	level, err := d.findKnee(codes[0])
	records := map[*code.Code]record{}
	for err == nil && len(codes) > 1 && d.until(raceEnd) > 0 {
		roundsLeft := bits.Len(uint(len(codes) - 1))
		turn := d.until(raceEnd) / time.Duration(roundsLeft*len(codes))
		err = d.rank(codes, records, level, turn)
		d.rounds++
		codes = codes[:(len(codes)+1)/2]
		if records[codes[0]].frameErrors > enoughErrors {
			level = level.eased(0.5)
		}
	}
	return codes[0], level, d.unlessInterrupted(err)
}

// unlessInterrupted returns err, or nil if it is the context's, which only cuts the work short.
func (d *delayDesigner) unlessInterrupted(err error) error {
	if errors.Is(err, d.ctx.Err()) {
		return nil
	}
	return err
}

// findKnee returns a level at which some of a code's frames fail, but not most.
func (d *delayDesigner) findKnee(c *code.Code) (noiseLevel, error) {
	knee := d.esn0At(d.kneeCapacity())
	level := noiseLevel{esn0: knee, step: (knee - d.esn0At(d.rate())) / stepsToKnee}
	direction := 0.0
	for range kneeProbes {
		d.report(fmt.Sprintf("looking for the knee at Es/N0 = %.2f dB", level.esn0))
		r, err := d.heat(c, level, sim.Limits{Errors: 8, Frames: 60, Time: d.Time / 50})
		if err != nil {
			return level, err
		}
		var steps float64
		switch fer := r.Points[0].FER(); {
		case fer > 0.9:
			steps = 3
		case fer > 0.3:
			steps = 1
		case fer == 0:
			steps = -1
		}
		// The search ends once it would stand still, or turn back to more noise.
		if steps == 0 || steps < 0 && direction > 0 || d.until(raceEnd) <= 0 {
			break
		}
		level = level.eased(steps)
		direction = steps
	}
	return level, nil
}

// A record sums a code's heats.
type record struct{ bits, bitErrors, frameErrors int64 }

func (r record) plus(heat *sim.Result) record {
	p := heat.Points[0]
	r.bits += p.Frames * heat.FrameBits
	r.bitErrors += p.BitErrors
	r.frameErrors += p.FrameErrors
	return r
}

// demerit is the geometric mean of the wrong bits and the failed frames, for each bit that was sent.
// The bits alone would swing with a single stall, and the frames alone ignore its damage.
// Each code is charged one typical failure more, so a slow decoder must be clearly better to win.
func (r record) demerit() float64 {
	const typicalFailure = 5
	failures := math.Sqrt(float64(r.frameErrors) * float64(r.bitErrors))
	return (failures + typicalFailure) / float64(r.bits)
}

// rank adds a heat to each code's record, and sorts the codes, best first. After an error they keep their order.
func (d *delayDesigner) rank(codes []*code.Code, records map[*code.Code]record, level noiseLevel, turn time.Duration) error {
	for i, c := range codes {
		d.report(fmt.Sprintf("race at Es/N0 = %.2f dB: code %d of %d, over %v with lift %d", level.esn0, i+1, len(codes), c.Field(), c.Lift()))
		r, err := d.heat(c, level, sim.Limits{Errors: 50, Time: max(turn, time.Millisecond)})
		if err != nil {
			return err
		}
		records[c] = records[c].plus(r)
	}
	slices.SortStableFunc(codes, func(a, b *code.Code) int { return cmp.Compare(records[a].demerit(), records[b].demerit()) })
	return nil
}

// heat simulates a code in short frames. Its level is Es/N0, so that the long share of the tail does not count.
func (d *delayDesigner) heat(c *code.Code, level noiseLevel, limits sim.Limits) (*sim.Result, error) {
	settings := sim.Settings{
		Modulation: d.Modulation,
		Levels:     []float64{level.esn0},
		EsN0:       true,
		Seed:       d.Seed + d.rounds,
		Blocks:     heatWindows * c.Window(),
	}
	s, err := sim.New(d.ctx, sim.Job{Code: c, Settings: settings, Limits: limits})
	if err != nil {
		return nil, err
	}
	return s.Run(d.ctx, nil)
}
