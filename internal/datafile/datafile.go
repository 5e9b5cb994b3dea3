// Package datafile streams symbols and LLRs from and to users' files and pipes,
// in bounded memory. docs/data.md describes the formats.
//
// [Open] tells the format of an input, [Frames] cuts its numbers into frames, and
// a [Writer] writes numbers in any of the formats.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/npy"
	"github.com/tricode-fec/tricode/internal/textio"
)

// A Format is a way to store numbers. Package codec documents each.
type Format string

// The formats.
const (
	Text  Format = "text"
	F32   Format = "f32"
	I8    Format = "i8"
	U8    Format = "u8"
	Bytes Format = "bytes"
	NPY   Format = "npy"
)

// rawTypes holds the type of the numbers in each format that is nothing but those.
var rawTypes = map[Format]npy.Type{F32: npy.Float32, I8: npy.Int8, U8: npy.Uint8}

// A Symbol is an element of a field: a byte if the field has at most 256, and only then.
type Symbol interface{ uint8 | gf.Elem }

// A Value is a number as a program holds it.
type Value interface{ Symbol | int8 | float32 }

// A Source is an input whose format is known. Call one of its readers, once.
type Source struct {
	Format Format
	in     *Input
	data   io.Reader // the numbers of a binary format, in order
	typ    npy.Type
	close  []func()

	packedBytes int64
}

// Open reads the header of an input, if it has one. A NumPy array is known by its
// content in any format but Bytes, and must have rows of the given size unless that is 0.
func Open(in *Input, format Format, row int) (*Source, error) {
	if format == "" {
		format = Text
	}
	if !slices.Contains([]Format{Text, F32, I8, U8, Bytes, NPY}, format) {
		return nil, fmt.Errorf("there is no format %q", format)
	}
	if format != Bytes && in.startsWith(npy.Magic) {
		format = NPY
	}
	s := &Source{Format: format, in: in, data: in, typ: rawTypes[format]}
	if format == NPY {
		if err := s.openArray(row); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Close releases what the source holds, but not its input.
func (s *Source) Close() {
	for _, release := range s.close {
		release()
	}
}

// PackedBytes returns how many bytes have been read, of the format Bytes.
func (s *Source) PackedBytes() int64 { return s.packedBytes }

// IsInt8 reports whether the numbers are signed bytes.
func (s *Source) IsInt8() bool { return s.typ == npy.Int8 }

// A Reader gives the numbers of a source.
type Reader[T Value] struct {
	// read waits for at least one number, and returns those that have come. Its
	// error is about what follows them.
	read func(dst []T) (int, error)
	// line returns the line of a text that the last number was on. It is nil for other formats.
	line   func() int
	source *Source
	bits   int // of a symbol that is packed, or 0
}

// LLRs returns a reader of real numbers. A NaN in a binary format is left for the caller to find.
func (s *Source) LLRs() (Reader[float32], error) {
	switch s.Format {
	case Text:
		return readText(s, textLLR, (*textio.Scanner).Floats), nil
	case U8, Bytes:
		return Reader[float32]{}, fmt.Errorf("the format %s holds symbols, not LLRs", s.Format)
	}
	return readFloats(s), nil
}

// Int8s returns a reader for a source that [Source.IsInt8].
func (s *Source) Int8s() Reader[int8] { return readNative[int8](s) }

// Erased is the hard decision that stands for an erasure.
const Erased = -1

// Decisions returns a reader of symbols of a field of at most 256 elements, any of which may be Erased.
func (s *Source) Decisions(f *gf.Field) (Reader[float32], error) {
	check := func(v float64) (float32, error) {
		if v != Erased && !(v >= 0 && v < float64(f.Size()) && v == float64(int(v))) {
			return 0, fmt.Errorf("%v is neither a symbol of %v nor -1 for an erasure; LLRs need --input llr", v, f)
		}
		return float32(v), nil
	}
	switch s.Format {
	case Text:
		return readText(s, textChecked(check), nil), nil
	case Bytes:
		return readPacked[float32](s, f)
	}
	return readConverted(s, func(element []byte) (float32, error) { return check(s.typ.Float(element)) }), nil
}

// Symbols returns a reader of elements of a field.
func Symbols[S Symbol](s *Source, f *gf.Field) (Reader[S], error) {
	switch s.Format {
	case Text:
		return readText(s, textSymbol[S](f), nil), nil
	case Bytes:
		return readPacked[S](s, f)
	}
	return readSymbols[S](s, f), nil
}

// symbolBits returns the bits of a symbol, for packing.
func symbolBits(f *gf.Field) (int, error) {
	if f.Characteristic() != 2 {
		return 0, fmt.Errorf("the format bytes packs bits, and symbols of %v have none; use u8, npy or text", f)
	}
	return f.Degree(), nil
}

// errCutShort is the cause when an input ends inside a number, or before the end that its header promised.
var errCutShort = errors.New("the input is cut short")
