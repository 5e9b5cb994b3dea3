package datafile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/bitpack"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/internal/npy"
)

// A Writer writes either symbols or LLRs. It gathers them until Flush, and must be closed.
type Writer struct {
	w      io.Writer
	format Format
	buffer []byte
	count  int64 // of the numbers

	field *gf.Field
	bits  []uint8 // that make no whole byte yet
	step  float32

	// Clipped counts the LLRs that i8 could not hold.
	Clipped int64

	// A NumPy array's header needs the count. It is written again at the end where
	// that is possible, and otherwise the data wait in the spool.
	header npy.Header
	row    int
	target io.Writer
	start  int64 // of the header in the target
	spool  *Spool
}

// NewSymbolWriter returns a writer of elements of a field. A NumPy array gets
// rows of the given size, or is flat if that is 0.
func NewSymbolWriter(w io.Writer, format Format, f *gf.Field, row int) (*Writer, error) {
	out := &Writer{w: w, format: format, field: f, row: row, header: npy.Header{Type: npy.Uint8}}
	if f.Size() > 256 {
		out.header.Type = npy.Int64
	}
	switch format {
	case Text, NPY:
	case Bytes:
		if _, err := symbolBits(f); err != nil {
			return nil, err
		}
	case U8:
		if f.Size() > 256 {
			return nil, fmt.Errorf("a symbol of %v does not fit the format u8; use npy or text", f)
		}
	default:
		return nil, fmt.Errorf("symbols cannot be written as %s; choose text, u8, bytes or npy", format)
	}
	return out, nil
}

// NewLLRWriter is [NewSymbolWriter] for real numbers. step is what 1 stands for in I8.
func NewLLRWriter(w io.Writer, format Format, step float32, row int) (*Writer, error) {
	if !slices.Contains([]Format{Text, F32, I8, NPY}, format) {
		return nil, fmt.Errorf("LLRs cannot be written as %s; choose text, f32, i8 or npy", format)
	}
	return &Writer{w: w, format: format, step: step, row: row, header: npy.Header{Type: npy.Float32}}, nil
}

// AppendSymbols adds whole lines of the given length to the output.
func AppendSymbols[S Symbol](w *Writer, symbols []S, line int) {
	w.count += int64(len(symbols))
	narrow := w.field.Size() <= 256
	switch {
	case w.format == Text && w.field.Size() <= 10:
		w.buffer = appendDigits(w.buffer, bytesOf(symbols), line)
	case w.format == Text:
		for row := range slices.Chunk(symbols, line) {
			for _, symbol := range row {
				w.buffer = append(strconv.AppendUint(w.buffer, uint64(symbol), 10), ' ')
			}
			w.buffer[len(w.buffer)-1] = '\n'
		}
	case w.format == Bytes && w.field.Size() == 2:
		w.pack(bytesOf(symbols))
	case w.format == Bytes:
		for _, symbol := range symbols {
			for bit := w.field.Degree() - 1; bit >= 0; bit-- {
				w.bits = append(w.bits, uint8(symbol>>bit&1))
			}
		}
		w.pack(nil)
	case narrow:
		w.buffer = append(w.buffer, bytesOf(symbols)...)
	default:
		for _, symbol := range symbols {
			w.buffer = binary.LittleEndian.AppendUint64(w.buffer, uint64(symbol))
		}
	}
}

// appendDigits appends lines of symbols below 10, four at a time.
func appendDigits(dst []byte, symbols []uint8, line int) []byte {
	const fourZeros = 0x2030203020302030 // "0 0 0 0 "
	dst = slices.Grow(dst, 2*len(symbols))
	for row := range slices.Chunk(symbols, line) {
		for ; len(row) >= 4; row = row[4:] {
			four := uint64(binary.LittleEndian.Uint32(row))
			four = (four | four<<16) & 0x0000ffff0000ffff
			four = (four | four<<8) & 0x00ff00ff00ff00ff
			dst = binary.LittleEndian.AppendUint64(dst, four|fourZeros)
		}
		for _, symbol := range row {
			dst = append(dst, '0'+symbol, ' ')
		}
		dst[len(dst)-1] = '\n'
	}
	return dst
}

// pack adds more bits to those that wait, and moves every whole byte to the buffer.
func (w *Writer) pack(more []uint8) {
	bits := more
	if len(w.bits) > 0 {
		w.bits = append(w.bits, more...)
		bits = w.bits
	}
	w.buffer = bitpack.Pack(w.buffer, bits)
	w.bits = append(w.bits[:0], bits[len(bits)-len(bits)%8:]...)
}

// AppendLLRs adds one line of real numbers to the output.
func (w *Writer) AppendLLRs(values []float32) {
	w.count += int64(len(values))
	switch start := len(w.buffer); w.format {
	case Text:
		for _, v := range values {
			w.buffer = append(strconv.AppendFloat(w.buffer, float64(v), 'g', 5, 32), ' ')
		}
		if len(values) > 0 {
			w.buffer[len(w.buffer)-1] = '\n'
		}
	case I8:
		w.buffer = slices.Grow(w.buffer, len(values))[:start+len(values)]
		added := w.buffer[start:]
		kernel.Quantize(kernel.Signed(added), values, 1/w.step, math.MaxInt8)
		w.Clipped += int64(bytes.Count(added, []byte{math.MaxInt8}) + bytes.Count(added, []byte{256 - math.MaxInt8}))
	default:
		w.buffer = slices.Grow(w.buffer, 4*len(values))[:start+4*len(values)]
		added := w.buffer[start:]
		for i, v := range values {
			binary.LittleEndian.PutUint32(added[4*i:], math.Float32bits(v))
		}
	}
}

// Count returns how many numbers have been added.
func (w *Writer) Count() int64 { return w.count }

// Flush writes what has been added.
func (w *Writer) Flush() error {
	if len(w.buffer) == 0 {
		return nil
	}
	if w.format == NPY && w.target == nil {
		if err := w.beginArray(); err != nil {
			return err
		}
	}
	_, err := w.w.Write(w.buffer)
	w.buffer = w.buffer[:0]
	return err
}

// A rewriter is an output whose header may be replaced, if seeking works.
type rewriter interface {
	io.WriterAt
	io.Seeker
}

func (w *Writer) beginArray() error {
	w.target = w.w
	if file, ok := w.target.(rewriter); ok {
		start, errSeek := file.Seek(0, io.SeekCurrent)
		if _, errWrite := file.WriteAt(nil, start); errSeek == nil && errWrite == nil { // a file that appends refuses
			w.start = start
			_, err := w.target.Write(w.arrayHeader())
			return err
		}
	}
	w.spool = new(Spool)
	w.w = w.spool
	return nil
}

func (w *Writer) arrayHeader() []byte {
	w.header.Shape = []int64{w.count}
	if w.row > 0 {
		w.header.Shape = []int64{w.count / int64(w.row), int64(w.row)}
	}
	return w.header.Append(nil)
}

// Close fills a last byte with zeros, and completes the output. If nothing was
// added, nothing is written.
func (w *Writer) Close() error {
	if len(w.bits) > 0 {
		w.pack(make([]uint8, 8-len(w.bits)))
	}
	err := w.Flush()
	if w.spool != nil {
		defer w.spool.Close()
	}
	switch {
	case err != nil || w.target == nil:
	case w.spool != nil:
		_, err = io.Copy(w.target, io.MultiReader(bytes.NewReader(w.arrayHeader()), w.spool.Reader()))
	default:
		_, err = w.target.(rewriter).WriteAt(w.arrayHeader(), w.start)
	}
	return err
}
