package code

import (
	"crypto/subtle"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/internal/poly"
)

// circulants is the ring GF(q)[x]/(x^Z - 1), in which a circulant and the Z
// symbols that it acts on are both polynomials. For Z = 1 it is the field, so
// one solver serves lifted and plain codes.
type circulants[E poly.Element] struct {
	poly.Ring[E]
	z       int
	modulus []E
	mul     func(a, b []E) []E // of nonzero polynomials of degree at most Z, modulo x^Z - 1
}

// A vector is a list of elements of the ring. Missing ones are zero.
type vector[E poly.Element] [][]E

func newCirculants[E poly.Element](f poly.Field[E], z int, mul func(a, b []E) []E) *circulants[E] {
	modulus := make([]E, z+1)
	modulus[0], modulus[z] = f.Neg(1), 1
	return &circulants[E]{poly.Ring[E]{F: f}, z, modulus, mul}
}

// newSolvers returns a function that makes solvers for a code's ring.
func newSolvers(f *gf.Field, z int) func(rows int) solver {
	if z > 1 {
		b := &byteField{f, kernel.Multipliers(f.Size(), f.Mul)}
		ring := newCirculants[uint8](b, z, func(x, y []uint8) []uint8 { return b.convolve(x, y, z) })
		return func(rows int) solver { return newHermite(ring, rows) }
	}
	atOne := func(a []gf.Elem) gf.Elem { // the remainder by x - 1
		if len(a) == 1 {
			return a[0]
		}
		return f.Add(a[0], a[1])
	}
	ring := newCirculants[gf.Elem](f, 1, func(a, b []gf.Elem) []gf.Elem { return poly.Trim([]gf.Elem{f.Mul(atOne(a), atOne(b))}) })
	return func(rows int) solver { return newHermite(ring, rows) }
}

// subMul returns v - a·w. It may reuse v, but not v's elements.
func (r *circulants[E]) subMul(v vector[E], a []E, w vector[E]) vector[E] {
	for len(v) < len(w) {
		v = append(v, nil)
	}
	for i, b := range w {
		if len(a) > 0 && len(b) > 0 {
			v[i] = r.Sub(v[i], r.mul(a, b))
		}
	}
	return v
}

// A byteField is the field of a lifted code, on the vector kernels. Its
// polynomials have thousands of coefficients, and products take time Z².
type byteField struct {
	field       *gf.Field
	multipliers []*kernel.Multiplier
}

func (*byteField) Add(a, b uint8) uint8   { return a ^ b }
func (*byteField) Neg(a uint8) uint8      { return a }
func (f *byteField) Inv(a uint8) uint8    { return uint8(f.field.Inv(gf.Elem(a))) }
func (f *byteField) Mul(a, b uint8) uint8 { return uint8(f.field.Mul(gf.Elem(a), gf.Elem(b))) }

func (f *byteField) AddScaled(dst, src []uint8, c uint8) {
	switch c {
	case 0:
	case 1:
		subtle.XORBytes(dst, dst, src)
	default:
		kernel.Dot(dst[:len(src)], []kernel.Term{{Src: dst, By: f.multipliers[1]}, {Src: src, By: f.multipliers[c]}})
	}
}

const termsAtOnce = 64

// convolve sums the rotations of b, which all lie in one buffer that repeats it.
func (f *byteField) convolve(a, b []uint8, z int) []uint8 {
	if len(a) > len(b) {
		a, b = b, a
	}
	size := kernel.RoundUp(z, kernel.RowBytes)
	repeated := make([]uint8, z+size)
	if copy(repeated[:z], b); len(b) > z {
		repeated[0] ^= b[z]
	}
	copy(repeated[z:], repeated[:z])
	// The sum is taken a group of terms at a time, since a list of all would be larger than the data.
	product := make([]uint8, size)
	group := new([termsAtOnce]kernel.Term)
	group[0] = kernel.Term{Src: product, By: f.multipliers[1]}
	terms := group[:1]
	for i, c := range a {
		if c != 0 {
			terms = append(terms, kernel.Term{Src: repeated[z-i:], By: f.multipliers[c]})
		}
		if len(terms) == termsAtOnce || i == len(a)-1 {
			kernel.Dot(product, terms)
			terms = terms[:1]
		}
	}
	return poly.Trim(product[:z])
}
