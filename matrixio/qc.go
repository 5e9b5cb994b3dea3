package matrixio

import (
	"fmt"
	"math"
	"slices"
)

// readQC reads a table of shifts in any of its three forms.
func readQC(p *parser) (File, error) {
	if start := p.nrStart(); start >= 0 {
		return p.readNR(start)
	}
	first, rows := p.table.Row(0), p.table.Rows()
	isHeader := len(first) == 3 && (len(p.table.Values) != 3*rows || first[0] == 3 && first[2] == int64(p.opt.Lift) && first[1] < int64(rows))
	switch {
	case p.opt.Lift > 0 && !isHeader:
		return p.readBareShifts()
	case len(first) != 3 && (p.opt.Rows > 0 || p.opt.Format == QC) && len(p.table.Values) == len(first)*rows:
		return p.readBareShifts()
	case len(first) != 3:
		p.at = -1
		return File{}, p.errorAt(0, "expected 3 numbers, found %d", len(first))
	}
	return p.readHeadedShifts()
}

// shifts reads rows of shifts, of which the first is row number start of the file.
func (p *parser) shifts(start, rows, cols int) ([]int64, error) {
	first := p.at
	for i := range rows {
		if n := len(p.table.Row(start + i)); n != cols && n > 0 {
			return nil, p.errorAt(p.at, "expected %d shifts, found %d", cols, n)
		}
		for range cols {
			if _, err := p.take("a shift", zeroBlock, math.MaxInt32); err != nil {
				return nil, err
			}
		}
	}
	return p.table.Values[first:p.at], nil
}

func (p *parser) readBareShifts() (File, error) {
	cols := len(p.table.Row(0))
	shifts, err := p.shifts(0, p.table.Rows(), cols)
	if err != nil {
		return File{}, err
	}
	if p.table.Hole != 0 {
		return File{}, lineError(p.table.Hole, fmt.Errorf("a cell is empty; write %d for a block of zeros", zeroBlock))
	}
	return p.expandBare(shifts, cols)
}

func (p *parser) readHeadedShifts() (File, error) {
	var t shiftTable
	var err error
	if t.cols, t.rows, err = p.shape(); err != nil {
		return File{}, err
	}
	if t.z, err = p.count("the size of the circulants", 1, p.maxDimension/max(t.cols, t.rows)); err != nil {
		return File{}, err
	}
	shifts, err := p.shifts(1, t.rows, t.cols)
	if err != nil {
		return File{}, err
	}
	if p.left() == t.cols && len(p.table.Row(1+t.rows)) == t.cols {
		for p.left() > 0 {
			sent, err := p.count("a mark in the line of punctured columns", 0, 1)
			if err != nil {
				return File{}, err
			}
			t.punctured = append(t.punctured, sent == 0)
		}
		if !slices.Contains(t.punctured, false) {
			return File{}, p.errorAt(p.at-1, "%w", errNothingSent)
		}
	}
	if err := p.end(); err != nil {
		return File{}, err
	}
	if p.opt.Lift > 0 && p.opt.Lift != t.z {
		return File{}, p.errorAt(0, "the file says that its circulants have the size %d, not %d; for another size, remove this line", t.z, p.opt.Lift)
	}
	t.blocks = blocksOf(shifts, t.cols)
	return p.expand(t)
}

func writeQC(p *printer, file File) error {
	m := file.Matrix
	if err := requireBinary(m); err != nil {
		return err
	}
	z := min(m.Rows(), m.Cols())
	for m.Rows()%z != 0 || m.Cols()%z != 0 || !isQuasiCyclic(file, z) {
		z--
	}
	cols, rows := m.Cols()/z, m.Rows()/z
	if err := checkSize(3 + int64(cols)*int64(rows+1)); err != nil {
		return err
	}
	if z == 1 {
		p.notes = append(p.notes, "the matrix is not made of circulant permutations, so its blocks have the size 1")
	}
	p.line(int64(cols), int64(rows), int64(z))
	var largest int64
	for i := range rows {
		shifts := slices.Repeat([]int64{zeroBlock}, cols)
		for _, e := range m.Row(i * z) {
			shifts[e.Col/z] = int64(e.Col % z)
		}
		p.line(shifts...)
		largest = max(largest, slices.Max(shifts))
	}
	p.noteShift(largest)
	p.noteRank(m)
	if len(file.Punctured) > 0 {
		sent := slices.Repeat([]int64{1}, cols)
		for _, j := range file.Punctured {
			sent[j/z] = 0
		}
		p.line(sent...)
	}
	return nil
}

// isQuasiCyclic reports whether each z×z block is zero or a circulant
// permutation, and whether only whole block columns are punctured.
func isQuasiCyclic(file File, z int) bool {
	for i, j := range file.Punctured {
		if len(file.Punctured)%z != 0 || j%z != i%z || j != file.Punctured[i-i%z]+i%z {
			return false
		}
	}
	m := file.Matrix
	for i := range m.Rows() {
		top, row := m.Row(i-i%z), m.Row(i)
		if len(row) != len(top) {
			return false
		}
		for k, e := range top {
			block := e.Col / z
			if k > 0 && top[k-1].Col/z == block || row[k].Col != block*z+(e.Col+i)%z {
				return false
			}
		}
	}
	return true
}
