package decode

// This file cuts one block of a trellis into sections, and lists their branches. See trellis.go.

import (
	"math"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A shiftedSpan is a row of G(z), shifted by whole blocks so that it meets block 0.
type shiftedSpan struct {
	span
	row int
}

// crosses reports whether the generator has symbols on both sides of the cut before a position.
func (s shiftedSpan) crosses(cut int) bool { return s.start < cut && cut < s.end() }

// A sectionBuilder knows the generators that meet a block. They are in order of row and
// age, so that a state has the same number at the end of a block as at the start of the next.
type sectionBuilder struct {
	field        *gf.Field
	n            int
	generators   []shiftedSpan
	hasMultiples bool
}

// cuts returns the cuts, from 0 to n, that take the fewest additions for a block, and that number.
func (b *sectionBuilder) cuts() (cuts []int, work float64) {
	// A section from one cut to another meets the generators that start before its end, less those that end before its start.
	started, ended := make([]int, b.n+1), make([]int, b.n+1)
	for _, g := range b.generators {
		started[max(g.start+1, 0)]++
		if g.end() <= b.n {
			ended[g.end()]++
		}
	}
	for cut := 1; cut <= b.n; cut++ {
		started[cut] += started[cut-1]
		ended[cut] += ended[cut-1]
	}

	q := float64(b.field.Size())
	least, previous := make([]float64, b.n+1), make([]int, b.n+1)
	for to := 1; to <= b.n; to++ {
		least[to] = math.Inf(1)
		for from := max(0, to-maxSectionWidth); from < to; from++ {
			branches := math.Pow(q, float64(started[to]-ended[from]))
			total, labels := least[from]+branches, q
			for range to - from - 1 {
				labels = min(labels*q, branches)
				total += labels
			}
			if total < least[to] {
				least[to] = total
				previous[to] = from
			}
		}
	}
	for cut := b.n; cut > 0; cut = previous[cut] {
		cuts = append(cuts, cut)
	}
	cuts = append(cuts, 0)
	slices.Reverse(cuts)
	return cuts, least[b.n]
}

// section returns the section between two cuts.
//
// A branch is a multiple for each generator that meets the section, and its number has these as
// digits in base q. The generators that end here come lowest, so the rest is the state that it enters.
func (b *sectionBuilder) section(from, to int) trellisSection {
	q := int(b.field.Size())
	var ending, lasting []int    // indices of generators
	placeValues := map[int]int{} // in the number of the state that a branch leaves
	sources, fanIn := 1, 1
	for i, g := range b.generators {
		if g.crosses(from) {
			placeValues[i] = sources
			sources *= q
		}
		if g.crosses(to) {
			lasting = append(lasting, i)
		} else if g.start < to && from < g.end() {
			ending = append(ending, i)
			fanIn *= q
		}
	}
	digits := slices.Concat(ending, lasting)

	branches := []kernel.Branch{{}}
	for _, i := range digits {
		lower := len(branches)
		for multiple := 1; multiple < q; multiple++ {
			step := uint32(multiple * placeValues[i])
			for _, branch := range branches[:lower] {
				branches = append(branches, kernel.Branch{From: branch.From + step})
			}
		}
	}

	s := trellisSection{first: from, width: to - from}
	for position := from; position < to; position++ {
		s.addPosition(branches, position, q, b.values(digits, func(i int) gf.Elem { return b.generators[i].at(position) }))
	}
	for _, starting := range digits {
		if g := b.generators[starting]; b.hasMultiples && g.start >= from {
			s.addPosition(branches, b.n+g.row, q, b.values(digits, func(i int) gf.Elem {
				if i == starting {
					return 1
				}
				return 0
			}))
		}
	}
	s.Section = kernel.NewSection(branches, fanIn)
	return s
}

// values returns, for each branch, the sum of its multiples times a factor for each generator.
func (b *sectionBuilder) values(digits []int, factor func(generator int) gf.Elem) []uint8 {
	f, values := b.field, []uint8{0}
	for _, i := range digits {
		lower := len(values)
		for multiple := gf.Elem(1); f.Contains(multiple); multiple++ {
			product := f.Mul(multiple, factor(i))
			for _, value := range values[:lower] {
				values = append(values, uint8(f.Add(gf.Elem(value), product)))
			}
		}
	}
	return values
}

// addPosition extends the label of each branch by its value at one more position.
// Branches that agree in all positions so far share a label, whose cost is summed once.
func (s *trellisSection) addPosition(branches []kernel.Branch, position, q int, values []uint8) {
	s.positions = append(s.positions, position)
	if len(s.positions) == 1 {
		s.symbols = [][]uint8{make([]uint8, q)}
		for value := range q {
			s.symbols[0][value] = uint8(value)
		}
		for i, value := range values {
			branches[i].Label = uint32(value)
		}
		return
	}

	// A longer label is a branch from the shorter one, which carries the new value.
	var longer []kernel.Branch
	numbers := map[kernel.Branch]uint32{}
	for i, value := range values {
		extension := kernel.Branch{From: branches[i].Label, Label: uint32(value)}
		number, known := numbers[extension]
		if !known {
			number = uint32(len(longer))
			numbers[extension] = number
			longer = append(longer, extension)
		}
		branches[i].Label = number
	}
	s.sums = append(s.sums, kernel.NewSection(longer, 1))

	for j, shorter := range s.symbols {
		s.symbols[j] = make([]uint8, len(longer))
		for label, extension := range longer {
			s.symbols[j][label] = shorter[extension.From]
		}
	}
	if len(s.symbols) < s.width {
		added := make([]uint8, len(longer))
		for label, extension := range longer {
			added[label] = uint8(extension.Label)
		}
		s.symbols = append(s.symbols, added)
	}
}
