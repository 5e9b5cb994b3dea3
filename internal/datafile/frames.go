package datafile

import (
	"errors"
	"io"
	"slices"
)

// Frames cuts the numbers of a reader into frames of one size.
type Frames[T Value] struct {
	reader Reader[T]
	size   int
	pad    bool
	rest   []T   // numbers that make no whole frame yet
	err    error // follows rest
	count  int64
}

// NewFrames returns the frames of the given size.
func NewFrames[T Value](r Reader[T], size int) *Frames[T] { return &Frames[T]{reader: r, size: size} }

// PadLast makes a short last frame of packed symbols whole, with zeros.
func (f *Frames[T]) PadLast() { f.pad = true }

// Next fills the start of buffer, whose length is a multiple of the size, with
// whole frames. It waits for the first, and takes more only while they are ready.
// Once every frame has been returned, it returns the error that followed the last.
// That is io.EOF at the end of the input, even inside a frame: see [Frames.Rest].
func (f *Frames[T]) Next(buffer []T) ([]T, error) {
	n := copy(buffer, f.rest)
	for f.err == nil && n < len(buffer) && (n < f.size || f.reader.source.in.Ready()) {
		var more int
		more, f.err = f.reader.read(buffer[n:])
		n += more
	}
	whole := n - n%f.size
	if rest := buffer[whole:n]; len(rest) > 0 && f.reader.bits > 0 && errors.Is(f.err, io.EOF) {
		switch {
		case f.pad:
			clear(buffer[n : whole+f.size])
			whole += f.size
			n = whole
		case (len(rest)-1)*f.reader.bits < 7 && slices.Max(rest) == 0: // what filled the last byte
			n = whole
		}
	}
	f.rest = append(f.rest[:0], buffer[whole:n]...)
	f.count += int64(whole / f.size)
	if whole == 0 {
		return nil, f.err
	}
	return buffer[:whole], nil
}

// Count returns how many frames Next has returned.
func (f *Frames[T]) Count() int64 { return f.count }

// Rest returns how many numbers follow those frames.
func (f *Frames[T]) Rest() int { return len(f.rest) }

// Line returns the line of a text that the last number was on, or 0 for another format.
func (f *Frames[T]) Line() int {
	if f.reader.line == nil {
		return 0
	}
	return f.reader.line()
}
