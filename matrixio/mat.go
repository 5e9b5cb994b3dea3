package matrixio

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/tricode-fec/tricode/internal/npy"
)

// This file reads level 5 of MathWorks' "MAT-File Format", which save writes with
// -v6 and -v7. After a header, a file is a series of elements, each with a tag that
// gives its type and size. A variable is an element made of further ones, and may be compressed whole.

const (
	matHeaderSize = 128
	matVersion    = 0x0100

	// Types of element.
	matMatrix     = 14
	matCompressed = 15

	// Classes of variable, and its flags.
	matSparse       = 5
	matFirstNumeric = 6
	matLastNumeric  = 15
	matLogical      = 1 << 9
	matComplex      = 1 << 11
)

// matNumbers holds the types of element that are arrays of numbers.
var matNumbers = map[uint32]npy.Type{
	1: npy.Int8, 2: npy.Uint8, 3: {Kind: npy.Signed, Size: 2}, 4: {Kind: npy.Unsigned, Size: 2},
	5: npy.Int32, 6: {Kind: npy.Unsigned, Size: 4}, 7: npy.Float32, 9: npy.Float64,
	12: npy.Int64, 13: {Kind: npy.Unsigned, Size: 8}, 16: npy.Uint8,
}

var errMATDamaged = errors.New("the MAT-file is damaged")

// A matReader reads elements in turn.
type matReader struct {
	r       io.Reader
	order   binary.ByteOrder
	current io.LimitedReader // what is left of the last element
	padding int64
}

// next skips to the next element, whose data are then in current, and returns its type.
func (m *matReader) next() (uint32, error) {
	var tag [8]byte
	if _, err := io.CopyN(io.Discard, m.r, m.current.N+m.padding); err != nil {
		return 0, errArrayShort
	}
	if _, err := io.ReadFull(m.r, tag[:4]); err != nil {
		return 0, errArrayShort
	}
	kind := m.order.Uint32(tag[:])
	if size := int64(kind >> 16); size > 4 {
		return 0, errMATDamaged
	} else if size > 0 { // up to four bytes share eight with their tag
		m.current, m.padding = io.LimitedReader{R: m.r, N: size}, 4-size
		return kind & 0xffff, nil
	}
	if _, err := io.ReadFull(m.r, tag[4:]); err != nil {
		return 0, errArrayShort
	}
	size := int64(m.order.Uint32(tag[4:]))
	m.current, m.padding = io.LimitedReader{R: m.r, N: size}, -size&7
	return kind, nil
}

// nextNumbers is next for an array of at most limit numbers.
func (m *matReader) nextNumbers(limit int64) (typ npy.Type, count int64, err error) {
	kind, err := m.next()
	if err != nil {
		return typ, 0, err
	}
	typ, ok := matNumbers[kind]
	if !ok {
		return typ, 0, errMATDamaged
	}
	typ.BigEndian = m.order == binary.BigEndian
	count = m.current.N / int64(typ.Size)
	if count > limit {
		return typ, 0, fmt.Errorf("a part of a variable has %d numbers, where %d is the limit", count, limit)
	}
	return typ, count, nil
}

func (m *matReader) integers(limit int64) ([]int64, error) {
	typ, count, err := m.nextNumbers(limit)
	if err != nil {
		return nil, err
	}
	return readIntegers(&m.current, typ, count)
}

// A matVariable is a variable that has been read as far as its values.
type matVariable struct {
	*matReader
	flags      int64
	dimensions []int64
	name       string
}

