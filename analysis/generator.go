package analysis

// This file classifies generator matrices, in the terms of Forney, "Convolutional codes I:
// algebraic structure" (1970), and McEliece, "The algebraic theory of convolutional codes" (1998).

import (
	"context"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// generatorSteps bounds the reduction of a G(z) to about a second.
const generatorSteps = 1 << 28

// A GeneratorStructure describes the G(z) that a code was made from. An answer
// is Unknown only if G(z) is too large to reduce, or the work was interrupted.
type GeneratorStructure struct {
	// RowDegrees are the lengths of the encoder's shift registers.
	RowDegrees []int
	// Catastrophic says that some message of infinite weight has a codeword of finite
	// weight. That is so unless the common divisor of the k×k minors is a power of z.
	Catastrophic Answer
	// Basic says that G(z) has a polynomial right inverse, so that this divisor is 1.
	Basic Answer
	// Reduced says that the coefficients of each row's highest power of z have full rank.
	Reduced Answer
}

// DescribeGenerator classifies the G(z) that a code was made from. It returns nil if there is none.
func DescribeGenerator(ctx context.Context, c *code.Code) *GeneratorStructure {
	g := c.Generator()
	if g == nil {
		return nil
	}
	ctx, cancel := tanner.WithGrace(ctx)
	defer cancel()
	ring := poly.Ring[gf.Elem]{F: c.Field()}
	spend := productBudget(c.Field(), tanner.NewBudget(ctx, generatorSteps))
	s := &GeneratorStructure{RowDegrees: poly.Degrees(g), Catastrophic: Unknown, Basic: Unknown, Reduced: Unknown}
	if reduced, err := ring.Reduce(g, spend); err == nil {
		s.Reduced = answer(poly.TotalDegree(reduced) == poly.TotalDegree(g))
	}
	if inverse, err := ring.RightInverse(g, spend); err == nil {
		delayed := slices.ContainsFunc(inverse, func(column poly.InverseColumn[gf.Elem]) bool { return column.Delay > 0 })
		s.Catastrophic = answer(feedsBack(inverse))
		s.Basic = answer(!delayed && !feedsBack(inverse))
	}
	return s
}

// feedsBack reports whether an inverse divides by anything but powers of z.
func feedsBack(inverse []poly.InverseColumn[gf.Elem]) bool {
	return slices.ContainsFunc(inverse, func(column poly.InverseColumn[gf.Elem]) bool { return len(column.Denominator) > 1 })
}

// productBudget charges products in a field to a budget of steps.
func productBudget(f *gf.Field, b *tanner.Budget) poly.Budget {
	steps := tanner.MulSteps(f)
	return func(products int) bool { return b.Spend(products * steps) }
}

// findMinimalGenerator returns a minimal basic G(z), or nil if the code has none or it is out of reach.
func (j *job) findMinimalGenerator() code.Generator {
	ctx, cancel := tanner.WithGrace(j.ctx)
	defer cancel()
	g, err := j.code.MinimalGenerator(ctx)
	if err != nil {
		return nil
	}
	return g
}

// forneyIndices returns the row degrees of a minimal basic G(z) in rising order, or nil.
func (j *job) forneyIndices() []int {
	g := j.minimalGenerator()
	if g == nil {
		return nil
	}
	return slices.Sorted(slices.Values(poly.Degrees(g)))
}

// withoutDelays divides each row of G(z) by the highest power of z that it can.
// That shifts each input in time, and changes the weight of no message.
func withoutDelays(g code.Generator) code.Generator {
	g = poly.Clone(g)
	for _, row := range g {
		delay := poly.Delay(row)
		for col, entry := range row {
			row[col] = entry[min(delay, len(entry)):]
		}
	}
	return g
}

// A messageReader returns the nonzero symbols of the message that the code's encoder turns into a codeword.
type messageReader func(Word) []gf.Elem

// newMessageReader returns nil if the code has no encoder, or has a catastrophic one, whose messages can be endless.
func newMessageReader(ctx context.Context, c *code.Code) messageReader {
	encoder, err := code.NewEncoderContext(ctx, c)
	if err != nil {
		return nil
	}
	if information := encoder.Information(); information != nil {
		return func(w Word) (message []gf.Elem) {
			for _, s := range w {
				if slices.Contains(information, s.Position%c.N()) {
					message = append(message, s.Value)
				}
			}
			return message
		}
	}
	ring := poly.Ring[gf.Elem]{F: c.Field()}
	inverse, err := ring.RightInverse(c.Generator(), productBudget(c.Field(), tanner.NewBudget(ctx, generatorSteps)))
	if err != nil || feedsBack(inverse) {
		return nil
	}
	return func(w Word) (message []gf.Elem) {
		row := w.polynomials(c.N())
		for _, column := range inverse {
			message = append(message, ring.Dot(row, column.Numerators)...)
		}
		return slices.DeleteFunc(message, func(a gf.Elem) bool { return a == 0 })
	}
}

// polynomials returns the word as a row of n polynomials.
func (w Word) polynomials(n int) poly.Row[gf.Elem] {
	row := make(poly.Row[gf.Elem], n)
	for _, s := range w {
		col, delay := s.Position%n, s.Position/n
		row[col] = append(poly.Pad(row[col], delay), s.Value)
	}
	return row
}
