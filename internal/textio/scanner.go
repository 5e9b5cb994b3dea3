package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"
)

const (
	maxTitles     = 4       // lines of title
	maxTitleWords = 1 << 20 // fields in one, which may name every column
)

// A Scanner reads a text as a stream of fields, in constant memory. It skips
// comments, and lines of title before the first number. It returns each field
// as soon as the character after it has arrived.
type Scanner struct {
	source   io.Reader // until the first Scan
	lexer    lexer
	field    field
	ahead    field // the field after it, if buffered
	buffered bool
	pair     bool // field and ahead may be one number with a decimal comma
	commas   commaUse
	plain    bool // whether a number of digits alone has been read
	title    string
	indent   int // empty cells before the first field
}

// A commaUse is what a text has shown its commas to mean.
type commaUse int

const (
	unknownCommas commaUse = iota
	listCommas
	decimalCommas
)

// NewScanner returns a scanner before the first field of r.
func NewScanner(r io.Reader) *Scanner { return &Scanner{source: r} }

// Scan moves to the next field, and reports whether there is one.
func (s *Scanner) Scan() bool {
	var ok bool
	if s.source != nil {
		ok = s.start()
		s.indent = s.field.before.cells()
	} else {
		ok = s.next()
	}
	s.pair = ok && s.field.end == ',' && s.lookPastComma()
	return ok
}

func (s *Scanner) next() bool {
	if s.buffered {
		s.field, s.ahead, s.buffered = s.ahead, s.field, false
		return true
	}
	return s.lexer.next(&s.field)
}

// start moves to the first field that is no part of a title. A title is a line
// that begins with a word and has at least as many words as numbers. If nothing
// follows, its first word is the field, so that the caller refuses the text.
func (s *Scanner) start() bool {
	in, err := Decode(s.source)
	s.source, s.lexer = nil, lexer{in: bufio.NewReaderSize(in, 1<<16), err: err, c: ' ', line: 1, listen: true}
	defer func() { s.lexer.listen = false }()
	if !s.next() {
		return false
	}
	for titles := 0; titles < maxTitles && isWord(s.field.text); titles++ {
		var line strings.Builder
		line.Write(s.field.text)
		words, numbers := 1, 0
		for words+numbers < maxTitleWords {
			s.buffered = s.lexer.next(&s.ahead)
			if !s.buffered || s.ahead.line != s.field.line || s.ahead.before.opened {
				break
			}
			if isNumber(s.ahead.text) {
				numbers++
			} else {
				words++
			}
			if line.Len() < maxField {
				line.WriteString(" " + string(s.ahead.text))
			}
		}
		if !s.buffered || numbers > words || s.ahead.line == s.field.line && !s.ahead.before.opened {
			break
		}
		if s.title == "" && !s.ahead.before.opened && !bytes.EqualFold(s.field.text, []byte("sep")) {
			s.title = line.String()
		}
		s.next()
	}
	return s.Err() == nil
}

// isWord reports whether text holds a letter, and is no number, even with O or l typed for a digit.
func isWord(text []byte) bool {
	return !isNumber(text) && bytes.ContainsFunc(text, func(c rune) bool {
		return unicode.IsLetter(c) && !strings.ContainsRune("OolIeE", c)
	}) && (!isDigit(text[0]) || unicode.IsUpper(rune(text[len(text)-1])) || bytes.HasPrefix(text, []byte("802.")))
}

// lookPastComma reports whether the comma after the field may be a decimal comma.
func (s *Scanner) lookPastComma() bool {
	if s.commas == listCommas || s.lexer.depth > 0 || s.buffered {
		return false
	}
	whole, _ := cutSign(s.field.text)
	if next, _ := s.lexer.in.Peek(1); allDigits(whole) && len(next) == 1 && isDigit(next[0]) {
		s.buffered = s.lexer.next(&s.ahead)
		if s.buffered && s.ahead.end != ',' && !bytes.Contains(s.ahead.text, []byte(".")) {
			return true
		}
	} else if len(next) == 0 || next[0] == ',' || next[0] == '\n' || next[0] == '"' {
		return false // empty cells and quoted ones show nothing
	}
	if s.commas == unknownCommas {
		s.commas = listCommas
	}
	return false
}

