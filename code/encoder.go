package code

import (
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// An Encoder turns a stream of information symbols into code blocks, in time
// linear in its length and in constant memory. The information symbols appear
// in the blocks unchanged, unless the code was made from a generator matrix: it then
// multiplies by that. It is not safe for concurrent use.
type Encoder struct {
	stream *stream[gf.Elem]
	sliced *stream[uint64] // made on first use
}

// NewEncoder returns an encoder at the start of a stream. It fails if H₀ has no
// invertible set of n-k columns. The first call for a code lifted by thousands takes seconds.
func NewEncoder(c *Code) (*Encoder, error) { return NewEncoderContext(context.Background(), c) }

// NewEncoderContext is [NewEncoder], which gives up when the context ends.
func NewEncoderContext(ctx context.Context, c *Code) (*Encoder, error) {
	p, err := c.planner.get(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Encoder{stream: newStream[gf.Elem](p)}, nil
}

// Information returns the K places of a block that hold the message, in order.
// They are the first K, unless the other columns of H₀ are dependent. For a code made
// from G(z) they are its identity columns, or nil if G(z) is not systematic.
func (e *Encoder) Information() []int {
	z := e.stream.code.spec.Lift
	var places []int
	for _, col := range e.stream.information {
		for i := range z {
			places = append(places, col*z+i)
		}
	}
	return places
}

// TailBlocks returns the number of blocks that [Encoder.Tail] appends: μ for a
// systematic code, and for a recursive one the fewest that always suffice.
// For a code made from G(z) it is the memory of G(z), and the tail's message is zero.
func (e *Encoder) TailBlocks() int { return e.stream.tail }

// Encode appends to dst one block of N symbols for every K symbols of message,
// and carries on the stream from the last call. On error it changes nothing.
func (e *Encoder) Encode(dst, message []gf.Elem) ([]gf.Elem, error) {
	c := e.stream.code
	if len(message)%c.K() != 0 {
		return dst, fmt.Errorf("the message has %d symbols, which is not a multiple of k = %d", len(message), c.K())
	}
	for _, symbol := range message {
		if !c.Field().Contains(symbol) {
			return dst, fmt.Errorf("the message has the symbol %d, which is not in %v", symbol, c.Field())
		}
	}
	return e.stream.encode(dst, message), nil
}

// Tail appends to dst the blocks that end the stream, which make all of it a
// codeword of [Code.Terminated], and starts a new stream.
func (e *Encoder) Tail(dst []gf.Elem) []gf.Elem {
	s := e.stream
	message := make([]gf.Elem, s.tail*s.code.K())
	if closer := s.closer(); closer != nil {
		s.close(message, closer, s.clone().coast(s.tail))
	}
	return s.finish(dst, message)
}

// EncodeSliced encodes 64 whole messages of a binary code at once, tails
// included. Bit i of message[j] is symbol j of message i, and the codewords
// appended to dst are laid out alike. The stream of [Encoder.Encode] is untouched.
func (e *Encoder) EncodeSliced(dst, message []uint64) ([]uint64, error) {
	c := e.stream.code
	if c.Field().Size() != 2 || len(message)%c.K() != 0 {
		return dst, fmt.Errorf("got %d sliced bits for a code with blocks of %d information symbols of %v", len(message), c.K(), c.Field())
	}
	if e.sliced == nil {
		e.sliced = newStream[uint64](e.stream.plan)
	}
	s := e.sliced
	dst = s.encode(dst, message)
	tail := make([]uint64, s.tail*c.K())
	if closer := s.closer(); closer != nil {
		syndromes := s.clone().coast(s.tail)
		syndrome, solved := make([]gf.Elem, len(syndromes)), make([]gf.Elem, len(tail))
		for lane := range 64 {
			for i, w := range syndromes {
				syndrome[i] = gf.Elem(w >> lane & 1)
			}
			s.close(solved, closer, syndrome)
			for i, bit := range solved {
				tail[i] |= uint64(bit) << lane
			}
		}
	}
	return s.finish(dst, tail), nil
}

// A stream is the state of an encoder: the syndrome that the blocks so far
// leave in the next μ+1 blocks of rows. E is gf.Elem, or 64 bits side by side.
// An encoder that multiplies by G(z) keeps the partial sums of the next blocks instead.
type stream[E ~uint64] struct {
	*plan
	phase int
	// The syndrome starts at buffer[head] and moves on a block at a time, so
	// that it is copied back only once in μ+1 blocks. The rest is zero.
	buffer []E
	head   int
	stride int // the symbols of one block of the buffer
}

func newStream[E ~uint64](p *plan) *stream[E] {
	symbols, blocks := p.bufferShape()
	return &stream[E]{plan: p, buffer: make([]E, 2*blocks*symbols), stride: symbols}
}

func (s *stream[E]) clone() *stream[E] {
	clone := *s
	clone.buffer = slices.Clone(s.buffer)
	return &clone
}

func (s *stream[E]) encode(dst, message []E) []E {
	n, k := s.code.N(), s.code.K()
	dst = slices.Grow(dst, len(message)/k*n)
	for ; len(message) > 0; message = message[k:] {
		dst = dst[:len(dst)+n]
		s.step(dst[len(dst)-n:], message[:k])
	}
	return dst
}

// step fills one block from its information symbols.
func (s *stream[E]) step(block, message []E) {
	if s.generator != nil {
		s.apply(s.generator, s.buffer[s.head:], message)
		copy(block, s.buffer[s.head:])
		s.advance()
		return
	}
	z, ph, syndrome := s.code.spec.Lift, &s.phases[s.phase], s.buffer[s.head:]
	clear(block)
	for i, col := range s.information {
		for j, symbol := range message[i*z:][:z] {
			block[col*z+j] = symbol
		}
	}
	s.apply(ph.information, syndrome, block)
	s.apply(ph.parity, block, syndrome)
	s.apply(ph.feedback, syndrome, block)
	s.advance()
}

// advance moves on to the next block.
func (s *stream[E]) advance() {
	s.phase++
	if s.phase == len(s.phases) {
		s.phase = 0
	}
	s.head += s.stride
	if 2*s.head == len(s.buffer) {
		copy(s.buffer, s.buffer[s.head:])
		clear(s.buffer[s.head:])
		s.head = 0
	}
}

func (s *stream[E]) apply(taps []tap, dst, src []E) {
	f, z := s.code.spec.Field, s.code.spec.Lift
	if f.Size() == 2 && z == 1 {
		for _, t := range taps {
			dst[t.dst] ^= src[t.src]
		}
		return
	}
	for _, t := range taps {
		to, from := dst[t.dst:][:z], src[t.src:][:z]
		addScaled(f, to, from[t.shift:], t.value)
		addScaled(f, to[z-t.shift:], from[:t.shift], t.value)
	}
}

func addScaled[E ~uint64](f *gf.Field, dst, src []E, c gf.Elem) {
	dst = dst[:len(src)]
	if f.Size() == 2 {
		for i, a := range src {
			dst[i] ^= a
		}
		return
	}
	for i, a := range src {
		dst[i] = E(f.Add(gf.Elem(dst[i]), f.Mul(c, gf.Elem(a))))
	}
}

// coast encodes blocks without information, and returns the syndrome they leave.
func (s *stream[E]) coast(blocks int) []E {
	block, zeros := make([]E, s.code.N()), make([]E, s.code.K())
	for range blocks {
		s.step(block, zeros)
	}
	return s.buffer[s.head:][:s.code.memory*s.code.Checks()]
}

func (s *stream[E]) closer() solver { return s.phases[(s.phase+s.tail)%len(s.phases)].closer }

// close fills in the information symbols of a tail, so that they cancel the
// syndrome that a tail of zeros would leave.
func (p *plan) close(message []gf.Elem, closer solver, syndrome []gf.Elem) {
	clear(message)
	end := len(message)
	for block := range slices.Chunk(closer.cancel(syndrome), p.code.K()) {
		end -= p.code.K()
		copy(message[end:], block)
	}
}

// finish encodes the tail's information symbols and goes back to the start.
func (s *stream[E]) finish(dst, message []E) []E {
	dst = s.encode(dst, message)
	clear(s.buffer)
	s.phase, s.head = 0, 0
	return dst
}
