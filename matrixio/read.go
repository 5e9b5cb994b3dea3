package matrixio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/textio"
	"github.com/tricode-fec/tricode/sparse"
)

// ErrNoField is the cause when a matrix is not binary, and neither its file nor
// the [Options] name its field.
var ErrNoField = errors.New("the file does not name its field")

// ErrNoLift is the cause when a file is, or may be, a table of shifts, and neither it nor the [Options] give their size.
var ErrNoLift = errors.New("the file does not give the size of its circulants")

var errOneMatrix = errors.New("the file holds one matrix without a name, so no variable can be chosen")

// Options say what the content of a file cannot. The zero value suits most files.
type Options struct {
	// Format is detected if empty.
	Format Format
	// Field and Modulus are the arguments of gf.Parse. Each is needed only where
	// the file does not state it, and must agree with a file that does.
	Field, Modulus string
	// Transpose exchanges rows and columns, as the alists of Radford Neal's tools need.
	Transpose bool
	// Lift is the size of the circulants of a table of shifts that does not state
	// it. It makes any rectangle of numbers such a table.
	Lift int
	// Rows, if positive, keeps only the first block rows of a table of shifts, and
	// the columns that those use. That is how 5G sets its rate.
	Rows int
	// Variable names the matrix in a file that holds several. The default is H.
	Variable string
}

// An AmbiguousError says that a file gives different matrices in several formats.
type AmbiguousError struct {
	// Formats are the choices for [Options.Format].
	Formats []Format
}

// origins says whose files are in the formats that layout cannot tell apart.
var origins = map[Format]string{
	UBS:        "ubs holds exponents plus 1, and comes from Lab-STICC (Université Bretagne Sud) and its NB-LDPC simulators",
	QC:         "qc has a first line with its size, and then shifts of circulants",
	BeiDou:     "beidou holds the elements themselves, and comes from the BeiDou signal specifications",
	NBAlist:    "nb-alist holds the elements themselves, as MacKay defined it",
	NBAlistExp: "nb-alist-exp holds exponents, and comes from the Kaiserslautern database of channel codes",
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("the content reads as %s, and the matrices differ", either(e.Formats))
}

// Hint says how to tell which format a file is in.
func (e *AmbiguousError) Hint() string {
	const test = "check a known codeword, which fits only the right one"
	var known []string
	for _, format := range e.Formats {
		if origins[format] != "" {
			known = append(known, origins[format])
		}
	}
	if known == nil {
		return test
	}
	return fmt.Sprintf("go by the file's source (%s), or %s", strings.Join(known, "; "), test)
}

func either(formats []Format) string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = string(f)
	}
	return strings.Join(names, " or ")
}

// Read returns the matrix in r, and notes on what it assumed or found odd, for
// the user to see. Its time and memory are linear in the size of the file and
// of the matrix. Errors name the line.
func Read(r io.Reader, opt Options) (file File, notes []string, err error) {
	return read(r, opt, sparse.MaxDimension)
}

func read(r io.Reader, opt Options, maxDimension int) (File, []string, error) {
	if opt.Format != "" && !opt.Format.Readable() {
		return File{}, nil, fmt.Errorf("the format %q cannot be read", opt.Format)
	}
	if opt.Lift < 0 || opt.Rows < 0 {
		return File{}, nil, errors.New("the size of the circulants and the number of block rows cannot be negative")
	}
	got := readAny(r, parser{opt: opt, maxDimension: maxDimension})
	if got.err != nil {
		return File{}, nil, got.err
	}
	if opt.Transpose {
		if got.Punctured != nil {
			return File{}, nil, errors.New("a matrix with punctured columns cannot be transposed")
		}
		got.Matrix = got.Matrix.Transpose()
	}
	return got.File, got.notes, nil
}

// readAny tells the formats of arrays from those that are a text of numbers.
func readAny(r io.Reader, p parser) reading {
	in := bufio.NewReaderSize(r, 1<<12)
	head, err := in.Peek(in.Size())
	r = in
	if errors.Is(err, io.EOF) {
		r = bytes.NewReader(head) // a terminal would wait for a second end
	} else if err != nil {
		return reading{err: err}
	}

	wanted := p.opt.Format
	for _, a := range arrayFormats {
		if !a.opens(head) {
			continue
		}
		if wanted != "" && wanted != a.format && (wanted != Dense || a.format != Octave) {
			return reading{err: fmt.Errorf("the file is in the format %s, not %s", a.format, wanted)}
		}
		file, err := a.read(&p, r)
		file.Format = a.format
		return reading{File: file, notes: p.notes, err: err}
	}
	if wanted.holdsArrays() {
		return reading{err: fmt.Errorf("the file does not begin as the format %s does", wanted)}
	}
	return readText(r, p)
}

