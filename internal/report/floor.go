package report

import (
	"context"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/sim"
)

// floorOptions describes the channel of a result, or reports false if the weights of its code's words do not tell its error rates.
func floorOptions(r *sim.Result) (analysis.FloorOptions, bool) {
	if r.Code.Code == nil || isPunctured(r) || r.Settings.Modulation != "" || r.Settings.Channel == channel.Rayleigh {
		return analysis.FloorOptions{}, false
	}
	return analysis.FloorOptions{Channel: r.Settings.Channel, Rate: r.Rate}, true
}

// errorFloor returns the estimated error floor of a result, as a function of Eb/N0 or p, or nil if it has none.
func errorFloor(ctx context.Context, r *sim.Result, metric Metric) func(float64) float64 {
	opt, ok := floorOptions(r)
	if !ok {
		return nil
	}
	floor, err := analysis.EstimateErrorFloor(ctx, r.Code.Code, opt)
	if err != nil {
		return nil
	}
	return rateOf(floor, r, metric)
}

// rateOf returns one of the error rates that a sum over codewords gives for the frames of a result.
func rateOf(sum *analysis.ErrorFloor, r *sim.Result, metric Metric) func(float64) float64 {
	if metric == FER {
		return func(level float64) float64 { return sum.FER(level, int(r.FrameBits)) }
	}
	return sum.BER
}
