package design

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// Given endless iterations, all sets of one size have nearly the same threshold.
// They differ in how fast the decoding wave moves, which a threshold within a
// practical number of iterations shows.
const (
	thresholdIterations = 200
	thresholdSteps      = 1 << 26
)

// regular picks, among the shortest families that can be encoded, the one with the best threshold.
func (d *designer) regular() (Result, error) {
	families, least, err := d.regularFamilies()
	if err != nil {
		return Result{}, err
	}
	var best *labelling
	var record analysis.Thresholds
	for i, sets := range families {
		if best != nil && (d.ctx.Err() != nil || record.Iterations == 0) {
			break
		}
		d.report(fmt.Sprintf("threshold of family %d of %d", i+1, len(families)))
		l, err := newLabelling(d.Field, d.N, d.K, d.recipe(sets))
		if err != nil {
			return Result{}, err
		}
		t, err := analysis.DecodingThresholds(d.ctx, l.code, analysis.Options{Iterations: thresholdIterations, Steps: thresholdSteps})
		if err != nil {
			return Result{}, err
		}
		if best == nil || cmp.Or(cmp.Compare(l.code.Memory(), best.code.Memory()), d.compareHarm(l.code, best.code), compareThresholds(t, record)) < 0 {
			best, record = l, t
		}
	}
	if d.Lift == 1 {
		best.polish(tanner.NewBudget(d.ctx, labelSteps))
	}
	if err := d.checkEncodable(best.code); err != nil {
		return Result{}, err
	}
	return Result{Code: best.code, LowerBound: least.memory, ProvedBy: least.provedBy}, nil
}

// checkEncodable refuses a code that is too large for an encoder.
func (d *designer) checkEncodable(c *code.Code) error {
	ctx, cancel := tanner.WithGrace(d.ctx)
	defer cancel()
	// A code is refused before the slow part of making its encoder, so an interruption there is no refusal.
	if _, err := code.NewEncoderContext(ctx, c); err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w: %w; lower the weight or the rate, or take the weak family", ErrUnmet, err)
	}
	return nil
}

// compareThresholds orders thresholds, best first.
func compareThresholds(a, b analysis.Thresholds) (order int) {
	if a.Gaussian != nil && b.Gaussian != nil {
		order = cmp.Compare(a.Gaussian.Coupled, b.Gaussian.Coupled)
	}
	if order == 0 && a.Erasure != nil && b.Erasure != nil {
		order = cmp.Compare(b.Erasure.Coupled, a.Erasure.Coupled)
	}
	return order
}

// regularFamilies returns at least one family, each with an invertible H₀.
func (d *designer) regularFamilies() (families []dts.Family, least bound, err error) {
	safe, least, err := d.cycleFree()
	if err != nil {
		return nil, least, err
	}
	if d.mayBeWeak() {
		// The lift mends 4-cycles, and otherwise the labels must.
		room := (d.Field.Size() - 1) * uint64(d.Lift)
		if least, err = d.weakBound(room); err != nil {
			return nil, least, err
		}
		for memory := least.memory; len(families) == 0 && memory < safe.Scope()/d.r && d.ctx.Err() == nil; memory += 1 + memory/16 {
			d.report(fmt.Sprintf("sets of memory %d", memory))
			families = slices.DeleteFunc(d.encodable(d.crowdedFamilies(memory)), func(f dts.Family) bool { return d.crowding(f) > room })
		}
	}
	if len(families) == 0 {
		variants, err := d.variants(safe, candidates)
		if err != nil {
			return nil, least, err
		}
		families = d.encodable(variants)
	}
	if len(families) == 0 {
		// The sets of a DTS can start anywhere. The shortest are the ones that move.
		strict, err := d.bestKnown()
		if err != nil {
			return nil, least, err
		}
		for i := range d.r {
			at := d.sets - d.r + i
			strict.Sets[at] = strict.Sets[at : at+1].Shift(i)[0]
		}
		families = append(families, strict.Sets)
	}
	return families, least, nil
}

// encodable keeps the families in which a set starts in each of the first n-k
// rows, and puts those sets last. That part of H₀ is triangular, and so
// invertible whatever the labels and the shifts are.
func (d *designer) encodable(families []dts.Family) (kept []dts.Family) {
next:
	for _, f := range families {
		for row := range d.r {
			i := slices.IndexFunc(f, func(set []int) bool { return set[0] == row })
			if i < 0 {
				continue next
			}
			f = slices.Concat(f[:i], f[i+1:], f[i:i+1])
		}
		kept = append(kept, f)
	}
	return kept
}
