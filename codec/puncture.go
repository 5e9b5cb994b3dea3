package codec

import (
	"fmt"
	"slices"
	"strings"
)

// Puncturing says which symbols of a frame are not sent. The zero value sends all.
type Puncturing struct {
	// Pattern is a 1 for each symbol sent and a 0 for each left out, and repeats along the frame.
	Pattern string
	// Columns are further symbols left out, counted from 0, in increasing order.
	Columns []int
}

// Validate reports whether the puncturing suits frames of the given length.
func (p Puncturing) Validate(length int) error {
	if strings.Trim(p.Pattern, "01") != "" || p.Pattern != "" && !strings.Contains(p.Pattern, "1") {
		return fmt.Errorf("the puncturing pattern %.40q must be 0s and 1s, with at least one 1", p.Pattern)
	}
	for i, col := range p.Columns {
		if col < 0 || col >= length || i > 0 && col <= p.Columns[i-1] {
			return fmt.Errorf("punctured column %d is out of order, or outside the %d of a frame", col+1, length)
		}
	}
	return nil
}

// Omits reports whether symbol i of a frame is left out.
func (p Puncturing) Omits(i int) bool {
	_, listed := slices.BinarySearch(p.Columns, i)
	return listed || p.Pattern != "" && p.Pattern[i%len(p.Pattern)] == '0'
}

// With returns the puncturing that also leaves out the given columns, which may come in any order.
func (p Puncturing) With(columns []int) Puncturing {
	p.Columns = slices.Concat(p.Columns, columns)
	slices.Sort(p.Columns)
	p.Columns = slices.Compact(p.Columns)
	return p
}

// Rate returns the true rate of frames that carry the given number of information symbols.
func (p Puncturing) Rate(information, length int) (float64, error) {
	return p.rate(int64(information), int64(length))
}

func (p Puncturing) rate(information, length int64) (float64, error) {
	sent := p.sent(length)
	if information < 1 {
		return 0, fmt.Errorf("a frame of %d symbols holds no information", length)
	}
	if sent < information {
		return 0, fmt.Errorf("puncturing leaves %d symbols to carry %d of information", sent, information)
	}
	return float64(information) / float64(sent), nil
}

// sent returns how many symbols of a frame are not left out.
func (p Puncturing) sent(length int64) int64 {
	sent, pattern := length, Puncturing{Pattern: p.Pattern}
	if period := int64(len(p.Pattern)); period > 0 {
		sent = length/period*int64(strings.Count(p.Pattern, "1")) + int64(strings.Count(p.Pattern[:length%period], "1"))
	}
	for _, col := range p.Columns {
		if int64(col) < length && !pattern.Omits(col) {
			sent--
		}
	}
	return sent
}

// A patternCursor follows a puncturing pattern along an endless stream.
type patternCursor struct {
	pattern string
	at      int
}

// omits reports whether the symbol at the cursor is left out.
func (c *patternCursor) omits() bool { return c.pattern != "" && c.pattern[c.at] == '0' }

func (c *patternCursor) advance() {
	c.at++
	if c.at >= len(c.pattern) {
		c.at = 0
	}
}

// thin returns the symbols that are sent, in the same memory, and moves the cursor past all.
func thin[S symbol](c *patternCursor, symbols []S) []S {
	if c.pattern == "" {
		return symbols
	}
	sent := symbols[:0]
	for _, s := range symbols {
		if !c.omits() {
			sent = append(sent, s)
		}
		c.advance()
	}
	return sent
}
