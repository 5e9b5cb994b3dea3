package design

// This file searches for a family of sets with a given girth and memory. Both searches place one
// mark at a time. As in progressive edge growth (Hu, Eleftheriou and Arnold, IEEE Trans. Inf.
// Theory, 2005), a column may take only a row that is far from it in the graph so far.

import (
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// A girthSearch looks for the sets of one request within one memory.
type girthSearch struct {
	*cover
	weight int
	// regular asks for a set that starts in each of the first n-k rows, so that the code can be encoded.
	regular bool
	rng     *rand.Rand
	budget  *tanner.Budget
	// encodable is [designer.encodable].
	encodable func([]dts.Family) []dts.Family
}

func (d *designer) newGirthSearch(memory int) *girthSearch {
	return &girthSearch{
		cover:     newCover(d.sets, d.r, memory, d.Girth),
		weight:    d.Weight,
		regular:   d.Form == code.Regular,
		rng:       d.rng,
		encodable: d.encodable,
	}
}

// family returns a copy of the sets in the order that the form needs, or nil if they do not suit the form.
func (s *girthSearch) family() dts.Family {
	family := make(dts.Family, len(s.sets))
	for col, set := range s.sets {
		family[col] = slices.Sorted(slices.Values(set))
	}
	slices.SortFunc(family, slices.Compare)
	if !s.regular {
		return family
	}
	if kept := s.encodable([]dts.Family{family}); kept != nil {
		return kept[0]
	}
	return nil
}

const (
	// fillSteps bounds one attempt to find a set for a column.
	fillSteps = 1 << 20
	// stretch is the number of attempts after which the search changes its tactics.
	stretch = 256
)

// wander returns a family, or nil if the budget ends first. It starts from those sets of an
// earlier family that fit the memory. It fills the empty columns in turn, and whenever
// one cannot be filled, it empties a random other one.
func (s *girthSearch) wander(earlier dts.Family, b *tanner.Budget) dts.Family {
	for col, set := range earlier {
		if set[len(set)-1] < s.marks {
			for _, mark := range set {
				s.push(col, mark)
			}
		}
	}
	isEmpty := func(set []int) bool { return len(set) == 0 }
	for attempt := 0; b.Spend(len(s.sets)); attempt++ {
		// The last columns come first, since in the regular form they have the least choice.
		col := len(s.sets) - 1
		for col >= 0 && !isEmpty(s.sets[col]) {
			col--
		}
		if col < 0 {
			return s.family()
		}
		s.budget = b.Part(fillSteps)
		// Two marks in one row of the protograph close many cycles. That helps only a small
		// family, so the search does without them for one stretch of attempts, and allows them in the next.
		spread := attempt/stretch%2 == 0
		if s.fill(col, spread) {
			continue
		}
		// Emptying two now and then leads away from a family that no single exchange can change.
		for range 1 + s.rng.IntN(4)/3 {
			s.clear(s.rng.IntN(len(s.sets)))
		}
	}
	return nil
}

// fill gives an empty column a random set that keeps the girth, and reports whether it found one.
func (s *girthSearch) fill(col int, spread bool) bool {
	starts := s.rng.Perm(s.rows)
	if pivot := col - (len(s.sets) - s.rows); s.regular && pivot >= 0 {
		starts = []int{pivot}
	}
	for _, start := range starts {
		s.push(col, start)
		if s.complete(col, spread, s.freeMarks(col, start+1, s.budget)) {
			return true
		}
		s.pop(col)
	}
	return false
}

// complete adds marks from a list to a set until it is whole, and reports whether it could. If spread
// is set, each mark goes to a row of the protograph in which the set has the fewest.
func (s *girthSearch) complete(col int, spread bool, marks []int) bool {
	size := len(s.sets[col])
	if size == s.weight {
		return true
	}
	for len(marks) >= s.weight-size && s.budget.Spend(4) {
		// Draw a mark, and take it off the list for good.
		i := s.rng.IntN(len(marks))
		mark := marks[i]
		marks[i] = marks[len(marks)-1]
		marks = marks[:len(marks)-1]
		if spread && s.marksInRow(col, mark%s.rows) > size/s.rows {
			continue
		}
		s.push(col, mark)
		if s.keepsGirth(col, s.budget) && s.complete(col, spread, s.stillFree(col, marks)) {
			return true
		}
		s.pop(col)
	}
	return false
}

// stillFree returns those of some marks that a set can take after it has grown, or nil if it is whole.
func (s *girthSearch) stillFree(col int, marks []int) []int {
	if len(s.sets[col]) == s.weight {
		return nil
	}
	s.findNearRows(col, s.budget)
	s.budget.Spend(len(marks))
	return slices.DeleteFunc(slices.Clone(marks), s.isNear)
}

// exhaust tries every family, up to the order of its sets and shifts of each by whole blocks.
// It returns the first that suits the form. It also reports whether it met any at all.
func (s *girthSearch) exhaust(b *tanner.Budget) (found dts.Family, exists bool) {
	s.budget = b
	s.extend(0, func() bool {
		exists = true
		found = s.family()
		return found == nil && b.Spend(64*len(s.sets))
	})
	return found, exists
}

// extend calls visit on each way to complete the family, whose columns before col are whole.
// It keeps the sets, and the marks of each, in rising order. It reports whether to go on.
func (s *girthSearch) extend(col int, visit func() bool) bool {
	if col == len(s.sets) {
		return visit()
	}
	set := s.sets[col]
	if len(set) == s.weight {
		return s.extend(col+1, visit)
	}

	first := 0
	if len(set) > 0 {
		first = set[len(set)-1] + 1
	}
	if col > 0 && slices.Equal(set, s.sets[col-1][:len(set)]) {
		first = s.sets[col-1][len(set)]
	}
	for _, mark := range s.freeMarks(col, first, s.budget) {
		if len(set) == 0 && mark >= s.rows {
			break
		}
		s.push(col, mark)
		more := s.budget.Spend(4) && (!s.keepsGirth(col, s.budget) || s.extend(col, visit))
		s.pop(col)
		if !more {
			return false
		}
	}
	return true
}
