package design

// This file finds dense families: sets that may repeat a difference, even within one set. They
// lead to the codes of Barbero and Ytrehus, "Rate (n-1)/n systematic MDS convolutional codes over
// GF(2^m)" (arXiv:1705.10091), in which every entry is nonzero. The labels must then keep each
// 4-cycle from failing, so a local search spreads the pairs of marks as evenly as it can.

import (
	"slices"

	"github.com/tricode-fec/tricode/dts"
)

// denseMoves is how many moves the search for a dense family makes, for each of its marks.
const denseMoves = 16

// maxDenseWork bounds the pairs of marks that the search for one dense family looks at.
const maxDenseWork = 1 << 20

// A pairCensus counts the pairs of marks in each class of pairs that shift onto each other. Every two
// pairs of one class make a 4-cycle.
type pairCensus struct {
	r      int
	counts map[[2]int]int
	cycles int
}

// change adds the pairs that a mark makes with a set if step is 1, and takes them away if it is -1.
func (p *pairCensus) change(set []int, mark, step int) {
	for _, other := range set {
		low, high := min(mark, other), max(mark, other)
		class := [2]int{low % p.r, high - low}
		before := p.counts[class]
		p.counts[class] = before + step
		p.cycles += step * min(before, before+step)
	}
}

// denseFamilies returns different families within the memory, each with few 4-cycles.
func (d *designer) denseFamilies(memory int) []dts.Family {
	var families []dts.Family
	for try := 0; try < candidates/2 && d.ctx.Err() == nil; try++ {
		families = d.addWithMirror(families, d.denseFamily(memory))
	}
	return families
}

// denseFamily starts from random sets. It moves one mark at a time, and keeps the move unless that adds 4-cycles.
func (d *designer) denseFamily(memory int) dts.Family {
	marks := d.r * (memory + 1)
	census := pairCensus{r: d.r, counts: map[[2]int]int{}}
	family := make(dts.Family, d.sets)
	for col := range family {
		for len(family[col]) < d.Weight {
			if mark := d.rng.IntN(marks); !slices.Contains(family[col], mark) {
				census.change(family[col], mark, 1)
				family[col] = append(family[col], mark)
			}
		}
	}

	for range min(denseMoves*d.sets*d.Weight, maxDenseWork/d.Weight) {
		set := family[d.rng.IntN(d.sets)]
		mark := d.rng.IntN(marks)
		if slices.Contains(set, mark) {
			continue
		}
		// Bring a random mark to the front, to replace it there.
		i := d.rng.IntN(d.Weight)
		set[0], set[i] = set[i], set[0]
		before := census.cycles
		census.change(set[1:], set[0], -1)
		census.change(set[1:], mark, 1)
		if census.cycles <= before {
			set[0] = mark
		} else {
			census.change(set[1:], mark, -1)
			census.change(set[1:], set[0], 1)
		}
	}

	// A shift by whole blocks changes no cycle, so start each set in block 0.
	for col, set := range family {
		slices.Sort(set)
		family[col] = dts.Family{set}.Shift(-(set[0] / d.r * d.r))[0]
	}
	return family
}
