package code

import (
	"context"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
)

// A solver solves linear systems over a code's ring. A vector is Z symbols for each of its rows.
type solver interface {
	// add takes in one more column, and reports whether that widened the span.
	// If the context ends meanwhile, the solver is of no more use.
	add(ctx context.Context, column []gf.Elem) bool
	// full reports whether the columns span every vector.
	full() bool
	// cancel returns the multiples of the columns, in turn, that give zero when
	// added to v, which must be in their span. Trailing zeros may be missing.
	cancel(v []gf.Elem) []gf.Elem
}

// A hermite is the Hermite normal form of the columns added to it so far, which
// solves linear systems although the ring has zero divisors.
//
// basis[i] is zero above row i, where it holds lead[i], a monic divisor of
// x^Z - 1. Past its rows, a vector lists the multiple of each column that it is
// made of.
type hermite[E poly.Element] struct {
	ring    *circulants[E]
	lead    [][]E
	basis   []vector[E]
	columns int
}

func newHermite[E poly.Element](ring *circulants[E], rows int) *hermite[E] {
	return &hermite[E]{ring: ring, lead: slices.Repeat([][]E{ring.modulus}, rows), basis: make([]vector[E], rows)}
}

func (h *hermite[E]) split(symbols []gf.Elem) (v vector[E]) {
	coefficients := make([]E, len(symbols))
	for i, symbol := range symbols {
		coefficients[i] = E(symbol)
	}
	for part := range slices.Chunk(coefficients, h.ring.z) {
		v = append(v, poly.Trim(part))
	}
	return v
}

func (h *hermite[E]) add(ctx context.Context, column []gf.Elem) (widened bool) {
	r := h.ring
	v := slices.Concat(h.split(column), make(vector[E], h.columns+1))
	v[len(v)-1] = []E{1}
	h.columns++
	for i, lead := range h.lead {
		if len(v[i]) == 0 || ctx.Err() != nil {
			continue
		}
		if quo, rem := r.DivMod(v[i], lead); len(rem) == 0 {
			v = r.subMul(v, quo, h.basis[i])
			continue
		}
		// With g = s·v[i] + t·lead, a unimodular step leaves g in the basis and 0 in v.
		g, s := r.GCD(v[i], lead)
		minusT, _ := r.DivMod(r.Sub(r.Mul(s, v[i]), g), lead)
		leadOverG, _ := r.DivMod(lead, g)
		entryOverG, _ := r.DivMod(v[i], g)
		kept := r.subMul(r.subMul(nil, r.Sub(nil, s), v), minusT, h.basis[i])
		v = r.subMul(r.subMul(nil, r.Sub(nil, leadOverG), v), entryOverG, h.basis[i])
		h.lead[i], h.basis[i], widened = g, kept, true
	}
	return widened
}

func (h *hermite[E]) full() bool {
	return !slices.ContainsFunc(h.lead, func(lead []E) bool { return len(lead) > 1 })
}

func (h *hermite[E]) cancel(symbols []gf.Elem) []gf.Elem {
	v := h.split(symbols)
	for i, lead := range h.lead {
		quo, _ := h.ring.DivMod(v[i], lead)
		v = h.ring.subMul(v, quo, h.basis[i])
	}
	multiples := make([]gf.Elem, (len(v)-len(h.lead))*h.ring.z)
	for i, multiple := range v[len(h.lead):] {
		for power, c := range multiple {
			multiples[i*h.ring.z+power] = gf.Elem(c)
		}
	}
	return multiples
}
