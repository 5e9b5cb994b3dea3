package code

// This file passes between the two descriptions of a code, G(z) and H(z), each of
// which spans the kernel of the other. The terms basic, reduced and minimal are
// Forney's, "Convolutional codes I: algebraic structure" (1970).

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
)

// Limits on a generator matrix.
const (
	// maxCoefficients bounds k·n·(m+1), where m is the highest power of z.
	maxCoefficients = 1 << 22
	// maxKernelSteps bounds the work of finding one matrix from the other, in
	// products in a field that has tables. That is about a second.
	maxKernelSteps = 1 << 27
)

// A Generator is a generator matrix G(z), which encodes the message u(z) as u(z)·G(z).
// It has k rows of n polynomials, and g[i][j][d] is the coefficient of z^d in row i and column j.
type Generator [][][]gf.Elem

// Memory returns the highest power of z in G(z).
func (g Generator) Memory() int {
	memory := 0
	for _, row := range g {
		memory = max(memory, poly.Degree(row))
	}
	return memory
}

// Terms returns the nonzero terms of G(z), by row, column and delay.
func (g Generator) Terms() []Term {
	var terms []Term
	for i, row := range g {
		for j, entry := range row {
			for delay, value := range entry {
				if value != 0 {
					terms = append(terms, Term{Row: i, Col: j, Delay: delay, Value: value})
				}
			}
		}
	}
	return terms
}

// String returns G(z) in the form that [ParseGenerator] reads, with a line to a row.
func (g Generator) String() string {
	rows := make([]string, len(g))
	for i, row := range g {
		entries := make([]string, len(row))
		for j, entry := range row {
			entries[j] = poly.Format(entry, "z")
		}
		rows[i] = strings.Join(entries, ", ")
	}
	return strings.Join(rows, ";\n")
}

// FromGenerator returns the code that G(z) generates. The code keeps G(z), and its
// encoders use it. G(z) need not be basic or reduced, but its rows must be independent.
//
// If G(z) is systematic, then so is H(z), as in the paper. Otherwise H(z) is minimal and basic.
func FromGenerator(field *gf.Field, g Generator) (*Code, error) {
	if field == nil {
		return nil, errors.New("the code has no field")
	}
	g = g.trimmed()
	if err := g.check(field); err != nil {
		return nil, err
	}
	h, err := g.parityChecks(field)
	if err != nil {
		return nil, err
	}
	return New(Spec{Field: field, Rows: len(h), Cols: len(g[0]), Terms: Generator(h).Terms(), Generator: g})
}

// ParseGenerator is [FromGenerator] for a G(z) that is typed or printed, in any of the ways that [Parse] takes for H(z).
func ParseGenerator(field *gf.Field, text string) (*Code, error) {
	typed, err := parseMatrix(field, text, generatorMatrix)
	if err != nil {
		return nil, err
	}
	g, err := denseMatrix(typed.Rows, typed.Cols, typed.Terms, generatorMatrix)
	if err != nil {
		return nil, err
	}
	return FromGenerator(typed.Field, g)
}

// Generator returns a copy of the G(z) that the code was made from, or nil if it was made from H(z).
func (c *Code) Generator() Generator { return poly.Clone(c.spec.Generator) }

// MinimalGenerator returns a minimal basic generator matrix of a code that is neither lifted
// nor periodic. The degrees of its rows are the Forney indices. It is the G(z) that the code
// was made from, if that is minimal and basic.
func (c *Code) MinimalGenerator(ctx context.Context) (Generator, error) {
	if c.Lift() > 1 || c.Period() > 1 {
		return nil, errors.New("a lifted or periodic code has no single G(z)")
	}
	h, err := denseMatrix(c.spec.Rows, c.spec.Cols, c.spec.Terms, parityCheckMatrix)
	if err != nil {
		return nil, err
	}
	ring := poly.Ring[gf.Elem]{F: c.Field()}
	spend := kernelBudget(c.Field())
	minimal, err := ring.Kernel(h, func(products int) bool { return spend(products) && ctx.Err() == nil })
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, tooLarge(parityCheckMatrix)
	}
	// No generator has a lower sum of row degrees than a minimal basic one, and only those have the same.
	if own := c.spec.Generator; own != nil && poly.TotalDegree(own) == poly.TotalDegree(minimal) {
		return c.Generator(), nil
	}
	return minimal, nil
}

func kernelBudget(f *gf.Field) poly.Budget {
	if _, tabled := f.Log(1); !tabled {
		return poly.Limit(maxKernelSteps / stepsPerSlowMul)
	}
	return poly.Limit(maxKernelSteps)
}

func tooLarge(name matrixName) error {
	return fmt.Errorf("%s is too large to reduce: that would take over %d steps", name, maxKernelSteps)
}

// denseMatrix writes out the matrix that has the given terms.
func denseMatrix(rows, cols int, terms []Term, name matrixName) (poly.Matrix[gf.Elem], error) {
	memory := 0
	for _, t := range terms {
		if t.Row < 0 || t.Row >= rows || t.Col < 0 || t.Col >= cols || t.Delay < 0 {
			return nil, fmt.Errorf("%s is outside the %d×%d matrix %s", t.place(), rows, cols, name)
		}
		memory = max(memory, t.Delay)
	}
	if err := checkCoefficients(rows, cols, memory, name); err != nil {
		return nil, err
	}
	m := make(poly.Matrix[gf.Elem], rows)
	for i := range m {
		m[i] = make(poly.Row[gf.Elem], cols)
	}
	for _, t := range terms {
		entry := poly.Pad(m[t.Row][t.Col], t.Delay+1)
		if entry[t.Delay] != 0 {
			return nil, fmt.Errorf("%s of %s is given twice", t.place(), name)
		}
		entry[t.Delay] = t.Value
		m[t.Row][t.Col] = entry
	}
	return m, nil
}

