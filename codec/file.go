package codec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/datafile"
)

// A Format is a way to store symbols or LLRs in a file.
type Format string

// The formats.
const (
	// Text is numbers as people and programs write them, laid out in any way. It is written with a frame or a block to a line.
	Text = Format(datafile.Text)
	// F32 is LLRs as little-endian float32, as from GNU Radio's file sink or NumPy's tofile.
	F32 = Format(datafile.F32)
	// I8 is LLRs as signed bytes, in steps of [FileOptions.Step].
	I8 = Format(datafile.I8)
	// U8 is one symbol to a byte.
	U8 = Format(datafile.U8)
	// Bytes is any file, as packed bits, most significant first. A symbol of GF(2^m) takes m of them.
	Bytes = Format(datafile.Bytes)
	// NPY is a NumPy array of any real type, byte order and layout: flat, or with a frame to a row.
	NPY = Format(datafile.NPY)
)

// FormatOf returns the format that the end of a file's name stands for, or else Text.
func FormatOf(name string) Format {
	switch format := Format(strings.TrimPrefix(strings.ToLower(filepath.Ext(name)), ".")); format {
	case F32, I8, U8, NPY:
		return format
	}
	return Text
}

// DefaultStep is the LLR that 1 stands for in the format I8, unless another is given.
const DefaultStep = 0.25

// FileOptions say what a file holds, and what to write. The zero value is text both ways.
type FileOptions struct {
	// Input and Output are Text if empty. An input that begins as a NumPy array is
	// read as one, unless Input is Bytes.
	Input, Output Format
	// Step is the LLR that 1 stands for among signed bytes. If it is 0, it is
	// DefaultStep for I8, and 1 for a NumPy array of int8.
	Step float32

	// The fields below are for DecodeFile.

	// FlipSign takes a positive LLR to mean 1, as Sionna does.
	FlipSign bool
	// Hard makes the input symbols instead of LLRs, with -1 for an erasure. Each
	// is wrong with the probability P, or each bit is if the decoder takes LLRs of bits.
	Hard bool
	P    float64
	// Posterior makes the output that of [decode.Decoder.Posterior], for every symbol.
	Posterior bool
	// Length, if positive, cuts an output in the format Bytes to that many, which strips its padding.
	Length int64
	// Status, if not nil, is called in order with the statuses of the frames that
	// have just been written. A stream is one frame. Its error ends the work.
	Status func([]decode.Status) error
}

// A Summary says what was done to a file, even if an error ended that early.
type Summary struct {
	// Frames counts the frames that were written, or the blocks of a stream. Failed
	// counts the frames that were not decoded; a stream is then one frame.
	Frames, Failed int64
	// Bytes is the length of an input in the format Bytes.
	Bytes int64
	// Padding counts the zero bits that filled the last frame of such an input, or the last byte of such an output.
	Padding int64
	// Rate and EsN0 are those that the noise was set by, if it was given as Eb/N0.
	Rate, EsN0 float64
	// Clipped is the share of the LLRs written as I8 that lie at the end of its range.
	Clipped float64
	// Misscaled is as for [decode.Decoder.Misscaled].
	Misscaled bool
	// OnlyBits is set if every LLR was 0 or 1, which suggests that they were hard decisions.
	OnlyBits bool
}

func (o FileOptions) output() datafile.Format { return datafile.Format(cmp.Or(o.Output, Text)) }

// rawStep returns the LLR that 1 stands for in the format I8.
func (o FileOptions) rawStep() float32 { return cmp.Or(o.Step, DefaultStep) }

func (o FileOptions) check() error {
	switch {
	case !(o.Step >= 0 && o.Step <= decode.MaxLLR):
		return fmt.Errorf("the step of the LLRs is %v; it must be above 0 and at most %d", o.Step, decode.MaxLLR)
	case o.Length < 0 || o.Length > 0 && o.Output != Bytes:
		return errors.New("a length must be positive, and goes with output in the format bytes")
	case o.Hard && o.FlipSign:
		return errors.New("hard decisions have no sign to flip")
	}
	return nil
}

// A transfer is one input on its way to one output.
type transfer struct {
	FileOptions
	Summary
	ctx    context.Context
	cancel context.CancelFunc
	source *datafile.Source
	out    *datafile.Writer
	// Messages say that the input is made of units, and count them by name.
	unit, name string
}

// run opens the input, whose rows have the given size if that is not 0, calls
// work, and completes the output whatever work returns.
func (t *transfer) run(ctx context.Context, r io.Reader, row int, work func() error) (Summary, error) {
	if err := t.check(); err != nil {
		return Summary{}, err
	}
	t.ctx, t.cancel = context.WithCancel(ctx)
	defer t.cancel()
	var err error
	if t.source, err = datafile.Open(datafile.NewInput(t.ctx, r), datafile.Format(t.Input), row); err != nil {
		return Summary{}, err
	}
	defer t.source.Close()

	err = work()
	t.Bytes = t.source.PackedBytes()
	if t.out.Count() > 0 {
		t.Clipped = float64(t.out.Clipped) / float64(t.out.Count())
	}
	return t.Summary, cmp.Or(t.out.Close(), err)
}

// chunkValues is about how many numbers are read at a time, where the work needs no more.
const chunkValues = 1 << 17

// eachChunk calls visit with some whole frames at a time, and then writes what it
// added. It returns the error that ends the input, which may be io.EOF.
func eachChunk[V value](t *transfer, frames *datafile.Frames[V], size, least int, visit func([]V) error) error {
	buffer := make([]V, size*max(chunkValues/size/least, 1)*least)
	for {
		chunk, err := frames.Next(buffer)
		if err != nil {
			return inputError{err}
		}
		if err := cmp.Or(visit(chunk), t.out.Flush()); err != nil {
			return err
		}
	}
}

// An inputError is what follows the last whole frame of an input, which may be just its end.
type inputError struct{ error }

// A progress is how far the frames of an input have been read.
type progress interface {
	Count() int64
	Rest() int
}

// explain names the frame in an inputError. It returns nil for an input that ends after a whole frame.
func (t *transfer) explain(err error, frames progress, size int) error {
	input, ok := errors.AsType[inputError](err)
	switch {
	case !ok:
		return err
	case errors.Is(input.error, t.ctx.Err()):
		return input.error
	case !errors.Is(input.error, io.EOF):
		return inFrame(input.error, t.name, frames.Count())
	case frames.Rest() > 0:
		return cutShort(t.unit, t.name, frames.Count(), frames.Rest(), size)
	case frames.Count() == 0:
		return fmt.Errorf("there are no numbers in it; a %s takes %d", t.unit, size)
	}
	return nil
}

// eachSymbolChunk is eachChunk for an input of symbols, and explains its error.
func eachSymbolChunk[S symbol](t *transfer, frames *datafile.Frames[S], size, least int, visit func([]S) error) error {
	ended := eachChunk(t, frames, size, least, visit)
	err := t.explain(ended, frames, size)
	if input, ok := errors.AsType[inputError](ended); ok && errors.Is(input.error, io.EOF) && frames.Rest() > 0 && frames.Line() > 0 {
		return fmt.Errorf("line %d: %w", frames.Line(), err)
	}
	return err
}
