package codec

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
)

// maxHeldValues bounds the input of a decoder for whole frames.
const maxHeldValues = 1 << 28

// A receiver is the decoding direction of a stream.
type receiver struct {
	window    *decode.Stream  // made on first use
	whole     *decode.Decoder // of the last whole frame
	receiving patternCursor
	soft      []float32 // with zeros for punctured symbols; what the decoder has not had
	blocks    int64     // that it has had
	decided   []gf.Elem // what may yet turn out to be the tail
	picked    []gf.Elem
	inverse   *inverseStream // nil unless the code was made from a G(z) that is not systematic
}

// Width returns the number of LLRs for each symbol that is sent.
func (s *Stream) Width() int { return s.options.Decoder.Width(s.code.Field()) }

func (s *Stream) blockValues() int { return s.code.N() * s.Width() }

func (s *Stream) holdsAll() bool { return s.options.Decoder.Window == decode.WholeFrame }

// Config returns the decoder's settings, defaults included, or what is wrong with them.
func (s *Stream) Config() (decode.Config, error) {
	var err error
	if s.holdsAll() {
		if s.whole == nil {
			s.whole, err = decode.NewTerminated(s.code, s.code.Memory()+1, s.options.Decoder)
		}
		if err != nil {
			return decode.Config{}, err
		}
		return s.whole.Config(), nil
	}
	if s.window == nil {
		s.window, err = decode.NewStream(s.code, s.options.Decoder)
	}
	if err != nil {
		return decode.Config{}, err
	}
	return s.window.Config(), nil
}

// Decode takes the next LLRs, in pieces of any size, and appends to dst the message
// of the blocks that are now decided. That lags by the window, and by the length of
// a tail. A NaN is an error that names its block; the LLRs before it are taken.
// After the context's error the stream cannot be used.
func (s *Stream) Decode(ctx context.Context, dst []uint8, llrs []float32) ([]uint8, error) {
	if _, err := s.Config(); err != nil {
		return dst, err
	}
	nan := firstNaN(llrs)
	if nan >= 0 {
		llrs = llrs[:nan]
	}
	if s.holdsAll() && len(s.soft)+len(llrs) > maxHeldValues {
		return dst, fmt.Errorf("a whole frame can have %d values; decode a longer stream in a window", maxHeldValues)
	}
	s.depuncture(llrs)
	if !s.holdsAll() {
		if err := s.push(ctx); err != nil {
			return dst, err
		}
		dst = s.release(dst)
	}
	if nan >= 0 {
		return dst, inFrame(errors.New("an LLR is NaN"), "block", s.wholeBlocks())
	}
	return dst, nil
}

// wholeBlocks returns how many blocks have come in full.
func (s *Stream) wholeBlocks() int64 { return s.blocks + int64(len(s.soft)/s.blockValues()) }

// depuncture appends LLRs to soft. It completes a block that lacks only punctured
// symbols, but begins a new one only for an LLR, since the stream may have ended.
func (s *Stream) depuncture(llrs []float32) {
	if s.receiving.pattern == "" {
		s.soft = append(s.soft, llrs...)
		return
	}
	width, block := s.Width(), s.blockValues()
	for {
		within := len(s.soft) % width
		if within == 0 && s.receiving.omits() && (len(llrs) > 0 || len(s.soft)%block != 0) {
			s.soft = append(s.soft, make([]float32, width)...)
			s.receiving.advance()
			continue
		}
		if len(llrs) == 0 {
			return
		}
		n := min(width-within, len(llrs))
		s.soft, llrs = append(s.soft, llrs[:n]...), llrs[n:]
		if within+n == width {
			s.receiving.advance()
		}
	}
}

// push passes the whole blocks of soft to the window.
func (s *Stream) push(ctx context.Context) (err error) {
	whole := len(s.soft) - len(s.soft)%s.blockValues()
	s.decided, err = s.window.Push(ctx, s.decided, s.soft[:whole])
	s.blocks += int64(whole / s.blockValues())
	s.soft = slices.Delete(s.soft, 0, whole)
	return err
}

