package report

// This file shows the absorbing sets of a code, and draws the smallest. The drawing is laid out
// by stress majorization (Gansner, Koren and North, "Graph drawing by stress majorization", 2004):
// the distance between two nodes on the page follows their distance in the graph.

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

const (
	// maxSetNodes is the most columns and rows of a set that is drawn.
	maxSetNodes = 80
	// nodeRoom is the least distance between the centres of two nodes at which they do not touch.
	nodeRoom = 42
	// minSetSide and maxSetSide bound the width of the picture, in its own units.
	minSetSide = 360
	maxSetSide = 900
	// The layout is the clearest of so many starts, each improved by so many sweeps.
	layoutStarts = 32
	layoutSweeps = 60
)

// An absorbingView is the part of a page on absorbing sets.
type absorbingView struct {
	Finding string
	Table   table
	Picture *setPicture // nil if there is no set, or it is too large to draw
}

// newAbsorbingView returns nil if the counts are nil. column gives the entries of a column of the matrix.
func newAbsorbingView(limit analysis.AbsorbingSize, counts []analysis.AbsorbingCount, f *gf.Field, column func(int) []sparse.Entry) *absorbingView {
	if counts == nil {
		return nil
	}
	v := &absorbingView{Table: table{Head: []string{"(a, b)", "Sets"}}}
	labelled := f.Size() > 2
	if labelled {
		v.Table.Head = append(v.Table.Head, "Removed by the labels")
		v.Table.Note = "Over this field only the elementary sets count, which meet no row more than twice."
	}
	for _, c := range counts {
		row := []string{c.Size().String(), atLeast(c.Count, c.Exact)}
		if labelled {
			row = append(row, atLeast(c.Removed, c.Exact))
		}
		if c.Count+c.Removed > 0 {
			v.Table.Rows = append(v.Table.Rows, row)
		}
	}

	smallest := slices.IndexFunc(counts, func(c analysis.AbsorbingCount) bool { return c.Count > 0 })
	cutShort := slices.IndexFunc(counts, func(c analysis.AbsorbingCount) bool { return !c.Exact })
	switch {
	case cutShort >= 0:
		v.Finding = fmt.Sprintf("They were searched up to %v. From a = %d on the work was cut short, and there may be more.", limit, counts[cutShort].A)
	case smallest < 0:
		v.Finding = fmt.Sprintf("There is none up to %v.", limit)
	default:
		v.Finding = fmt.Sprintf("They are counted up to %v.", limit)
	}
	if smallest >= 0 {
		v.Picture = newSetPicture(counts[smallest], column)
	}
	return v
}

func columnOf(m *sparse.Matrix, col int) []sparse.Entry {
	var entries []sparse.Entry
	for _, e := range m.Entries() {
		if e.Col == col {
			entries = append(entries, e)
		}
	}
	return entries
}

// A setPicture is the Tanner graph of one absorbing set, in a square.
type setPicture struct {
	Size          analysis.AbsorbingSize
	Side          int
	Columns, Rows []*setNode
	Edges         []setEdge
}

type setNode struct {
	X, Y   int
	Number int // from 1
	Class  string
}

type setEdge struct{ From, To *setNode }

func newSetPicture(set analysis.AbsorbingCount, column func(int) []sparse.Entry) *setPicture {
	p := &setPicture{Size: set.Size()}
	rows := map[int]*setNode{}
	for _, col := range set.Witness {
		node := &setNode{Number: col + 1, Class: "column"}
		p.Columns = append(p.Columns, node)
		for _, e := range column(col) {
			if rows[e.Row] == nil {
				rows[e.Row] = &setNode{Number: e.Row + 1, Class: "even"}
				p.Rows = append(p.Rows, rows[e.Row])
			}
			p.Edges = append(p.Edges, setEdge{From: node, To: rows[e.Row]})
		}
	}
	for _, row := range set.OddRows {
		rows[row].Class = "odd"
	}
	nodes := slices.Concat(p.Columns, p.Rows)
	if len(nodes) > maxSetNodes {
		return nil
	}
	p.place(nodes, layOut(graphDistances(nodes, p.Edges)))
	return p
}

// place scales a layout so that its closest nodes do not touch, and centres it in the picture.
func (p *setPicture) place(nodes []*setNode, points []complex128) {
	left, right, top, bottom := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	closest := math.Inf(1)
	for i, point := range points {
		left, right = min(left, real(point)), max(right, real(point))
		top, bottom = min(top, imag(point)), max(bottom, imag(point))
		for _, other := range points[:i] {
			closest = min(closest, cmplx.Abs(point-other))
		}
	}
	extent := max(right-left, bottom-top)
	side := min(max(extent*nodeRoom/closest+nodeRoom, minSetSide), maxSetSide)
	scale := (side - nodeRoom) / extent
	p.Side = int(side)
	for i, node := range nodes {
		node.X = int(side/2 + scale*(real(points[i])-(left+right)/2))
		node.Y = int(side/2 + scale*(imag(points[i])-(top+bottom)/2))
	}
}

// graphDistances returns the edges on a shortest path between any two nodes, by the algorithm of Floyd and Warshall.
func graphDistances(nodes []*setNode, edges []setEdge) [][]float64 {
	distances := make([][]float64, len(nodes))
	for i := range distances {
		distances[i] = slices.Repeat([]float64{float64(len(nodes))}, len(nodes))
		distances[i][i] = 0
	}
	for _, e := range edges {
		from := slices.Index(nodes, e.From)
		to := slices.Index(nodes, e.To)
		distances[from][to] = 1
		distances[to][from] = 1
	}
	for via := range nodes {
		for _, from := range distances {
			for to := range from {
				from[to] = min(from[to], from[via]+distances[via][to])
			}
		}
	}
	return distances
}

// layOut returns points in the plane whose distances are close to the given ones.
func layOut(distances [][]float64) []complex128 {
	rng := rand.New(rand.NewPCG(1, 1))
	var best []complex128
	record := -1.0
	for range layoutStarts {
		points := make([]complex128, len(distances))
		for i := range points {
			points[i] = complex(rng.Float64(), rng.Float64())
		}
		for range layoutSweeps {
			relax(points, distances)
		}
		if room := clearance(points, distances); room > record {
			best = points
			record = room
		}
	}
	return best
}

// clearance returns how near a node comes to an edge that is not its own.
func clearance(points []complex128, distances [][]float64) float64 {
	least := math.Inf(1)
	for i, from := range points {
		for j, to := range points[:i] {
			if distances[i][j] != 1 {
				continue
			}
			for k, point := range points {
				if k == i || k == j {
					continue
				}
				// The quotient's real part says how far along the edge the node lies.
				along := min(max(real((point-from)/(to-from)), 0), 1)
				least = min(least, cmplx.Abs(from+(to-from)*complex(along, 0)-point))
			}
		}
	}
	return least
}

// relax moves each point to the weighted mean of the places where the others want it.
func relax(points []complex128, distances [][]float64) {
	for i := range points {
		var sum complex128
		weights := 0.0
		for j, other := range points {
			if j == i {
				continue
			}
			want := distances[i][j]
			weight := 1 / (want * want)
			have := max(cmplx.Abs(points[i]-other), 1e-9)
			sum += complex(weight, 0) * (other + (points[i]-other)*complex(want/have, 0))
			weights += weight
		}
		points[i] = sum / complex(weights, 0)
	}
}
