package decode

import (
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
)

// A Stream decodes an endless convolutional code in a sliding window. A block is
// decided once Window-1 more have come. It is not safe for concurrent use.
type Stream struct {
	config Config
	code   *code.Code
	slider slider
	out    []gf.Elem // the caller's dst, during a call

	// held is the input that the slider has not had. The first window is held until
	// it is full, since it sets the scale of int8; no block is decided before then.
	held      []float32
	started   bool
	quantizer *quantizer
	recent    magnitudes // of the input since its scale was last looked at
}

// NewStream returns a decoder at the start of a stream.
func NewStream(c *code.Code, config Config) (*Stream, error) {
	config, err := config.resolve(c.Field(), c, true)
	if err != nil {
		return nil, err
	}
	s := &Stream{config: config, code: c}
	if config.Algorithm == Viterbi {
		s.slider, err = newViterbi(c, config, 0)
	} else {
		s.slider, s.quantizer, err = newSlider(c, config, 0)
	}
	if err != nil {
		return nil, err
	}
	s.slider.start(1, s.emit)
	return s, nil
}

// Config returns the settings in use, defaults included.
func (s *Stream) Config() Config { return s.config }

// Misscaled reports whether, in some stretch so far, int8 has clipped most LLRs or
// left them too few steps. Its scale is that of a stream's first window, unless an Offset fixes it.
func (s *Stream) Misscaled() bool { return s.quantizer.misscaled() }

func (s *Stream) emit(hard []uint8) {
	out, streams := s.out, s.slider.streams()
	for i := 0; i < len(hard); i += streams {
		out = append(out, gf.Elem(hard[i]))
	}
	s.out = out
}

func (s *Stream) blockValues() int { return s.code.N() * s.config.Width(s.code.Field()) }

// Push takes the soft values of any number of whole blocks, and appends to dst
// the blocks that are now decided. After bad input the stream is unchanged;
// after the context's error it cannot be used.
func (s *Stream) Push(ctx context.Context, dst []gf.Elem, soft []float32) ([]gf.Elem, error) {
	size := s.blockValues()
	if len(soft)%size != 0 {
		return dst, fmt.Errorf("got %d soft values, which is not a multiple of the %d in a block", len(soft), size)
	}
	m := surveyOne(soft)
	if err := m.checkNaN(soft); err != nil {
		return dst, err
	}
	s.held = slices.Grow(s.held, len(soft))[:len(s.held)+len(soft)]
	m.admit(s.held[len(s.held)-len(soft):], soft)
	if !s.started && len(s.held)/size < s.config.Window {
		return dst, nil
	}
	s.out = dst
	err := s.release(ctx)
	s.watch(m, soft)
	return s.out, err
}

// release passes on the input that is held.
func (s *Stream) release(ctx context.Context) error {
	held := s.held
	s.held, s.started = s.held[:0], true
	if len(held) == 0 {
		return nil
	}
	return s.slider.push(ctx, held, 1, len(held)/s.blockValues())
}

// watch sees whether the input still suits the scale of int8.
func (s *Stream) watch(m magnitudes, soft []float32) {
	const enough = 256 // values, for a mean that noise does not move far
	if s.quantizer == nil {
		return
	}
	s.recent = magnitudes{levels: s.recent.levels + m.levels, count: s.recent.count + m.count, largest: max(s.recent.largest, m.largest)}
	if s.recent.count >= enough {
		s.quantizer.watch(s.recent.typical(soft, 1) * s.quantizer.gains[0])
		s.recent = magnitudes{}
	}
}

// Finish ends a stream whose tail has been pushed. It appends the remaining
// blocks to dst, returns the status of the whole stream, and starts a new one.
func (s *Stream) Finish(ctx context.Context, dst []gf.Elem) ([]gf.Elem, Status, error) {
	s.out = dst
	err := s.release(ctx)
	if err == nil {
		err = s.slider.finish(ctx)
	}
	status := s.slider.status(0)
	s.slider.start(1, s.emit)
	s.started = false
	return s.out, status, err
}

// windowed is the engine that passes terminated frames through a slider.
type windowed struct {
	slider        slider
	blocks, lanes int
}

func (e *windowed) run(ctx context.Context, next func() *Batch, done func(*Batch)) error {
	streams := e.slider.streams()
	var hard []uint8 // where the next decisions go
	emit := func(decided []uint8) {
		if streams == e.lanes {
			hard = hard[copy(hard, decided):]
			return
		}
		for row := range slices.Chunk(decided, streams) {
			copy(hard, row)
			hard = hard[min(e.lanes, len(hard)):]
		}
	}
	for b := next(); b != nil; b = next() {
		for first := 0; first < len(b.Status); first += streams {
			status := b.Status[first:min(first+streams, len(b.Status))]
			hard = b.Hard[first:]
			e.slider.start(len(status), emit)
			if err := e.slider.push(ctx, b.Soft[first:], e.lanes, e.blocks); err != nil {
				return err
			}
			if err := e.slider.finish(ctx); err != nil {
				return err
			}
			for i := range status {
				status[i] = e.slider.status(i)
			}
		}
		done(b)
	}
	return nil
}
