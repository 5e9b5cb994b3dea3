package matrixio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/textio"
)

// This file reads what Octave's save writes by default. Each variable has lines such
// as "# name: H" and "# type: sparse matrix", and then its numbers.

var (
	octaveOpening = regexp.MustCompile(`\A(?:\s*[#%].*\n)*?\s*[#%] name: .*\n[#%] type: `)
	octaveName    = regexp.MustCompile(`(?m)^[#%] name: `)
	octaveKey     = regexp.MustCompile(`\A[#%] (\w+): (.*)\n`)
	octaveMatrix  = regexp.MustCompile(`^(?:global )?(sparse )?(?:bool |float |u?int\d+ )?matrix$`)
)

// isOctave reports whether a file that begins with head is in Octave's text format.
func isOctave(head []byte) bool {
	text, err := textio.Decode(bytes.NewReader(head))
	if err != nil {
		return false
	}
	decoded, _ := io.ReadAll(text) // a head may end inside a character
	return octaveOpening.Match(decoded)
}

// An octaveVariable is the text of one variable.
type octaveVariable struct {
	keys map[string]string
	body []byte
	line int // at which the body starts
}

func readOctave(p *parser, r io.Reader) (File, error) {
	decoded, err := textio.Decode(r)
	if err != nil {
		return File{}, err
	}
	text, err := readContainer(decoded)
	if err != nil {
		return File{}, err
	}
	starts := octaveName.FindAllIndex(text, -1)
	if len(starts) == 0 {
		return File{}, errors.New("the file has no line \"# name: …\"")
	}
	head := text[:starts[0][0]]
	if p.note, err = fieldnote.Parse(strings.Split(string(head), "\n")); err != nil {
		return File{}, err
	}

	var all []variable
	line := 1 + bytes.Count(head, []byte("\n"))
	for i, start := range starts {
		section := text[start[0]:]
		if i+1 < len(starts) {
			section = text[start[0]:starts[i+1][0]]
		}
		if v, ok := splitOctave(section, line).variable(); ok {
			all = append(all, v)
		}
		line += bytes.Count(section, []byte("\n"))
	}
	return p.readVariables(all)
}

func splitOctave(section []byte, line int) octaveVariable {
	v := octaveVariable{keys: map[string]string{}, body: section, line: line}
	for match := octaveKey.FindSubmatch(v.body); match != nil; match = octaveKey.FindSubmatch(v.body) {
		v.keys[string(match[1])] = strings.TrimSpace(string(match[2]))
		v.body = v.body[len(match[0]):]
		v.line++
	}
	return v
}

// variable reports false for anything but a two-dimensional matrix of real numbers.
func (o octaveVariable) variable() (variable, bool) {
	kind := octaveMatrix.FindStringSubmatch(o.keys["type"])
	if kind == nil {
		return variable{}, false
	}
	sizes, load := []string{o.keys["rows"], o.keys["columns"]}, o.loadRows
	if kind[1] != "" {
		load = o.loadSparse
	} else if o.keys["ndims"] != "" {
		first, _, _ := bytes.Cut(o.body, []byte("\n"))
		sizes, load = strings.Fields(string(first[:min(len(first), 100)])), o.loadColumns
	}
	if len(sizes) != 2 {
		return variable{}, false
	}
	rows, errRows := strconv.ParseInt(sizes[0], 10, 64)
	cols, errCols := strconv.ParseInt(sizes[1], 10, 64)
	return variable{name: o.keys["name"], rows: rows, cols: cols, load: load}, errRows == nil && errCols == nil
}

// numbers returns the body, which must have count numbers.
func (o octaveVariable) numbers(count int64) (*textio.Table, error) {
	if err := checkDense(count); err != nil {
		return nil, err
	}
	// Empty lines stand for those before the body, so that errors name the right one.
	t, err := textio.ReadTable(io.MultiReader(bytes.NewReader(bytes.Repeat([]byte("\n"), o.line-1)), bytes.NewReader(o.body)), MaxNumbers)
	if err == nil && int64(len(t.Values)) != count {
		err = lineError(max(t.Line(len(t.Values)), o.line), fmt.Errorf("the variable has %d numbers, but its header promises %d", len(t.Values), count))
	}
	return t, err
}

func (o octaveVariable) loadRows(c *cells) error {
	cols := int64(c.cols)
	t, err := o.numbers(int64(c.rows) * cols)
	for i := int64(0); err == nil && i < int64(len(t.Values)); i++ {
		err = c.add(i/cols, i%cols, t.Values[i])
	}
	return err
}

// loadColumns reads the form whose body starts with its two sizes.
func (o octaveVariable) loadColumns(c *cells) error {
	rows := int64(c.rows)
	t, err := o.numbers(2 + rows*int64(c.cols))
	for i := int64(0); err == nil && i < int64(len(t.Values)-2); i++ {
		err = c.add(i%rows, i/rows, t.Values[2+i])
	}
	return err
}

func (o octaveVariable) loadSparse(c *cells) error {
	count, err := strconv.ParseUint(o.keys["nnz"], 10, 32)
	if err != nil {
		return lineError(o.line, errors.New("the line \"# nnz: …\" is missing, or holds no count"))
	}
	t, err := o.numbers(3 * int64(count))
	if err != nil {
		return err
	}
	for at := 0; at < len(t.Values); at += 3 {
		if err := c.add(t.Values[at]-1, t.Values[at+1]-1, t.Values[at+2]); err != nil {
			return lineError(t.Line(at), err)
		}
	}
	return nil
}

func writeOctave(p *printer, file File) error {
	m := file.Matrix
	if m.Field().Size() > 1<<53 {
		return fmt.Errorf("the doubles of Octave cannot hold the elements of %v; npz and mtx can", m.Field())
	}
	if err := checkSize(3 * int64(len(m.Entries()))); err != nil {
		return err
	}
	p.printf("# %s\n# name: H\n# type: sparse matrix\n", fieldnote.Format(m.Field()))
	p.printf("# nnz: %d\n# rows: %d\n# columns: %d\n", len(m.Entries()), m.Rows(), m.Cols())
	for _, e := range m.Transpose().Entries() { // Octave wants them by columns
		p.line(int64(e.Col+1), int64(e.Row+1), int64(e.Value))
	}
	return nil
}
