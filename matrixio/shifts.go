package matrixio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/sparse"
)

// zeroBlock is the shift that stands for a block of zeros.
const zeroBlock = -1

var errNothingSent = errors.New("every column is punctured, so nothing would be sent")

// A shiftTable is a quasi-cyclic matrix, however its file writes it.
type shiftTable struct {
	rows, cols, z int
	blocks        []block // those that are not zero, by row
	punctured     []bool  // for each block column, or nil
}

type block struct {
	row, col int
	shift    int64
}

// blocksOf returns the blocks of a table that has every shift, row by row.
func blocksOf(shifts []int64, cols int) (blocks []block) {
	for at, shift := range shifts {
		if shift != zeroBlock {
			blocks = append(blocks, block{row: at / cols, col: at % cols, shift: shift})
		}
	}
	return blocks
}

// keepRows drops the block rows after the first few, and the columns that only those use.
func (t *shiftTable) keepRows(rows int) error {
	if rows > t.rows {
		return fmt.Errorf("the table has %d block rows, so %d cannot be kept", t.rows, rows)
	}
	t.rows = rows
	t.blocks = slices.DeleteFunc(t.blocks, func(b block) bool { return b.row >= rows })
	used := make([]bool, t.cols)
	for _, b := range t.blocks {
		used[b.col] = true
	}
	place := make([]int, t.cols)
	var punctured []bool
	t.cols = 0
	for col := range used {
		if !used[col] {
			continue
		}
		place[col] = t.cols
		punctured = append(punctured, t.punctured != nil && t.punctured[col])
		t.cols++
	}
	for i, b := range t.blocks {
		t.blocks[i].col = place[b.col]
	}
	t.punctured = punctured
	if t.cols == 0 {
		return fmt.Errorf("the first %d block rows are zero", rows)
	}
	return nil
}

// expand returns the matrix of a table, with the rows that the options keep.
func (p *parser) expand(t shiftTable) (File, error) {
	if p.opt.Rows > 0 {
		if err := t.keepRows(p.opt.Rows); err != nil {
			return File{}, err
		}
	}
	switch {
	case t.z > p.maxDimension/max(t.rows, t.cols):
		return File{}, fmt.Errorf("%d×%d circulants of size %d pass the limit of %d rows and columns", t.rows, t.cols, t.z, p.maxDimension)
	case len(t.blocks) > sparse.MaxEntries/t.z:
		return File{}, fmt.Errorf("the matrix has %d×%d entries; the limit is %d", len(t.blocks), t.z, sparse.MaxEntries)
	case t.punctured != nil && !slices.Contains(t.punctured, false):
		return File{}, errNothingSent
	}
	f, err := p.fieldOfOnes()
	if err != nil {
		return File{}, err
	}

	entries := make([]sparse.Entry, 0, len(t.blocks)*t.z)
	for _, b := range t.blocks {
		shift := int(b.shift % int64(t.z))
		for i := range t.z {
			entries = append(entries, sparse.Entry{Row: b.row*t.z + i, Col: b.col*t.z + (i+shift)%t.z, Value: 1})
		}
	}
	if slices.ContainsFunc(t.blocks, func(b block) bool { return b.shift > int64(t.z) }) {
		p.notes = append(p.notes, fmt.Sprintf("shifts above %d were reduced modulo that", t.z))
	}
	var file File
	for j := range len(t.punctured) * t.z {
		if t.punctured[j/t.z] {
			file.Punctured = append(file.Punctured, j)
		}
	}
	file.Matrix, err = sparse.New(f, t.rows*t.z, t.cols*t.z, entries)
	return file, err
}

// expandBare returns the matrix of shifts that come without their size, row by row.
func (p *parser) expandBare(shifts []int64, cols int) (File, error) {
	t := shiftTable{rows: len(shifts) / cols, cols: cols, z: p.opt.Lift, blocks: blocksOf(shifts, cols)}
	if t.z == 0 {
		return File{}, fmt.Errorf("this can only be a table of shifts, and %w", ErrNoLift)
	}
	if t.rows == 46 && t.cols == 68 || t.rows == 42 && t.cols == 52 {
		p.notes = append(p.notes, fmt.Sprintf("the table has the shape of a 5G base graph, but marks nothing as punctured; 5G does not send columns 1-%d", 2*t.z))
	}
	return p.expand(t)
}
