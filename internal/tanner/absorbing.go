package tanner

// This file lists absorbing sets by branch and bound, in the manner of Rosnes and
// Ytrehus, "An efficient algorithm to find all small-size stopping sets of low-density
// parity-check matrices" (IEEE Trans. Inf. Theory, 2009). Absorbing sets are due to
// Dolecek, Zhang, Anantharam, Wainwright and Nikolić (ibid., 2010), and their form over
// larger fields to Amiri, Kliewer and Dolecek (IEEE Trans. Commun., 2014).
//
// The search grows a set from one column. It takes a row that the set meets an
// odd number of times. Either another column of that row joins the set, or none does,
// and then the row is closed: it stays odd. Each column that has had its turn is banned
// from the turns that follow, so no set is met twice.

import (
	"math"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// An AbsorbingSet is a connected set of columns, each of which lies in fewer odd rows
// than even ones. A row is odd if the set meets it an odd number of times. Over a field
// larger than GF(2) the set is also elementary: it meets no row more than twice.
type AbsorbingSet struct {
	// Cols starts with the column from which the search grew the set.
	Cols []int
	// Odd is the number of odd rows.
	Odd int
	// Values holds a nonzero symbol for each column, such that every even row is
	// satisfied. It is nil if the labels allow none, and so have removed the set.
	Values []gf.Elem
}

// An AbsorbingSearch lists the absorbing sets of a graph. It is not safe for concurrent use.
type AbsorbingSearch struct {
	graph      *Graph
	elementary bool
	weights    []int // of the columns, each once
	overlap    int   // the most rows that two columns share

	// The query.
	size   int
	maxOdd int
	first  int // the least column that may join the set
	budget *Budget
	visit  func(*AbsorbingSet) bool
	// oddLimit[t] is the most odd rows from which t columns can still reach maxOdd.
	oddLimit []int

	// The set so far.
	set     AbsorbingSet
	members []member
	closed  int
	rows    table[rowState]
	columns table[columnState]
	bans    []*columnState

	// Scratch space.
	open       []openRow
	candidates []*columnState
	values     []gf.Elem
}

// A member is a column of the set, as [Graph.Column] returns it.
type member struct {
	base  int
	edges []Edge
}

type rowState struct {
	hits   uint8 // the columns of the set that meet the row
	closed bool
}

type columnState struct {
	banned bool  // in the set, or barred from it
	meets  int32 // the open rows that the column meets; 0 outside of canCover
}

// An openRow is an odd row that is not closed.
type openRow struct {
	row      int
	closable bool // whether its columns can afford one more odd row
	// Its candidates, the columns that may still join the set, are those of the search from start to end.
	start, end int
}

// NewAbsorbingSearch returns a search of the graph.
func NewAbsorbingSearch(g *Graph) *AbsorbingSearch {
	return &AbsorbingSearch{graph: g, elementary: g.Field.Size() > 2, weights: g.columnWeights(), overlap: g.columnOverlap()}
}

// Find calls visit on each absorbing set of exactly size columns, up to [MaxWeight], and
// at most maxOdd odd rows, whose least column is the first of a circulant in period 0. The
// set is only lent. Find reports whether it met them all: it stops when visit returns
// false or the budget ends.
func (s *AbsorbingSearch) Find(size, maxOdd int, b *Budget, visit func(*AbsorbingSet) bool) bool {
	if !s.begin(size, maxOdd, b, visit) {
		return true
	}
	for root := 0; root < s.graph.Cols; root += s.graph.Lift {
		s.first = root + 1
		if !s.try(root) {
			return false
		}
	}
	return true
}

// FindThrough is Find for the sets that hold one given column, and any others from column 0 on.
func (s *AbsorbingSearch) FindThrough(col, size, maxOdd int, b *Budget, visit func(*AbsorbingSet) bool) bool {
	if !s.begin(size, maxOdd, b, visit) {
		return true
	}
	s.first = 0
	s.ban(s.columns.at(col))
	defer s.liftBans(0)
	return s.try(col)
}

// allowance returns the most odd rows in which a column of an absorbing set may lie.
// It is negative for a column of weight 0.
func allowance(weight int) int { return (weight+1)/2 - 1 }

// begin takes a query, and reports whether any column can be in a set of its size.
func (s *AbsorbingSearch) begin(size, maxOdd int, b *Budget, visit func(*AbsorbingSet) bool) bool {
	s.size = size
	s.maxOdd = maxOdd
	s.budget = b
	s.visit = visit

	usable := slices.DeleteFunc(slices.Clone(s.weights), func(weight int) bool {
		return weight-allowance(weight) > (s.size-1)*s.overlap
	})
	if len(usable) == 0 {
		return false
	}
	s.oddLimit = make([]int, s.size+1)
	s.oddLimit[s.size] = s.maxOdd
	for t := s.size - 1; t > 0; t-- {
		// A column that joins t others makes the rows that it shares with them even, at best, and its other rows odd.
		gain := math.MinInt
		for _, weight := range usable {
			gain = max(gain, 2*min(weight, t*s.overlap)-weight)
		}
		s.oddLimit[t] = s.oddLimit[t+1] + gain
	}
	return true
}

// try explores the sets that hold col as well. Like the methods that it calls,
// it reports whether the search may go on.
func (s *AbsorbingSearch) try(col int) bool {
	base, edges := s.graph.Column(col)
	if !s.budget.Spend(2 + len(edges)) {
		return false
	}
	before := s.set.Odd
	odd := before
	for _, e := range edges {
		hits := s.rows.get(base + int(e.To)).hits
		if s.elementary && hits == 2 {
			return true
		}
		odd += 1 - 2*int(hits%2)
	}
	count := len(s.members)
	if odd > s.oddLimit[count+1] {
		return true
	}

	for _, e := range edges {
		s.rows.at(base+int(e.To)).hits++
	}
	s.members = append(s.members, member{base: base, edges: edges})
	s.set.Cols = append(s.set.Cols, col)
	s.set.Odd = odd

	more := s.grow()

	s.set.Odd = before
	s.set.Cols = s.set.Cols[:count]
	s.members = s.members[:count]
	for _, e := range edges {
		s.rows.at(base+int(e.To)).hits--
	}
	return more
}

// grow explores the sets that hold the present one.
func (s *AbsorbingSearch) grow() bool {
	missing := s.size - len(s.members)
	switch {
	case !s.listOpenRows(missing):
		return true
	case missing == 0:
		s.set.Values = s.solve()
		return s.visit(&s.set)
	case len(s.open) == 0:
		return s.elementary || s.branchOnEvenRows()
	case !s.canCover(missing):
		return true
	}
	return s.branchOn(s.narrowest())
}

// listOpenRows fills in s.open. It reports false if some column has too many odd
// rows, whatever the missing columns are.
func (s *AbsorbingSearch) listOpenRows(missing int) bool {
	s.open = s.open[:0]
	for _, m := range s.members {
		s.budget.Spend(len(m.edges))
		first := len(s.open)
		odd, closed := 0, 0
		for _, e := range m.edges {
			row := m.base + int(e.To)
			state := s.rows.get(row)
			if state.hits%2 == 0 {
				continue
			}
			odd++
			if state.closed {
				closed++
			} else if state.hits == 1 || !slices.ContainsFunc(s.open, func(o openRow) bool { return o.row == row }) {
				s.open = append(s.open, openRow{row: row})
			}
		}
		allowed := allowance(len(m.edges))
		if closed > allowed || odd > allowed+missing*s.overlap {
			return false
		}
		for i := first; i < len(s.open); i++ {
			s.open[i].closable = closed < allowed && s.closed < s.maxOdd
		}
	}
	return true
}

// wholeColumn is the unit of canCover's fractions. Every number up to 16 divides it.
const wholeColumn = 720720

// canCover lists the candidates of the open rows, and reports whether so many of them
// might meet all the open rows that are not to be closed. If no candidate of a row meets
// more than m open rows, then that row takes up at least 1/m of a column.
func (s *AbsorbingSearch) canCover(missing int) bool {
	s.listCandidates()
	needed := 0
	var buffer [32]int
	savings := buffer[:0] // what closing each closable row would save
	for _, o := range s.open {
		most := int32(0)
		for _, candidate := range s.candidates[o.start:o.end] {
			most = max(most, candidate.meets)
		}
		share := (missing + 1) * wholeColumn
		if most > 0 {
			share = int(wholeColumn / most)
		}
		needed += share
		if o.closable {
			savings = append(savings, share)
		}
	}
	for _, candidate := range s.candidates {
		candidate.meets = 0
	}

	slices.Sort(savings)
	for _, saving := range savings[max(0, len(savings)-(s.maxOdd-s.closed)):] {
		needed -= saving
	}
	return needed <= missing*wholeColumn
}

// listCandidates fills in the candidates of each open row, and counts the open rows that each of them meets.
func (s *AbsorbingSearch) listCandidates() {
	candidates := s.candidates[:0]
	for i := range s.open {
		o := &s.open[i]
		o.start = len(candidates)
		base, edges := s.graph.RowFrom(o.row, s.first)
		for _, e := range edges {
			if column := s.columns.at(base + int(e.To)); !column.banned {
				column.meets++
				candidates = append(candidates, column)
			}
		}
		o.end = len(candidates)
	}
	s.candidates = candidates
	s.budget.Spend(4*len(s.open) + len(candidates))
}

// narrowest returns the open row that leaves the fewest choices.
func (s *AbsorbingSearch) narrowest() openRow {
	var best openRow
	fewest := math.MaxInt
	for _, o := range s.open {
		choices := o.end - o.start
		if o.closable {
			// The sets in which the row stays odd take about as long as all the others.
			choices = 2*choices + 1
		}
		if choices < fewest {
			best = o
			fewest = choices
		}
	}
	return best
}

// branchOn tries each candidate of an open row, and then none.
func (s *AbsorbingSearch) branchOn(o openRow) bool {
	banned := len(s.bans)
	more := s.tryColumnsOf(o.row)
	if more && o.closable {
		state := s.rows.at(o.row)
		state.closed = true
		s.closed++
		more = s.grow()
		s.closed--
		state.closed = false
	}
	s.liftBans(banned)
	return more
}

// branchOnEvenRows extends a set that is absorbing already. The next column must
// then meet one of its even rows, which gives a set that is not elementary.
func (s *AbsorbingSearch) branchOnEvenRows() bool {
	defer s.liftBans(len(s.bans))
	for _, m := range s.members {
		for _, e := range m.edges {
			if !s.tryColumnsOf(m.base + int(e.To)) {
				return false
			}
		}
	}
	return true
}

// tryColumnsOf tries, and bans, each column of a row that is not banned yet.
func (s *AbsorbingSearch) tryColumnsOf(row int) bool {
	base, edges := s.graph.RowFrom(row, s.first)
	for _, e := range edges {
		col := base + int(e.To)
		column := s.columns.at(col)
		if column.banned {
			continue
		}
		s.ban(column)
		if !s.try(col) {
			return false
		}
	}
	return s.budget.Spend(len(edges))
}

func (s *AbsorbingSearch) ban(column *columnState) {
	column.banned = true
	s.bans = append(s.bans, column)
}

// liftBans lifts all bans but so many of the first.
func (s *AbsorbingSearch) liftBans(kept int) {
	for _, column := range s.bans[kept:] {
		column.banned = false
	}
	s.bans = s.bans[:kept]
}

// solve returns the Values of the set. In an elementary set, each column but the first
// shares a row with an earlier one. That row gives it its value, and every further such
// row closes a cycle, which must fail the full rank condition.
func (s *AbsorbingSearch) solve() []gf.Elem {
	s.values = slices.Grow(s.values[:0], s.size)[:s.size]
	if !s.elementary {
		for i := range s.values {
			s.values[i] = 1
		}
		return s.values
	}

	f := s.graph.Field
	clear(s.values)
	s.values[0] = 1
	for i, m := range s.members {
		s.budget.Spend(len(m.edges) * (2*i + 4*MulSteps(f)))
		for _, e := range m.edges {
			earlier := s.partialSum(m.base+int(e.To), i)
			if earlier == 0 {
				continue
			}
			value := f.Neg(f.Div(earlier, e.Value))
			if s.values[i] != 0 && s.values[i] != value {
				return nil
			}
			s.values[i] = value
		}
	}
	return s.values
}

// partialSum returns what the first so many columns of an elementary set add to a row
// that a later column meets. At most one of them meets it.
func (s *AbsorbingSearch) partialSum(row, columns int) gf.Elem {
	if s.rows.get(row).hits < 2 {
		return 0
	}
	for i, m := range s.members[:columns] {
		if at, ok := locate(m.edges, row-m.base); ok {
			return s.graph.Field.Mul(m.edges[at].Value, s.values[i])
		}
	}
	return 0
}
