package design

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sim"
)

// Limits on a [DelayRequest].
const (
	maxDelay = 1 << 18
	// maxDelayColumns bounds n. A code of a higher rate has rows too heavy to lift well.
	maxDelayColumns  = 32
	defaultDelayTime = 100 * time.Second
)

// A DelayRequest asks for the code that needs the least signal on Gaussian noise at a given delay.
type DelayRequest struct {
	// K/N is the rate, which the tail of a frame lowers a little.
	N, K int
	// Delay is the most coded bits that the decoder's window may hold, up to 262,144.
	Delay int
	// Modulation is BPSK if empty.
	Modulation channel.Modulation
	// Field, if not nil, is the only one to try, from GF(2) to GF(256). A smaller
	// field has a cheaper decoder, and needs more signal.
	Field *gf.Field
	// Time is how long to work, on all cores. The default is 100 seconds.
	Time time.Duration
	// Seed and Progress are as in [Request].
	Seed     uint64
	Progress func(string)
}

// A DelayResult is a code, which keeps its window, and how it fared.
type DelayResult struct {
	Code *code.Code
	// Candidates is the number of codes that were tried.
	Candidates int
	// Measured is a simulation of one point, just past the knee of the code's
	// curve, on noise that played no part in choosing the code. It has the default
	// decoder and frame. It is nil if there was no time for a frame.
	Measured *sim.Result
}

// ForDelay returns a lifted code in the regular form. It chooses the field, the column
// weights, the sets, the lift and the window: first by the thresholds of the window,
// and then by a race through the decoder.
//
// The race is bounded by the clock, so equal requests can give different codes. If ctx
// ends, ForDelay returns the best code so far.
func ForDelay(ctx context.Context, req DelayRequest) (DelayResult, error) {
	if err := req.check(); err != nil {
		return DelayResult{}, err
	}
	req.Time = cmp.Or(req.Time, defaultDelayTime)
	d := &delayDesigner{DelayRequest: req, ctx: ctx, began: time.Now()}
	candidates, err := d.candidates()
	if err != nil {
		return DelayResult{}, err
	}
	winner, level, err := d.race(candidates)
	if err != nil {
		return DelayResult{}, err
	}
	result := DelayResult{Candidates: len(candidates)}
	result.Code, err = d.polish(winner)
	if err != nil {
		return DelayResult{}, err
	}
	result.Measured, err = d.measure(result.Code, level)
	return result, err
}

func (r DelayRequest) check() error {
	switch {
	case r.K < 1 || r.N <= r.K || r.N > maxDelayColumns:
		return fmt.Errorf("n is %d and k is %d; a design for a delay needs 1 ≤ k < n ≤ %d", r.N, r.K, maxDelayColumns)
	case r.Delay < 1 || r.Delay > maxDelay:
		return fmt.Errorf("the delay is %d bits; it must be from 1 to %d", r.Delay, maxDelay)
	case r.Field != nil && (r.Field.Characteristic() != 2 || r.Field.Size() > 256):
		return fmt.Errorf("a design for a delay needs one of the fields GF(2), GF(4), … GF(256), not %v", r.Field)
	case r.Time < 0:
		return fmt.Errorf("the time is %v; it must not be negative", r.Time)
	}
	return r.Modulation.Validate()
}

// The shares of the time by whose end each stage is over. The rest is a reserve for the measurement.
const (
	candidatesEnd = 0.15
	raceEnd       = 0.66
	polishEnd     = 0.70
	measureEnd    = 0.92
)

// A delayDesigner works on one request, with its defaults filled in.
type delayDesigner struct {
	DelayRequest
	ctx   context.Context
	began time.Time
	// rounds counts those of the race that are over. Each has noise of its own.
	rounds uint64
}

// until returns the time that is left until a share of the whole has passed.
func (d *delayDesigner) until(share float64) time.Duration {
	return time.Duration(share*float64(d.Time)) - time.Since(d.began)
}

// isPast reports whether a share of the time has passed, or the context has ended.
func (d *delayDesigner) isPast(share float64) bool { return d.ctx.Err() != nil || d.until(share) <= 0 }

func (d *delayDesigner) report(doing string) {
	if d.Progress != nil {
		d.Progress(doing)
	}
}

func (d *delayDesigner) rate() float64 { return float64(d.K) / float64(d.N) }

// capacityAt returns a capacity, as a share of a symbol's information. As in the normal approximation
// of Polyanskiy, Poor and Verdú (2010), it lies above the rate by a multiple of 1/√delay.
func (d *delayDesigner) capacityAt(multiple float64) float64 {
	rate := d.rate()
	margin := multiple * math.Sqrt(rate*(1-rate)/float64(d.Delay))
	return rate + min(margin, 0.9*(1-rate))
}

// kneeCapacity estimates the capacity at which a good code of this delay begins to work. The multiples are from trials.
func (d *delayDesigner) kneeCapacity() float64 {
	if d.Modulation.Bits() > 2 {
		return d.capacityAt(7.2) // the information in a bit of a larger point varies less
	}
	return d.capacityAt(9.6)
}

// esn0At returns the Es/N0, in dB, at which the modulation has a capacity.
func (d *delayDesigner) esn0At(capacity float64) float64 {
	return d.Modulation.EsN0(d.Modulation.ShannonLimit(channel.AWGN, capacity), capacity)
}

// polish removes small absorbing sets. That lowers the floor, which lies too deep for the race to see.
func (d *delayDesigner) polish(c *code.Code) (*code.Code, error) {
	size := analysis.AbsorbingSize{A: 10, B: 2}
	d.report(fmt.Sprintf("absorbing sets up to %v", size))
	ctx, cancel := context.WithTimeout(d.ctx, d.until(polishEnd))
	defer cancel()
	return AvoidAbsorbingSets(ctx, c, size)
}
