package datafile

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tricode-fec/tricode/internal/npy"
)

// openArray reads the header of a NumPy array, and readies its elements for reading row by row.
func (s *Source) openArray(row int) error {
	h, err := npy.ReadHeader(s.in)
	if err != nil {
		return err
	}
	if !h.Type.IsNumber() {
		return errors.New("the NumPy array holds text, not numbers")
	}
	// A column vector and a row vector are flat too.
	sizes := slices.DeleteFunc(slices.Clone(h.Shape), func(size int64) bool { return size == 1 })
	flat := len(sizes) < 2 || h.Len() == 0
	if !flat && row > 0 && !endsInRows(sizes, int64(row)) {
		return shapeError(h, sizes, row)
	}

	s.typ = h.Type
	var data io.Reader = s.in
	if h.Fortran && !flat {
		if data, err = s.transposed(h, sizes); err != nil {
			return err
		}
	}
	s.data = &exactly{r: data, left: h.Len() * int64(h.Type.Size), header: h}
	return nil
}

// endsInRows reports whether the last few dimensions hold one row.
func endsInRows(sizes []int64, row int64) bool {
	product := int64(1)
	for _, size := range slices.Backward(sizes) {
		product *= size
		if product == row {
			return true
		}
	}
	return false
}

func shapeError(h npy.Header, sizes []int64, row int) error {
	advice := fmt.Sprintf("give it the shape (frames, %d), or make it flat", row)
	if sizes[0] == int64(row) {
		advice = "transpose it, so that a frame is a row"
	}
	return fmt.Errorf("the array has the shape %s, so frame 1 has %d numbers instead of %d; %s", h.ShapeText(), h.Len()/sizes[0], row, advice)
}

// An exactly reads the bytes that an array's header promises, and refuses fewer or more.
type exactly struct {
	r      io.Reader
	left   int64
	header npy.Header
}

func (e *exactly) Read(p []byte) (int, error) {
	if e.left == 0 {
		if _, err := io.ReadFull(e.r, p[:1]); err != nil {
			return 0, err
		}
		return 0, fmt.Errorf("more data follow the array of shape %s; save all frames as one array", e.header.ShapeText())
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	e.left -= int64(n)
	if errors.Is(err, io.EOF) && e.left > 0 {
		err = fmt.Errorf("%w: %d bytes of the array of shape %s are missing", errCutShort, e.left, e.header.ShapeText())
	}
	return n, err
}

// Sizes, in bytes, for reading an array in Fortran's order.
const (
	transposedBytes = 4 << 20  // read at a time, if a row is no longer
	maxRowBytes     = 64 << 20 // the longest row
)

// A transposer reads by rows an array that is stored by columns. A row is all
// that has the same first index.
type transposer struct {
	file          *io.SectionReader
	size          int // of an element
	rows, next    int64
	sizes         []int64 // of the other dimensions
	columns       int
	buffer, piece []byte
	unread        []byte
}

func (s *Source) transposed(h npy.Header, sizes []int64) (io.Reader, error) {
	columns := h.Len() / sizes[0]
	if rowBytes := columns * int64(h.Type.Size); rowBytes > maxRowBytes {
		return nil, fmt.Errorf("the array is in Fortran's order, with rows of %d bytes, and the limit is %d; save numpy.ascontiguousarray of it", rowBytes, maxRowBytes)
	}
	file, release, err := s.in.rest()
	if err != nil {
		return nil, err
	}
	if size := h.Len() * int64(h.Type.Size); file.Size() != size {
		release()
		return nil, fmt.Errorf("the array of shape %s has %d bytes instead of %d; it is stored by columns, so that affects frame 1 and all others", h.ShapeText(), file.Size(), size)
	}
	s.close = append(s.close, release)
	return &transposer{file: file, size: h.Type.Size, rows: sizes[0], sizes: sizes[1:], columns: int(columns)}, nil
}

// stored returns which column of the file has the given place in a row.
func (t *transposer) stored(place int64) (column int64) {
	for _, size := range slices.Backward(t.sizes) {
		column = column*size + place%size
		place /= size
	}
	return column
}

func (t *transposer) Read(p []byte) (int, error) {
	if len(t.unread) == 0 {
		if err := t.fill(); err != nil {
			return 0, err
		}
	}
	n := copy(p, t.unread)
	t.unread = t.unread[n:]
	return n, nil
}

// fill reads the next rows.
func (t *transposer) fill() error {
	rowBytes := t.columns * t.size
	rows := int(min(t.rows-t.next, int64(max(1, transposedBytes/rowBytes))))
	if rows == 0 {
		return io.EOF
	}
	if t.buffer == nil {
		t.buffer, t.piece = make([]byte, rows*rowBytes), make([]byte, rows*t.size)
	}
	piece := t.piece[:rows*t.size]
	for place := range t.columns {
		if n, err := t.file.ReadAt(piece, (t.stored(int64(place))*t.rows+t.next)*int64(t.size)); n < len(piece) {
			return err
		}
		for row := range rows {
			copy(t.buffer[row*rowBytes+place*t.size:][:t.size], piece[row*t.size:])
		}
	}
	t.unread = t.buffer[:rows*rowBytes]
	t.next += int64(rows)
	return nil
}
