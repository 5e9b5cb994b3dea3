package tanner

import (
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
)

// MaxWeight is the weight of the heaviest word that a Finder looks for.
const MaxWeight = 255

// Impulse returns the codeword of a systematic code whose only information
// symbol is a 1 in the given column of block 0, as in the proof of Theorem 2.
func Impulse(c *code.Code, col int) (cols []int, values []gf.Elem) {
	cols, values = []int{col}, []gf.Elem{1}
	for _, e := range c.Column(nil, col) {
		cols = append(cols, e.Row/c.Checks()*c.N()+c.K()+e.Row%c.Checks())
		values = append(values, c.Field().Neg(e.Value))
	}
	return cols, values
}

// A Query says which words a Finder looks for.
type Query struct {
	// Weight is the most nonzero symbols, up to MaxWeight.
	Weight int
	// Starts bounds the first nonzero column, which is also the first of its circulant.
	Starts int
	// Limit is the first row that the word need not satisfy.
	Limit int
}

// A Finder searches for light codewords by their supports, so that its cost does
// not grow with the field. It is not safe for concurrent use.
//
// It grows a set of columns. While the set is not the support of a word, some
// rows show why, and one more column must meet those rows. The finder tries each
// such column in turn, and bans it from the turns that follow, so that no set
// is met twice.
type Finder struct {
	*Graph
	binary   bool
	mulSteps int
	heaviest int // the weight of a column, at most
	overlap  int // the rows that two columns share, at most

	Query
	budget  *Budget
	visit   func(cols []int, values []gf.Elem) bool
	cols    []int
	rows    []int        // those of each column of cols, end to end
	ends    []int        // where those of each column end
	hits    table[uint8] // by row: the columns of cols that meet it
	lacking int          // the rows that cannot be satisfied without another column
	banned  table[bool]
	bans    []int
	echelon echelon
}

// NewFinder returns a finder for the graph.
func NewFinder(g *Graph) *Finder {
	f := &Finder{Graph: g, binary: g.Field.Size() == 2, mulSteps: MulSteps(g.Field)}
	f.heaviest = slices.Max(g.columnWeights())
	f.overlap = g.columnOverlap()
	return f
}

// Find calls visit on words of the query, each with its first symbol 1; the
// slices are only lent. If the query has no word lighter than q.Weight, those
// are all of its words, once each. Find reports whether it came to the end: it
// stops when visit returns false or the budget ends.
func (f *Finder) Find(q Query, b *Budget, visit func(cols []int, values []gf.Elem) bool) bool {
	f.Query, f.budget, f.visit = q, b, visit
	for root := 0; root < q.Starts; root += f.Lift {
		if !f.try(root) {
			return false
		}
	}
	return true
}

// lacks reports whether a row that so many columns of the support meet needs another.
func (f *Finder) lacks(hits uint8) bool { return hits == 1 || f.binary && hits%2 == 1 }

// try explores the sets that hold col as well.
func (f *Finder) try(col int) bool {
	base, edges := f.ColumnAbove(col, f.Limit)
	before, lacking := f.lacking, f.lacking
	for _, e := range edges {
		if hits := f.hits.get(base + int(e.To)); f.lacks(hits) {
			lacking--
		} else if f.lacks(hits + 1) {
			lacking++
		}
	}
	if !f.budget.Spend(3 + len(edges)) {
		return false
	}
	size := len(f.cols) + 1
	if lacking > (f.Weight-size)*min(f.heaviest, f.overlap*size) {
		return true
	}

	start := len(f.rows)
	for _, e := range edges {
		f.rows = append(f.rows, base+int(e.To))
		*f.hits.at(base + int(e.To))++
	}
	f.cols, f.ends, f.lacking = append(f.cols, col), append(f.ends, len(f.rows)), lacking
	more := f.grow()
	for _, row := range f.rows[start:] {
		*f.hits.at(row)--
	}
	f.cols, f.ends, f.rows, f.lacking = f.cols[:size-1], f.ends[:size-1], f.rows[:start], before
	return more
}

