package matrixio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/textio"
	"github.com/tricode-fec/tricode/sparse"
)

// banner returns the words after %%MatrixMarket, and whether the file has that line.
func banner(t *textio.Table) ([]string, bool) {
	for _, comment := range t.Comments {
		words := strings.FieldsFunc(strings.ToLower(comment), func(c rune) bool { return !unicode.IsLetter(c) && c != '-' })
		if comment[0] == '%' && len(words) > 1 && words[0] == "matrixmarket" {
			return words[1:], true
		}
	}
	return nil, false
}

// A market is a Matrix Market file that is being read.
type market struct {
	*parser
	pattern, symmetric bool
	rows, cols         int
	field              *gf.Field
	named              bool // whether the field was stated
	entries            []sparse.Entry
}

func readMarket(p *parser) (File, error) {
	words, ok := banner(p.table)
	if !ok {
		return File{}, lineError(1, errors.New("the line %%MatrixMarket is missing"))
	}
	allowed := [][]string{{"matrix"}, {"coordinate", "array"}, {"integer", "pattern", "real", "double", "unsigned-integer"}, {"general", "symmetric"}}
	for i, choices := range allowed {
		if i >= len(words) || !slices.Contains(choices, words[i]) {
			return File{}, lineError(1, fmt.Errorf("word %d after %%%%MatrixMarket must be %s", i+1, strings.Join(choices, " or ")))
		}
	}
	m := market{parser: p, pattern: words[2] == "pattern", symmetric: words[3] == "symmetric"}
	var err error
	if m.field, m.named, err = p.fieldOrBinary(); err != nil {
		return File{}, err
	}
	if p.note.QDistRnd && p.note.Spelling == "" && !m.pattern { // that program's defaults
		p.note.Spelling = fieldnote.AdditiveInt
		if m.field.Degree() > 1 {
			p.note.Spelling = fieldnote.PowerInt
			p.notes = append(p.notes, "the field is named in QDistRnd's way, so the entries were taken as exponents; if they are elements, add the comment \"Format: VectorInt\"")
		}
	}
	if m.rows, err = p.count("the number of rows", 1, p.maxDimension); err != nil {
		return File{}, err
	}
	if m.cols, err = p.count("the number of columns", 1, p.maxDimension); err != nil {
		return File{}, err
	}
	switch {
	case m.symmetric && m.rows != m.cols:
		err = p.errorAt(0, "a symmetric matrix cannot be %d×%d", m.rows, m.cols)
	case words[1] == "array":
		err = m.readArray()
	default:
		err = m.readCoordinates()
	}
	if err = cmp.Or(err, p.end()); err != nil {
		return File{}, err
	}
	matrix, err := sparse.New(m.field, m.rows, m.cols, m.entries)
	if err != nil {
		err = cmp.Or(m.findRepeat(), err)
	}
	return File{Matrix: matrix}, err
}

// width returns how many numbers an entry has in the coordinate form.
func (m *market) width() int {
	if m.pattern {
		return 2
	}
	return 3
}

func (m *market) readCoordinates() error {
	count, err := m.count("the number of entries", 0, sparse.MaxEntries)
	if err != nil {
		return err
	}
	m.entries = make([]sparse.Entry, 0, min(count, m.left()/m.width()))
	for k := range count {
		if n := len(m.table.Row(1 + k)); n == 0 {
			return m.errorAt(m.at, "the file is cut short after %d of %d entries", k, count)
		} else if n != m.width() {
			return m.errorAt(m.at, "expected %d numbers, found %d", m.width(), n)
		}
		i, errRow := m.count("a row index", 1, m.rows)
		j, errCol := m.count("a column index", 1, m.cols)
		if err := cmp.Or(errRow, errCol); err != nil {
			return err
		}
		if err := m.readValue(i-1, j-1); err != nil {
			return err
		}
	}
	return nil
}

// readArray reads every value by columns, or those from the diagonal down.
func (m *market) readArray() error {
	m.pattern = false
	for j := range m.cols {
		top := 0
		if m.symmetric {
			top = j
		}
		for i := top; i < m.rows; i++ {
			if err := m.readValue(i, j); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *market) readValue(i, j int) (err error) {
	value := gf.Elem(1)
	if !m.pattern {
		if m.left() == 0 {
			return m.errorAt(m.at, "the file is cut short; expected an entry")
		}
		if value, err = m.element(m.at, m.field, m.named); err != nil {
			return err
		}
		m.at++
	}
	if value != 0 {
		if m.entries = append(m.entries, sparse.Entry{Row: i, Col: j, Value: value}); m.symmetric && i != j {
			m.entries = append(m.entries, sparse.Entry{Row: j, Col: i, Value: value})
		}
	}
	return nil
}

// findRepeat names the line of the first place that the coordinates give twice.
func (m *market) findRepeat() error {
	seen := map[[2]int64]bool{}
	for at := 3; at+1 < len(m.table.Values); at += m.width() {
		i, j := m.table.Values[at], m.table.Values[at+1]
		if seen[[2]int64{i, j}] || m.symmetric && seen[[2]int64{j, i}] {
			return m.errorAt(at, "row %d, column %d is given twice", i, j)
		}
		seen[[2]int64{i, j}] = true
	}
	return nil
}

func writeMarket(p *printer, file File) error {
	m := file.Matrix
	if err := checkSize(3 + 3*int64(len(m.Entries()))); err != nil {
		return err
	}
	p.printf("%%%%MatrixMarket matrix coordinate integer general\n%% %s\n", fieldnote.Format(m.Field()))
	p.line(int64(m.Rows()), int64(m.Cols()), int64(len(m.Entries())))
	for _, e := range m.Entries() {
		p.line(int64(e.Row+1), int64(e.Col+1), int64(e.Value))
	}
	return nil
}
