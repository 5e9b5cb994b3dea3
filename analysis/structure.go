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
	h, b := j.polynomials(), j.budget()
	h, highest, ok := reduceRows(c.Field(), h, b)
	common := 0
	if ok && !c.IsSystematic() {
		// Column operations leave a square matrix whose determinant is the common divisor.
		_, common, ok = reduceRows(c.Field(), transpose(h), b)
	}
	if ok {
		s.Exact, s.Rank, s.Basic, s.Reduced = true, len(h), len(h) == r && common == 0, len(h) == r && highest == s.Degree
		s.Degree = highest - common
	}
	return s
}

// A polyRow is a row of polynomials, each with its constant term first and no trailing zero.
type polyRow [][]gf.Elem

func (j *job) polynomials() []polyRow {
	n, r := j.code.N(), j.code.Checks()
	h := make([]polyRow, r)
	for i := range h {
		h[i] = make(polyRow, n)
	}
	for col := range n {
		_, edges := j.graph.Column(col)
		for _, e := range edges {
			entry := &h[int(e.To)%r][col]
			*entry = append(padded(*entry, int(e.To)/r), e.Value)
		}
	}
	return h
}

func padded(p []gf.Elem, length int) []gf.Elem {
	return append(p, make([]gf.Elem, max(0, length-len(p)))...)
}

func transpose(h []polyRow) []polyRow {
	t := make([]polyRow, len(h[0]))
	for _, row := range h {
		for col, entry := range row {
			t[col] = append(t[col], entry)
		}
	}
	return t
}

// lead returns the last column of highest degree, and that degree, which is -1 for a zero row.
func (row polyRow) lead() (col, degree int) {
	for i, entry := range row {
		if len(entry) >= len(row[col]) {
			col = i
		}
	}
	return col, len(row[col]) - 1
}

// reduceRows brings h to weak Popov form in place (Mulders and Storjohann), and
// returns its nonzero rows. The sum of their degrees is the highest degree of
// their full-size minors.
func reduceRows(f *gf.Field, h []polyRow, b *tanner.Budget) (rows []polyRow, degrees int, ok bool) {
	leaders := make([]polyRow, len(h[0]))
	for _, row := range h {
		for col, degree := row.lead(); degree >= 0; col, degree = row.lead() {
			if len(leaders[col]) == 0 || len(leaders[col][col]) > len(row[col]) {
				if leaders[col], row = row, leaders[col]; row == nil {
					break
				}
			}
			leader := leaders[col]
			delay := len(row[col]) - len(leader[col])
			scale := f.Neg(f.Div(row[col][len(row[col])-1], leader[col][len(leader[col])-1]))
			steps := len(row)
			for i, entry := range leader {
				if len(entry) > 0 {
					row[i] = padded(row[i], delay+len(entry))
					f.AddScaled(row[i][delay:], entry, scale)
					row[i], steps = poly.Trim(row[i]), steps+len(entry)*tanner.MulSteps(f)
				}
			}
			if !b.Spend(steps) {
				return nil, 0, false
			}
		}
	}
	for col, row := range leaders {
		if row != nil {
			rows, degrees = append(rows, row), degrees+len(row[col])-1
		}
	}
	return rows, degrees, true
}