func (f *Finder) grow() bool {
	f.budget.Spend(4 + len(f.rows))
	if f.lacking == 0 {
		return f.settle()
	}
	// Each further column mends at most f.overlap rows of any one column. With
	// an overlap of 1 this is the proof of Corollary 1.
	mendable, first, start := (f.Weight-len(f.cols))*f.overlap, Endless, 0
	for _, end := range f.ends {
		lacking := 0
		for _, row := range f.rows[start:end] {
			if f.lacks(f.hits.get(row)) {
				lacking, first = lacking+1, min(first, row)
			}
		}
		if start = end; lacking > mendable {
			return true
		}
	}
	return f.branch(first)
}

// branch tries each column that meets one of the rows.
func (f *Finder) branch(rows ...int) bool {
	more, start := true, len(f.bans)
	for _, row := range rows {
		base, edges := f.RowFrom(row, f.cols[0]+1)
		f.budget.Spend(len(edges))
		for i := 0; more && i < len(edges); i++ {
			col := base + int(edges[i].To)
			if banned := f.banned.at(col); !*banned {
				*banned, f.bans = true, append(f.bans, col)
				more = f.try(col)
			}
		}
	}
	for _, col := range f.bans[start:] {
		*f.banned.at(col) = false
	}
	f.bans = f.bans[:start]
	return more
}

// settle decides a set of columns that no single row rules out.
func (f *Finder) settle() bool {
	size := len(f.cols)
	if f.binary {
		return f.visit(f.cols, slices.Repeat([]gf.Elem{1}, size))
	}
	rows := slices.Clone(f.rows)
	slices.Sort(rows)
	rows = slices.Compact(rows)
	f.echelon.reset(size)
	reasons := rows[:0]
	for _, row := range rows {
		f.budget.Spend(size * (6 + len(reasons)*f.mulSteps))
		next := f.echelon.next()
		for i, col := range f.cols {
			next[i] = f.At(row, col)
		}
		if !f.echelon.add(f.Field) {
			continue
		}
		if reasons = append(reasons, row); f.echelon.forcesZero() {
			return size == f.Weight || f.branch(reasons...)
		}
	}
	// With a larger kernel the set holds a lighter word, and is part of no least one.
	return len(reasons) != size-1 || f.visit(f.cols, f.echelon.kernel(f.Field))
}

// An echelon is a small matrix in reduced row echelon form.
type echelon struct {
	width  int
	pivots []int
	cells  []gf.Elem
}

func (e *echelon) reset(width int) {
	e.width, e.pivots = width, e.pivots[:0]
	e.cells = slices.Grow(e.cells[:0], width*(width+1))[:width*(width+1)]
}

func (e *echelon) row(i int) []gf.Elem { return e.cells[i*e.width:][:e.width] }

// next returns the row to fill in before add.
func (e *echelon) next() []gf.Elem { return e.row(len(e.pivots)) }

// add takes in the next row, and reports whether it raised the rank.
func (e *echelon) add(f *gf.Field) bool {
	next := e.next()
	for i, pivot := range e.pivots {
		f.AddScaled(next, e.row(i), f.Neg(next[pivot]))
	}
	pivot := slices.IndexFunc(next, nonzero)
	if pivot < 0 {
		return false
	}
	scale := f.Inv(next[pivot])
	for i, a := range next {
		next[i] = f.Mul(scale, a)
	}
	for i := range e.pivots {
		f.AddScaled(e.row(i), next, f.Neg(e.row(i)[pivot]))
	}
	e.pivots = append(e.pivots, pivot)
	return true
}

func nonzero(a gf.Elem) bool { return a != 0 }

// forcesZero reports whether some symbol is zero in every solution.
func (e *echelon) forcesZero() bool {
	for i, pivot := range e.pivots {
		if !slices.ContainsFunc(e.row(i)[pivot+1:], nonzero) {
			return true
		}
	}
	return false
}

// kernel returns the solution that starts with 1, where it is the only one and has no zero.
func (e *echelon) kernel(f *gf.Field) []gf.Elem {
	// No row is a unit vector, so the one free column is the last.
	free := e.width - 1
	word := make([]gf.Elem, e.width)
	word[free] = 1
	for i, pivot := range e.pivots {
		word[pivot] = f.Neg(e.row(i)[free])
	}
	scale := f.Inv(word[0])
	for i, a := range word {
		word[i] = f.Mul(scale, a)
	}
	return word
}
