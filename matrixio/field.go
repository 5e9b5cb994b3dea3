package matrixio

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/sparse"
)

// agreedField returns the field of a note that may lack its size or its modulus. The options may add to it, but not differ.
func (p *parser) agreedField(note fieldnote.Note) (*gf.Field, error) {
	f, err := note.Field(p.opt.Field, p.opt.Modulus)
	if err == nil && note.Modulus == "" && p.opt.Modulus == "" && f.Degree() > 1 {
		p.notes = append(p.notes, fmt.Sprintf("the file names no modulus for %v; took %s", f, f.ModulusString()))
	}
	return f, err
}

// fieldOrBinary returns the field that the options or the comments name, or else GF(2).
func (p *parser) fieldOrBinary() (f *gf.Field, named bool, err error) {
	if p.note.Size != "" || p.opt.Field != "" {
		f, err = p.agreedField(p.note)
		return f, true, err
	}
	f, err = gf.Parse("2", cmp.Or(p.note.Modulus, p.opt.Modulus))
	if err != nil {
		err = fmt.Errorf("a modulus is given, but %w", ErrNoField)
	}
	return f, false, err
}

// fieldOfOnes returns the field of a format that has no values.
func (p *parser) fieldOfOnes() (*gf.Field, error) {
	f, _, err := p.fieldOrBinary()
	return f, err
}

func negativeEntry(v int64) error {
	if v == zeroBlock {
		return fmt.Errorf("the entry %d is negative; if this is a table of shifts, %w", v, ErrNoLift)
	}
	return fmt.Errorf("the entry %d is negative", v)
}

// toElement checks an entry against the field.
func toElement(v int64, f *gf.Field, named bool) (gf.Elem, error) {
	switch {
	case v >= 0 && f.Contains(gf.Elem(v)):
		return gf.Elem(v), nil
	case v < 0:
		return 0, negativeEntry(v)
	case !named:
		return 0, fmt.Errorf("the entry %d is not binary, and %w", v, ErrNoField)
	}
	return 0, fmt.Errorf("the entry %d is not in %v", v, f)
}

// element returns what the number at index i stands for, in the spelling that the comments give.
func (p *parser) element(i int, f *gf.Field, named bool) (gf.Elem, error) {
	v, char := p.table.Values[i], int64(f.Characteristic())
	switch spelling := p.note.Spelling; {
	case spelling == fieldnote.PowerInt && !named:
		return 0, p.errorAt(i, "the entries are exponents, and %w", ErrNoField)
	case spelling == fieldnote.PowerInt && !f.AlphaIsX():
		return 0, p.errorAt(i, "the entries are exponents, but the modulus %s is not primitive", f.ModulusString())
	case spelling == fieldnote.PowerInt && v >= 0:
		return f.Exp(uint64(v)), nil
	case spelling == fieldnote.PowerInt && v == -1:
		return 0, nil
	case named && (spelling == fieldnote.AdditiveInt || spelling == fieldnote.VectorInt && v < 0):
		v %= char
		if v < 0 {
			v += char
		}
	}
	element, err := toElement(v, f, named)
	if err != nil {
		return 0, p.errorAt(i, "%w", err)
	}
	return element, nil
}

// headerField returns GF(q) for the first line of a non-binary file. Its modulus is
// that of the comments or the options, or else MATLAB's, where that has one.
func (p *parser) headerField(q int64) (*gf.Field, error) {
	note := fieldnote.Note{Size: strconv.FormatInt(q, 10), Modulus: p.note.Modulus}
	if _, err := gf.NewMATLAB(uint64(q)); err == nil && note.Modulus == "" && p.opt.Modulus == "" {
		note.Modulus = "matlab"
	}
	f, err := p.agreedField(note)
	if err == nil && p.note.Size != "" {
		if _, err = note.Field(p.note.Size, ""); err != nil {
			err = fmt.Errorf("the first line says %v, but a comment GF(%s)", f, p.note.Size)
		}
	}
	if err != nil {
		return nil, p.errorAt(0, "%w", err)
	}
	return f, nil
}

// intoMATLAB returns m over the same field with MATLAB's modulus, under the
// isomorphism that sends x to the least root of m's own modulus, and that root.
func intoMATLAB(m *sparse.Matrix) (*sparse.Matrix, gf.Elem, error) {
	from := m.Field()
	to, err := gf.NewMATLAB(from.Size())
	if err != nil {
		return nil, 0, err
	}
	evaluate := func(polynomial uint64, x gf.Elem) gf.Elem {
		return poly.Ring[gf.Elem]{F: to}.Evaluate(poly.Digits[gf.Elem](polynomial, 2), x)
	}
	var root gf.Elem
	for evaluate(from.Modulus(), root) != 0 {
		root++
	}
	entries, images := slices.Clone(m.Entries()), make([]gf.Elem, from.Size())
	for i, e := range entries {
		if images[e.Value] == 0 {
			images[e.Value] = evaluate(uint64(e.Value), root)
		}
		entries[i].Value = images[e.Value]
	}
	mapped, err := sparse.New(to, m.Rows(), m.Cols(), entries)
	return mapped, root, err
}
