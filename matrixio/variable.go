package matrixio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/internal/npy"
	"github.com/tricode-fec/tricode/sparse"
)

// This file has what the formats of NumPy, SciPy, MATLAB and Octave share: a file
// holds named arrays, dense or sparse, of which one is the matrix.

// A variable is a two-dimensional array of real numbers, whose size has not been checked yet.
type variable struct {
	name       string
	rows, cols int64
	load       func(*cells) error
}

// A VariableError says that a file holds several arrays that may be the matrix, or none of the name given.
type VariableError struct {
	// Names are the choices for [Options.Variable].
	Names []string
	text  string
}

func (e *VariableError) Error() string { return e.text }

// choose returns the variable that the options name, or else H, or else the only matrix.
func (p *parser) choose(all []variable) (variable, error) {
	wanted := cmp.Or(p.opt.Variable, "H")
	at := slices.IndexFunc(all, func(v variable) bool { return v.name == wanted })
	if at >= 0 && p.opt.Variable != "" {
		return all[at], nil
	}
	if len(all) == 1 && p.opt.Variable == "" {
		return all[0], nil
	}
	// Vectors are candidates only for want of anything else, and numbers never.
	candidates := slices.DeleteFunc(slices.Clone(all), func(v variable) bool { return min(v.rows, v.cols) < 2 && v.name != wanted })
	if len(candidates) == 0 {
		candidates = slices.Clone(all)
	}
	candidates = slices.DeleteFunc(candidates, func(v variable) bool { return min(v.rows, v.cols) < 1 || max(v.rows, v.cols) < 2 })
	choices := new(VariableError)
	var listed []string
	for _, v := range candidates {
		choices.Names = append(choices.Names, v.name)
		listed = append(listed, fmt.Sprintf("%.40q (%d×%d)", v.name, v.rows, v.cols))
	}
	list := strings.Join(listed[:min(len(listed), 20)], ", ")

	switch named := slices.Index(choices.Names, wanted); {
	case len(candidates) == 0:
		return variable{}, errors.New("the file holds no two-dimensional array of real numbers; one within a struct or a cell must be saved by itself")
	case p.opt.Variable != "":
		choices.text = fmt.Sprintf("the file has no matrix named %.40q, only %s", wanted, list)
	case len(candidates) == 1:
		return candidates[0], nil
	case named >= 0:
		p.notes = append(p.notes, fmt.Sprintf("took H, of the matrices %s", list))
		return candidates[named], nil
	default:
		choices.text = "the file holds several matrices: " + list
	}
	return variable{}, choices
}

// cells collects the numbers of a variable. It allocates only for those that come.
type cells struct {
	rows, cols int
	nonzero    []cell
}

type cell struct {
	row, col int32
	value    int64
}

func (c *cells) add(row, col, value int64) error {
	switch {
	case row < 0 || row >= int64(c.rows) || col < 0 || col >= int64(c.cols):
		return fmt.Errorf("row %d, column %d is outside the %d×%d matrix", row+1, col+1, c.rows, c.cols)
	case value == 0:
		return nil
	case len(c.nonzero) == sparse.MaxEntries:
		return fmt.Errorf("the matrix has more than the limit of %d entries", sparse.MaxEntries)
	}
	c.nonzero = append(c.nonzero, cell{row: int32(row), col: int32(col), value: value})
	return nil
}

// checkDense refuses to read more numbers than any format may hold.
func checkDense(numbers int64) error {
	if numbers > MaxNumbers {
		return fmt.Errorf("the array has %d numbers, and the limit is %d; save it as a sparse matrix", numbers, MaxNumbers)
	}
	return nil
}

// addDense reads every number of the variable, by rows or by columns.
func (c *cells) addDense(r io.Reader, typ npy.Type, byColumns bool) error {
	rows, cols := int64(c.rows), int64(c.cols)
	return eachInteger(r, typ, rows*cols, func(i, value int64) error {
		if byColumns {
			return c.add(i%rows, i/rows, value)
		}
		return c.add(i/cols, i%cols, value)
	})
}

// addCompressed takes a matrix that lists the entries of each row, or of each
// column: those of line i are indices[starts[i]:starts[i+1]], with their values.
func (c *cells) addCompressed(starts, indices, values []int64, byColumns bool) error {
	lines := c.rows
	if byColumns {
		lines = c.cols
	}
	if err := checkStarts(starts, lines, min(len(indices), len(values))); err != nil {
		return err
	}
	for line := range lines {
		for at := starts[line]; at < starts[line+1]; at++ {
			row, col := int64(line), indices[at]
			if byColumns {
				row, col = col, row
			}
			if err := c.add(row, col, values[at]); err != nil {
				return err
			}
		}
	}
	return nil
}

var errIndices = errors.New("the index arrays of the sparse matrix do not fit its shape or each other")

