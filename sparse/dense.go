package sparse

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// ErrTooDense is returned when elimination would fill in more of a matrix than
// can be handled: over 1 GiB, or more than a few minutes of work.
var ErrTooDense = errors.New("the matrix is too large for elimination")

// Limits on the dense part of elimination, in 64-bit words and in operations on them.
const (
	maxDenseWords = 1 << 27
	maxDenseWork  = 1 << 38
)

// A denseRow is a row of any field. Over GF(2) each word packs 64 elements.
type denseRow struct {
	field *gf.Field
	words []gf.Elem
}

func denseWords(f *gf.Field, length int) int {
	if f.Size() == 2 {
		return (length + 63) / 64
	}
	return length
}

func (r denseRow) at(i int) gf.Elem {
	if r.field.Size() == 2 {
		return r.words[i/64] >> (i % 64) & 1
	}
	return r.words[i]
}

func (r denseRow) add(i int, a gf.Elem) {
	if r.field.Size() == 2 {
		r.words[i/64] ^= a << (i % 64)
	} else {
		r.words[i] = r.field.Add(r.words[i], a)
	}
}

// cancel subtracts the multiple of other that clears place i. Adding 1·other
// in characteristic 2 is an exclusive or, which serves packed words too.
func (r denseRow) cancel(other denseRow, i int) {
	if a := r.at(i); a != 0 {
		r.field.AddScaled(r.words, other.words, r.field.Neg(r.field.Div(a, other.at(i))))
	}
}

// A densePivot is a leftover row after elimination. Its first places are the
// matrix's columns, and the others say which leftover rows it combines.
type densePivot struct {
	col int
	row denseRow
}

// eliminate clears the triangle's pivots from its leftover rows, and brings
// those to reduced echelon form with pivots as far to the right as they can be.
func eliminate(ctx context.Context, m *Matrix, t triangle) ([]densePivot, error) {
	f, gap := m.field, len(t.leftover)
	words := denseWords(f, m.cols+gap)
	if size := float64(gap) * float64(words); size > maxDenseWords ||
		float64(gap)*(size+float64(len(m.entries))) > maxDenseWork {
		return nil, fmt.Errorf("%w: %d of its %d rows become dense", ErrTooDense, gap, m.Rows())
	}
	var pivots []densePivot
	for i, leftover := range t.leftover {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row := denseRow{f, make([]gf.Elem, words)}
		addSparse := func(index int, c gf.Elem) {
			for _, e := range m.Row(index) {
				row.add(e.Col, f.Mul(c, e.Value))
			}
		}
		row.add(m.cols+i, 1)
		addSparse(leftover, 1)
		for _, p := range slices.Backward(t.pivots) {
			if a := row.at(p.Col); a != 0 {
				addSparse(p.Row, f.Neg(f.Div(a, p.Value)))
			}
		}
		for _, p := range pivots {
			row.cancel(p.row, p.col)
		}
		col := m.cols - 1
		for col >= 0 && row.at(col) == 0 {
			col--
		}
		if col < 0 {
			continue
		}
		for _, p := range pivots {
			p.row.cancel(row, col)
		}
		pivots = append(pivots, densePivot{col, row})
	}
	return pivots, nil
}

// Rank returns the rank. It fails with [ErrTooDense] or the context's error.
func (m *Matrix) Rank(ctx context.Context) (int, error) {
	if m.Rows() > m.cols {
		m = m.Transpose()
	}
	t, err := triangulate(ctx, m, 0)
	if err != nil {
		return 0, err
	}
	dense, err := eliminate(ctx, m, t)
	if err != nil {
		return 0, err
	}
	return len(t.pivots) + len(dense), nil
}
