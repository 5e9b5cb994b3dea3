package design

// This file sums up the small absorbing sets of a code in one figure, their harm, by which
// codes are ranked. A set traps the decoder less often for each further column that must be
// received wrong, and much less often for each further unsatisfied check that pulls it right
// (Richardson, "Error floors of LDPC codes", Allerton 2003).

import (
	"cmp"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// rankSteps is the work of counting the absorbing sets of one candidate family.
const rankSteps = 1 << 24

// oddRowCost is the number of columns that one odd row is worth in the harm of a set. It is a
// rough fit to the error patterns of simulated codes of column weight 3.
const oddRowCost = 5

// wholeSet is what the meetings with one set share. Every number up to 16 divides it, so that equal counts give equal sums.
const wholeSet = 720720

// A trap is one meeting of a search with an absorbing set. The harm of an (a, b) set is
// 2^-(a+5b) times wholeSet, and its meetings share that equally.
type trap struct {
	cols []int
	harm float64
}

func newTrap(set *tanner.AbsorbingSet, meetings int) trap {
	exponent := -(len(set.Cols) + oddRowCost*set.Odd)
	return trap{cols: slices.Clone(set.Cols), harm: math.Ldexp(float64(wholeSet/meetings), exponent)}
}

func totalHarm(traps []trap) float64 {
	total := 0.0
	for _, t := range traps {
		total += t.harm
	}
	return total
}

// trapSteps is the work of keeping a trap. It also bounds the memory that a budget can fill.
const trapSteps = 512

// listTraps returns the absorbing sets with exactly size.A columns and at most size.B odd
// rows, but for those that the labels have removed. It reports false if the budget ends first.
func listTraps(g *tanner.Graph, size analysis.AbsorbingSize, b *tanner.Budget) (traps []trap, complete bool) {
	complete = tanner.NewAbsorbingSearch(g).Find(size.A, size.B, b, func(set *tanner.AbsorbingSet) bool {
		if set.Values == nil {
			return true
		}
		traps = append(traps, newTrap(set, g.Share(set.Cols)))
		return b.Spend(trapSteps)
	})
	return traps, complete
}

// compareHarm orders two candidates by the absorbing sets that the request asks to avoid,
// best first. They tie if it asks for none, or if a lift will change their sets anyway.
// If the work runs out, it compares the sizes that it has counted for both.
func (d *designer) compareHarm(x, y *code.Code) int {
	if !d.avoidsAbsorbingSets() || d.Lift > 1 {
		return 0
	}
	b := tanner.NewBudget(d.ctx, 2*rankSteps)
	graphX := graphOf(x)
	graphY := graphOf(y)
	var harmX, harmY float64
	for size := (analysis.AbsorbingSize{A: 1, B: d.Absorbing.B}); size.A <= d.Absorbing.A; size.A++ {
		trapsX, completeX := listTraps(graphX, size, b)
		trapsY, completeY := listTraps(graphY, size, b)
		if !completeX || !completeY {
			break
		}
		harmX += totalHarm(trapsX)
		harmY += totalHarm(trapsY)
	}
	return cmp.Compare(harmX, harmY)
}

func (d *designer) avoidsAbsorbingSets() bool { return d.Absorbing != analysis.AbsorbingSize{} }
