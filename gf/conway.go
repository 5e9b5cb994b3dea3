package gf

import (
	"slices"

	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/primes"
)

// conway returns the Conway polynomial of degree m > 1. Write a candidate as
// x^m - a₁x^(m-1) + a₂x^(m-2) - … and order candidates by the word a₁a₂…; it is
// the first primitive one that is compatible: its root has, in each subfield, a
// norm that is a root of that subfield's Conway polynomial.
func conway(p uint64, m int) uint64 {
	// An even degree with an odd factor leaves few compatible polynomials, far apart.
	if m%2 == 0 && m&(m-1) != 0 {
		return conwayByElements(p, m)
	}
	return conwayByPolynomials(p, m)
}

// conwayByPolynomials tries the candidates in order.
func conwayByPolynomials(p uint64, m int) uint64 {
	q := power(p, m)
	factors, subfields := primes.Factors(q-1), primes.Factors(uint64(m))
	// The norm in GF(p) is the word's last letter, which fixes that letter.
	for word := leastPrimitiveRoot(p); ; word += p {
		f := quotient(p, m, polynomialOfWord(word, p, m))
		clashes := slices.ContainsFunc(subfields, func(r uint64) bool {
			d := m / int(r)
			norm := f.Pow(f.x(), (q-1)/(power(p, d)-1))
			return poly.Ring[Elem]{F: f}.Evaluate(digits(defaultModulus(p, d), p), norm) != 0
		})
		if !clashes && f.generates(f.x(), factors) {
			return f.modulus
		}
	}
}

// polynomialOfWord returns x^m - a₁x^(m-1) + a₂x^(m-2) - … for the word with the base-p digits a₁a₂….
func polynomialOfWord(word, p uint64, m int) uint64 {
	coefficients := digits(power(p, m)+word, p)
	for i := m - 1; i >= 0; i -= 2 {
		coefficients[i] = (Elem(p) - coefficients[i]) % Elem(p)
	}
	return number(coefficients, p)
}

// conwayByElements lists the compatible primitive elements x^e of another copy of the
// field, and takes the least of their minimal polynomials (Heath and Loehr, "New
// algorithms for generating Conway polynomials over finite fields", 2004). m is even.
func conwayByElements(p uint64, m int) uint64 {
	f := quotient(p, m, leastPrimitive(p, m))
	order := f.q - 1
	var subfields []subfield
	for _, r := range primes.Factors(uint64(m)) {
		subfields = append(subfields, newSubfield(f, m/int(r)))
	}

	// Conjugates share their minimal polynomial, so one root in the largest subfield
	// will do. Two conjugates have that norm, and the lesser exponent stands for both.
	half := subfields[0]
	least := f.q
	for e := half.roots[0]; e < order; e += half.order {
		clashes := slices.ContainsFunc(subfields, func(s subfield) bool { return !slices.Contains(s.roots, e%s.order) })
		if !clashes && primes.GCD(e, order) == 1 && e < primes.MulMod(e, half.order+1, order) {
			least = f.lesserWord(f.Pow(f.x(), e), least)
		}
	}
	return polynomialOfWord(least, p, m)
}

// A subfield says which powers of a primitive x are compatible with one subfield:
// the x^e for which e modulo order is among the roots.
type subfield struct {
	order uint64 // of the subfield's multiplicative group
	roots []uint64
}

// newSubfield describes the subfield of degree d of f, whose x is primitive.
func newSubfield(f *Field, d int) subfield {
	s := subfield{order: power(f.p, d) - 1}
	modulus := digits(defaultModulus(f.p, d), f.p)
	ring := poly.Ring[Elem]{F: f}
	normOfX := f.Pow(f.x(), (f.q-1)/s.order)
	e := uint64(0)
	for norm := Elem(1); primes.GCD(e, s.order) != 1 || ring.Evaluate(modulus, norm) != 0; e++ {
		norm = f.Mul(norm, normOfX)
	}
	for range d {
		s.roots = append(s.roots, e)
		e = e * f.p % s.order
	}
	return s
}

// lesserWord returns the lesser of a given word and that of the minimal polynomial of a,
// which has degree m. The letters of that are the elementary symmetric functions of a's conjugates.
func (f *Field) lesserWord(a Elem, word uint64) uint64 {
	conjugates := make([]Elem, f.m)
	var trace Elem
	for i := range conjugates {
		conjugates[i] = a
		trace = f.Add(trace, a)
		a = f.Pow(a, f.p)
	}
	// The trace is the first letter, and mostly decides.
	if uint64(trace) > word/(f.q/f.p) {
		return word
	}
	// The product of all x + conjugate has the letters as its coefficients, unsigned.
	ring := poly.Ring[Elem]{F: f}
	product := []Elem{1}
	for _, conjugate := range conjugates {
		product = ring.Mul([]Elem{conjugate, 1}, product)
	}
	return min(word, number(product[:f.m], f.p))
}
