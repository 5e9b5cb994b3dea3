package decode

import (
	"context"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

// erasure is maximum-likelihood erasure decoding. It peels checks with one
// erased symbol, then eliminates within each connected group of those left.
// Symbols that stay open get the values of one solution, and the frame is not
// reported as a codeword.
type erasure struct {
	h, columns *sparse.Matrix
	syndrome   []gf.Elem
	open       []int // the erased symbols of each check; -1 once a group has taken it
	ready      []int
	local      []int // the column of a symbol in its group's matrix, or 0
}

func newErasureSolver(h *sparse.Matrix) *erasure {
	return &erasure{h: h, columns: h.Transpose(), open: make([]int, h.Rows()), local: make([]int, h.Cols())}
}

func newErasure(h *sparse.Matrix, config Config) engine {
	e := newOneByOne(h.Field(), h.Cols(), config)
	e.correct = newErasureSolver(h).correct
	return e
}

func (d *erasure) correct(ctx context.Context, word []gf.Elem, erased []bool) (bool, error) {
	clear(d.open)
	clear(d.local)
	for col := range word {
		if erased[col] {
			word[col] = 0
			for _, e := range d.columns.Row(col) {
				d.open[e.Col]++
			}
		}
	}
	d.syndrome = d.h.Syndrome(d.syndrome[:0], word)
	d.peel(word, erased)

	determined := true
	for col := range word {
		if erased[col] && d.local[col] == 0 {
			unique, err := d.eliminate(ctx, word, erased, col)
			if err != nil {
				return false, err
			}
			determined = determined && unique
		}
	}
	return determined && slices.Max(d.syndrome) == 0, ctx.Err()
}

// set gives an erased symbol its value. The columns are rows of the transpose, so e.Col is a check.
func (d *erasure) set(word []gf.Elem, col int, value gf.Elem) {
	f := d.h.Field()
	word[col] = value
	for _, e := range d.columns.Row(col) {
		d.syndrome[e.Col] = f.Add(d.syndrome[e.Col], f.Mul(e.Value, value))
		if d.open[e.Col]--; d.open[e.Col] == 1 {
			d.ready = append(d.ready, e.Col)
		}
	}
}

func (d *erasure) peel(word []gf.Elem, erased []bool) {
	f := d.h.Field()
	d.ready = d.ready[:0]
	for row, open := range d.open {
		if open == 1 {
			d.ready = append(d.ready, row)
		}
	}
	for len(d.ready) > 0 {
		row := d.ready[len(d.ready)-1]
		d.ready = d.ready[:len(d.ready)-1]
		for _, e := range d.h.Row(row) {
			if erased[e.Col] {
				erased[e.Col] = false
				d.set(word, e.Col, f.Neg(f.Div(d.syndrome[e.Row], e.Value)))
			}
		}
	}
}

// eliminate solves the group of erased symbols that holds the given one, and
// reports whether the solution is unique. With the syndrome as column 0 of the
// group's matrix, the solutions are the codewords that start with 1.
func (d *erasure) eliminate(ctx context.Context, word []gf.Elem, erased []bool, first int) (bool, error) {
	var entries []sparse.Entry
	group, rows := []int{first}, 0
	d.local[first] = 1
	for i := 0; i < len(group); i++ { // it grows
		for _, in := range d.columns.Row(group[i]) {
			if d.open[in.Col] < 0 {
				continue
			}
			d.open[in.Col] = -1
			entries = append(entries, sparse.Entry{Row: rows, Value: d.syndrome[in.Col]})
			for _, e := range d.h.Row(in.Col) {
				if !erased[e.Col] {
					continue
				}
				if d.local[e.Col] == 0 {
					group = append(group, e.Col)
					d.local[e.Col] = len(group)
				}
				entries = append(entries, sparse.Entry{Row: rows, Col: d.local[e.Col], Value: e.Value})
			}
			rows++
		}
	}
	m, err := sparse.New(d.h.Field(), max(rows, 1), 1+len(group), entries)
	if err != nil {
		return false, err
	}
	solver, err := sparse.NewEncoder(ctx, m)
	if err != nil || solver.K() == 0 || solver.Information()[0] != 0 { // the other symbols contradict each other
		return false, err
	}
	choice := make([]gf.Elem, solver.K())
	choice[0] = 1
	solution, err := solver.Encode(nil, choice)
	if err != nil {
		return false, err
	}
	for i, col := range group {
		d.set(word, col, solution[1+i])
	}
	return solver.K() == 1, nil
}
