// Package fieldnote writes and reads the comments by which a file names its field,
// and says how its entries stand for elements. What a file says about itself is
// obeyed or refused, never passed over.
package fieldnote

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/gf"
)

// Format returns the text of the comment that names a field.
func Format(f *gf.Field) string {
	return fmt.Sprintf("field GF(%d) modulus %s alpha %d", f.Size(), f.ModulusString(), f.Alpha())
}

// A Spelling is how entries stand for elements, by the names of QDistRnd's
// extension of Matrix Market (Pryadko, Shabashov and Kozin).
type Spelling string

// The spellings. The empty one is Tricode's own: VectorInt without negative numbers.
const (
	// PowerInt is the exponent of x, or -1 for zero.
	PowerInt Spelling = "PowerInt"
	// VectorInt is the number whose base-p digits are the coefficients. A negative one is taken modulo p.
	VectorInt Spelling = "VectorInt"
	// AdditiveInt is an integer modulo p.
	AdditiveInt Spelling = "AdditiveInt"
)

// A Note is what the comments of a file say. What they do not say is empty.
type Note struct {
	Size, Modulus string // as gf.Parse takes them
	Spelling      Spelling
	// QDistRnd is set if the field is named just as that program does it.
	QDistRnd bool
}

var (
	sizePattern     = regexp.MustCompile(`(?i)^\W*(?:(?:galois |finite )?field\W+(?:GF|F)[\W_]{0,2}|field(?: size| order)?\s*[:=]?\s*)(\d+(?:\^\d+)?)(?:\W|$)`)
	qdistrndPattern = regexp.MustCompile(`^% Field: GF\(`)
	modulusKey      = `(?:modulus|primitivep\(x\)|(?:primitive |irreducible |field |prim_)poly(?:nomial)?)`
	opensModulus    = regexp.MustCompile(`(?i)^\W*` + modulusKey + `\W+(?:\d|[xdz]\b|p\(x\)|matlab)`)
	modulusPattern  = regexp.MustCompile(`(?i)(?:` + modulusKey + `|\bpoly(?:nomial)?)[\s:=]+(?:p\(x\)\s*=\s*)?(0x[\da-f]+|matlab|[\dxdz](?:[\dxdz]|\s*[-+*^]+\s*[\dxdz])*)`)
	mentionsModulus = regexp.MustCompile(`(?i)modul|poly|primitive|\b[xdz]\^\d`)
	spellingPattern = regexp.MustCompile(`(?i)\bformat\s*:\s*(\w+Int)\b`)
	mentionsPowers  = regexp.MustCompile(`(?i)\b(?:entries|values|elements)\b.{0,20}\b(?:are|as|:)\s.{0,12}\b(?:exponents|powers|logarithms|logs)\b`)
)

// Parse reads the comments at the top of a file.
func Parse(comments []string) (Note, error) {
	var note Note
	for _, comment := range comments {
		said, err := parseOne(comment)
		if err != nil {
			return note, fmt.Errorf("the comment %.80q %w", comment, err)
		}
		if differ(note.Size, said.Size) || differ(note.Modulus, said.Modulus) || differ(note.Spelling, said.Spelling) {
			return note, fmt.Errorf("the comment %.80q contradicts an earlier one", comment)
		}
		note = Note{
			Size: cmp.Or(note.Size, said.Size), Modulus: cmp.Or(note.Modulus, said.Modulus),
			Spelling: cmp.Or(note.Spelling, said.Spelling), QDistRnd: note.QDistRnd || said.QDistRnd,
		}
	}
	if at := slices.IndexFunc(comments, mentionsPowers.MatchString); at >= 0 && note.Spelling == "" {
		return note, fmt.Errorf("the comment %.80q speaks of powers; if the entries are exponents of x, with -1 for zero, "+
			"add the comment \"Format: PowerInt\", and otherwise \"Format: VectorInt\"", comments[at])
	}
	return note, nil
}

func differ[S ~string](a, b S) bool { return a != "" && b != "" && a != b }

func parseOne(comment string) (Note, error) {
	note := Note{QDistRnd: qdistrndPattern.MatchString(comment)}
	if match := sizePattern.FindStringSubmatch(comment); match != nil {
		note.Size = match[1]
	}
	if note.Size != "" || opensModulus.MatchString(comment) {
		if match := modulusPattern.FindStringSubmatch(comment); match != nil {
			note.Modulus = strings.ToLower(strings.Join(strings.Fields(match[1]), ""))
		} else if mentionsModulus.MatchString(comment) {
			return note, fmt.Errorf("seems to give a modulus, which cannot be read; write it like %q", "modulus x^3+x+1")
		}
		if !strings.HasPrefix(note.Modulus, "0x") {
			note.Modulus = strings.NewReplacer("d", "x", "z", "x").Replace(note.Modulus)
		}
	}
	if match := spellingPattern.FindStringSubmatch(comment); match != nil {
		known := []Spelling{PowerInt, VectorInt, AdditiveInt}
		at := slices.IndexFunc(known, func(s Spelling) bool { return strings.EqualFold(string(s), match[1]) })
		if at < 0 {
			return note, fmt.Errorf("names a format that is none of %v", known)
		}
		note.Spelling = known[at]
	}
	return note, nil
}

// Field returns the field that the note and a user's size and modulus name
// together. The user's may add to the note, but not differ. One size must be given.
func (n Note) Field(size, modulus string) (*gf.Field, error) {
	f, err := gf.Parse(cmp.Or(n.Size, size), cmp.Or(n.Modulus, modulus))
	if err != nil {
		return nil, err
	}
	asked, err := gf.Parse(cmp.Or(size, n.Size), cmp.Or(modulus, n.Modulus))
	if err != nil || !asked.Equal(f) {
		return nil, fmt.Errorf("the file is over %v with the modulus %s, which is not the field asked for", f, f.ModulusString())
	}
	return f, nil
}
