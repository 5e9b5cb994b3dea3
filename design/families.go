package design

import (
	"math"
	"slices"
	"time"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/abandon"
)

// A bound is a memory that no family of some kind is below.
type bound struct {
	memory   int
	provedBy string // empty if it was computed here
}

// scopeBound is the bound on the memory of a difference triangle set.
func (d *designer) scopeBound(best dts.Result) bound {
	if rec := best.Record; rec != nil && rec.Proved && rec.Scope/d.r > best.LowerBound/d.r {
		return bound{rec.Scope / d.r, rec.Source}
	}
	return bound{memory: best.LowerBound / d.r}
}

// patience is how long a call to package dts may go on after the context has ended.
// The constructions of [dts.Best] take seconds for the largest sizes, and cannot be stopped.
const patience = time.Second

func (d *designer) bestKnown() (dts.Result, error) {
	return abandon.After(d.ctx, patience, func() (dts.Result, error) { return dts.Best(d.sets, d.Weight) })
}

// cycleFree returns the shortest family without 4-cycles that the request allows.
func (d *designer) cycleFree() (dts.Family, bound, error) {
	d.report("sets without 4-cycles")
	if d.Family == Strict || d.Family == Weak {
		best, err := d.bestKnown()
		return best.Sets, d.scopeBound(best), err
	}
	best, err := abandon.After(d.ctx, patience, func() (dts.CompactResult, error) {
		return dts.Compact(d.ctx, d.sets, d.Weight, d.r, dts.Effort{Seed: d.Seed})
	})
	if best.ProvedBy != "" && !best.Optimal {
		return best.Sets, bound{best.Memory, best.ProvedBy}, err
	}
	return best.Sets, bound{memory: best.LowerBound}, err
}

// crowding returns the most pairs of marks that shift onto each other. Their
// 4-cycles are mended only if each pair has its own ratio of labels, or its own
// difference of shifts.
func (d *designer) crowding(f dts.Family) (most uint64) {
	pairs := map[[2]int]uint64{}
	for _, set := range f {
		for i, a := range set {
			for _, b := range set[i+1:] {
				cell := [2]int{a % d.r, b - a}
				pairs[cell]++
				most = max(most, pairs[cell])
			}
		}
	}
	return most
}

// weakBound bounds the memory of a weak DTS, or a dense family if that is the request, whose
// crowding is at most room. Each set of a weak DTS is a Golomb ruler, too.
func (d *designer) weakBound(room uint64) (bound, error) {
	ruler, err := dts.Best(1, d.Weight)
	b := d.scopeBound(ruler)
	if d.Family == Dense {
		b = bound{memory: (d.Weight - 1) / d.r}
	}
	pairs := d.sets * d.Weight * (d.Weight - 1) / 2
	for int(min(room, 1<<24))*(d.r*d.r*b.memory+d.r*(d.r-1)/2) < pairs {
		b = bound{memory: b.memory + 1}
	}
	return b, err
}

// rulerMemory bounds the memory of a weak DTS, or a dense family, over any field.
func (d *designer) rulerMemory() int {
	b, _ := d.weakBound(math.MaxUint64) // newDesigner has checked the weight
	return b.memory
}

// variants returns up to n families like f, which has no 4-cycle, with no more memory.
func (d *designer) variants(f dts.Family, n int) ([]dts.Family, error) {
	r := d.r
	if d.Family == Strict || d.Family == Weak {
		r = 1
	}
	return dts.Variants(d.ctx, f, r, n, dts.Effort{Seed: d.Seed, Steps: dts.DefaultSteps / 4})
}

// weakFamilies returns different weak families within the memory, each with little overlap.
// Measuring the overlap is quadratic in the number of sets, so a large size gets few tries, or none.
func (d *designer) weakFamilies(memory int) (families []dts.Family) {
	for range min(candidates/2, (1<<21)/(d.sets*d.sets*d.Weight*d.Weight)) {
		f, err := dts.LeastOverlap(d.ctx, d.sets, d.Weight, d.r, memory, dts.Effort{Seed: d.rng.Uint64(), Steps: dts.DefaultSteps / 8})
		if err != nil {
			break // no ruler fits
		}
		families = d.addWithMirror(families, f)
	}
	return families
}

// crowdedFamilies returns different families within the memory that may have 4-cycles.
// The dense ones come after the weak ones, which they include.
func (d *designer) crowdedFamilies(memory int) []dts.Family {
	families := d.weakFamilies(memory)
	if d.Family == Dense {
		families = append(families, d.denseFamilies(memory)...)
	}
	return families
}

// addWithMirror appends a family and its mirror image to a list, unless they are there already.
func (d *designer) addWithMirror(families []dts.Family, f dts.Family) []dts.Family {
	for _, g := range []dts.Family{f, d.mirrored(f)} {
		slices.SortFunc(g, slices.Compare)
		isSame := func(h dts.Family) bool { return slices.EqualFunc(g, h, slices.Equal) }
		if !slices.ContainsFunc(families, isSame) {
			families = append(families, g)
		}
	}
	return families
}

// mirrored reverses time. The image has the same cycles and other column distances.
func (d *designer) mirrored(f dts.Family) dts.Family {
	g := make(dts.Family, len(f))
	for i, set := range f {
		end := set[len(set)-1]/d.r*d.r + d.r - 1
		for _, mark := range slices.Backward(set) {
			g[i] = append(g[i], end-mark)
		}
	}
	return g
}
