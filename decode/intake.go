package decode

import (
	"fmt"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// An intake takes a caller's frames in order, checks them, and converts them to
// what an engine needs. They come from floats, or else from ints.
type intake struct {
	*Decoder
	floats func(frame int) []float32
	ints   func(frame int) []int8
	step   float32 // the LLR that an int of 1 stands for

	taken int
	err   error // why the frame after those taken was refused
}

// accept counts a frame that has the given number of values, and reports whether that is right.
func (in *intake) accept(values int) bool {
	if values != in.values {
		in.err = fmt.Errorf("got %d soft values; a frame has %d symbols of %d each", values, in.length, in.Width())
		return false
	}
	in.taken++
	return true
}

// next returns the values of the next frame, or nil if they are refused.
func (in *intake) next() ([]float32, magnitudes) {
	var soft []float32
	if in.floats != nil {
		soft = in.floats(in.taken)
	} else {
		ints := in.ints(in.taken)
		soft = grow(&in.serial.widened, len(ints))
		kernel.Widen(soft, ints, in.step)
	}
	m := surveyOne(soft)
	in.err = m.checkNaN(soft)
	if in.err != nil || !in.accept(len(soft)) {
		return nil, magnitudes{}
	}
	return soft, m
}

// nextSoft copies the next frame to dst, unless it is refused.
func (in *intake) nextSoft(dst []float32) {
	soft, m := in.next()
	m.admit(dst, soft)
}

// nextPriors is nextSoft for int8 precision.
func (in *intake) nextPriors(dst []int8) {
	if in.floats != nil {
		if soft, m := in.next(); soft != nil {
			in.quantizer.quantizeFrame(dst, soft, m)
		}
	} else if ints := in.ints(in.taken); in.accept(len(ints)) {
		in.quantizer.rescaleFrame(dst, ints, in.step)
	}
}

// fill puts the next frames into a batch's soft values, a row of lanes at a time.
func (in *intake) fill(b *Batch, frames int) {
	if in.lanes == 1 {
		in.nextSoft(b.Soft)
		return
	}
	for first := 0; first < frames && in.err == nil; first += kernel.FloatLanes {
		count := min(kernel.FloatLanes, frames-first)
		lines := grow(&in.serial.floats, count*in.values)
		for i := 0; i < count && in.err == nil; i++ {
			in.nextSoft(lines[i*in.values:])
		}
		kernel.Transpose(b.Soft[first:], lines, in.lanes, in.values, count, in.values)
	}
}

// fillPriors is fill for int8 precision. Quantising comes first, which leaves a quarter as much to transpose.
func (in *intake) fillPriors(b *Batch, frames int) {
	lines := grow(&in.serial.ints, len(b.priors))
	for i := 0; i < frames && in.err == nil; i++ {
		in.nextPriors(lines[i*in.values:])
	}
	kernel.Transpose(b.priors, lines, in.lanes, in.values, in.lanes, in.values)
}
