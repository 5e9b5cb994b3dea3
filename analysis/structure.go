package analysis

import (
	"maps"
	"math/big"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/tanner"
	"github.com/tricode-fec/tricode/sparse"
)

// maxCoefficients bounds the size of H(z), written out densely, for row reduction.
const maxCoefficients = 1 << 25

// A WeightCount says how many rows or columns of one period have some weight.
type WeightCount struct {
	Weight int `json:"weight"`
	Count  int `json:"count"`
}

// A Structure holds the algebraic parameters of a code.
type Structure struct {
	// N and K are the symbols and the information symbols in a block, after lifting.
	N, K, Memory int
	// Exact says that Degree, Rank, Basic and Reduced were computed. They are not
	// for a periodic code, which has no single H(z), nor for a very large one.
	// Degree and Rank are then upper bounds, and the other two false.
	Exact bool
	// Degree is δ: the highest degree of a full-size minor of H(z), less that of
	// the greatest common divisor of those minors.
	Degree int
	// Rank is that of H(z). If it is below n-k, the code has more than K information symbols.
	Rank int
	// Basic says that H(z) has a polynomial right inverse, and Reduced that its
	// matrix of highest row degree coefficients has full rank (Lemma 1).
	Basic, Reduced bool
	// LastRank is the rank of H_μ, in block 0, or -1 if that was out of reach.
	LastRank int
	// ForneyIndices are the row degrees of any minimal basic G(z), in rising order. They sum
	// to δ. They are nil for a lifted or periodic code, and for a very large one.
	ForneyIndices []int
	// Generator describes the G(z) that the code was made from, and is nil if there is none.
	Generator *GeneratorStructure

	// ColumnWeights and RowWeights describe the endless sliding matrix, lightest first.
	ColumnWeights, RowWeights []WeightCount
}

// Density returns the share of nonzero entries in the sliding matrix of so many
// blocks (Proposition 2). For a periodic code it is the mean over the phases.
func (s Structure) Density(blocks int) *big.Rat {
	var entries, columns int64
	for _, w := range s.ColumnWeights {
		entries, columns = entries+int64(w.Weight)*int64(w.Count), columns+int64(w.Count)
	}
	rows := new(big.Rat).Add(big.NewRat(int64(max(blocks, 1)), 1), big.NewRat(int64(s.Memory), 1))
	return rows.Quo(big.NewRat(entries, columns*int64(s.N-s.K)), rows)
}

func weights(nodes int, edgesOf func(int) (int, []tanner.Edge)) (list []WeightCount) {
	counts := map[int]int{}
	for node := range nodes {
		_, edges := edgesOf(node)
		counts[len(edges)]++
	}
	for _, weight := range slices.Sorted(maps.Keys(counts)) {
		list = append(list, WeightCount{weight, counts[weight]})
	}
	return list
}

// rank returns -1 if it is out of reach. A small matrix gets it even after the context has ended.
func (j *job) rank(m *sparse.Matrix) int {
	ctx, cancel := tanner.WithGrace(j.ctx)
	defer cancel()
	rank, err := m.Rank(ctx)
	if err != nil {
		return -1
	}
	return rank
}

func (j *job) structure() Structure {
	c, g, r := j.code, j.graph, j.code.Checks()
	s := Structure{N: c.N(), K: c.K(), Memory: c.Memory(), Rank: r, LastRank: -1,
		ColumnWeights: weights(g.Cols, g.Column), RowWeights: weights(g.Rows, g.Row)}
	s.Generator = DescribeGenerator(j.ctx, c)
	var last []sparse.Entry
	degrees, coefficients := make([]int, r), r*c.N()
	for col := range g.Cols {
		_, edges := g.Column(col)
		for _, e := range edges {
			row, delay := int(e.To)%r, int(e.To)/r-col/c.N()
			degrees[row] = max(degrees[row], delay)
			if col < c.N() && delay == s.Memory {
				last = append(last, sparse.Entry{Row: row, Col: col, Value: e.Value})
			}
		}
	}
	for _, degree := range degrees {
		s.Degree, coefficients = s.Degree+degree, coefficients+degree*c.N()
	}
	if m, err := sparse.New(c.Field(), r, c.N(), last); err == nil {
		s.LastRank = j.rank(m)
	}
	if c.Period() > 1 || coefficients > maxCoefficients || r*c.N() > maxCoefficients/16 {
		return s
	}

	j.report("degree")
	ring := poly.Ring[gf.Elem]{F: c.Field()}
	spend := productBudget(c.Field(), j.budget())
	h, err := ring.Reduce(j.polynomials(), spend)
	if err != nil {
		return s
	}
	highest, common := poly.TotalDegree(h), 0
	if !c.IsSystematic() {
		// Column operations leave a square matrix whose determinant is the common divisor.
		square, err := ring.Reduce(poly.Transpose(h), spend)
		if err != nil {
			return s
		}
		common = poly.TotalDegree(square)
	}
	s.Exact = true
	s.Rank = len(h)
	s.Basic = len(h) == r && common == 0
	s.Reduced = len(h) == r && highest == s.Degree
	s.Degree = highest - common
	s.ForneyIndices = j.forneyIndices()
	return s
}

// polynomials returns H(z), after lifting.
func (j *job) polynomials() poly.Matrix[gf.Elem] {
	n, r := j.code.N(), j.code.Checks()
	h := make(poly.Matrix[gf.Elem], r)
	for i := range h {
		h[i] = make(poly.Row[gf.Elem], n)
	}
	for col := range n {
		_, edges := j.graph.Column(col)
		for _, e := range edges {
			entry := &h[int(e.To)%r][col]
			*entry = append(poly.Pad(*entry, int(e.To)/r), e.Value)
		}
	}
	return h
}
