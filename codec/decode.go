package codec

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
)

// A decodeWorker is one thread's decoder and scratch space.
type decodeWorker struct {
	decoder *decode.Decoder
	// Frames of a punctured code are spread out in one of these, whose other places stay 0.
	floats []float32
	ints   []int8
	sums   []uint8 // for the inverse of G(z)
}

// extract fills dst with what Decode returns of a frame.
func (w *decodeWorker) extract(c *Codec, dst, word []uint8) {
	switch {
	case c.options.Codewords:
		copy(dst, word)
	case c.inverse != nil:
		w.sums = c.inverse.apply(dst, word, w.sums, 0, 0, 1)
	default:
		gather(&c.information, dst, word)
	}
}

// Messages appends to dst the K symbols of the message of each of so many frames, of N symbols
// each. It is for callers who make their own batches, so the frames lie side by side as in
// [decode.Batch]: symbol s of frame f is at s·frames + f. The messages are laid out alike.
func (c *Codec) Messages(dst, words []uint8, frames int) ([]uint8, error) {
	if c.newEncoder == nil {
		return dst, errNoEncoder
	}
	if err := checkBytes(c.field); err != nil {
		return dst, err
	}
	if frames < 1 || len(words) != frames*c.length {
		return dst, fmt.Errorf("got %d symbols for %d frames of %d", len(words), frames, c.length)
	}
	if c.inverse == nil {
		for _, r := range c.information.runs {
			dst = append(dst, words[r.start*frames:][:r.length*frames]...)
		}
		return dst, nil
	}
	if c.field.Size() > 2 && !c.field.Contains(gf.Elem(slices.Max(words))) { // bits are only added, without tables
		return dst, fmt.Errorf("a frame holds %d, which is not a symbol of %v", slices.Max(words), c.field)
	}
	w, err := c.getEncoder()
	if err != nil {
		return dst, err
	}
	defer c.encoders.put(w)
	all := slices.Grow(dst, frames*c.K())[:len(dst)+frames*c.K()]
	w.sums = c.inverse.apply(all[len(dst):], words, w.sums, 0, 0, frames)
	return all, nil
}

func (c *Codec) getDecoder() (*decodeWorker, error) {
	return c.decoders.get(func() (*decodeWorker, error) {
		d, err := c.newDecoder()
		return &decodeWorker{decoder: d}, err
	})
}

// NewDecoder returns a decoder for frames of all N symbols, for callers who make their own batches.
func (c *Codec) NewDecoder() (*decode.Decoder, error) { return c.newDecoder() }

// Config returns the decoder's settings, defaults included, or what is wrong with them.
func (c *Codec) Config() (decode.Config, error) {
	w, err := c.getDecoder()
	if err != nil {
		return decode.Config{}, err
	}
	defer c.decoders.put(w)
	return w.decoder.Config(), nil
}

// Width returns the number of LLRs for each symbol that is sent.
func (c *Codec) Width() int { return c.options.Decoder.Width(c.field) }

// frameValues returns the number of LLRs in a frame.
func (c *Codec) frameValues() int { return c.Sent() * c.Width() }

// Decode takes the LLRs of any number of frames, Width for each of the Sent
// symbols. It appends their messages to dst, and returns a status for each.
//
// A frame that is not decoded is no error: its status says so, and its message is
// the best guess. A NaN, or LLRs that end inside a frame, are an error that names
// the frame, and the frames before that one are returned.
func (c *Codec) Decode(ctx context.Context, dst []uint8, llrs []float32) ([]uint8, []decode.Status, error) {
	return decodeAll(ctx, c, dst, llrs, 0)
}

// DecodeInt8 is [Codec.Decode] for LLRs that are whole numbers of a positive step.
// It is the fastest way to feed a decoder of precision [decode.Int8].
func (c *Codec) DecodeInt8(ctx context.Context, dst []uint8, llrs []int8, step float32) ([]uint8, []decode.Status, error) {
	return decodeAll(ctx, c, dst, llrs, step)
}

// An llr is a soft value as the decoders take it.
type llr interface{ float32 | int8 }

func decodeAll[L llr](ctx context.Context, c *Codec, dst []uint8, llrs []L, step float32) ([]uint8, []decode.Status, error) {
	in, out := c.frameValues(), c.outputSize()
	statuses := make([]decode.Status, len(llrs)/in)
	all := slices.Grow(dst, len(statuses)*out)[:len(dst)+len(statuses)*out]
	frames, err := c.inParallel(len(statuses), func(first, count int) (int, error) {
		w, err := c.getDecoder()
		if err != nil {
			return 0, err
		}
		defer c.decoders.put(w)
		return decodeFrames(ctx, c, w, all[len(dst)+first*out:], statuses[first:][:count], llrs[first*in:], step)
	})
	if _, ok := errors.AsType[nanError](err); ok {
		err = inFrame(err, "frame", int64(frames))
	} else if err == nil && len(llrs)%in != 0 {
		err = cutShort(c.unit, "frame", int64(frames), len(llrs)%in, in)
	}
	return all[:len(dst)+frames*out], statuses[:frames], err
}

// decodeFrames decodes a frame for each status on this thread, and returns how many it finished.
func decodeFrames[L llr](ctx context.Context, c *Codec, w *decodeWorker, dst []uint8, statuses []decode.Status, llrs []L, step float32) (int, error) {
	done := func(frame int, word []uint8, status decode.Status) {
		w.extract(c, dst[frame*c.outputSize():][:c.outputSize()], word)
		statuses[frame] = status
	}
	if ints, ok := any(llrs).([]int8); ok {
		return w.decoder.DecodeEachInt8(ctx, len(statuses), step, depunctured(c, &w.ints, ints), done)
	}
	floats := any(llrs).([]float32)
	frames, err := w.decoder.DecodeEach(ctx, len(statuses), depunctured(c, &w.floats, floats), done)
	if err != nil && ctx.Err() == nil {
		if at := firstNaN(floats[frames*c.frameValues():][:c.frameValues()]); at >= 0 {
			err = nanError(at)
		}
	}
	return frames, err
}

// depunctured returns a function that gives the LLRs of all N symbols of a frame.
func depunctured[L llr](c *Codec, scratch *[]L, llrs []L) func(frame int) []L {
	size, width := c.frameValues(), c.Width()
	if c.Sent() == c.length {
		return func(frame int) []L { return llrs[frame*size:][:size] }
	}
	if *scratch == nil {
		*scratch = make([]L, c.length*width)
	}
	return func(frame int) []L {
		scatter(&c.sent, *scratch, llrs[frame*size:], width)
		return *scratch
	}
}

// A nanError is the place of a NaN within its frame or block.
type nanError int

func (e nanError) Error() string { return fmt.Sprintf("number %d is NaN", int(e)+1) }

func firstNaN(values []float32) int {
	return slices.IndexFunc(values, func(v float32) bool { return math.IsNaN(float64(v)) })
}

// inFrame adds to an error the frame or block that it is about, which follows the given number of whole ones.
func inFrame(err error, name string, before int64) error {
	return fmt.Errorf("%w (in %s %d)", err, name, before+1)
}

// cutShort is the error for an input that ends inside a unit, after some whole ones.
func cutShort(unit, name string, before int64, have, want int) error {
	return fmt.Errorf("the input ends inside a %s: %s %d has %d of its %d numbers", unit, name, before+1, have, want)
}
