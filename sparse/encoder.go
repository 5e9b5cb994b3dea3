package sparse

import (
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// An Encoder is a systematic encoder for the kernel of a parity-check matrix,
// whose rows need not be independent. It is safe for concurrent use.
type Encoder struct {
	h           *Matrix
	information []int
	triangle    recurrence // each pivot of the triangle, from the word so far
	leftover    recurrence // the syndrome of each leftover row
	dense       recurrence // each remaining parity symbol, from those syndromes
}

// A recurrence is a list of assignments dst[target] = Σ factor·src[index].
type recurrence struct {
	target, end, index []int32
	factor             []gf.Elem // not kept over GF(2)
}

func (r *recurrence) term(f *gf.Field, index int, factor gf.Elem) {
	r.index = append(r.index, int32(index))
	if f.Size() > 2 {
		r.factor = append(r.factor, factor)
	}
}

func (r *recurrence) assign(target int) {
	r.target, r.end = append(r.target, int32(target)), append(r.end, int32(len(r.index)))
}

func run[E ~uint64](f *gf.Field, r *recurrence, dst, src []E) {
	from := int32(0)
	for i, to := range r.end {
		var sum E
		if r.factor == nil {
			for _, index := range r.index[from:to] {
				sum ^= src[index]
			}
		} else {
			for j := from; j < to; j++ {
				sum = E(f.Add(gf.Elem(sum), f.Mul(r.factor[j], gf.Elem(src[r.index[j]]))))
			}
		}
		dst[r.target[i]], from = sum, to
	}
}

// NewEncoder returns an encoder for the words that h maps to zero. If the last
// h.Rows() columns are independent, they hold the parity symbols; otherwise
// see [Encoder.Information]. It fails with [ErrTooDense] or the context's error.
func NewEncoder(ctx context.Context, h *Matrix) (*Encoder, error) {
	// Column 0 is left out of the triangle, so it carries information whenever it can.
	return newEncoder(ctx, h, max(1, h.cols-h.Rows()))
}

// NewEncoderAt is [NewEncoder] with the message in the given columns, in that order.
// It fails unless they are as many as the code's dimension, and determine the others.
func NewEncoderAt(ctx context.Context, h *Matrix, information []int) (*Encoder, error) {
	// The work is done on a copy that has those columns first.
	order, moved := slices.Clone(information), slices.Repeat([]int{-1}, h.cols)
	for i, col := range information {
		if col < 0 || col >= h.cols || moved[col] >= 0 {
			return nil, fmt.Errorf("information column %d (from 1) is given twice, or is not among the %d of the matrix", col+1, h.cols)
		}
		moved[col] = i
	}
	for col, place := range moved {
		if place < 0 {
			moved[col], order = len(order), append(order, col)
		}
	}
	entries := slices.Clone(h.entries)
	for i := range entries {
		entries[i].Col = moved[entries[i].Col]
	}
	reordered, err := New(h.field, h.Rows(), h.cols, entries)
	if err != nil {
		return nil, err
	}
	e, err := newEncoder(ctx, reordered, len(information))
	if err != nil {
		return nil, err
	}
	if e.K() != len(information) {
		return nil, fmt.Errorf("%d information columns are given, but the code has the dimension %d", len(information), e.K())
	}
	for i, col := range e.information {
		if col != i {
			return nil, fmt.Errorf("the information columns are not free to choose: the others fix column %d (from 1); "+
				"column %d could take the place of one", order[i]+1, order[e.information[e.K()-1]]+1)
		}
	}

	for _, columns := range [][]int32{e.triangle.target, e.triangle.index, e.leftover.index, e.dense.target} {
		for i, col := range columns {
			columns[i] = int32(order[col])
		}
	}
	e.h, e.information = h, slices.Clone(information)
	return e, nil
}

// newEncoder takes parity symbols from before column first only where it must.
func newEncoder(ctx context.Context, h *Matrix, first int) (*Encoder, error) {
	t, err := triangulate(ctx, h, first)
	if err != nil {
		return nil, err
	}
	dense, err := eliminate(ctx, h, t)
	if err != nil {
		return nil, err
	}

	f, e := h.field, &Encoder{h: h}
	for _, p := range t.pivots {
		scale := f.Neg(f.Inv(p.Value))
		for _, entry := range h.Row(p.Row) {
			if entry.Col != p.Col {
				e.triangle.term(f, entry.Col, f.Mul(scale, entry.Value))
			}
		}
		e.triangle.assign(p.Col)
	}
	for i, row := range t.leftover {
		for _, entry := range h.Row(row) {
			e.leftover.term(f, entry.Col, entry.Value)
		}
		e.leftover.assign(i)
	}
	for _, p := range dense {
		scale := f.Neg(f.Inv(p.row.at(p.col)))
		for i := range t.leftover {
			if a := p.row.at(h.cols + i); a != 0 {
				e.dense.term(f, i, f.Mul(scale, a))
			}
		}
		e.dense.assign(p.col)
		t.isPivot[p.col] = true
	}
	for col, parity := range t.isPivot {
		if !parity {
			e.information = append(e.information, col)
		}
	}
	return e, nil
}

// K returns the number of information symbols: the columns less the rank.
func (e *Encoder) K() int { return len(e.information) }

// Information returns the places of a codeword that hold the message, in order.
func (e *Encoder) Information() []int { return slices.Clone(e.information) }

// Encode appends to dst the codeword of a message of K symbols.
func (e *Encoder) Encode(dst, message []gf.Elem) ([]gf.Elem, error) {
	if err := checkWord(e.h.field, message, e.K()); err != nil {
		return dst, fmt.Errorf("message: %w", err)
	}
	return encode(e, dst, message), nil
}

// EncodeSliced encodes 64 binary messages at once. Bit i of message[j] is
// symbol j of message i, and the codewords appended to dst are laid out alike.
func (e *Encoder) EncodeSliced(dst, message []uint64) ([]uint64, error) {
	if e.h.field.Size() != 2 || len(message) != e.K() {
		return dst, fmt.Errorf("got %d sliced bits for a code with %d information symbols of %v", len(message), e.K(), e.h.field)
	}
	return encode(e, dst, message), nil
}

func encode[E ~uint64](e *Encoder, dst, message []E) []E {
	// The syndromes borrow dst's spare capacity, so that a reused dst allocates nothing.
	f, n, at := e.h.field, e.h.cols, len(dst)
	dst = slices.Grow(dst, n+len(e.leftover.target))[:at+n]
	word, syndrome := dst[at:], dst[at+n:cap(dst)]
	clear(word)
	for i, col := range e.information {
		word[col] = message[i]
	}
	run(f, &e.triangle, word, word)
	if len(e.dense.target) > 0 {
		run(f, &e.leftover, syndrome, word)
		run(f, &e.dense, word, syndrome)
		run(f, &e.triangle, word, word)
	}
	return dst
}
