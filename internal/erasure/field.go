// Package erasure solves for lost packets as repair packets arrive.
//
// A packet's body is a vector over GF(256) or GF(2), and a repair packet is a
// linear combination of source packets. A [System] keeps what those say about
// the missing sources, by incremental Gauss-Jordan elimination. Packages packet
// and link share it; each has its own wire format and window.
package erasure

import (
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A Field is GF(256) or GF(2), in the form that the vector kernels use. It never
// changes, and is safe for concurrent use.
type Field struct {
	field       *gf.Field
	multipliers []*kernel.Multiplier
}

// NewField prepares a field of 256 or 2 elements.
func NewField(f *gf.Field) *Field {
	return &Field{field: f, multipliers: kernel.Multipliers(f.Size(), f.Mul)}
}

// Term returns the summand factor·body.
func (f *Field) Term(body []byte, factor byte) kernel.Term {
	return kernel.Term{Src: body, By: f.multipliers[factor]}
}

func (f *Field) product(a, b byte) byte { return byte(f.field.Mul(gf.Elem(a), gf.Elem(b))) }
func (f *Field) inverse(a byte) byte    { return byte(f.field.Inv(gf.Elem(a))) }

// Padded returns a size rounded up to the whole vectors that the kernels work on.
func Padded(size int) int { return kernel.RoundUp(size, kernel.RowBytes) }

// A Summand is a multiple of a body that is padded with zeros to whole vectors.
type Summand struct {
	Body   []byte
	Factor byte
}

// A Combiner adds up bodies of any lengths. It keeps its working space between calls.
type Combiner struct {
	*Field
	terms []kernel.Term
}

// Combine sets sum to scale·(sum + the summands). A summand that is shorter than
// sum counts as padded with zeros, and one that is longer is cut off.
func (c *Combiner) Combine(sum []byte, scale byte, summands []Summand) {
	// The summands that are long enough share one pass.
	c.terms = append(c.terms[:0], c.Term(sum, scale))
	for _, s := range summands {
		if len(s.Body) >= len(sum) {
			c.terms = append(c.terms, c.Term(s.Body, c.product(scale, s.Factor)))
		}
	}
	onePass := len(c.terms)-1 == len(summands)
	kernel.Dot(sum, c.terms)
	clear(c.terms) // so that the bodies can be collected
	if onePass {
		return
	}
	for _, s := range summands {
		if len(s.Body) < len(sum) {
			c.addMultiple(sum, s.Body, c.product(scale, s.Factor))
		}
	}
}

// addMultiple adds factor·src to the start of dst. In characteristic 2 that also subtracts it.
func (c *Combiner) addMultiple(dst, src []byte, factor byte) {
	dst = dst[:len(src)]
	c.terms = append(c.terms[:0], c.Term(dst, 1), c.Term(src, factor))
	kernel.Dot(dst, c.terms)
}
