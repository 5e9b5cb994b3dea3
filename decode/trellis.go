package decode

// This file builds the trellis of a convolutional code as the product of the trellises of
// its generators (Kschischang and Sorokine, "On the trellis structure of block codes", 1995).
// A state holds the multiples of the generators whose spans cross a cut. The spans are first made
// as short as can be (McEliece and Lin, "The trellis complexity of convolutional codes", 1996),
// and a block is cut into the sections that take the least work (Lafourcade and Vardy,
// "Optimal sectionalization of a trellis", 1996). So a code of high rate does not pay for q^k branches.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/internal/poly"
)

// MaxTrellis bounds the additions that the Viterbi decoder makes for one block: one for each
// branch of the trellis, and those that sum the costs of the branches' symbols.
const MaxTrellis = 1 << 21

// maxSectionWidth is the most symbols of one section.
const maxSectionWidth = 64

// A trellis is one block of the trellis of a code. Its paths from the zero state to the
// zero state, within the constraints below, are just the frames that the code's encoder makes.
//
// A position is a symbol of the block. If the constraints need it, position n+i is the multiple
// of the generator i that starts in the block; it is not sent, so it costs nothing.
type trellis struct {
	sections  []trellisSection
	positions int
	// opening[b] lists the positions that must be zero in block b of a frame,
	// and closing[b] those in the block that has b more after it.
	opening, closing [][]int
}

// A trellisSection covers some consecutive symbols of a block.
type trellisSection struct {
	*kernel.Section
	first, width int
	// A label is a value for each of some positions: the section's symbols, and then its multiples.
	// Its cost is that of positions[0], to which sums[i] adds that of positions[i+1].
	positions []int
	sums      []*kernel.Section
	symbols   [][]uint8 // by place in the section, and by label
}

// A span is a generator, as its symbols from the first nonzero one to the last.
type span struct {
	start   int
	symbols []gf.Elem
}

func (s span) end() int { return s.start + len(s.symbols) }

// at returns the symbol at any position.
func (s span) at(position int) gf.Elem { return poly.Coefficient(s.symbols, position-s.start) }

func newSpan(start int, symbols []gf.Elem) span {
	zeros := slices.IndexFunc(symbols, func(a gf.Elem) bool { return a != 0 })
	return span{start: start + zeros, symbols: poly.Trim(symbols[zeros:])}
}

// spansOf writes out the rows of G(z), a block after another.
func spansOf(g code.Generator) []span {
	n, spans := len(g[0]), make([]span, len(g))
	for i, row := range g {
		symbols := make([]gf.Elem, n*(poly.Degree(row)+1))
		for _, t := range (code.Generator{row}).Terms() {
			symbols[t.Delay*n+t.Col] = t.Value
		}
		spans[i] = newSpan(0, symbols)
	}
	return spans
}

// cancel returns s less the multiple of other that cancels one symbol. other must lie within
// s once it is moved to the given offset. The result takes the memory of s.
func (s span) cancel(f *gf.Field, other span, offset, symbol int) span {
	f.AddScaled(s.symbols[offset:], other.symbols, f.Neg(f.Div(s.symbols[offset+symbol], other.symbols[symbol])))
	return newSpan(s.start, s.symbols)
}

// shorten combines generators until no two start at the same position, and no two end at positions
// that agree modulo period. Each step shortens the longer of two, and keeps the code the same.
func shorten(f *gf.Field, spans []span, period int) []span {
	separate := func(key func(span) int, cancel func(long, short span) span) {
		owners := map[int]int{}
		for i := range spans {
			for {
				owner, taken := owners[key(spans[i])]
				if !taken {
					break
				}
				if len(spans[owner].symbols) > len(spans[i].symbols) {
					spans[owner], spans[i] = spans[i], spans[owner]
				}
				spans[i] = cancel(spans[i], spans[owner])
			}
			owners[key(spans[i])] = i
		}
	}
	separate(func(s span) int { return s.start }, func(long, short span) span {
		return long.cancel(f, short, 0, 0)
	})
	separate(func(s span) int { return s.end() % period }, func(long, short span) span {
		return long.cancel(f, short, len(long.symbols)-len(short.symbols), len(short.symbols)-1)
	})
	return spans
}

