package matrixio

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/npy"
)

// denseVariable returns the variable of an array whose data open gives, and whether it is a matrix of numbers.
func denseVariable(name string, h npy.Header, open func() (io.Reader, error)) (variable, bool) {
	if len(h.Shape) != 2 || !h.Type.IsNumber() {
		return variable{}, false
	}
	return variable{name: name, rows: h.Shape[0], cols: h.Shape[1], load: func(c *cells) error {
		r, err := open()
		if err != nil {
			return err
		}
		return cmp.Or(c.addDense(r, h.Type, h.Fortran), expectEnd(r))
	}}, true
}

// expectEnd requires that r has nothing more. Reading to the end also verifies the checksum of compressed data.
func expectEnd(r io.Reader) error {
	switch _, err := io.ReadFull(r, make([]byte, 1)); {
	case err == nil:
		return errors.New("the array is complete, but the file goes on")
	case errors.Is(err, io.EOF):
		return nil
	default:
		return fmt.Errorf("the file is damaged: %w", err)
	}
}

func readNPY(p *parser, r io.Reader) (File, error) {
	h, err := npy.ReadHeader(r)
	if err != nil {
		return File{}, err
	}
	v, ok := denseVariable("", h, func() (io.Reader, error) { return r, nil })
	if !ok {
		return File{}, fmt.Errorf("the array has the shape %s and the type %v; a matrix has two dimensions, and numbers", h.ShapeText(), h.Type)
	}
	if p.opt.Variable != "" {
		return File{}, errOneMatrix
	}
	return p.readVariable(v)
}

// maxContainer is the size of the largest file that must be held whole to be read.
const maxContainer = 1 << 30

func readContainer(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxContainer+1))
	if len(data) > maxContainer {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", maxContainer)
	}
	return data, err
}

// An archive is the arrays of an .npz file, by name.
type archive map[string]*zip.File

// open inflates no more than an array's header, and checks that against the size in the archive's directory.
func (a archive) open(name string) (npy.Header, io.Reader, error) {
	if a[name] == nil {
		return npy.Header{}, nil, fmt.Errorf("the sparse matrix lacks its array %q", name)
	}
	r, err := a[name].Open() // which holds nothing that needs closing
	if err != nil {
		return npy.Header{}, nil, fmt.Errorf("array %.40q: %w", name, err)
	}
	h, err := npy.ReadHeader(r)
	if err == nil && uint64(h.Len()) > a[name].UncompressedSize64/uint64(h.Type.Size) {
		err = errArrayShort
	}
	if err != nil {
		return h, nil, fmt.Errorf("array %.40q: %w", name, err)
	}
	return h, r, nil
}

// A wholeArray is an array of integers that has been read.
type wholeArray struct {
	npy.Header
	values []int64
}

// integers reads the named arrays. All must pass the limit before any is inflated.
func (a archive) integers(names ...string) ([]wholeArray, error) {
	arrays, readers := make([]wholeArray, len(names)), make([]io.Reader, len(names))
	for i, name := range names {
		var err error
		if arrays[i].Header, readers[i], err = a.open(name); err != nil {
			return nil, err
		}
		if n := arrays[i].Len(); n > maxIndices {
			return nil, fmt.Errorf("array %q has %d numbers; the limit is %d", name, n, maxIndices)
		}
	}
	for i, r := range readers {
		var err error
		arrays[i].values, err = readIntegers(r, arrays[i].Type, arrays[i].Len())
		if err := cmp.Or(err, expectEnd(r)); err != nil {
			return nil, fmt.Errorf("array %q: %w", names[i], err)
		}
	}
	return arrays, nil
}

// text returns an array that is one string in ASCII, or "" if there is none of that name.
func (a archive) text(name string) string {
	h, r, err := a.open(name)
	if err != nil || h.Type.IsNumber() || h.Len() != 1 {
		return ""
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(h.Type.Size)))
	if err != nil {
		return ""
	}
	return string(bytes.ReplaceAll(data, []byte{0}, nil))
}

// fieldArray is the array in which Tricode names the field. SciPy passes over it.
const fieldArray = "field"

func readNPZ(p *parser, r io.Reader) (File, error) {
	data, err := readContainer(r)
	if err != nil {
		return File{}, err
	}
	directory, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return File{}, fmt.Errorf("the zip archive is damaged or cut short: %w", err)
	}
	a := archive{}
	var names []string
	for _, f := range directory.File {
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok {
			a[name], names = f, append(names, name)
		}
	}
	if len(names) == 0 {
		return File{}, errors.New("this is a workbook or a zip archive; save the sheet as CSV, or unpack it")
	}
	if p.note, err = fieldnote.Parse([]string{a.text(fieldArray)}); err != nil {
		return File{}, err
	}
	if layout := a.text("format"); layout != "" && a["shape"] != nil && a["data"] != nil {
		return p.readSciPy(a, layout)
	}

	var all []variable
	var unreadable error
	for _, name := range names {
		h, _, err := a.open(name)
		unreadable = cmp.Or(unreadable, err)
		open := func() (io.Reader, error) {
			_, r, err := a.open(name)
			return r, err
		}
		if v, ok := denseVariable(name, h, open); ok && err == nil {
			all = append(all, v)
		} else if err != nil && name == cmp.Or(p.opt.Variable, "H") {
			return File{}, err
		}
	}
	if all == nil && unreadable != nil {
		return File{}, unreadable
	}
	return p.readVariables(all)
}

// writeNPZ writes what scipy.sparse.save_npz does for a matrix in CSR form.
func writeNPZ(p *printer, file File) error {
	m := file.Matrix
	starts, indices, values := make([]int64, 1, m.Rows()+1), make([]int64, 0, len(m.Entries())), make([]int64, 0, len(m.Entries()))
	for i := range m.Rows() {
		for _, e := range m.Row(i) {
			indices, values = append(indices, int64(e.Col)), append(values, int64(e.Value))
		}
		starts = append(starts, int64(len(indices)))
	}

	out := zip.NewWriter(p.out)
	add := func(name string, h npy.Header, data []byte) error {
		w, err := out.Create(name + ".npy")
		if err == nil {
			_, err = w.Write(append(h.Append(nil), data...))
		}
		return err
	}
	addIntegers := func(name string, values []int64) error {
		data, err := binary.Append(nil, binary.LittleEndian, values)
		return cmp.Or(err, add(name, npy.Header{Type: npy.Int64, Shape: []int64{int64(len(values))}}, data))
	}
	addText := func(name, text string) error {
		return add(name, npy.Header{Type: npy.Type{Kind: npy.Text, Size: len(text)}}, []byte(text))
	}
	return cmp.Or(
		addIntegers("indices", indices), addIntegers("indptr", starts), addText("format", "csr"),
		addIntegers("shape", []int64{int64(m.Rows()), int64(m.Cols())}), addIntegers("data", values),
		addText(fieldArray, fieldnote.Format(m.Field())), out.Close())
}