func readText(r io.Reader, p parser) (got reading) {
	var err error
	if p.table, err = textio.ReadTable(r, MaxNumbers); err != nil {
		return reading{err: err}
	}
	if p.note, err = fieldnote.Parse(p.table.Comments); err != nil {
		return reading{err: err}
	}
	switch format := p.opt.Format; {
	case p.table.Rows() == 0:
		return reading{err: errors.New("the file is empty")}
	case p.opt.Variable != "":
		return reading{err: errOneMatrix}
	case p.opt.Lift > 0 || p.opt.Rows > 0:
		got = insistOnShifts(p)
	case format == "":
		got = detect(p)
	default:
		got = insist(p, format)
	}
	if p.table.Title != "" {
		got.notes = append(got.notes, fmt.Sprintf("skipped the title %.60q", p.table.Title))
	}
	return got
}

// insistOnShifts reads a file with options that only a table of shifts takes.
func insistOnShifts(p parser) reading {
	qc, _ := QC.codec()
	got, other := qc.try(p), p.opt.Format
	if _, market := banner(p.table); market {
		other = MatrixMarket
	} else if got.err != nil && other == "" {
		p.opt.Lift, p.opt.Rows = 0, 0
		if plain := detect(p); plain.err == nil && plain.Format != Dense {
			other = plain.Format
		}
	}
	if other != "" && other != QC && other != Dense {
		return reading{err: fmt.Errorf("a size of circulants and a number of block rows are for a table of shifts, and this file is in the format %s", other)}
	}
	return got
}

// A reading is the outcome of taking a file for one format.
type reading struct {
	File
	notes []string
	err   error
	reach int // how many numbers made sense
}

func (c codec) try(p parser) reading {
	if n := len(p.table.Row(0)); c.header != 0 && n != c.header {
		return reading{File: File{Format: c.format}, reach: -1, err: p.errorAt(0, "expected %d numbers, found %d", c.header, n)}
	}
	file, err := c.read(&p)
	file.Format = c.format
	return reading{file, p.notes, err, p.at}
}

// fits reports whether the file is in this format, if perhaps over an unknown field.
func (r reading) fits() bool { return r.err == nil || errors.Is(r.err, ErrNoField) }

// detect returns the only reading of a file. If there is none, the error is
// that of the format which explains most of the file.
func detect(p parser) reading {
	_, market := banner(p.table)
	var fitting []reading
	best := reading{reach: -2}
	for _, c := range codecs {
		if c.read == nil || market != (c.format == MatrixMarket) {
			continue
		}
		switch r := c.try(p); {
		case r.fits():
			if !slices.ContainsFunc(fitting, r.same) {
				fitting = append(fitting, r)
			}
		case r.reach > best.reach:
			best = r
		}
	}
	switch {
	case len(fitting) > 1:
		return reading{err: &AmbiguousError{formatsOf(fitting)}}
	case len(fitting) == 0 && errors.Is(best.err, ErrNoLift):
		return best
	case len(fitting) == 0:
		return reading{err: fmt.Errorf("%w (read as %s, the likeliest format)", best.err, best.Format)}
	case fitting[0].err != nil && best.reach >= 0:
		// Any rectangle of numbers is a dense matrix over some field, even a damaged header.
		return reading{err: fmt.Errorf("as %s, %v; as %s, %w", best.Format, best.err.Error(), fitting[0].Format, fitting[0].err)}
	}
	return fitting[0]
}

func (r reading) same(other reading) bool {
	return r.err == nil && other.err == nil && r.Matrix.Equal(other.Matrix) && slices.Equal(r.Punctured, other.Punctured)
}

func formatsOf(readings []reading) []Format {
	formats := make([]Format, len(readings))
	for i, r := range readings {
		formats[i] = r.Format
	}
	return formats
}

// insist reads a file in the given format. If that fails, the error names the formats that work.
func insist(p parser, format Format) reading {
	c, _ := format.codec()
	r := c.try(p)
	if r.fits() {
		return r
	}
	r.err = fmt.Errorf("%w (read as %s)", r.err, format)
	other := detect(p)
	if ambiguous, ok := errors.AsType[*AmbiguousError](other.err); ok {
		r.err = fmt.Errorf("%w; the file looks like %s", r.err, either(ambiguous.Formats))
	} else if other.err == nil {
		r.err = fmt.Errorf("%w; the file looks like %s", r.err, other.Format)
	}
	return r
}
