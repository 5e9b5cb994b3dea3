package channel

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tricode-fec/tricode/internal/textio"
)

// maxTraceText is the size in bytes of the largest trace in text: a digit, a
// carriage return and a line feed for each packet.
const maxTraceText = 3 * MaxTrace

// ReadTrace reads a trace with one entry for each packet: 1 if it was lost, and 0
// if it arrived. The entries are bytes, or they are text. In text, the digits may
// stand together or apart, and may follow a title.
func ReadTrace(r io.Reader) (*Trace, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	// Every text encoding has some larger byte among its first four.
	if len(head) == 0 || slices.Max(head) <= 1 {
		return readTraceBytes(in)
	}
	text, err := textio.ReadAll(in, maxTraceText)
	if err != nil {
		return nil, err
	}
	return parseTraceText(text)
}

func readTraceBytes(r io.Reader) (*Trace, error) {
	entries, err := io.ReadAll(io.LimitReader(r, MaxTrace+1))
	if err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(entries, func(entry byte) bool { return entry > 1 }); at >= 0 {
		return nil, fmt.Errorf("byte %d is %d; a trace has 1 for a lost packet and 0 for one that arrived", at+1, entries[at])
	}
	return newTrace(entries)
}

func parseTraceText(text []byte) (*Trace, error) {
	isSeparator := func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`,;|[]"'`, c) }
	var entries []byte
	number, titles := 0, 0
	for line := range bytes.Lines(text) {
		number++
		for field := range bytes.FieldsFuncSeq(line, isSeparator) {
			var ok bool
			entries, ok = appendEntries(entries, field)
			if ok {
				continue
			}
			if len(entries) == 0 && isTitle(line, field, titles) {
				titles++
				break
			}
			return nil, fmt.Errorf("line %d: %.20q is no entry of a trace, which has only 1 for a lost packet and 0 for one that arrived", number, field)
		}
	}
	return newTrace(entries)
}

// isTitle reports whether a line before the first entry is a title, given its first
// field and the titles so far. A first entry that is damaged or missing must not pass for one.
func isTitle(line, field []byte, titles int) bool {
	first, _ := utf8.DecodeRune(field)
	missing := slices.Contains([]string{"nan", "na", "n/a", "null", "none", "inf", "infinity"}, strings.ToLower(string(field)))
	return unicode.IsLetter(first) && !missing && (titles == 0 || !bytes.ContainsAny(line, "01"))
}

// appendEntries appends the entries of one field of text, and reports whether it
// holds any. A field is a run of digits, or one entry as other programs write it.
func appendEntries(entries, field []byte) ([]byte, bool) {
	if len(bytes.Trim(field, "01")) == 0 {
		for _, digit := range field {
			entries = append(entries, digit-'0')
		}
		return entries, true
	}
	word := strings.ToLower(string(field))
	value, err := strconv.ParseFloat(word, 64)
	switch {
	case word == "false" || err == nil && value == 0:
		return append(entries, 0), true
	case word == "true" || err == nil && value == 1:
		return append(entries, 1), true
	}
	return entries, false
}
