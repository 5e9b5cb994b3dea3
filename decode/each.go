package decode

import (
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// This file decodes frames that the caller keeps one after another. Batches keep
// theirs side by side, so they are transposed on the way in and on the way out.

// serialBuffers is what DecodeEach keeps from call to call.
type serialBuffers struct {
	lone    loneCall
	intake  intake
	idle    []*Batch
	floats  []float32 // up to a row of frames, one after another
	ints    []int8    // the same, quantised
	words   []uint8   // the same for a batch's decisions
	widened []float32 // one frame that came as int8
}

// Decode decodes one frame of Width soft values for each symbol, and appends its
// symbols to dst. A frame that is not decoded is no error: see the status.
func (d *Decoder) Decode(ctx context.Context, dst []gf.Elem, soft []float32) ([]gf.Elem, Status, error) {
	call := &d.serial.lone
	call.soft, call.word, call.status = soft, dst, Status{}
	if call.give == nil {
		call.give, call.take = func(int) []float32 { return call.soft }, call.keep
	}
	_, err := d.DecodeEach(ctx, 1, call.give, call.take)
	dst, call.soft, call.word = call.word, nil, nil
	return dst, call.status, err
}

// A loneCall is the arguments and results of Decode, with callbacks that are made only once.
type loneCall struct {
	soft   []float32
	word   []gf.Elem
	status Status
	give   func(int) []float32
	take   func(int, []uint8, Status)
}

func (c *loneCall) keep(_ int, word []uint8, status Status) {
	c.status = status
	c.word = slices.Grow(c.word, len(word))[:len(c.word)+len(word)]
	symbols := c.word[len(c.word)-len(word):]
	for i := range symbols {
		symbols[i] = gf.Elem(word[i])
	}
}

// DecodeEach decodes some frames in the way that is fastest for their number. It
// calls soft for the values of each frame in turn, and is finished with them
// before the next call. It calls done once for each frame, not always in order,
// with symbols that are valid during that call.
//
// It stops at the first frame whose values are wrong in number or hold a NaN,
// decodes those before it, and returns how many they are. After the context's
// error no frame counts as decoded.
func (d *Decoder) DecodeEach(ctx context.Context, frames int, soft func(frame int) []float32, done func(frame int, word []uint8, status Status)) (int, error) {
	d.serial.intake = intake{Decoder: d, floats: soft}
	return d.serial.intake.decode(ctx, frames, done)
}

// DecodeEachInt8 is [Decoder.DecodeEach] for soft values that are whole numbers of
// a positive step. With [Int8] precision they never pass through floats.
func (d *Decoder) DecodeEachInt8(ctx context.Context, frames int, step float32, soft func(frame int) []int8, done func(frame int, word []uint8, status Status)) (int, error) {
	if !(step > 0 && step <= MaxLLR) {
		return 0, fmt.Errorf("the step is %v; it must be above 0 and at most %d", step, MaxLLR)
	}
	d.serial.intake = intake{Decoder: d, ints: soft, step: step}
	return d.serial.intake.decode(ctx, frames, done)
}

func (in *intake) decode(ctx context.Context, frames int, done func(int, []uint8, Status)) (int, error) {
	together := frames
	if rest := frames % in.lanes; in.oneByOne(in.lanes) {
		together = 0
	} else if in.oneByOne(rest) {
		together -= rest
	}
	if together > 0 {
		if err := in.decodeTogether(ctx, together, done); err != nil {
			return 0, err
		}
	}
	for in.taken < frames && in.err == nil {
		soft, priors := in.nextFrame()
		if in.err != nil {
			break
		}
		word, status, err := in.alone.decode(ctx, soft, priors)
		if err != nil {
			return 0, err
		}
		in.lastUsed = in.alone
		done(in.taken-1, word, status)
	}
	return in.taken, in.err
}

// nextFrame takes one frame, as floats or as int8, whichever the decoder works on.
func (in *intake) nextFrame() (soft []float32, priors []int8) {
	if in.quantizer != nil {
		priors = grow(&in.serial.ints, in.values)
		in.nextPriors(priors)
		return nil, priors
	}
	soft = grow(&in.serial.floats, in.values)
	in.nextSoft(soft)
	return soft, nil
}

// decodeTogether decodes the first frames in batches.
func (in *intake) decodeTogether(ctx context.Context, frames int, done func(int, []uint8, Status)) error {
	e := in.engine.get()
	in.lastUsed, _ = e.(softOutput)
	_, quantized := e.(*frames8)
	next := func() *Batch {
		if in.taken == frames || in.err != nil {
			return nil
		}
		b := in.takeBatch(quantized)
		b.Tag = in.taken
		count := min(in.lanes, frames-in.taken)
		if quantized {
			in.fillPriors(b, count)
		} else {
			in.fill(b, count)
		}
		b.Status = b.Status[:in.taken-b.Tag]
		return b
	}
	return e.run(ctx, next, func(b *Batch) {
		words := b.Hard
		if in.lanes > 1 {
			words = grow(&in.serial.words, len(b.Hard))
			kernel.Transpose(kernel.Signed(words), kernel.Signed(b.Hard), in.length, in.lanes, in.length, kernel.RoundUp(len(b.Status), kernel.FloatLanes))
		}
		for i, status := range b.Status {
			done(b.Tag+i, words[i*in.length:][:in.length], status)
		}
		in.serial.idle = append(in.serial.idle, b)
	})
}

func (d *Decoder) takeBatch(quantized bool) *Batch {
	if n := len(d.serial.idle); n > 0 {
		b := d.serial.idle[n-1]
		d.serial.idle = d.serial.idle[:n-1]
		return b
	}
	if !quantized {
		return d.NewBatch()
	}
	size := d.length * d.lanes
	return &Batch{priors: kernel.Aligned[int8](size), Hard: kernel.Aligned[uint8](size), Status: make([]Status, d.lanes)}
}

// runAlone decodes the frames of a batch one by one.
func (d *Decoder) runAlone(ctx context.Context, b *Batch) error {
	words := grow(&d.serial.words, len(b.Hard))
	for first := 0; first < len(b.Status); first += kernel.FloatLanes {
		count := min(kernel.FloatLanes, len(b.Status)-first)
		lines := grow(&d.serial.floats, count*d.values)
		kernel.Transpose(lines, b.Soft[first:], d.values, d.lanes, d.values, count)
		for i := range count {
			soft := lines[i*d.values:][:d.values]
			var priors []int8
			if d.quantizer != nil {
				priors = grow(&d.serial.ints, d.values)
				d.quantizer.quantizeFrame(priors, soft, surveyOne(soft))
			}
			word, status, err := d.alone.decode(ctx, soft, priors)
			if err != nil {
				return err
			}
			copy(words[(first+i)*d.length:], word)
			b.Status[first+i] = status
		}
	}
	kernel.Transpose(kernel.Signed(b.Hard), kernel.Signed(words), d.lanes, d.length, len(b.Status), d.length)
	return nil
}

// grow returns the first n elements of a buffer, which it replaces if that is too short.
func grow[T kernel.Lane | uint8](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = kernel.Aligned[T](n)
	}
	return (*buffer)[:n]
}
