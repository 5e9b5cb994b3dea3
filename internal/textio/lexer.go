package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

const (
	maxField    = 1 << 10 // bytes in one field, and kept of a comment
	maxComments = 64      // comments kept
	endOfText   = -1
)

// A gap describes what stands between a field and the one before.
type gap struct {
	newline bool // a line ends, and no brackets carry the row on
	closed  bool // a bracket closes, or a semicolon stands within brackets
	opened  bool // an array opens, as in "H = [" or "array(["
	// Counts since the last line end, outside brackets.
	commas, semicolons, tabs int
}

// cells returns how many cells end in the gap.
func (g gap) cells() int { return g.commas + g.semicolons }

// A field is a run of characters between separators.
type field struct {
	text   []byte
	line   int
	before gap
	start  rune // the character before it, spaces aside, or 0 within np.float64(…)
	end    rune // the character after it
}

// A lexer cuts a text into fields. It reads one character past the field at hand.
type lexer struct {
	in       *bufio.Reader
	err      error // io.EOF at the end
	c        rune  // the next character, made plain
	odd      bool  // whether c was made plain
	last     rune  // the one before it, spaces aside
	line     int   // of c
	depth    int   // of square and curly brackets
	wrapped  bool  // within np.int64(…)
	listen   bool  // whether to keep comments
	comments []string
}

func (l *lexer) advance() {
	if l.c == '\n' {
		l.line++
	}
	if l.c != ' ' && l.c != '\t' {
		l.last = l.c
	}
	if l.err != nil {
		l.c = endOfText
		return
	}
	c, _, err := l.in.ReadRune()
	if l.odd = c >= utf8.RuneSelf; err == nil && (c < ' ' || l.odd) {
		if c = plain(c); isControl(c) {
			err = lineError(l.line, errBinary)
		}
	}
	if l.c, l.err = c, err; err != nil {
		l.c = endOfText
	}
}

// endsField marks the ASCII characters that cannot stand within a field.
var endsField = func() (table [utf8.RuneSelf]bool) {
	for _, c := range " \t\n,;|=[]{}()\"#%" {
		table[c] = true
	}
	return table
}()

// next reads the next field into f, reusing its buffer, and reports whether there is one.
func (l *lexer) next(f *field) bool {
	return l.nextNumeral(f) || l.nextField(f)
}

// inNumeral marks the characters of the numbers that programs write.
var inNumeral = func() (table [256]bool) {
	for _, c := range "0123456789+-.eE" {
		table[c] = true
	}
	return table
}()

// nextNumeral is a shortcut for what nearly all of a large file is: one space, then
// a number, then a space or a line's end, all in the buffer. It does to the lexer
// just what nextField would, or else nothing and reports false.
func (l *lexer) nextNumeral(f *field) bool {
	if l.err != nil || l.c != ' ' && (l.c != '\n' || l.depth > 0) || l.wrapped {
		return false
	}
	ahead, _ := l.in.Peek(min(l.in.Buffered(), 32))
	n := 0
	for n < len(ahead) && inNumeral[ahead[n]] {
		n++
	}
	if n == 0 || n == len(ahead) || ahead[n] != ' ' && ahead[n] != '\n' {
		return false
	}
	f.before = gap{newline: l.c == '\n'}
	if f.before.newline {
		l.line++
		l.last = '\n'
	}
	f.text, f.line, f.start, f.end = append(f.text[:0], ahead[:n]...), l.line, l.last, rune(ahead[n])
	l.c, l.odd, l.last = f.end, false, rune(ahead[n-1])
	_, _ = l.in.Discard(n + 1) // which is in the buffer
	return true
}

func (l *lexer) nextField(f *field) bool {
	for f.before = (gap{}); l.skip(&f.before); {
		if f.text, f.line, f.start = f.text[:0], l.line, l.last; l.wrapped {
			f.start = 0
		}
		for ok := true; ok; ok = l.c != endOfText && (l.c >= utf8.RuneSelf || !endsField[l.c]) && !l.atSlashes() {
			if f.text = utf8.AppendRune(f.text, l.c); len(f.text) > maxField {
				l.c, l.err = endOfText, fmt.Errorf("line %d: %.20q… is too long for a number", l.line, f.text)
			}
			l.advance()
		}
		if l.groupsThousands(f) {
			l.c, l.err = endOfText, fmt.Errorf("line %d: %q %w", f.line, f.text, errGrouped)
		}
		if l.err != nil && !errors.Is(l.err, io.EOF) {
			return false
		}
		if f.end = l.c; isDigit(f.text[0]) && f.text[len(f.text)-1] != '\'' || !l.skipDecoration(f) {
			return true
		}
	}
	return false
}

