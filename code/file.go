package code

import (
	"errors"
	"fmt"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/jsonfile"
)

// MaxFileSize is the size in bytes of the largest code file.
const MaxFileSize = 64 << 20

var fileHeader = jsonfile.Header{Format: "tricode-code", Version: 2}

// file is the code file, which docs/formats.md describes. Its n and k are those before lifting.
type file struct {
	jsonfile.Header
	Name    string      `json:"name,omitempty"`
	Field   fileField   `json:"field"`
	N       int         `json:"n"`
	K       int         `json:"k"`
	Lift    int         `json:"lift,omitempty"`
	Period  int         `json:"period,omitempty"`
	Window  int         `json:"window,omitempty"`
	Recipe  *fileRecipe `json:"recipe,omitempty"`
	Entries []fileTerm  `json:"entries"`
	// Generator holds the terms of G(z), which has k rows.
	Generator []fileTerm `json:"generator,omitempty"`
}

// leastVersion returns the first version that has all the keys in use. A file is
// written as that version, so that earlier releases can read it if possible.
func (f *file) leastVersion() int {
	if f.Window != 0 || f.Generator != nil {
		return 2
	}
	return 1
}

type fileField struct {
	Size    uint64  `json:"size"`
	Modulus string  `json:"modulus"`
	Alpha   gf.Elem `json:"alpha"`
}

// fileRecipe counts the rows of its sets from 1, as the paper and the command line do.
type fileRecipe struct {
	Form   Form       `json:"form"`
	Sets   dts.Family `json:"sets"`
	Labels Labels     `json:"labels"`
	Prime  uint64     `json:"prime,omitempty"`
	Seed   uint64     `json:"seed,omitempty"`
}

type fileTerm struct {
	Row   int     `json:"row"`
	Col   int     `json:"column"`
	Delay int     `json:"delay"`
	Value gf.Elem `json:"value"`
	Shift int     `json:"shift,omitempty"`
	Phase int     `json:"phase,omitempty"`
}

// Marshal returns the code file of c: versioned JSON that holds the field, the
// entries, and the recipe or the generator matrix.
func Marshal(c *Code) ([]byte, error) {
	if c == nil || c.spec.Field == nil {
		return nil, errors.New("the zero Code is not a code")
	}
	s := c.spec
	out := file{
		Header: fileHeader, Name: s.Name, N: s.Cols, K: s.Cols - s.Rows, Window: s.Window,
		Field: fileField{s.Field.Size(), s.Field.ModulusString(), s.Field.Alpha()},
	}
	if s.Lift > 1 || s.Period > 1 {
		out.Lift, out.Period = s.Lift, s.Period
	}
	if s.Recipe.Sets != nil {
		recipe := fileRecipe(s.Recipe)
		recipe.Sets = recipe.Sets.Shift(1)
		out.Recipe = &recipe
	}
	for _, t := range s.Terms {
		out.Entries = append(out.Entries, fileTerm(t))
	}
	for _, t := range s.Generator.Terms() {
		out.Generator = append(out.Generator, fileTerm(t))
	}
	out.Version = out.leastVersion()
	data, err := jsonfile.Encode(&out)
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("the code file would have %d bytes; the limit is %d", len(data), MaxFileSize)
	}
	return data, err
}

// Unmarshal returns the code in a code file.
func Unmarshal(data []byte) (*Code, error) {
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("the code file has %d bytes; the limit is %d", len(data), MaxFileSize)
	}
	var in file
	if err := jsonfile.Decode(data, fileHeader, &in); err != nil {
		return nil, err
	}
	if in.Field.Modulus == "" {
		return nil, errors.New(`"field" needs a "size" and a "modulus"`)
	}
	field, err := gf.Parse(fmt.Sprint(in.Field.Size), in.Field.Modulus)
	if err != nil {
		return nil, err
	}
	if in.Field.Alpha != 0 && in.Field.Alpha != field.Alpha() {
		return nil, fmt.Errorf("\"alpha\" is %d, but with the modulus %s it is %d", in.Field.Alpha, field.ModulusString(), field.Alpha())
	}
	spec := Spec{Name: in.Name, Field: field, Rows: in.N - in.K, Cols: in.N, Lift: in.Lift, Period: in.Period, Window: in.Window}
	if in.Recipe != nil {
		spec.Recipe = Recipe(*in.Recipe)
		spec.Recipe.Sets = spec.Recipe.Sets.Shift(-1)
	}
	for _, t := range in.Entries {
		spec.Terms = append(spec.Terms, Term(t))
	}
	if in.Generator != nil {
		spec.Generator, err = in.generator()
		if err != nil {
			return nil, err
		}
	}
	return New(spec)
}

func (f *file) generator() (Generator, error) {
	if f.K < 1 || f.K >= f.N || f.N > MaxColumns {
		return nil, fmt.Errorf("n is %d and k is %d; a code needs 1 ≤ k < n ≤ %d", f.N, f.K, MaxColumns)
	}
	terms := make([]Term, len(f.Generator))
	for i, t := range f.Generator {
		terms[i] = Term(t)
		if t.Value == 0 || t.Shift != 0 || t.Phase != 0 {
			return nil, fmt.Errorf("%s of G(z) needs a nonzero value, and may have no shift or phase", terms[i].place())
		}
	}
	return denseMatrix(f.K, f.N, terms, generatorMatrix)
}

// MarshalJSON returns the code file, as [Marshal] does.
func (c Code) MarshalJSON() ([]byte, error) { return Marshal(&c) }

// UnmarshalJSON reads a code file, as [Unmarshal] does, into a Code that is not yet in use.
func (c *Code) UnmarshalJSON(data []byte) error {
	read, err := Unmarshal(data)
	if err != nil {
		return err
	}
	*c = *read
	return nil
}