// release appends the output of the decided blocks to dst, but for as many as a tail has.
func (s *Stream) release(dst []uint8) []uint8 {
	if s.inverse != nil {
		dst = s.inverse.push(dst, s.decided, s.tail)
		s.decided = s.decided[:0]
		return dst
	}
	n := s.code.N()
	released := max(len(s.decided)-s.tail*n, 0)
	s.picked = resize(s.picked, s.output.size)
	for block := range slices.Chunk(s.decided[:released], n) {
		gather(&s.output, s.picked, block)
		dst = convert(dst, s.picked)
	}
	s.decided = slices.Delete(s.decided, 0, released)
	return dst
}

// releaseLast is release at the end of a stream.
func (s *Stream) releaseLast(dst []uint8) []uint8 {
	dst = s.release(dst)
	if s.inverse != nil {
		dst = s.inverse.release(dst, s.tail)
	}
	return dst
}

// Finish ends a stream whose tail has come. It appends the rest of the message to
// dst, returns the status of the whole stream, and starts a new one. If the input
// ended inside a block, it returns an error, and the message of the blocks before that.
func (s *Stream) Finish(ctx context.Context, dst []uint8) ([]uint8, decode.Status, error) {
	if _, err := s.Config(); err != nil {
		return dst, decode.Status{}, err
	}
	blocks := s.wholeBlocks()
	if rest := len(s.soft) % s.blockValues(); rest > 0 {
		return s.abandon(ctx, dst), decode.Status{}, cutShort("block", "block", blocks, rest, s.blockValues())
	}
	defer s.restart()
	var status decode.Status
	var err error
	if s.holdsAll() && blocks > 0 {
		status, err = s.decodeWhole(ctx)
	} else if !s.holdsAll() {
		s.decided, status, err = s.window.Finish(ctx, s.decided)
	}
	if err != nil {
		return dst, status, err
	}
	if blocks <= int64(s.tail) {
		return dst, status, fmt.Errorf("the input has %d blocks, and the tail alone takes %d", blocks, s.tail)
	}
	return s.releaseLast(dst), status, nil
}

func (s *Stream) decodeWhole(ctx context.Context) (status decode.Status, err error) {
	if s.whole, err = decode.NewTerminated(s.code, len(s.soft)/s.blockValues(), s.options.Decoder); err != nil {
		return status, err
	}
	s.decided, status, err = s.whole.Decode(ctx, s.decided, s.soft)
	return status, err
}

// abandon ends a stream that has no tail, and appends to dst the best guess at its
// last whole blocks. What would have followed them counts as erased, not as zeros.
func (s *Stream) abandon(ctx context.Context, dst []uint8) []uint8 {
	defer s.restart()
	blocks := len(s.soft) / s.blockValues()
	if ctx.Err() != nil || s.wholeBlocks() == 0 {
		return dst
	}
	erased := 2*(s.code.Memory()+1) + s.tail
	s.soft = append(s.soft[:blocks*s.blockValues()], make([]float32, erased*s.blockValues())...)
	var err error
	if s.holdsAll() {
		_, err = s.decodeWhole(ctx)
	} else if err = s.push(ctx); err == nil {
		s.decided, _, err = s.window.Finish(ctx, s.decided)
	}
	if err != nil {
		return dst // the error that ended the stream is the one to report
	}
	// The first of the erased blocks stand for the tail.
	s.decided = s.decided[:len(s.decided)-(erased-s.tail)*s.code.N()]
	return s.releaseLast(dst)
}

func (s *Stream) restart() {
	s.receiving.at, s.blocks = 0, 0
	s.soft, s.decided = s.soft[:0], s.decided[:0]
	if s.inverse != nil {
		s.inverse = s.inverse.newStream()
	}
}

// misscaled reports whether int8 could not follow the scale of the LLRs.
func (s *Stream) misscaled() bool {
	return s.window != nil && s.window.Misscaled() || s.whole != nil && s.whole.Misscaled()
}
