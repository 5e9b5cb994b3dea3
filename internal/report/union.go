package report

// This file draws the union bound that a code's distance spectrum puts on maximum-likelihood decoding.

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/sim"
)

// Values of Plot.Terms.
const (
	DefaultTerms = 10
	NoUnionBound = -1
)

// spectrumSteps bounds the search for a spectrum to a fraction of a second.
const spectrumSteps = analysis.DefaultSteps / 16

var unionStroke = stroke{color: grey, width: 0.7, dashes: []vg.Length{7, 2}}

// unionBound returns the union bound of a result as a function of Eb/N0 or p, and the number
// of terms that it sums. It returns nil if fewer than two are in reach, for one is the error floor.
func (p Plot) unionBound(ctx context.Context, r *sim.Result) (bound func(float64) float64, terms int) {
	opt, ok := floorOptions(r)
	if !ok || p.Terms == NoUnionBound {
		return nil, 0
	}
	// A made-up spectrum shows whether the code and the channel suit, before any search.
	if _, err := analysis.UnionBound(r.Code.Code, []analysis.SpectrumTerm{{Weight: 1}}, opt); err != nil {
		return nil, 0
	}
	search := analysis.Options{Spectrum: cmp.Or(p.Terms, DefaultTerms), Steps: spectrumSteps}
	if p.Terms > 0 {
		search.Steps = analysis.DefaultSteps
	}
	spectrum, err := analysis.Spectrum(ctx, r.Code.Code, search)
	if err != nil || len(spectrum) < min(2, search.Spectrum) {
		return nil, 0
	}
	sum, err := analysis.UnionBound(r.Code.Code, spectrum, opt)
	if err != nil {
		return nil, 0
	}
	return rateOf(sum, r, p.Metric), len(spectrum)
}

// addUnionBounds adds a line for each result that has a bound, in the colour of its curve.
// It returns a note for each result that lacks the terms that the user asked for.
func (p Plot) addUnionBounds(ctx context.Context, c *chart) (notes []string) {
	for i, r := range p.Results {
		curve := c.series[i]
		bound, terms := p.unionBound(ctx, r)
		if terms < p.Terms {
			notes = append(notes, fmt.Sprintf("%.80q gets %d of the %d terms of a union bound", curve.name, terms, p.Terms))
		}
		if bound == nil || len(curve.points) == 0 {
			continue
		}
		// Like the floor, it starts at the worst point measured.
		from, to := curve.points[0].x, c.x.high
		if r.Settings.Channel != channel.AWGN {
			from, to = c.x.low, curve.points[len(curve.points)-1].x
		}
		points := c.sample(from, to, bound)
		visible := slices.ContainsFunc(points, func(pt point) bool { return c.y.holds(pt.y) })
		if !visible || slices.ContainsFunc(c.series, func(s series) bool { return slices.Equal(s.points, points) }) {
			continue
		}
		key := series{name: fmt.Sprintf("union bound, %d terms", terms), stroke: unionStroke}
		if terms == 1 {
			key.name = "union bound, 1 term"
		}
		if !slices.ContainsFunc(c.keys, func(s series) bool { return s.name == key.name }) {
			c.keys = append(c.keys, key)
		}
		line := series{stroke: unionStroke, points: points}
		line.stroke.color = curve.stroke.color
		c.series = append(c.series, line)
	}
	return notes
}
