// Package textio is the one text layer under every reader of users' files. It
// hides how a file was saved or typed: its encoding, line ends, spacing,
// comments, title and spelling of numbers. docs/matrices.md lists the rules.
//
// A [Scanner] streams numbers, [ReadTable] groups them into rows, and [ReadAll]
// serves the files that have a grammar of their own.
package textio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// errBinary is the cause for a file that holds control characters.
var errBinary = errors.New("this is not a text file")

// containers are the binary files that users mistake for text, by their first bytes.
var containers = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a workbook or a zip archive; save the sheet as CSV, or unpack it"},
	{"\xd0\xcf\x11\xe0", "this is a workbook; save the sheet as CSV"},
	{"\x1f\x8b", "this is compressed with gzip; unpack it first"},
	{"\x93NUMPY", "this is a NumPy array, and text is needed here; write it with numpy.savetxt"},
	{"MATLAB 5.0 MAT", "this is a MAT-file, and text is needed here; write it with writematrix"},
	{"MATLAB 7.3 MAT", "this is a MAT-file of version 7.3; save a matrix with the option -v7, and anything else with writematrix"},
	{"Octave-1-", "this is Octave's binary format; save it with the option -text"},
	{"\x89HDF", "this is an HDF5 file; save the numbers as text"},
}

// Decode returns r as UTF-8 whose lines end in \n. It waits for two bytes of r,
// and for more only if they open a byte-order mark.
func Decode(r io.Reader) (io.Reader, error) {
	in := bufio.NewReaderSize(r, 1<<16)
	head, err := in.Peek(2)
	if string(head) == "\xff\xfe" || string(head) == "\x00\x00" {
		_, err = in.Peek(4)
	}
	head, _ = in.Peek(in.Buffered())
	if err == io.EOF {
		r = bytes.NewReader(head) // a terminal would wait for a second end
	} else if r = in; err != nil {
		return nil, err
	}
	for _, c := range containers {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return nil, errors.New(c.advice)
		}
	}
	if wide := wideEncoding(head); wide != nil {
		r = transform.NewReader(r, wide.NewDecoder())
	}
	return transform.NewReader(r, &normalizer{}), nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order mark, or by the
// zero bytes of a first character in ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	opens := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case len(head) < 2:
		return nil
	case opens("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case opens("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case opens("\xff\xfe") || head[1] == 0:
		return textunicode.UTF16(textunicode.LittleEndian, textunicode.IgnoreBOM)
	case opens("\xfe\xff") || head[0] == 0:
		return textunicode.UTF16(textunicode.BigEndian, textunicode.IgnoreBOM)
	}
	return nil
}

// A normalizer turns CR and CRLF into LF, and drops byte-order marks and DOS's
// end mark. It takes a byte that is not UTF-8 for Windows-1252.
type normalizer struct{ afterCR bool }

func (n *normalizer) Reset() { n.afterCR = false }

func (n *normalizer) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if plain := plainPrefix(src[read:min(len(src), read+len(dst)-written)]); plain > 0 && !n.afterCR {
			copy(dst[written:], src[read:read+plain])
			read, written = read+plain, written+plain
			continue
		}
		c, size := rune(src[read]), 1
		if c >= utf8.RuneSelf {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			if c, size = utf8.DecodeRune(src[read:]); size == 1 {
				c = charmap.Windows1252.DecodeByte(src[read])
			}
		}
		switch {
		case c == '\r':
			written += utf8.EncodeRune(dst[written:], '\n')
		case c == '\n' && n.afterCR, c == '\ufeff', c == '\x1a':
		default:
			written += utf8.EncodeRune(dst[written:], c)
		}
		read, n.afterCR = read+size, c == '\r'
	}
	return written, read, nil
}

// plainPrefix returns the length of a start of text that a normalizer would not
// change. It looks at eight bytes at a time, and stops at any that may be special.
func plainPrefix(text []byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	n := 0
	for ; n+8 <= len(text); n += 8 {
		// Among ASCII bytes, subtracting 1 sets the top bit only where a byte is 0.
		word := binary.LittleEndian.Uint64(text[n:])
		if (word|((word^'\r'*ones)-ones)|((word^'\x1a'*ones)-ones))&tops != 0 {
			break
		}
	}
	return n
}

// plain returns the ASCII character that word processors and input methods
// replace with c, or else c.
func plain(c rune) rune {
	switch {
	case c < utf8.RuneSelf && c != '\v' && c != '\f':
		return c
	case unicode.IsSpace(c) || unicode.Is(unicode.Cf, c):
		return ' '
	case c == '−' || c >= '‐' && c <= '–':
		return '-'
	case c == '“' || c == '”' || c == '„':
		return '"'
	case c == '‘' || c == '’':
		return '\''
	case c >= '！' && c <= '～':
		return c - '！' + '!'
	}
	return c
}

// isControl reports whether a plain character has no place in a text.
func isControl(c rune) bool { return c < ' ' && c != '\n' && c != '\t' }

func lineError(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