// openMATVariable inflates no more of an element than its flags, size and name.
// It returns nil for one that is no array of real numbers.
func openMATVariable(element []byte, order binary.ByteOrder) (*matVariable, error) {
	outer := &matReader{r: bytes.NewReader(element), order: order}
	kind, err := outer.next()
	if err == nil && kind == matCompressed {
		inflated, errZlib := zlib.NewReader(&outer.current)
		if errZlib != nil {
			return nil, errMATDamaged
		}
		outer = &matReader{r: inflated, order: order}
		kind, err = outer.next()
	}
	if err != nil || kind != matMatrix || outer.current.N == 0 {
		return nil, err
	}

	const maxDimensions, maxName = 64, 1 << 12
	v := &matVariable{matReader: &matReader{r: outer.r, order: order}}
	flags, err := v.integers(2)
	if err != nil || len(flags) == 0 {
		return nil, cmp.Or(err, errMATDamaged)
	}
	v.flags = flags[0]
	if class := v.flags & 0xff; class != matSparse && (class < matFirstNumeric || class > matLastNumeric) || v.flags&matComplex != 0 {
		return nil, nil
	}
	if v.dimensions, err = v.integers(maxDimensions); err != nil {
		return nil, err
	}
	if _, _, err := v.nextNumbers(maxName); err != nil {
		return nil, err
	}
	name, err := io.ReadAll(&v.current)
	v.name = string(name)
	return v, err
}

func (v *matVariable) load(c *cells) error {
	isSparse, size := v.flags&0xff == matSparse, int64(c.rows)*int64(c.cols)
	if err := checkDense(size); err != nil && !isSparse && v.flags&matLogical == 0 {
		return err
	}
	typ, count, err := v.nextNumbers(MaxNumbers)
	switch {
	case err != nil:
		return err
	case isSparse || v.flags&matLogical != 0 && typ.Size == 4: // Octave gives a sparse logical matrix the class of a dense one
		return cmp.Or(v.loadSparse(c, typ, count), v.end())
	case count != size:
		return errMATDamaged
	}
	return cmp.Or(c.addDense(&v.current, typ, true), v.end())
}

// loadSparse starts at the row indices, which have the given type and count.
func (v *matVariable) loadSparse(c *cells, typ npy.Type, count int64) error {
	if count > maxIndices {
		return fmt.Errorf("the matrix has %d entries; the limit is %d", count, maxIndices)
	}
	rows, err := readIntegers(&v.current, typ, count)
	if err != nil {
		return err
	}
	starts, err := v.integers(int64(c.cols) + 1)
	if err != nil || len(starts) != c.cols+1 {
		return cmp.Or(err, errIndices)
	}
	typ, count, err = v.nextNumbers(maxIndices)
	if err != nil {
		return err
	}
	entries := starts[c.cols]
	if v.flags&matLogical != 0 && count < entries { // MATLAB tags these as doubles, and writes bytes
		typ, count = npy.Uint8, v.current.N
	}
	values, err := readIntegers(&v.current, typ, max(min(count, entries), 0))
	if err != nil {
		return err
	}
	return c.addCompressed(starts, rows, values, true)
}

// end reads on to the end of the variable, which verifies the checksum of a compressed one.
func (v *matVariable) end() error {
	if _, err := io.CopyN(io.Discard, v.r, min(v.current.N, 8*maxIndices)+8); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%w: %w", errMATDamaged, err)
	}
	return nil
}

func readMAT(p *parser, r io.Reader) (File, error) {
	data, err := readContainer(r)
	if err != nil {
		return File{}, err
	}
	if len(data) < matHeaderSize {
		return File{}, errArrayShort
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(data[matHeaderSize-2:matHeaderSize]) == "MI" {
		order = binary.BigEndian
	}
	if order.Uint16(data[matHeaderSize-4:]) != matVersion {
		return File{}, errors.New("this MAT-file is not of level 5; save it again with the option -v7")
	}

	var all []variable
	for rest := data[matHeaderSize:]; len(rest) > 0; {
		if len(rest) < 8 || int64(order.Uint32(rest[4:])) > int64(len(rest)-8) {
			return File{}, errArrayShort
		}
		element := rest[:8+order.Uint32(rest[4:])]
		rest = rest[len(element):]
		v, err := openMATVariable(element, order)
		if err != nil {
			return File{}, err
		}
		if v == nil || len(v.dimensions) != 2 || v.name == "" {
			continue
		}
		// It is opened again if it is chosen, so that no inflater waits meanwhile.
		all = append(all, variable{name: v.name, rows: v.dimensions[0], cols: v.dimensions[1], load: func(c *cells) error {
			v, err := openMATVariable(element, order)
			if err != nil {
				return err
			}
			return v.load(c)
		}})
	}
	return p.readVariables(all)
}
