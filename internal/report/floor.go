package report

import (
	"context"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/sim"
)

// errorFloor returns the estimated error floor of a result, as a function of Eb/N0 or p, or nil if it has none.
func errorFloor(ctx context.Context, r *sim.Result, metric Metric) func(float64) float64 {
	if r.Code.Code == nil || isPunctured(r) {
		return nil
	}
	floor, err := analysis.EstimateErrorFloor(ctx, r.Code.Code, analysis.FloorOptions{Channel: r.Settings.Channel, Rate: r.Rate})
	if err != nil {
		return nil
	}
	if metric == FER {
		return func(level float64) float64 { return floor.FER(level, int(r.FrameBits)) }
	}
	return floor.BER
}
