package code

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/poly"
)

// Parse returns the code of an H(z) as it is typed or printed: "1+z+z^2, 1+z^2",
// "H(D) = [1 ⊕ D²  D(1+D)]", or a matrix in LaTeX.
//
// Semicolons or line ends part the rows. Commas or & part the entries, or spaces
// do if there are neither. The variable is one of z, Z, x, X, d, D and t. If all its
// powers are negative, its inverse is the delay. A coefficient is an element of the
// field, as in "3z^2", or a power of α, as in "a^5 z^2". A text that could be read
// in two ways is refused.
//
// A comment runs from #, % or // to the end of its line. One that names a field, as in
// "# field GF(8) modulus x^3+x+1", must name this one. If field is nil, it supplies the field.
func Parse(field *gf.Field, text string) (*Code, error) {
	spec, err := parseMatrix(field, text, parityCheckMatrix)
	if err != nil {
		return nil, err
	}
	return New(spec)
}

// A matrixName says which of a code's two matrices a text or a message is about.
type matrixName string

const (
	parityCheckMatrix matrixName = "H(z)"
	generatorMatrix   matrixName = "G(z)"
)

// parseMatrix returns the field, the shape and the terms of a typed matrix.
func parseMatrix(field *gf.Field, text string, name matrixName) (Spec, error) {
	text, note, err := fieldnote.Cut(text)
	if err != nil {
		return Spec{}, err
	}
	field, err = notedField(note, field, name)
	if err != nil {
		return Spec{}, err
	}
	if note.Size != "" {
		text = latexCaption.ReplaceAllString(text, "")
	}
	variable, text, err := cutName(plainText(text), name)
	if err != nil {
		return Spec{}, err
	}
	tokens, err := tokenize(text, name)
	if err != nil {
		return Spec{}, err
	}
	rows, err := splitEntries(splitRows(tokens), name)
	if err != nil {
		return Spec{}, err
	}

	spec := Spec{Field: field, Rows: len(rows)}
	parser := entryParser{field: field, variable: variable}
	for row, entries := range rows {
		spec.Cols = len(entries)
		for col, entry := range entries {
			coefficients, err := parser.sum(entry)
			if err != nil {
				return Spec{}, fmt.Errorf("row %d, entry %d of %s: %w", row+1, col+1, name, err)
			}
			for delay, value := range coefficients {
				if value != 0 {
					spec.Terms = append(spec.Terms, Term{Row: row, Col: col, Delay: delay, Value: value})
				}
			}
		}
	}
	return spec, nil
}

// notedField returns the field that a text's comments and the caller agree on.
func notedField(note fieldnote.Note, given *gf.Field, name matrixName) (*gf.Field, error) {
	switch {
	case note.Spelling == fieldnote.PowerInt || note.Spelling == fieldnote.AdditiveInt:
		return nil, fmt.Errorf("a comment names the format %s, which is not for %s; write a power of α as a^5", note.Spelling, name)
	case given == nil && note.Size == "":
		return nil, errors.New("the code has no field")
	case given == nil:
		return note.Field("", "")
	case note.Size == "" && note.Modulus == "":
		return given, nil
	}
	size := fmt.Sprint(given.Size())
	// The sizes are compared first, since a modulus means nothing in a field of another size.
	if _, err := note.Field(size, ""); err != nil {
		return nil, err
	}
	return note.Field(size, given.ModulusString())
}

// splitEntries cuts every row into the same number of entries.
func splitEntries(rows [][]token, name matrixName) ([][][]token, error) {
	byCommas := slices.ContainsFunc(rows, hasComma)
	matrix := make([][][]token, len(rows))
	for i, row := range rows {
		var err error
		if byCommas {
			matrix[i] = splitAt(row, commaToken)
		} else {
			matrix[i], err = splitAtSpaces(row)
		}
		if err != nil {
			return nil, fmt.Errorf("row %d of %s: %w", i+1, name, err)
		}
		if len(matrix[i]) != len(matrix[0]) {
			return nil, fmt.Errorf("row %d of %s has %d entries, but row 1 has %d", i+1, name, len(matrix[i]), len(matrix[0]))
		}
	}
	return matrix, nil
}

// Polynomials returns H(z) in the form that [Parse] reads, with a line to a
// row. A lifted or periodic code has no such form.
func (c *Code) Polynomials() (string, error) {
	if c.Lift() > 1 || c.Period() > 1 {
		return "", errors.New("a lifted or periodic code has no single H(z); its base matrix holds one period")
	}
	rows := make([]string, c.spec.Rows)
	for row := range rows {
		terms := make([][]string, c.spec.Cols)
		for i := len(c.byRow[row]) - 1; i >= 0; i-- {
			t := c.byRow[row][i]
			terms[t.Col] = append(terms[t.Col], poly.Monomial(t.Value, "z", t.Delay))
		}
		entries := make([]string, len(terms))
		for col := range terms {
			if entries[col] = strings.Join(terms[col], "+"); entries[col] == "" {
				entries[col] = "0"
			}
		}
		rows[row] = strings.Join(entries, ", ")
	}
	return strings.Join(rows, ";\n"), nil
}
