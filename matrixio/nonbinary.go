package matrixio

import (
	"cmp"
	"fmt"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/sparse"
)

// A dialect is one of the non-binary relatives of the alist.
type dialect struct {
	layout   layout
	spelling spelling
}

// A layout is what follows the degrees.
type layout int

const (
	bothLists layout = iota // column lists, then row lists, of an index from 1 and an entry
	rowLists                // only the row lists
	splitRows               // each row's columns from 0, then each row's entries
)

// A spelling is how a nonzero element is written.
type spelling int

const (
	asElement spelling = iota
	asExponent
	asExponentPlus1
)

// is reports whether s is the spelling that a comment names.
func (s spelling) is(named fieldnote.Spelling) bool {
	if named == fieldnote.PowerInt {
		return s == asExponent
	}
	return s == asElement
}

// reader returns the function that reads the next entry.
func (s spelling) reader(p *parser, f *gf.Field) func() (gf.Elem, error) {
	what, least := fmt.Sprintf("an entry of %v", f), int64(1)
	if s == asExponent {
		what, least = fmt.Sprintf("an exponent in %v", f), 0
	}
	return func() (gf.Elem, error) {
		v, err := p.take(what, least, least+int64(f.Size()-2))
		if err != nil || s == asElement {
			return gf.Elem(v), err
		}
		return f.Exp(uint64(v - least)), nil
	}
}

// spell returns the number that stands for a nonzero element of a field that has logarithms.
func (s spelling) spell(f *gf.Field, a gf.Elem) int64 {
	if s == asElement {
		return int64(a)
	}
	e, _ := f.Log(a)
	if s == asExponentPlus1 {
		e++
	}
	return int64(e)
}

func (d dialect) read(p *parser) (File, error) {
	n, m, err := p.shape()
	if err != nil {
		return File{}, err
	}
	q, err := p.take("the size of the field", 2, gf.MaxSize-1)
	if err != nil {
		return File{}, err
	}
	cols, rows, err := p.sides(n, m, d.layout == bothLists)
	if err != nil {
		return File{}, err
	}
	f, err := p.headerField(q)
	if err != nil {
		return File{}, err
	}
	if said := p.note.Spelling; said != "" && !d.spelling.is(said) {
		return File{}, p.errorAt(0, "a comment says that the entries are in the format %s", said)
	}
	value := d.spelling.reader(p, f)
	style := listStyle{origin: 1, padded: true, value: value}
	switch d.layout {
	case bothLists:
		matrix, err := p.bothLists(f, cols, rows, style)
		return File{Matrix: matrix}, err
	case splitRows:
		style = listStyle{}
	}
	entries, err := p.collect(rows, cols, style)
	for i := 0; d.layout == splitRows && i < len(entries) && err == nil; i++ {
		entries[i].Value, err = value()
	}
	if err = cmp.Or(err, p.checkColumns(cols, entries), p.end()); err != nil {
		return File{}, err
	}
	matrix, err := sparse.New(f, m, n, entries)
	return File{Matrix: matrix}, err
}

// portable returns m over the field that readers of the dialect will assume.
func (d dialect) portable(p *printer, m *sparse.Matrix) (*sparse.Matrix, error) {
	f := m.Field()
	if f.Size() == 2 || f.Degree() == 1 && d.spelling == asElement {
		return m, nil
	}
	mapped, root, err := intoMATLAB(m)
	if err != nil {
		return nil, fmt.Errorf("it has no place for a modulus or for α, and %w; mtx holds any field", err)
	}
	if to := mapped.Field(); !to.Equal(f) {
		p.notes = append(p.notes, fmt.Sprintf(
			"the format assumes the modulus %s, not %s, so the entries were mapped into that field by x ↦ %d; codewords map the same way",
			to.ModulusString(), f.ModulusString(), root))
	}
	return mapped, nil
}

func (d dialect) write(p *printer, file File) error {
	m, err := d.portable(p, file.Matrix)
	if err != nil {
		return err
	}
	value := func(a gf.Elem) int64 { return d.spelling.spell(m.Field(), a) }
	if d.layout == bothLists {
		return p.bothLists(m, value)
	}
	if m, err = p.heaviestRowFirst(m); err != nil {
		return err
	}
	if err := checkSize(int64(3 + m.Cols() + m.Rows() + 2*len(m.Entries()))); err != nil {
		return err
	}
	p.line(int64(m.Cols()), int64(m.Rows()), int64(m.Field().Size()))
	p.line(degrees(m.Transpose())...)
	p.line(degrees(m)...)
	var line []int64
	if d.layout == rowLists {
		for i := range m.Rows() {
			line = appendList(line[:0], m.Row(i), value)
			p.line(line...)
		}
		return nil
	}
	for _, part := range []func(sparse.Entry) int64{
		func(e sparse.Entry) int64 { return int64(e.Col) },
		func(e sparse.Entry) int64 { return value(e.Value) },
	} {
		for i := range m.Rows() {
			line = line[:0]
			for _, e := range m.Row(i) {
				line = append(line, part(e))
			}
			p.line(line...)
		}
	}
	return nil
}
