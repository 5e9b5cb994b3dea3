package datafile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/bitpack"
	"github.com/tricode-fec/tricode/internal/npy"
)

// An elements reads whole elements of one size, however the bytes arrive.
type elements struct {
	r       io.Reader
	size    int
	partial []byte // the start of the next
}

// read fills the start of dst, which has room for at least one element, and returns how many it holds.
func (e *elements) read(dst []byte) (int, error) {
	n := copy(dst, e.partial)
	var err error
	for n < e.size && err == nil {
		var more int
		more, err = e.r.Read(dst[n:])
		n += more
	}
	e.partial = append(e.partial[:0], dst[n-n%e.size:n]...)
	if errors.Is(err, io.EOF) && len(e.partial) > 0 {
		err = fmt.Errorf("%w: its last number has %d of its %d bytes", errCutShort, len(e.partial), e.size)
	}
	return n / e.size, err
}

// bytesOf returns the same memory as bytes.
func bytesOf[T Value](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

// readNative returns a reader of numbers that are stored as the processor holds them.
func readNative[T Value](s *Source) Reader[T] {
	e := &elements{r: s.data, size: s.typ.Size}
	return Reader[T]{source: s, read: func(dst []T) (int, error) { return e.read(bytesOf(dst)) }}
}

// convertedBytes is how much is read at a time for converting, which keeps it in the cache.
const convertedBytes = 1 << 15

// readRuns returns a reader that converts runs of elements. convert returns how many it took.
func readRuns[T Value](s *Source, convert func(dst []T, src []byte) (int, error)) Reader[T] {
	e, buffer := &elements{r: s.data, size: s.typ.Size}, make([]byte, convertedBytes)
	return Reader[T]{source: s, read: func(dst []T) (int, error) {
		n, errRead := e.read(buffer[:min(len(dst), len(buffer)/e.size)*e.size])
		n, err := convert(dst[:n], buffer)
		if err == nil {
			err = errRead
		}
		return n, err
	}}
}

// readConverted is readRuns for one element at a time.
func readConverted[T Value](s *Source, convert func(element []byte) (T, error)) Reader[T] {
	return readRuns(s, func(dst []T, src []byte) (int, error) {
		for i := range dst {
			var err error
			if dst[i], err = convert(src[i*s.typ.Size:]); err != nil {
				return i, err
			}
		}
		return len(dst), nil
	})
}

func readFloats(s *Source) Reader[float32] {
	switch {
	case s.typ == npy.Float32 && !cpu.IsBigEndian:
		return readNative[float32](s)
	case s.typ == npy.Float64: // NumPy's default
		return readRuns(s, func(dst []float32, src []byte) (int, error) {
			for i := range dst {
				dst[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:])))
			}
			return len(dst), nil
		})
	}
	return readConverted(s, func(element []byte) (float32, error) { return float32(s.typ.Float(element)), nil })
}

func readSymbols[S Symbol](s *Source, f *gf.Field) Reader[S] {
	refuse := func(element []byte) error {
		return fmt.Errorf("%v is not a symbol of %v, which run from 0 to %d", s.typ.Float(element), f, f.Size()-1)
	}
	if size := f.Size(); s.typ == npy.Uint8 {
		return readRuns(s, func(dst []S, src []byte) (int, error) {
			for i, symbol := range src[:len(dst)] {
				if uint64(symbol) >= size {
					return i, refuse(src[i:])
				}
				dst[i] = S(symbol)
			}
			return len(dst), nil
		})
	}
	return readConverted(s, func(element []byte) (S, error) {
		v, whole := s.typ.Int(element)
		if !whole || v < 0 || !f.Contains(gf.Elem(v)) {
			return 0, refuse(element)
		}
		return S(v), nil
	})
}

// readPacked returns a reader of symbols whose bits are packed, most significant
// first. A last symbol that the input does not fill is padded with zeros.
func readPacked[T Value](s *Source, f *gf.Field) (Reader[T], error) {
	m, err := symbolBits(f)
	if err != nil {
		return Reader[T]{}, err
	}
	buffer := make([]byte, convertedBytes/8)
	var unpacked, bits []uint8 // bits is what is left of unpacked
	var end error
	return Reader[T]{source: s, bits: m, read: func(dst []T) (int, error) {
		for len(bits) < m && end == nil {
			var n int
			n, end = s.data.Read(buffer)
			s.packedBytes += int64(n)
			unpacked = bitpack.Unpack(append(unpacked[:0], bits...), buffer[:n])
			if errors.Is(end, io.EOF) && len(unpacked)%m != 0 {
				unpacked = slices.Concat(unpacked, make([]uint8, m-len(unpacked)%m))
			}
			bits = unpacked
		}
		dst = dst[:min(len(dst), len(bits)/m)]
		joinBits(dst, bits, m)
		bits = bits[len(dst)*m:]
		if len(bits) >= m {
			return len(dst), nil
		}
		return len(dst), end
	}}, nil
}

// joinBits makes each symbol of dst from the next m bits.
func joinBits[T Value](dst []T, bits []uint8, m int) {
	if m == 1 {
		for i, bit := range bits[:len(dst)] {
			dst[i] = T(bit)
		}
		return
	}
	for i := range dst {
		var symbol uint64
		for _, bit := range bits[i*m:][:m] {
			symbol = symbol<<1 | uint64(bit)
		}
		dst[i] = T(symbol)
	}
}
