package design

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// The work of a lift.
const (
	liftTries   = 4
	liftSteps   = 1 << 28 // for the shifts of one try
	wordSteps   = 1 << 25 // for its light codewords
	liftLongest = 10      // the longest cycles that it removes
)

// Lift replaces each entry of a code that is built from sets by a circulant of the given size.
// The shifts leave few short cycles. They repeat every period blocks, or every [DefaultPeriod]
// if that is 0. In the regular form, labels that are [code.Searched] are chosen anew, so that
// few of the remaining cycles fail; any others stay as they are.
//
// If ctx ends, Lift returns its best so far.
func Lift(ctx context.Context, c *code.Code, size, period int, seed uint64) (*code.Code, error) {
	d, err := newLifter(ctx, c, size, period, seed)
	if err != nil {
		return nil, err
	}
	return d.lift(c)
}

// newLifter returns a designer that can only lift c.
func newLifter(ctx context.Context, c *code.Code, size, period int, seed uint64) (*designer, error) {
	recipe := c.Recipe()
	switch {
	case recipe.Sets == nil || c.Lift() > 1 || c.Period() > 1:
		return nil, errors.New("only a code that is built from sets, and is not yet lifted, can be lifted")
	case size < 2:
		return nil, fmt.Errorf("the lift is %d; it must be from 2 to %d", size, code.MaxLift)
	}
	weight := len(slices.MaxFunc(recipe.Sets, func(a, b []int) int { return len(a) - len(b) }))
	return newDesigner(ctx, Request{
		N:      c.N(),
		K:      c.K(),
		Weight: weight,
		Field:  c.Field(),
		Form:   recipe.Form,
		Lift:   size,
		Period: period,
		Seed:   seed,
	})
}

// lift replaces the entries of a code by circulants whose shifts vary with the
// block. Constant shifts would commute, and leave codewords as light as the
// base code's. It draws again while a short search finds a codeword, and keeps
// the try whose lightest is heaviest.
func (d *designer) lift(base *code.Code) (best *code.Code, err error) {
	if columns := d.Period * d.N * d.Lift; columns > code.MaxSize {
		return nil, fmt.Errorf("one period would have %d columns; the limit is %d", columns, code.MaxSize)
	}
	record := 0
	for try := range liftTries {
		d.report(fmt.Sprintf("circulant shifts, try %d", try+1))
		c, err := d.drawLift(base)
		if err != nil {
			return nil, err
		}
		weight, found := lightestWord(graphOf(c), tanner.NewBudget(d.ctx, wordSteps))
		if weight > record {
			best, record = c, weight
		}
		if !found || c.IsSystematic() && weight > d.Weight {
			break
		}
	}
	return best, nil
}

// drawLift chooses the shifts so that few short cycles survive, and then the
// labels so that few of the survivors fail.
func (d *designer) drawLift(base *code.Code) (*code.Code, error) {
	spec := base.Spec()
	spec.Period, spec.Terms = d.Period, nil
	var shifts []int
	for phase := range d.Period {
		for _, t := range base.Spec().Terms {
			shift := 0
			if t.Phase = phase; t.Col < d.sets {
				shift = d.rng.IntN(d.Lift)
			}
			spec.Terms, shifts = append(spec.Terms, t), append(shifts, shift)
		}
	}
	periodic, err := code.New(spec)
	if err != nil {
		return nil, err
	}
	g, b := graphOf(periodic), tanner.NewBudget(d.ctx, liftSteps)
	s := newResidues(d.Lift, shifts, d.rng)
	longest := s.gather(g, liftLongest, b.Part(liftSteps/4), closesInLift)
	s.solve(b)
	spec.Lift = d.Lift
	for term, shift := range shifts {
		spec.Terms[term].Shift = shift
	}
	// The labels of a systematic code already give it its distance.
	if d.Field.Size() > 2 && d.Form == code.Regular && spec.Recipe.Labels == code.Searched {
		d.labelSurvivors(&spec, g, longest)
	}
	return code.New(spec)
}

// closesInLift returns the alternating sum of shifts with which a cycle survives the
// lift. It reports false for a cycle that survives whatever the shifts are.
func closesInLift(c *tanner.Cycle) (int, bool) { return 0, !c.Balanced() }

// labelSurvivors chooses the labels of a lifted code, whose graph before lifting is g.
func (d *designer) labelSurvivors(spec *code.Spec, g *tanner.Graph, longest int) {
	modulus, failing := exponents(d.Field)
	values := make([]int, len(spec.Terms))
	for term := range values {
		values[term] = d.rng.IntN(modulus)
	}
	s, b := newResidues(modulus, values, d.rng), tanner.NewBudget(d.ctx, liftSteps/4)
	s.gather(g, min(longest+2, liftLongest), b.Part(liftSteps/8), func(c *tanner.Cycle) (int, bool) {
		turn := 0
		for i := range c.In {
			turn += spec.Terms[c.In[i].Term].Shift - spec.Terms[c.Out[i].Term].Shift
		}
		if turn%d.Lift != 0 {
			return 0, false
		}
		return failing(c)
	})
	s.solve(b)
	for term, e := range values {
		spec.Terms[term].Value = d.Field.Exp(uint64(e))
	}
}

// lightestWord returns the free distance and true, or a lower bound and false.
func lightestWord(g *tanner.Graph, b *tanner.Budget) (weight int, found bool) {
	finder := tanner.NewFinder(g)
	for weight = 1; weight < tanner.MaxWeight; weight++ {
		if !finder.Find(tanner.Query{Weight: weight, Starts: g.Cols, Limit: tanner.Endless}, b, func([]int, []gf.Elem) bool {
			found = true
			return false
		}) {
			break
		}
	}
	return weight, found
}
