package matrixio

import (
	"errors"
	"fmt"

	"github.com/tricode-fec/tricode/sparse"
)

// maxIndices bounds each array of a sparse matrix.
const maxIndices = sparse.MaxEntries

// readSciPy reads what scipy.sparse.save_npz writes, in any of its layouts.
func (p *parser) readSciPy(a archive, layout string) (File, error) {
	if p.opt.Variable != "" {
		return File{}, errOneMatrix
	}
	if h, _, err := a.open("shape"); err == nil && h.Len() != 2 {
		return File{}, errors.New("the sparse array does not have two dimensions")
	}
	shape, err := a.integers("shape")
	if err != nil {
		return File{}, err
	}
	load := map[string]func(*cells) error{
		"csr": func(c *cells) error { return a.loadCompressed(c, false) },
		"csc": func(c *cells) error { return a.loadCompressed(c, true) },
		"coo": a.loadCoordinates,
		"bsr": a.loadBlocks,
		"dia": a.loadDiagonals,
	}[layout]
	if load == nil {
		return File{}, fmt.Errorf("the sparse matrix has the unknown layout %.20q", layout)
	}
	return p.readVariable(variable{rows: shape[0].values[0], cols: shape[0].values[1], load: load})
}

// at returns the element of an array at the given indices, which must be in range.
func (a wholeArray) at(indices ...int64) int64 {
	var place int64
	for i := range indices {
		if a.Fortran {
			i = len(indices) - 1 - i
		}
		place = place*a.Shape[i] + indices[i]
	}
	return a.values[place]
}

func (a archive) loadCompressed(c *cells, byColumns bool) error {
	arrays, err := a.integers("indptr", "indices", "data")
	if err != nil {
		return err
	}
	return c.addCompressed(arrays[0].values, arrays[1].values, arrays[2].values, byColumns)
}

func (a archive) loadCoordinates(c *cells) error {
	names := []string{"data", "row", "col"}
	if a["coords"] != nil {
		names = []string{"data", "coords"}
	}
	arrays, err := a.integers(names...)
	if err != nil {
		return err
	}
	values, count := arrays[0].values, arrays[0].Len()
	place := func(i int64) (row, col int64) { return arrays[1].values[i], arrays[2].values[i] }
	if coords := arrays[1]; len(arrays) == 2 {
		if len(coords.Shape) != 2 || coords.Shape[0] != 2 || coords.Shape[1] != count {
			return errIndices
		}
		place = func(i int64) (row, col int64) { return coords.at(0, i), coords.at(1, i) }
	} else if arrays[1].Len() != count || arrays[2].Len() != count {
		return errIndices
	}
	for i, value := range values {
		row, col := place(int64(i))
		if err := c.add(row, col, value); err != nil {
			return err
		}
	}
	return nil
}

// loadBlocks reads rows of small dense blocks, which are listed as the entries of CSR are.
func (a archive) loadBlocks(c *cells) error {
	arrays, err := a.integers("indptr", "indices", "data")
	if err != nil {
		return err
	}
	starts, indices, data := arrays[0].values, arrays[1].values, arrays[2]
	if len(data.Shape) != 3 || data.Shape[1] < 1 || data.Shape[1] > int64(c.rows) || data.Shape[2] < 1 {
		return errIndices
	}
	height, width := data.Shape[1], data.Shape[2]
	if err := checkStarts(starts, c.rows/int(height), int(min(int64(len(indices)), data.Shape[0]))); err != nil {
		return err
	}
	for blockRow := range int64(len(starts) - 1) {
		for block := starts[blockRow]; block < starts[blockRow+1]; block++ {
			if indices[block] < 0 || indices[block] > int64(c.cols) {
				return errIndices
			}
			for i := range height * width {
				if err := c.add(blockRow*height+i/width, indices[block]*width+i%width, data.at(block, i/width, i%width)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// loadDiagonals reads diagonals, each with a value for every column. Those outside the matrix are padding.
func (a archive) loadDiagonals(c *cells) error {
	arrays, err := a.integers("offsets", "data")
	if err != nil {
		return err
	}
	offsets, data := arrays[0].values, arrays[1]
	if len(data.Shape) != 2 || data.Shape[0] != int64(len(offsets)) {
		return errIndices
	}
	for diagonal, offset := range offsets {
		for col := range min(data.Shape[1], int64(c.cols)) {
			if row := col - offset; row >= 0 && row < int64(c.rows) {
				if err := c.add(row, col, data.at(int64(diagonal), col)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
