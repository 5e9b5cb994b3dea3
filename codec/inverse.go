package codec

// This file reads the message off a codeword whose encoder is not systematic. If v(z) is
// u(z)·G(z), then u(z) is v(z) times a right inverse of G(z). Unless G(z) is catastrophic
// that inverse has no feedback, so a wrong symbol of v(z) spoils only a few of u(z)
// (Massey and Sain, "Inverses of linear sequential circuits", 1968).

import (
	"context"
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
)

// maxInverseSteps bounds the work of inverting G(z) to some seconds.
const maxInverseSteps = 1 << 30

// An inverse is a right inverse of G(z), as a filter over a field of at most 256 elements.
type inverse struct {
	field *gf.Field
	n     int
	// inputs has a filter for each of the k symbols of a block of the message.
	inputs []inputFilter
	// A block of the message depends on so many blocks of the codeword before its own, and after it.
	behind, ahead int
	// recall is the number of earlier blocks of the message that feed back.
	recall int
}

// An inputFilter sums multiples of symbols of the codeword, and of its own earlier output.
type inputFilter struct{ taps, feedback []inverseTap }

// An inverseTap multiplies the symbol at an offset from the start of the current block.
type inverseTap struct {
	offset int
	value  gf.Elem
}

// newInverse returns the inverse of the G(z) that a code was made from.
func newInverse(ctx context.Context, c *code.Code) (*inverse, error) {
	f, within := c.Field(), poly.Limit(maxInverseSteps)
	columns, err := poly.Ring[gf.Elem]{F: f}.RightInverse(c.Generator(), func(products int) bool {
		return within(products) && ctx.Err() == nil
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot invert G(z): %w", err)
	}
	v := &inverse{field: f, n: c.N(), inputs: make([]inputFilter, len(columns))}
	for i, column := range columns {
		filter := &v.inputs[i]
		for _, t := range (code.Generator{column.Numerators}).Terms() {
			blocks := column.Delay - t.Delay
			filter.taps = append(filter.taps, inverseTap{offset: blocks*c.N() + t.Col, value: t.Value})
			v.behind = max(v.behind, -blocks)
			v.ahead = max(v.ahead, blocks)
		}
		for delay, value := range column.Denominator {
			if delay > 0 && value != 0 {
				filter.feedback = append(filter.feedback, inverseTap{offset: i - delay*c.K(), value: f.Neg(value)})
				v.recall = max(v.recall, delay)
			}
		}
	}
	return v, nil
}

// apply fills in the blocks of a message from the given one on. The codeword counts as zero
// beyond its ends, and its block lead has the same time as block 0 of the message.
// Both hold so many frames side by side. sums is scratch space, which apply returns.
func (v *inverse) apply(message, word, sums []uint8, first, lead, lanes int) []uint8 {
	k := len(v.inputs)
	blocks := len(message)/(k*lanes) - first
	// The filter runs over every place of the codeword, since whole slices add fastest.
	// Only the sums at the start of each block are kept.
	sums = resize(sums, blocks*v.n*lanes)
	for i, filter := range v.inputs {
		clear(sums)
		for _, t := range filter.taps {
			shift := ((first+lead)*v.n + t.offset) * lanes
			from, end := max(0, -shift), min(len(sums), len(word)-shift)
			if from < end {
				v.addScaled(sums[from:end], word[from+shift:], t.value)
			}
		}
		pickRows(message[(first*k+i)*lanes:], sums, blocks, k*lanes, v.n*lanes, lanes)
		for block := first; block < first+blocks && len(filter.feedback) > 0; block++ {
			for _, t := range filter.feedback {
				if earlier := block*k + t.offset; earlier >= 0 {
					v.addScaled(message[(block*k+i)*lanes:][:lanes], message[earlier*lanes:], t.value)
				}
			}
		}
	}
	return sums
}

// pickRows copies so many rows of the given width, between slices that space them differently.
func pickRows(dst, src []uint8, rows, dstStride, srcStride, width int) {
	if width == 1 {
		for row := range rows {
			dst[row*dstStride] = src[row*srcStride]
		}
		return
	}
	for row := range rows {
		copy(dst[row*dstStride:][:width], src[row*srcStride:])
	}
}

func (v *inverse) addScaled(dst, src []uint8, c gf.Elem) {
	if c == 1 && v.field.Characteristic() == 2 {
		subtle.XORBytes(dst, dst, src)
		return
	}
	for i, symbol := range src[:len(dst)] {
		dst[i] = uint8(v.field.Add(gf.Elem(dst[i]), v.field.Mul(c, gf.Elem(symbol))))
	}
}

// An inverseStream applies an inverse to an endless codeword, piece by piece.
type inverseStream struct {
	*inverse
	// word and message start with the blocks that later ones depend on, which are zero at first.
	word, message []uint8
	sums          []uint8
}

func (v *inverse) newStream() *inverseStream {
	return &inverseStream{inverse: v, word: make([]uint8, v.behind*v.n), message: make([]uint8, v.recall*len(v.inputs))}
}

// push takes whole blocks of the codeword, and appends to dst the blocks of the message that they complete.
// The last blocks of the codeword yield none as yet, since they may turn out to be its tail.
func (s *inverseStream) push(dst []uint8, blocks []gf.Elem, tail int) []uint8 {
	s.word = convert(s.word, blocks)
	return s.release(dst, max(tail, s.ahead))
}

// release appends to dst the message of all but so many of the blocks that wait.
func (s *inverseStream) release(dst []uint8, held int) []uint8 {
	k := len(s.inputs)
	ready := len(s.word)/s.n - s.behind - held
	if ready <= 0 {
		return dst
	}
	s.message = slices.Grow(s.message, ready*k)[:(s.recall+ready)*k]
	s.sums = s.apply(s.message, s.word, s.sums, s.recall, s.behind-s.recall, 1)
	dst = append(dst, s.message[s.recall*k:]...)
	s.message = slices.Delete(s.message, 0, ready*k)
	s.word = slices.Delete(s.word, 0, ready*s.n)
	return dst
}
