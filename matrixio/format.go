// Package matrixio reads and writes parity-check matrices in the file formats
// of other tools. docs/matrices.md describes each.
//
// [Read] tells the format from the content, and where two readings are
// possible it names both instead of guessing. It takes files as people save
// them: in UTF-16, with any line ends, with comments or a title, and with
// numbers as spreadsheets write them.
package matrixio

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/tricode-fec/tricode/internal/npy"
	"github.com/tricode-fec/tricode/sparse"
)

// MaxNumbers is the most numbers that a file may hold, read or written. The
// limits of package sparse apply as well.
const MaxNumbers = 1 << 27

// A Format is a way to write a matrix in a file.
type Format string

// The formats. Those from NBAlist to BeiDou begin "N M q", and assume MATLAB's modulus for GF(q).
const (
	// Alist is MacKay's list of the ones of each column and of each row.
	Alist Format = "alist"
	// QC is a table of the shifts of circulants, as AFF3CT reads it. With
	// [Options.Lift], it is also read without its first line, and as 5G's standard prints it.
	QC Format = "qc"
	// MatrixMarket is the exchange format of NIST.
	MatrixMarket Format = "mtx"
	// Dense is rows of integers, as CSV or with spaces.
	Dense Format = "dense"
	// NBAlist is an alist with an element after each index.
	NBAlist Format = "nb-alist"
	// NBAlistExp is an alist with an exponent after each index.
	NBAlistExp Format = "nb-alist-exp"
	// NBRows lists only the rows, with an exponent after each index.
	NBRows Format = "nb-rows"
	// UBS lists the columns of each row, and then each row's exponents plus 1.
	UBS Format = "ubs"
	// BeiDou lists the columns of each row, and then each row's elements.
	BeiDou Format = "beidou"
	// MATLAB is a script that builds the matrix. It cannot be read.
	MATLAB Format = "matlab"
	// Sage is a script that builds the field and the matrix. It cannot be read.
	Sage Format = "sage"
	// LaTeX is a displayed formula. It cannot be read.
	LaTeX Format = "latex"
	// NPZ is a sparse matrix as SciPy's save_npz writes it. Arrays from NumPy's savez are read too.
	NPZ Format = "npz"
	// NPY is a NumPy array. It cannot be written.
	NPY Format = "npy"
	// MAT is a MAT-file of level 5, which MATLAB saves by default. It cannot be written.
	MAT Format = "mat"
	// Octave is the text that Octave saves by default.
	Octave Format = "octave"
)

// A File is a matrix with what its file says about it.
type File struct {
	Matrix *sparse.Matrix
	Format Format
	// Punctured lists the columns that are not sent, in increasing order.
	// Only the QC format holds them.
	Punctured []int
}

// A codec reads and writes one format.
type codec struct {
	format Format
	header int                         // numbers on the first line, or 0 for any
	read   func(*parser) (File, error) // nil if the format is only written, or holds arrays
	write  func(*printer, File) error
}

var codecs = []codec{
	{Alist, 2, readAlist, writeAlist},
	{QC, 0, readQC, writeQC},
	{MatrixMarket, 0, readMarket, writeMarket},
	{Dense, 0, readDense, writeDense},
	{NBAlist, 3, dialect{bothLists, asElement}.read, dialect{bothLists, asElement}.write},
	{NBAlistExp, 3, dialect{bothLists, asExponent}.read, dialect{bothLists, asExponent}.write},
	{NBRows, 3, dialect{rowLists, asExponent}.read, dialect{rowLists, asExponent}.write},
	{UBS, 3, dialect{splitRows, asExponentPlus1}.read, dialect{splitRows, asExponentPlus1}.write},
	{BeiDou, 3, dialect{splitRows, asElement}.read, dialect{splitRows, asElement}.write},
	{MATLAB, 0, nil, writeMATLAB},
	{Sage, 0, nil, writeSage},
	{LaTeX, 0, nil, writeLaTeX},
	{NPZ, 0, nil, writeNPZ},
	{Octave, 0, nil, writeOctave},
}

// An arrayFormat is one in which a program saves its arrays. Its first bytes give it away.
type arrayFormat struct {
	format Format
	opens  func(head []byte) bool
	read   func(*parser, io.Reader) (File, error)
}

func opensWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

var arrayFormats = []arrayFormat{
	{format: NPY, opens: opensWith(npy.Magic), read: readNPY},
	{format: NPZ, opens: opensWith("PK\x03\x04"), read: readNPZ},
	{format: MAT, opens: opensWith("MATLAB 5.0 MAT"), read: readMAT},
	{format: Octave, opens: isOctave, read: readOctave},
}

func (f Format) holdsArrays() bool {
	return slices.ContainsFunc(arrayFormats, func(a arrayFormat) bool { return a.format == f })
}

// Formats returns the formats that can be written. Most can be read too, and so can NPY and MAT.
func Formats() []Format {
	formats := make([]Format, len(codecs))
	for i, c := range codecs {
		formats[i] = c.format
	}
	return formats
}

// Readable reports whether [Read] takes the format.
func (f Format) Readable() bool {
	c, err := f.codec()
	return err == nil && c.read != nil || f.holdsArrays()
}

func (f Format) codec() (codec, error) {
	at := slices.IndexFunc(codecs, func(c codec) bool { return c.format == f })
	if at < 0 && f.holdsArrays() {
		return codec{}, fmt.Errorf("the format %s is only read; choose one of %v", f, Formats())
	} else if at < 0 {
		return codec{}, fmt.Errorf("there is no format %q; choose one of %v", f, Formats())
	}
	return codecs[at], nil
}
