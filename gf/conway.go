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
	trace := f.traceFunction()
	least := f.q
	a, step := f.Pow(f.x(), half.roots[0]), f.Pow(f.x(), half.order)
	for e := half.roots[0]; e < order; e += half.order {
		clashes := slices.ContainsFunc(subfields, func(s subfield) bool { return !slices.Contains(s.roots, e%s.order) })
		candidate := !clashes && primes.GCD(e, order) == 1 && e < primes.MulMod(e, half.order+1, order)
		// The trace is the first letter of the word.
		if candidate && trace(a) <= least/(f.q/p) {
			least = f.lesserWord(a, least)
		}
		a = f.Mul(a, step)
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

// lesserWord returns the lesser of a given word and that of the minimal polynomial of a, which has degree m.
func (f *Field) lesserWord(a Elem, word uint64) uint64 {
	conjugates := f.conjugates(a)
	// The first few letters mostly decide.
	for letters := 2; letters < f.m; letters *= 2 {
		if f.wordOf(conjugates, letters) > word/power(f.p, f.m-letters) {
			return word
		}
	}
	return min(word, f.wordOf(conjugates, f.m))
}

func (f *Field) conjugates(a Elem) []Elem {
	conjugates := make([]Elem, f.m)
	for i := range conjugates {
		conjugates[i] = a
		a = f.Pow(a, f.p)
	}
	return conjugates
}

// wordOf returns the first letters of the word of the polynomial with the given roots,
// which are conjugates. Letter k is the elementary symmetric function of degree k.
func (f *Field) wordOf(roots []Elem, letters int) uint64 {
	symmetric := make([]Elem, letters+1)
	for _, root := range roots {
		for k := letters; k > 1; k-- {
			symmetric[k] = f.Add(symmetric[k], f.Mul(root, symmetric[k-1]))
		}
		symmetric[1] = f.Add(symmetric[1], root)
	}
	slices.Reverse(symmetric)
	return number(symmetric[:letters], f.p)
}

// traceFunction returns the trace, which is linear in the digits of its argument.
func (f *Field) traceFunction() func(Elem) uint64 {
	ofPowers := make([]uint64, f.m)
	for i := range ofPowers {
		ofPowers[i] = f.wordOf(f.conjugates(Elem(power(f.p, i))), 1)
	}
	return func(a Elem) uint64 {
		sum := uint64(0)
		for i, digit := range digits(uint64(a), f.p) {
			sum += uint64(digit) * ofPowers[i]
		}
		return sum % f.p
	}
}
