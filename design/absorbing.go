package design

// This file removes small absorbing sets from a code by local search. It draws one of the
// sets, changes a circulant shift or a label on one of its edges, lists the sets through that
// column again, and keeps the change unless the code got worse.
//
// A new shift opens a cycle of the set, as in Mitchell, Dolecek and Costello, "Absorbing set
// characterization of array-based spatially coupled LDPC codes" (ISIT 2014). A new label makes a
// cycle meet the full rank condition, as in Amiri, Kliewer and Dolecek, "Analysis and enumeration
// of absorbing sets for non-binary graph-based codes" (IEEE Trans. Commun., 2014).

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// The work of removing absorbing sets.
const (
	absorbingSteps = 1 << 30
	idleTries      = 32 // for each term, before the search gives up
	graphEdgeSteps = 16 // for each edge of a graph that is built
)

// AvoidAbsorbingSets returns a code with the same sets as c, and with labels and circulant
// shifts that leave fewer absorbing sets up to the given size, if it finds such. It weighs an
// (a, b) set by 2^-(a+5b). The code must be built from sets. It gains no failing 4-cycle, and no
// low-weight codeword that a short search finds, but it may gain other short cycles.
//
// The work is a fixed number of steps, about ten seconds at most. It starts with the smallest
// a, and leaves out those that it has no time to count. If ctx ends, AvoidAbsorbingSets
// returns its best so far and no error.
func AvoidAbsorbingSets(ctx context.Context, c *code.Code, limit analysis.AbsorbingSize) (*code.Code, error) {
	if err := limit.Validate(); err != nil {
		return nil, err
	}
	if c.Recipe().Sets == nil {
		return nil, errors.New("absorbing sets can be removed only from a code that is built from sets")
	}
	g, err := tanner.OfCode(c)
	if err != nil {
		return nil, err
	}
	r := newRemover(c, g)
	if r.relabel || c.Lift() > 1 {
		r.run(limit, tanner.NewBudget(ctx, absorbingSteps))
	}
	if r.code != c && r.isWorseThan(g, tanner.NewBudget(ctx, absorbingSteps/4)) {
		return c, nil
	}
	return r.code, nil
}

// A remover holds the best code so far, and what a change to it must not make worse.
type remover struct {
	code  *code.Code
	graph *tanner.Graph
	spec  code.Spec // that of the code, but for a change that is being tried
	rng   *rand.Rand

	// traps holds the code's absorbing sets up to the size counted.
	traps   []trap
	counted analysis.AbsorbingSize

	// relabel says whether the labels may change.
	relabel bool
	// shifts has a rule for each short cycle, and so proposes shifts that close few. It is nil unless the code is lifted.
	shifts  *residues
	failing int // 4-cycles
	words   wordGuard
}

func newRemover(c *code.Code, g *tanner.Graph) *remover {
	r := &remover{code: c, graph: g, spec: c.Spec(), rng: newRand(c.Recipe().Seed)}
	// The labels of a lifted systematic code already give it its distance.
	r.relabel = c.Field().Size() > 2 && (c.Lift() == 1 || !c.IsSystematic())
	if r.relabel {
		r.spec.Recipe.Labels = code.Searched
		r.spec.Recipe.Prime = 0
	}
	return r
}

// run takes in one a after another. The small sets are the worst, and by far the quickest to
// count, so they get many tries before the larger ones slow the search down.
func (r *remover) run(limit analysis.AbsorbingSize, b *tanner.Budget) {
	prepared := false
	for size := (analysis.AbsorbingSize{A: 1, B: limit.B}); size.A <= limit.A; size.A++ {
		traps, complete := listTraps(r.graph, size, b.Part(b.Left()/2))
		if !complete {
			break
		}
		r.traps = append(r.traps, traps...)
		r.counted = size
		if len(traps) == 0 {
			continue
		}
		if !prepared && !r.prepare(b) {
			return
		}
		prepared = true
		r.descend(b.Part(b.Left() / int64(1+limit.A-size.A)))
	}
	r.descend(b)
}

// isWorseThan reports whether the sets of another graph are proved to do less harm. That can be so
// of the first one, since the early changes were made with only the smallest sets in view.
func (r *remover) isWorseThan(g *tanner.Graph, b *tanner.Budget) bool {
	own := totalHarm(r.traps)
	other := 0.0
	for size := (analysis.AbsorbingSize{A: 1, B: r.counted.B}); size.A <= r.counted.A && other < own; size.A++ {
		traps, complete := listTraps(g, size, b)
		if !complete {
			return false
		}
		other += totalHarm(traps)
	}
	return other < own
}

// prepare measures what a change must not make worse, and reports whether it could.
func (r *remover) prepare(b *tanner.Budget) bool {
	r.failing = failingFourCycles(r.graph, b)
	if r.code.Lift() > 1 {
		unlifted := r.code.Spec()
		unlifted.Lift = 1
		shifts := make([]int, len(unlifted.Terms))
		for term := range unlifted.Terms {
			shifts[term] = unlifted.Terms[term].Shift
			unlifted.Terms[term].Shift = 0
		}
		r.shifts = newResidues(r.code.Lift(), shifts, r.rng)
		r.shifts.gather(graphOf(mustBuild(unlifted)), labelLongest, b.Part(liftSteps/4), closesInLift)
	}
	return r.words.learn(r.code, r.graph, b)
}

