package matrixio

import (
	"errors"
	"slices"

	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/sparse"
)

func readDense(p *parser) (File, error) {
	t := p.table
	rows, cols := t.Rows(), len(t.Row(0))
	for i := range rows {
		if n := len(t.Row(i)); n != cols {
			err := p.errorAt(i*cols, "row %d has %d entries, but row 1 has %d", i+1, n, cols)
			// Only a start that is binary speaks for this format rather than for a header.
			for p.at < i*cols && uint64(t.Values[p.at]) <= 1 {
				p.at++
			}
			return File{}, err
		}
	}
	if t.Hole != 0 {
		p.at = len(t.Values)
		return File{}, lineError(t.Hole, errors.New("a cell is empty; write 0 for a zero"))
	}
	f, named, err := p.fieldOrBinary()
	if err != nil {
		return File{}, err
	}
	if cols == 3 && rows > cols && !named && slices.Min(t.Values) > 0 && slices.Max(t.Values) > 1 {
		p.at = len(t.Values)
		return File{}, p.errorAt(0, "this looks like a list of rows, columns and values; put the line %%%%MatrixMarket matrix coordinate integer general above it, "+
			"and then one with the numbers of rows, columns and entries")
	}
	nonzero := 0
	for i, v := range t.Values {
		if v < 0 && p.note.Spelling == "" { // no field would help
			p.at = i
			return File{}, p.errorAt(i, "%w", negativeEntry(v))
		} else if v > 0 {
			nonzero++
		}
	}
	entries := make([]sparse.Entry, 0, min(nonzero, sparse.MaxEntries))
	for ; p.left() > 0; p.at++ {
		if value, err := p.element(p.at, f, named); err != nil {
			return File{}, err
		} else if value != 0 {
			entries = append(entries, sparse.Entry{Row: p.at / cols, Col: p.at % cols, Value: value})
		}
	}
	m, err := sparse.New(f, rows, cols, entries)
	return File{Matrix: m}, err
}

func writeDense(p *printer, file File) error {
	m := file.Matrix
	if err := checkSize(int64(m.Rows()) * int64(m.Cols())); err != nil {
		return err
	}
	if m.Field().Size() > 2 {
		p.printf("# %s\n", fieldnote.Format(m.Field()))
	}
	p.separator = ','
	line := make([]int64, m.Cols())
	for i := range m.Rows() {
		clear(line)
		for _, e := range m.Row(i) {
			line[e.Col] = int64(e.Value)
		}
		p.line(line...)
	}
	return nil
}
