package gf

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/primes"
)

// maxConway is the size up to which the default modulus is Conway's. Finding
// that from its definition takes time exponential in the size of the subfields.
const maxConway = 1 << 32

// defaultModuli maps a field's size to its default modulus.
var defaultModuli sync.Map

func defaultModulus(p uint64, m int) uint64 {
	q := power(p, m)
	if known, ok := defaultModuli.Load(q); ok {
		return known.(uint64)
	}
	var modulus uint64
	switch {
	case m == 1:
		modulus = 2*p - leastPrimitiveRoot(p)
	case q <= maxConway:
		modulus = conway(p, m)
	default:
		modulus = leastPrimitive(p, m)
	}
	defaultModuli.Store(q, modulus)
	return modulus
}

func leastPrimitiveRoot(p uint64) uint64 {
	f, factors := quotient(p, 1, p), primes.Factors(p-1)
	root := Elem(1)
	for !f.generates(root, factors) {
		root++
	}
	return uint64(root)
}

// leastPrimitive returns the primitive polynomial of degree m > 1 that is least as an integer.
func leastPrimitive(p uint64, m int) uint64 {
	q := power(p, m)
	factors := primes.Factors(q - 1)
	// No binomial x^m + c is primitive, and p may be too large to try them all.
	for modulus := q + p; ; modulus++ {
		if f := quotient(p, m, modulus); f.generates(f.x(), factors) {
			return modulus
		}
	}
}

// findFactor returns an irreducible factor of least degree of a monic
// polynomial over GF(p), or 0 if that is irreducible itself.
func findFactor(polynomial, p uint64) uint64 {
	ring := poly.Ring[Elem]{F: quotient(p, 1, p)}
	f, x := digits(polynomial, p), []Elem{0, 1}
	frobenius := x
	for d := 1; 2*d < len(f); d++ {
		// x^(p^d) - x is the product of the irreducibles whose degree divides d.
		frobenius = ring.PowMod(frobenius, p, f)
		if g, _ := ring.GCD(ring.Sub(frobenius, x), f); len(g) > 1 {
			return number(splitEqualDegree(ring, p, g, d), p)
		}
	}
	return 0
}

// splitEqualDegree returns one factor of g, a product of distinct irreducibles
// of degree d, by the method of Cantor and Zassenhaus.
func splitEqualDegree(ring poly.Ring[Elem], p uint64, g []Elem, d int) []Elem {
	rng := rand.New(rand.NewPCG(0, 0))
	for len(g) > d+1 {
		a := digits(rng.Uint64N(power(p, len(g)-1)), p)
		splitter := a // is zero modulo about half of the factors
		if p == 2 {
			for range d - 1 {
				a = ring.PowMod(a, 2, g)
				splitter = ring.Sub(splitter, a)
			}
		} else {
			splitter = ring.Sub(ring.PowMod(a, (power(p, d)-1)/2, g), []Elem{1})
		}
		if h, _ := ring.GCD(splitter, g); len(h) > 1 {
			g = h
		}
	}
	return g
}

// digits returns the base-p digits of n, least first.
func digits(n, p uint64) []Elem { return poly.Digits[Elem](n, p) }

// number is the inverse of digits.
func number(ds []Elem, p uint64) uint64 {
	var n uint64
	for _, d := range slices.Backward(ds) {
		n = n*p + uint64(d)
	}
	return n
}
