package design

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// The work of the systematic design.
const (
	memories    = 6       // the memories that are tried
	candidates  = 12      // the families that compete at one memory
	memorySteps = 1 << 27 // for their labels, together
)

// systematic bisects between the least memory that a weak family could have and
// that of a family without 4-cycles, which meets the request over any field.
func (d *designer) systematic() (Result, error) {
	safe, least, err := d.cycleFree()
	if err != nil {
		return Result{}, err
	}
	var best *labelling
	// Over GF(2) every 4-cycle fails, so a weak family must be compact too.
	compact := d.Field.Size() == 2 && (d.Family != Weak || d.r == 1)
	if d.mayBeWeak() && !compact {
		weak, err := d.weakBound(d.Field.Size() - 1)
		if err != nil {
			return Result{}, err
		}
		if weak.memory <= least.memory || d.Family == Weak {
			least = weak
		}
		best = d.shortestWeak(weak.memory, safe.Scope()/d.r)
	}
	if best == nil {
		families, err := d.variants(safe, candidates)
		if err != nil {
			return Result{}, err
		}
		if best = d.compete(families); best == nil {
			if best, err = newLabelling(d.Field, d.N, d.K, d.recipe(safe)); err != nil {
				return Result{}, err
			}
		}
	}
	best.polish(tanner.NewBudget(d.ctx, labelSteps))
	return Result{Code: best.code, LowerBound: least.memory, ProvedBy: least.provedBy}, nil
}

// shortestWeak returns the best weak or dense code with a memory from low and below high,
// or nil. It tries low itself, and then bisects by ratio.
func (d *designer) shortestWeak(low, high int) (best *labelling) {
	memory := low
	for try := 0; try < memories && low < high && d.ctx.Err() == nil; try++ {
		d.report(fmt.Sprintf("sets of memory %d", memory))
		if found := d.compete(d.crowdedFamilies(memory)); found != nil {
			best, high = found, found.code.Memory()
		} else {
			low = memory + 1
		}
		memory = int(math.Sqrt(float64(low * (high - 1))))
	}
	return best
}

// compete labels the families, and returns the best code that has free distance
// w+1 and no failing 4-cycle, or nil.
func (d *designer) compete(families []dts.Family) (best *labelling) {
	all := tanner.NewBudget(d.ctx, memorySteps)
	for _, sets := range families {
		l, err := newLabelling(d.Field, d.N, d.K, d.recipe(sets))
		if err != nil || all.Left() <= 0 {
			break
		}
		// The first family may take all the work, so that a large one is decided at all.
		l.improve(4, all, memorySteps/candidates)
		if l.failing == 0 && l.distance == d.Weight+1 && (best == nil || d.compare(l, best) < 0) {
			best = l
		}
	}
	return best
}

// compare orders codes of free distance w+1, best first.
func (d *designer) compare(a, b *labelling) int {
	if order := cmp.Or(cmp.Compare(a.code.Memory(), b.code.Memory()), cmp.Compare(a.words, b.words)); order != 0 {
		return order
	}
	if order := d.compareHarm(a.code, b.code); order != 0 {
		return order
	}
	return slices.CompareFunc(d.columnDistances(b.code), d.columnDistances(a.code), func(x, y analysis.Distance) int {
		return cmp.Compare(x.Lower, y.Lower)
	})
}

func (d *designer) columnDistances(c *code.Code) []analysis.Distance {
	// The only error is for a code too large to analyze, which then ties.
	columns, _ := analysis.ColumnDistances(d.ctx, c, analysis.Options{Steps: memorySteps / candidates / 4})
	return columns
}