func checkCoefficients(rows, cols, memory int, name matrixName) error {
	if float64(rows)*float64(cols)*(float64(memory)+1) > maxCoefficients {
		return fmt.Errorf("%s is %d×%d with powers up to z^%d; written out, it may have at most %d coefficients",
			name, rows, cols, memory, maxCoefficients)
	}
	return nil
}

// trimmed returns a copy whose entries have no trailing zeros, and whose zero entries are nil.
func (g Generator) trimmed() Generator {
	g = poly.Clone(g)
	for _, row := range g {
		for j, entry := range row {
			row[j] = append([]gf.Elem(nil), poly.Trim(entry)...)
		}
	}
	return g
}

// check tests the shape, the coefficients and the rank of G(z).
func (g Generator) check(f *gf.Field) error {
	if len(g) == 0 {
		return errors.New("G(z) has no rows")
	}
	k, n := len(g), len(g[0])
	if k >= n {
		return fmt.Errorf("G(z) is %d×%d, but needs more columns than rows; commas part the entries of a row, and semicolons the rows", k, n)
	}
	if n > MaxColumns {
		return fmt.Errorf("G(z) has %d columns; the limit is %d", n, MaxColumns)
	}
	if err := checkCoefficients(k, n, g.Memory(), generatorMatrix); err != nil {
		return err
	}
	for i, row := range g {
		if len(row) != n {
			return fmt.Errorf("row %d of G(z) has %d entries, but row 1 has %d", i+1, len(row), n)
		}
	}
	for _, t := range g.Terms() {
		if !f.Contains(t.Value) {
			return fmt.Errorf("%s of G(z) is %d, which is not an element of %v", t.place(), t.Value, f)
		}
	}
	reduced, err := poly.Ring[gf.Elem]{F: f}.Reduce(g, kernelBudget(f))
	if err != nil {
		return tooLarge(generatorMatrix)
	}
	if len(reduced) < k {
		return fmt.Errorf("G(z) has %d rows but rank %d, so different messages would share a codeword; remove the dependent rows", k, len(reduced))
	}
	return nil
}

// identityColumns returns, for each row of G(z), the first column that is 1 in that row and
// 0 in the others. It returns nil if some row has none, so that G(z) is not systematic.
func (g Generator) identityColumns() []int {
	places := slices.Repeat([]int{-1}, len(g))
	for j, column := range poly.Transpose(g) {
		terms := Generator{column}.Terms()
		if len(terms) != 1 || terms[0].Delay != 0 || terms[0].Value != 1 {
			continue
		}
		if row := terms[0].Col; places[row] < 0 {
			places[row] = j
		}
	}
	if slices.Contains(places, -1) {
		return nil
	}
	return places
}

// parityChecks returns an H(z) for a G(z) of full rank.
func (g Generator) parityChecks(f *gf.Field) (poly.Matrix[gf.Elem], error) {
	ring := poly.Ring[gf.Elem]{F: f}
	information := g.identityColumns()
	if information == nil {
		h, err := ring.Kernel(g, kernelBudget(f))
		if err != nil {
			return nil, tooLarge(generatorMatrix)
		}
		return h, nil
	}
	// Up to the order of the columns, G(z) is [I | P] and H(z) is [-Pᵀ | I].
	var h poly.Matrix[gf.Elem]
	for parity := range g[0] {
		if slices.Contains(information, parity) {
			continue
		}
		row := make(poly.Row[gf.Elem], len(g[0]))
		row[parity] = []gf.Elem{1}
		for i, col := range information {
			row[col] = ring.Sub(nil, g[i][parity])
		}
		h = append(h, row)
	}
	return h, nil
}

// checkGenerator tests that the code's G(z), if it has one, generates the code of its H(z).
func (c *Code) checkGenerator() error {
	g := c.spec.Generator
	if g == nil {
		return nil
	}
	if c.Lift() > 1 || c.Period() > 1 {
		return errors.New("a lifted or periodic code has no single G(z); remove the generator")
	}
	if err := g.check(c.Field()); err != nil {
		return err
	}
	if len(g) != c.K() || len(g[0]) != c.N() {
		return fmt.Errorf("G(z) is %d×%d, but H(z) is that of a (%d,%d) code", len(g), len(g[0]), c.N(), c.K())
	}
	f, spend := c.Field(), kernelBudget(c.Field())
	syndrome := make([]gf.Elem, g.Memory()+c.memory+1)
	for i, row := range g {
		for _, check := range c.byRow {
			for _, t := range check {
				f.AddScaled(syndrome[t.Delay:], row[t.Col], t.Value)
				if !spend(1 + len(row[t.Col])) {
					return tooLarge(generatorMatrix)
				}
			}
			if !spend(len(syndrome)) {
				return tooLarge(generatorMatrix)
			}
			if len(poly.Trim(syndrome)) > 0 {
				return fmt.Errorf("row %d of G(z) is no codeword of H(z); if the entries were changed on purpose, remove the generator", i+1)
			}
		}
	}
	return nil
}