// thousands matches a cell such as "1,234", 1 234; or 1.234,5; together with its quotes or a semicolon.
var thousands = regexp.MustCompile(
	`^(?:"-?\d{1,3}(?:[ ,]\d{3})+(?:[.,]\d+)?"|;-?\d{1,3}(?: \d{3}\b|\.\d{3},\d)|(?s:.)-?\d{1,3}(?: \d{3}(?:,\d+)?|\.\d{3},\d+);)`)

// groupsThousands reports whether the separator after f lies within a number, as spreadsheets can format one.
func (l *lexer) groupsThousands(f *field) bool {
	if l.depth > 0 || l.c != ',' && (l.c != ' ' || !l.odd) {
		return false
	}
	ahead, _ := l.in.Peek(min(l.in.Buffered(), 24))
	if f.start != '"' && f.start != ';' && bytes.IndexByte(ahead, ';') < 0 {
		return false
	}
	return thousands.MatchString(string(f.start) + string(f.text) + string(l.c) + string(ahead))
}

// skipDecoration reports whether f is part of how Python prints numbers. It takes off a closing quote.
func (l *lexer) skipDecoration(f *field) bool {
	switch {
	case f.end == '=' && string(f.text) == "dtype":
		for l.c != ')' && l.c != '\n' && l.c != endOfText {
			l.advance()
		}
		return true
	case f.end == '(' && bytes.HasPrefix(f.text, []byte("np.")):
		l.wrapped = !bytes.HasSuffix(f.text, []byte("array"))
		return true
	case len(f.text) > 1:
		f.text = bytes.TrimSuffix(f.text, []byte("'"))
	}
	return false
}

// skip moves past separators and comments, describing them in g, and reports whether a field follows.
func (l *lexer) skip(g *gap) bool {
	for ; ; l.advance() {
		switch l.c {
		case endOfText:
			return false
		case ' ', '"', '|', '=', '(':
		case '\n':
			g.newline = g.newline || l.depth == 0 || l.depth == 1 && l.last != ','
			g.commas, g.semicolons, g.tabs = 0, 0, 0
		case '\t', ',', ';':
			l.count(g)
		case '[', '{':
			g.opened = g.opened || l.last == '=' || l.last == '('
			l.depth++
		case ']', '}':
			g.closed, l.depth = true, max(0, l.depth-1)
		case ')':
			g.closed, l.wrapped = g.closed || !l.wrapped, false
		case '\'':
			if l.last == ']' { // MATLAB's transpose, which must not pass unseen
				return true
			}
		case '#', '%', '/', '`':
			if !l.skipComment() {
				return true
			}
			g.newline = g.newline || l.depth == 0 || l.depth == 1 && l.last != ','
			g.commas, g.semicolons, g.tabs = 0, 0, 0
		default:
			return true
		}
	}
}

func (l *lexer) count(g *gap) {
	switch {
	case l.depth > 0:
		g.closed = g.closed || l.c == ';'
	case l.c == ',':
		g.commas++
	case l.c == ';':
		g.semicolons++
	default:
		g.tabs++
	}
}

func (l *lexer) atSlashes() bool {
	if l.c != '/' {
		return false
	}
	ahead, _ := l.in.Peek(1)
	return string(ahead) == "/"
}

// skipComment moves to the end of the line if a comment begins here, and reports whether one does.
func (l *lexer) skipComment() bool {
	if l.c == '/' && !l.atSlashes() {
		return false
	}
	var text strings.Builder
	last := l.last
	for l.c != '\n' && l.c != endOfText {
		if text.Len() < maxField {
			text.WriteRune(l.c)
		}
		if l.advance(); text.Len() <= len("#VALUE!") && isCellError([]byte(text.String())) {
			l.c, l.err = endOfText, fmt.Errorf("line %d: %q %w", l.line, text.String(), errNotNumber)
		}
	}
	if l.last = last; l.listen && len(l.comments) < maxComments {
		l.comments = append(l.comments, text.String())
	}
	return true
}