// newTrellis returns the trellis of a code, or an error if that passes [MaxTrellis].
func newTrellis(c *code.Code) (*trellis, error) {
	if c.Lift() > 1 || c.Period() > 1 {
		return nil, errors.New("the viterbi decoder is for codes that are neither lifted nor periodic")
	}
	// The work is bounded by the limits of package code, to less than a second.
	minimal, err := c.MinimalGenerator(context.Background())
	if err != nil {
		return nil, fmt.Errorf("the viterbi decoder needs a generator matrix: %w", err)
	}
	f, degree := c.Field(), poly.TotalDegree(minimal)
	if math.Pow(float64(f.Size()), float64(degree)) > MaxTrellis {
		return nil, trellisTooLarge(fmt.Sprintf("has %d^%d states", f.Size(), degree))
	}

	t := &trellis{positions: c.N()}
	var spans []span
	own := c.Generator()
	if own != nil {
		// All inputs begin and end in the same block, so only unshifted rows may be combined.
		spans = shorten(f, spansOf(own), math.MaxInt)
		t.confineMessage(spans, c.N(), own.Memory())
	} else {
		spans = shorten(f, spansOf(minimal), c.N())
	}

	b := sectionBuilder{field: f, n: c.N(), hasMultiples: t.positions > c.N()}
	for i, s := range spans {
		for start := s.start % b.n; start+len(s.symbols) > 0; start -= b.n {
			b.generators = append(b.generators, shiftedSpan{span: span{start: start, symbols: s.symbols}, row: i})
		}
	}
	cuts, work := b.cuts()
	if work > MaxTrellis {
		return nil, trellisTooLarge(fmt.Sprintf("takes %.10g additions for each block", work))
	}
	for i := range len(cuts) - 1 {
		t.sections = append(t.sections, b.section(cuts[i], cuts[i+1]))
	}
	if own == nil {
		t.closing = zerosOfTail(c, degree)
	}
	return t, nil
}

func trellisTooLarge(size string) error {
	return fmt.Errorf("the trellis of this code %s, and the viterbi decoder is limited to %d additions for a block; use sum-product", size, MaxTrellis)
}

// confineMessage forbids the generators of the blocks before a message, and of its tail.
// Most codes need no such rule, since those generators would reach beyond the frame.
func (t *trellis) confineMessage(spans []span, n, memory int) {
	forbid := func(rules [][]int, blocks, position int) [][]int {
		for b := range blocks {
			if b == len(rules) {
				rules = append(rules, nil)
			}
			rules[b] = append(rules[b], position)
		}
		return rules
	}
	for i, s := range spans {
		delay := s.start / n
		t.opening = forbid(t.opening, delay, n+i)
		if s.end() <= memory*n {
			t.closing = forbid(t.closing, memory-delay, n+i)
		}
	}
	if t.opening != nil || t.closing != nil {
		t.positions += len(spans)
	}
}

// zerosOfTail returns the information symbols of a tail that the systematic encoder always leaves
// zero, by block from the end. The last degree blocks of a message can reach every state, so it
// tries each unit message of that length. It returns nil for a code without an encoder.
func zerosOfTail(c *code.Code, degree int) [][]int {
	encoder, err := code.NewEncoder(c)
	if err != nil {
		return nil
	}
	zeros := make([][]int, encoder.TailBlocks())
	for b := range zeros {
		zeros[b] = encoder.Information()
	}
	if c.IsSystematic() {
		return zeros
	}
	message := make([]gf.Elem, degree*c.K())
	var frame []gf.Elem
	for i := range message {
		message[i] = 1
		frame, _ = encoder.Encode(frame[:0], message) // the message is valid
		frame = encoder.Tail(frame)
		message[i] = 0
		for b := range zeros {
			block := frame[len(frame)-(b+1)*c.N():]
			zeros[b] = slices.DeleteFunc(zeros[b], func(col int) bool { return block[col] != 0 })
		}
	}
	for len(zeros) > 0 && len(zeros[len(zeros)-1]) == 0 {
		zeros = zeros[:len(zeros)-1]
	}
	return zeros
}
