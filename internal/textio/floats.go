package textio

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// Floats is a shortcut for the long runs of numbers that programs write. It does
// what repeated calls of Scan and Float would, as far as the input is in the buffer
// and is plain: numbers with one space, tab, comma or line end after each. It fills
// the start of dst and returns the count, which may well be 0. It never waits for input.
func (s *Scanner) Floats(dst []float32) int {
	l := &s.lexer
	afterNumber := l.last < 0x80 && l.last >= 0 && inNumeral[l.last]
	if s.source != nil || s.buffered || s.indent != 0 || l.err != nil || l.depth > 0 || l.wrapped || l.odd || !afterNumber {
		return 0
	}
	const (
		piece = 1 << 12 // bounds the search for a semicolon
		slack = 32      // the longest number, and more than a search for grouped thousands looks ahead
	)
	text, _ := l.in.Peek(min(l.in.Buffered(), piece))
	commas := s.commas == listCommas && l.c == ',' && bytes.IndexByte(text, ';') < 0
	separates := func(c rune) bool { return c == ' ' || c == '\n' || c == '\t' || c == ',' && commas }
	if !separates(l.c) {
		return 0
	}

	count, at, separator := 0, 0, l.c
	for ; count < len(dst) && at+2*slack <= len(text); count++ {
		v, size, dotted := leadingNumber((*[slack]byte)(text[at:]))
		if size == 0 || !separates(rune(text[at+size])) {
			break
		}
		if dotted && s.commas == unknownCommas {
			s.commas = listCommas
		}
		if separator == '\n' {
			l.line++
		}
		dst[count], separator = float32(v), rune(text[at+size])
		at += size + 1
	}
	if count > 0 {
		l.c, l.last, s.field.line = separator, rune(text[at-2]), l.line
		_, _ = l.in.Discard(at) // which is in the buffer
	}
	return count
}

// leadingNumber returns the number that text starts with, its size, and whether it
// has a point. The size is 0 if there is none, and otherwise less than that of text.
func leadingNumber(text *[32]byte) (v float64, size int, dotted bool) {
	if v, size, ok := shortDecimal(text); ok {
		return v, size, true
	}
	for size < len(text)-1 && inNumeral[text[size]] {
		size++
	}
	v, err := parseFloat(text[:size])
	if err != nil {
		return 0, 0, false
	}
	return v, size, bytes.IndexByte(text[:size], '.') >= 0
}

// shortDecimal reads a number such as -12.345, of up to eight characters after its
// sign, as one word. Signs and lengths vary at random, and a loop over the characters
// would spend most of its time on mispredicted branches.
func shortDecimal(text *[32]byte) (v float64, size int, ok bool) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	negative := int((uint32(text[0]^'-') - 1) >> 31)
	word := binary.LittleEndian.Uint64(text[negative:]) ^ '0'*ones

	// A byte that was a digit is now below 10. The first other must be the point, and the second ends the number.
	others := (word&^tops + (0x80-10)*ones | word) & tops
	point, end := bits.TrailingZeros64(others)/8, bits.TrailingZeros64(others&(others-1))/8
	if point == 0 || point >= 8 || text[negative+point] != '.' || inNumeral[text[negative+end]] {
		return 0, 0, false
	}
	whole := uint64(1)<<(8*point) - 1
	digits := (word&whole | word>>8&^whole) << (8 * (9 - end))

	// Neighbours are joined into numbers of two digits, then of four, then of eight.
	digits = (digits*10 + digits>>8) & 0x00ff00ff00ff00ff
	digits = (digits*100 + digits>>16) & 0x0000ffff0000ffff
	digits = (digits*10000 + digits>>32) & 0xffffffff
	// Both are exact in a float64, so one division rounds correctly.
	v = float64(int64(digits)) / powersOfTen[(end-point-1)&7]
	return math.Float64frombits(math.Float64bits(v) | uint64(negative)<<63), negative + end, true
}

var powersOfTen = [8]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}
