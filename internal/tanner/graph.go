// Package tanner walks the Tanner graph of a finite matrix, or the endless one
// of a convolutional code: its cycles, its girth, its absorbing sets and its
// minimum-weight codewords.
package tanner

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

// Endless is the row limit that leaves no row out.
const Endless = math.MaxInt

// An Edge is a nonzero entry, seen from its row or from its column.
type Edge struct {
	// To is the other end, less the base that comes with the edge.
	To int32
	// Term is the index of the entry in the code's Spec().Terms, or in the matrix's Entries().
	Term  int32
	Value gf.Elem
}

// A Graph repeats every Rows rows and Cols columns. That of a finite matrix has
// no edge from one period to another. It never changes once made.
type Graph struct {
	Field      *gf.Field
	Rows, Cols int
	// Lift is the size of the circulants. Rotating all of them alike maps the graph to itself.
	Lift          int
	columns, rows adjacency
}

// An adjacency lists the edges of each node of one period, in order of To.
type adjacency struct {
	starts []int32
	edges  []Edge
}

func (a *adjacency) of(node int) []Edge { return a.edges[a.starts[node]:a.starts[node+1]] }

// newAdjacency gathers the edges that all yields, which it calls twice.
func newAdjacency(nodes int, all func(yield func(node int, e Edge))) adjacency {
	a := adjacency{starts: make([]int32, nodes+1)}
	all(func(node int, _ Edge) { a.starts[node]++ })
	for node := range nodes {
		a.starts[node+1] += a.starts[node]
	}
	a.edges = make([]Edge, a.starts[nodes])
	all(func(node int, e Edge) {
		a.starts[node]--
		a.edges[a.starts[node]] = e
	})
	for node := range nodes {
		slices.SortFunc(a.of(node), func(x, y Edge) int { return cmp.Compare(x.To, y.To) })
	}
	return a
}

// OfCode returns the graph of the endless sliding matrix.
func OfCode(c *code.Code) (*Graph, error) {
	g := &Graph{Field: c.Field(), Rows: c.Period() * c.Checks(), Cols: c.Period() * c.N(), Lift: c.Lift()}
	if g.Cols > code.MaxSize {
		return nil, fmt.Errorf("one period of the code has %d columns; the limit for analysis is %d", g.Cols, code.MaxSize)
	}
	g.link(func(yield func(int, Edge)) {
		var column []sparse.Entry
		first := 0
		for j := range g.Cols {
			if j%g.Lift == 0 {
				first += len(column)
			}
			column = c.Column(column[:0], j)
			for i, e := range column {
				yield(j, Edge{int32(e.Row), int32(first + i), e.Value})
			}
		}
	})
	return g, nil
}

// OfMatrix returns the graph of a finite matrix.
func OfMatrix(m *sparse.Matrix) *Graph {
	g := &Graph{Field: m.Field(), Rows: m.Rows(), Cols: m.Cols(), Lift: 1}
	g.link(func(yield func(int, Edge)) {
		for i, e := range m.Entries() {
			yield(e.Col, Edge{int32(e.Row), int32(i), e.Value})
		}
	})
	return g
}

func (g *Graph) link(columnEdges func(yield func(int, Edge))) {
	g.columns = newAdjacency(g.Cols, columnEdges)
	g.rows = newAdjacency(g.Rows, func(yield func(int, Edge)) {
		for j := range g.Cols {
			for _, e := range g.columns.of(j) {
				yield(int(e.To)%g.Rows, Edge{int32(j - int(e.To)/g.Rows*g.Cols), e.Term, e.Value})
			}
		}
	})
}

// Column returns the edges of column j ≥ 0, which lead to the rows base+To.
func (g *Graph) Column(j int) (base int, edges []Edge) {
	return j / g.Cols * g.Rows, g.columns.of(j % g.Cols)
}

// Row returns the edges of row i ≥ 0, which lead to the columns base+To. Some may be negative.
func (g *Graph) Row(i int) (base int, edges []Edge) {
	return i / g.Rows * g.Cols, g.rows.of(i % g.Rows)
}

// ColumnAbove is Column without the rows from limit on.
func (g *Graph) ColumnAbove(j, limit int) (base int, edges []Edge) {
	base, edges = g.Column(j)
	for len(edges) > 0 && base+int(edges[len(edges)-1].To) >= limit {
		edges = edges[:len(edges)-1]
	}
	return base, edges
}

// RowFrom is Row without the columns before first.
func (g *Graph) RowFrom(i, first int) (base int, edges []Edge) {
	base, edges = g.Row(i)
	if len(edges) > 0 && base+int(edges[0].To) < first {
		at, _ := locate(edges, first-base)
		edges = edges[at:]
	}
	return base, edges
}

// At returns the entry in row i and column j ≥ 0.
func (g *Graph) At(i, j int) gf.Elem {
	base, edges := g.Column(j)
	if at, ok := locate(edges, i-base); ok {
		return edges[at].Value
	}
	return 0
}

func locate(edges []Edge, to int) (int, bool) {
	return slices.BinarySearchFunc(edges, to, func(e Edge, to int) int { return int(e.To) - to })
}

// Share returns how many of the columns lie in the circulant of the first. A
// search from one column of each circulant meets the rotations of a set of
// columns that many times; see [Tally].
func (g *Graph) Share(cols []int) int {
	share := 1
	if g.Lift > 1 {
		for _, j := range cols[1:] {
			if j < cols[0]+g.Lift {
				share++
			}
		}
	}
	return share
}

// A Tally counts things that a search meets more than once.
type Tally []int64

// Add records n meetings with things that are each met the given number of times.
func (t *Tally) Add(n int64, times int) {
	for len(*t) < times {
		*t = append(*t, 0)
	}
	(*t)[times-1] += n
}

// Total returns the number of things, with all their rotations in g.
func (t Tally) Total(g *Graph) (total int64) {
	for i, n := range t {
		total += n * int64(g.Lift) / int64(i+1)
	}
	return total
}

const pageSize = 1 << 10

// A table is an endless array of zeros that takes memory only where it is used.
type table[T comparable] []*[pageSize]T

func (t *table[T]) at(i int) *T {
	page := uint(i) / pageSize
	if page >= uint(len(*t)) || (*t)[page] == nil {
		t.open(int(page))
	}
	return &(*t)[page][uint(i)%pageSize]
}

func (t table[T]) get(i int) (value T) {
	if page := uint(i) / pageSize; page < uint(len(t)) && t[page] != nil {
		return t[page][uint(i)%pageSize]
	}
	return value
}

func (t *table[T]) open(page int) {
	*t = append(*t, make(table[T], max(0, page+1-len(*t)))...)
	(*t)[page] = new([pageSize]T)
}