// descend tries changes until no set is left, or many in a row have gained nothing.
func (r *remover) descend(b *tanner.Budget) {
	for idle := 0; len(r.traps) > 0 && idle < idleTries*len(r.spec.Terms); idle++ {
		if !b.Spend(16 + r.counted.A*len(r.traps)) {
			return
		}
		before := totalHarm(r.traps)
		cols := r.drawTrap(before).cols
		_, edges := r.graph.Column(cols[r.rng.IntN(len(cols))])
		term := int(edges[r.rng.IntN(len(edges))].Term)
		if r.mayChange(r.spec.Terms[term]) && r.tryChange(term, b) && totalHarm(r.traps) < before {
			idle = 0
		}
	}
}

// drawTrap draws a trap in proportion to its share of the total harm.
func (r *remover) drawTrap(total float64) trap {
	threshold := r.rng.Float64() * total
	sum := 0.0
	for _, t := range r.traps {
		sum += t.harm
		if sum > threshold {
			return t
		}
	}
	return r.traps[0]
}

// mayChange spares the identity of a systematic code. It spares H₀ in any other, since encoding inverts a part of it.
func (r *remover) mayChange(t code.Term) bool {
	if r.spec.Recipe.Form == code.Systematic {
		return t.Col < len(r.spec.Recipe.Sets)
	}
	return t.Delay > 0
}

// tryChange gives a term another shift or another label. It takes that back, and
// reports false, unless the code is as good. Keeping ties lets the search cross a plateau.
func (r *remover) tryChange(term int, b *tanner.Budget) bool {
	t := &r.spec.Terms[term]
	old := *t
	mayTie := true
	if r.shifts != nil && (!r.relabel || r.rng.IntN(2) == 0) {
		cost := r.shifts.cost
		if r.rng.IntN(2) == 0 {
			r.shifts.move(term, true, b)
		} else {
			r.shifts.set(term, r.rng.IntN(r.spec.Lift))
		}
		t.Shift = r.shifts.values[term]
		mayTie = r.shifts.cost <= cost
	} else {
		t.Value = gf.Elem(1 + r.rng.Uint64N(r.spec.Field.Size()-1))
	}
	if *t != old && r.adopt(t.Phase*r.spec.Cols+t.Col, mayTie, b) {
		return true
	}
	*t = old
	if r.shifts != nil {
		r.shifts.set(term, old.Shift)
	}
	return false
}

// adopt takes the code of r.spec as the best, unless it is worse.
func (r *remover) adopt(changed int, mayTie bool, b *tanner.Budget) bool {
	if !b.Spend(graphEdgeSteps * len(r.spec.Terms) * (8 + r.spec.Lift)) {
		return false
	}
	c := mustBuild(r.spec)
	g := graphOf(c)
	failing := failingFourCycles(g, b)
	if failing > r.failing {
		return false
	}

	traps, noWorse := r.trapsAfterChange(g, changed, mayTie, b)
	if !noWorse || !r.words.allows(g, b) {
		return false
	}
	r.code = c
	r.graph = g
	r.traps = traps
	r.failing = failing
	return true
}

// trapsAfterChange returns the traps of a graph that differs from the best so far in one circulant column
// of the period. Only the sets that meet that column can differ. It gives up once they do more harm than before.
func (r *remover) trapsAfterChange(g *tanner.Graph, changed int, mayTie bool, b *tanner.Budget) (traps []trap, noWorse bool) {
	// meetings counts the columns of a set that are shifts or rotations of the changed one.
	meetings := func(cols []int) (n int) {
		for _, col := range cols {
			if col%g.Cols/g.Lift == changed {
				n++
			}
		}
		return n
	}
	gain := 0.0
	for _, t := range r.traps {
		if meetings(t.cols) == 0 {
			traps = append(traps, t)
		} else {
			gain += t.harm
		}
	}

	// Start so late in the stream that no set through the column reaches back before its beginning.
	root := (r.counted.A*r.code.Memory()/r.code.Period()+1)*g.Cols + changed*g.Lift
	search := tanner.NewAbsorbingSearch(g)
	for a := 1; a <= r.counted.A; a++ {
		stillBetter := search.FindThrough(root, a, r.counted.B, b, func(set *tanner.AbsorbingSet) bool {
			if set.Values == nil {
				return true
			}
			t := newTrap(set, meetings(set.Cols))
			traps = append(traps, t)
			gain -= t.harm
			return b.Spend(trapSteps) && (gain > 0 || gain == 0 && mayTie)
		})
		if !stillBetter {
			return nil, false
		}
	}
	return traps, true
}

// failingFourCycles counts the failing 4-cycles that a walk meets. If the budget ends, so does the whole search.
func failingFourCycles(g *tanner.Graph, b *tanner.Budget) int {
	failing := 0
	g.Walk(4, tanner.Endless, b, func(c *tanner.Cycle) bool {
		if c.Fails(g.Field) {
			failing++
		}
		return b.Spend(4 * tanner.MulSteps(g.Field))
	})
	return failing
}