func checkStarts(starts []int64, lines, entries int) error {
	if len(starts) != lines+1 || starts[0] != 0 || !slices.IsSorted(starts) || starts[lines] > int64(entries) {
		return errIndices
	}
	return nil
}

var errArrayShort = errors.New("the file is cut short")

// eachInteger calls visit with the next count numbers of r, which must be whole.
func eachInteger(r io.Reader, typ npy.Type, count int64, visit func(i, value int64) error) error {
	if err := checkDense(count); err != nil {
		return err
	}
	if !typ.IsNumber() {
		return errors.New("an array holds text instead of numbers")
	}
	buffer := make([]byte, min(count, 1<<12)*int64(typ.Size))
	for i := int64(0); i < count; {
		piece := buffer[:min(int64(len(buffer)), (count-i)*int64(typ.Size))]
		if _, err := io.ReadFull(r, piece); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return errArrayShort
		} else if err != nil {
			return err
		}
		for element := range slices.Chunk(piece, typ.Size) {
			value, whole := typ.Int(element)
			if !whole {
				return fmt.Errorf("number %d of an array is %v, which is not a whole number that it holds exactly", i+1, typ.Float(element))
			}
			if err := visit(i, value); err != nil {
				return err
			}
			i++
		}
	}
	return nil
}

// readIntegers returns the next count numbers of r.
func readIntegers(r io.Reader, typ npy.Type, count int64) (values []int64, err error) {
	err = eachInteger(r, typ, count, func(_, value int64) error {
		values = append(values, value)
		return nil
	})
	return values, err
}

// readVariables returns the matrix among the variables of a file.
func (p *parser) readVariables(all []variable) (File, error) {
	v, err := p.choose(all)
	if err != nil {
		return File{}, err
	}
	file, err := p.readVariable(v)
	if err != nil && v.name != "" {
		err = fmt.Errorf("variable %.40q: %w", v.name, err)
	}
	return file, err
}

func (p *parser) readVariable(v variable) (File, error) {
	if limit := int64(p.maxDimension); v.rows < 1 || v.cols < 1 || v.rows > limit || v.cols > limit {
		return File{}, fmt.Errorf("the matrix is %d×%d; rows and columns must number from 1 to %d", v.rows, v.cols, limit)
	}
	c := cells{rows: int(v.rows), cols: int(v.cols)}
	if err := v.load(&c); err != nil {
		return File{}, err
	}
	if err := c.sort(); err != nil {
		return File{}, err
	}
	if p.opt.Lift > 0 || p.opt.Rows > 0 {
		return p.asShifts(c)
	}

	f, named, err := p.fieldOrBinary()
	if err != nil {
		return File{}, err
	}
	refuse := func(e cell, err error) error { return fmt.Errorf("row %d, column %d: %w", e.row+1, e.col+1, err) }
	if at := slices.IndexFunc(c.nonzero, func(e cell) bool { return e.value < 0 }); at >= 0 { // which no field would help
		return File{}, refuse(c.nonzero[at], negativeEntry(c.nonzero[at].value))
	}
	entries := make([]sparse.Entry, len(c.nonzero))
	for i, e := range c.nonzero {
		value, err := toElement(e.value, f, named)
		if err != nil {
			return File{}, refuse(e, err)
		}
		entries[i] = sparse.Entry{Row: int(e.row), Col: int(e.col), Value: value}
	}
	m, err := sparse.New(f, c.rows, c.cols, entries)
	return File{Matrix: m}, err
}

// sort puts the cells in order. Programs differ on what two in one place mean, so that is an error.
func (c *cells) sort() error {
	slices.SortFunc(c.nonzero, func(a, b cell) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col)) })
	for i := 1; i < len(c.nonzero); i++ {
		if a, b := c.nonzero[i-1], c.nonzero[i]; a.row == b.row && a.col == b.col {
			return fmt.Errorf("row %d, column %d is given twice; add up such entries first, as SciPy's sum_duplicates does", a.row+1, a.col+1)
		}
	}
	return nil
}

// maxShifts bounds a table of shifts that comes as an array, which may be sparse.
const maxShifts = 1 << 22

func (p *parser) asShifts(c cells) (File, error) {
	if c.rows > maxShifts/c.cols {
		return File{}, fmt.Errorf("a table of %d×%d shifts passes the limit of %d", c.rows, c.cols, maxShifts)
	}
	shifts := make([]int64, c.rows*c.cols)
	for _, e := range c.nonzero {
		if e.value < zeroBlock {
			return File{}, fmt.Errorf("row %d, column %d: a shift is %d; it must be %d or more", e.row+1, e.col+1, e.value, zeroBlock)
		}
		shifts[int(e.row)*c.cols+int(e.col)] = e.value
	}
	return p.expandBare(shifts, c.cols)
}