// joinPair makes one field of the two sides of a decimal comma.
func (s *Scanner) joinPair() {
	s.field.text = append(append(s.field.text, '.'), s.ahead.text...)
	s.field.end = s.ahead.end
	s.pair, s.buffered, s.commas = false, false, decimalCommas
}

// pairIsDecimal reports whether a pair cannot be two numbers: 1,05 cannot.
func (s *Scanner) pairIsDecimal() bool {
	return s.commas == decimalCommas || len(s.ahead.text) > 1 && s.ahead.text[0] == '0'
}

// isZeroPair reports whether the field is like the 1 of "1,0" between semicolons or tabs.
func (s *Scanner) isZeroPair() bool {
	return s.pair && string(s.ahead.text) == "0" &&
		(s.field.before.semicolons+s.field.before.tabs > 0 || s.ahead.end == ';' || s.ahead.end == '\t')
}

func (s *Scanner) refusePair() error {
	return fmt.Errorf("line %d: \"%s,%s\" may be one number or two; write %[2]s.%[3]s or %[2]s %[3]s", s.field.line, s.field.text, s.ahead.text)
}

// Line returns the line of the current field, from 1.
func (s *Scanner) Line() int { return s.field.line }

// Err returns the error that stopped Scan, or nil at the end of the text.
func (s *Scanner) Err() error {
	if errors.Is(s.lexer.err, io.EOF) {
		return nil
	}
	return s.lexer.err
}

// Title returns the words of the first line that Scan skipped as a title, if any.
func (s *Scanner) Title() string { return s.title }

func (s *Scanner) refuse(cause error) error {
	return fmt.Errorf("line %d: %.24q %w", s.field.line, s.field.text, cause)
}

func (s *Scanner) whole() (v uint64, negative bool, err error) {
	if s.pair && s.pairIsDecimal() {
		s.joinPair()
	}
	text := s.field.text
	if v, negative, err = parseWhole(text); err != nil {
		return 0, false, s.refuse(err)
	}
	// Among plain integers between semicolons, 2.000 is two thousand.
	if v != 0 && s.plain && s.field.before.semicolons > 0 && bytes.HasSuffix(text, []byte(".000")) {
		return 0, false, s.refuse(errGrouped)
	}
	s.plain = s.plain || allDigits(text)
	return v, negative, err
}

// Uint returns the current field as a whole number, however it is spelt: 12,
// 12.0 or 1.2e+01. Errors name the line.
func (s *Scanner) Uint() (uint64, error) {
	v, negative, err := s.whole()
	switch text := s.field.text; {
	case err != nil:
		return 0, err
	case negative:
		return 0, s.refuse(errNotWhole)
	case len(text) > 2 && text[0] == '0' && len(bytes.Trim(text, "01")) == 0:
		return 0, s.refuse(errBits)
	case s.isZeroPair():
		return 0, s.refusePair()
	case s.pair:
		s.commas = listCommas
	}
	return v, s.checkCell()
}

// checkCell refuses what would silently shift or change a stream: a value that is missing, or (1.5) for -1.5.
func (s *Scanner) checkCell() error {
	f := &s.field
	switch cells := f.before.cells(); {
	case f.before.closed || f.before.opened:
	case f.before.newline && cells != s.indent, !f.before.newline && cells > max(1, s.indent):
		return fmt.Errorf("line %d: a cell is empty, here or in the line before", f.line)
	}
	if f.start == '(' && f.end == ')' {
		return s.refuse(errBracketed)
	}
	return nil
}

// Float returns the current field as a number, which may be infinite but not
// NaN. It takes a decimal comma where something else parts the numbers, and
// refuses one that could as well be a separator. Errors name the line.
func (s *Scanner) Float() (float64, error) {
	if s.pair {
		alone := s.field.before.semicolons+s.field.before.tabs == 0 && (s.ahead.end == '\n' || s.ahead.end == endOfText)
		if alone && !s.pairIsDecimal() && s.field.start != '"' {
			return 0, s.refusePair()
		}
		s.joinPair()
	} else if s.commas == unknownCommas && bytes.IndexByte(s.field.text, '.') >= 0 {
		s.commas = listCommas
	}
	v, err := parseFloat(s.field.text)
	if err != nil || math.IsNaN(v) {
		return 0, s.refuse(errNotNumber)
	}
	return v, s.checkCell()
}
