package textio

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"
)

// ReadAll returns the text of r as UTF-8, and refuses more than limit bytes.
// Outside double quotes, comments are dropped and odd characters made plain. A
// JSON object also loses its title, its trailing commas and the ".0" of its
// whole numbers. Every line keeps its number.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	in, err := Decode(r)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(in, int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if len(text) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", limit)
	}
	if text, err = uncomment(text); err != nil {
		return nil, err
	}
	if at := jsonOpening.FindSubmatchIndex(text); at != nil {
		title := text[:at[2]]
		text = tidyJSON(bytes.Repeat([]byte("\n"), bytes.Count(title, []byte("\n"))), text[len(title):])
	}
	return text, nil
}

// IsJSON reports whether a file that begins with head is a JSON object.
func IsJSON(head []byte) bool {
	text, err := ReadAll(bytes.NewReader(head), utf8.UTFMax*len(head))
	return err == nil && jsonOpening.Match(text)
}

// jsonOpening is up to one line of title, then the brace and first key of an object.
var jsonOpening = regexp.MustCompile(`^\s*(?:\pL[^{"\n]*\n\s*)?(\{)\s*["'\pL]`)

// uncomment drops comments and makes characters plain, except within double quotes.
func uncomment(text []byte) ([]byte, error) {
	out := make([]byte, 0, len(text))
	var quote rune // that opened the string at hand, or 0
	for i := 0; i < len(text); {
		c, size := utf8.DecodeRune(text[i:])
		switch p := plain(c); {
		case isControl(p):
			return nil, lineError(1+bytes.Count(text[:i], []byte("\n")), errBinary)
		case quote == 0 && (p == '#' && !isCellError(text[i:]) || p == '%' || p == '`' || bytes.HasPrefix(text[i:], []byte("//"))):
			comment, _, _ := bytes.Cut(text[i:], []byte("\n"))
			size = len(comment)
		case quote == 0 && p == ' ' && i > 0 && isDigit(text[i-1]) && i+size < len(text) && isDigit(text[i+size]):
			out = utf8.AppendRune(out, c) // it may group thousands, which the lexer must see
		case quote == 0:
			if out = utf8.AppendRune(out, p); p == '"' {
				quote = c
			}
		case c == '\n' || c == '"' || p == '"' && quote != '"':
			out, quote = append(out, byte(p)), 0
		case c == '\\' && i+1 < len(text) && (text[i+1] == '"' || text[i+1] == '\\'):
			out, size = append(out, text[i:i+2]...), 2
		default:
			out = append(out, text[i:i+size]...)
		}
		i += size
	}
	return out, nil
}

// tidyJSON appends text to dst without trailing commas, and with 3.0 written as 3.
func tidyJSON(dst, text []byte) []byte {
	for i := 0; i < len(text); {
		end := i + 1
		switch c := text[i]; {
		case c == '"':
			for ; end < len(text) && text[end] != '"'; end++ {
				if text[end] == '\\' {
					end++
				}
			}
			end = min(end+1, len(text))
		case c == ',':
			if rest := bytes.TrimLeft(text[end:], " \t\n"); len(rest) > 0 && (rest[0] == ']' || rest[0] == '}') {
				i = end
			}
		case isDigit(c):
			end = len(text) - len(bytes.TrimLeft(text[i:], "0123456789.eE+-"))
			if v, negative, err := parseWhole(text[i:end]); err == nil && !negative && !allDigits(text[i:end]) {
				dst, i = fmt.Append(dst, v), end
			}
		}
		dst, i = append(dst, text[i:end]...), end
	}
	return dst
}
