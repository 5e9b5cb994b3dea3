package matrixio

import (
	"fmt"

	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/textio"
)

// A parser walks over the numbers of a file. It allocates only for numbers that
// are there, whatever a header promises.
type parser struct {
	table        *textio.Table
	opt          Options
	note         fieldnote.Note // what the file says of its field
	maxDimension int
	at           int // the next number
	notes        []string
}

// errorAt returns an error about the number at index i.
func (p *parser) errorAt(i int, format string, args ...any) error {
	return lineError(p.table.Line(i), fmt.Errorf(format, args...))
}

func (p *parser) left() int { return len(p.table.Values) - p.at }

// take returns the next number, which must be from least to most. Messages call it what.
func (p *parser) take(what string, least, most int64) (int64, error) {
	if p.left() == 0 {
		return 0, p.errorAt(p.at, "the file is cut short; expected %s", what)
	}
	v := p.table.Values[p.at]
	if v < least || v > most {
		return 0, p.errorAt(p.at, "%s is %d; it must be from %d to %d", what, v, least, most)
	}
	p.at++
	return v, nil
}

// count is take for a number that fits an int.
func (p *parser) count(what string, least, most int) (int, error) {
	v, err := p.take(what, int64(least), int64(most))
	return int(v), err
}

// shape reads the numbers of columns and of rows.
func (p *parser) shape() (cols, rows int, err error) {
	if cols, err = p.count("the number of columns", 1, p.maxDimension); err != nil {
		return 0, 0, err
	}
	rows, err = p.count("the number of rows", 1, p.maxDimension)
	return cols, rows, err
}

// end requires that no number is left.
func (p *parser) end() error {
	if p.left() > 0 {
		return p.errorAt(p.at, "the matrix is complete, but the file goes on")
	}
	return nil
}

func lineError(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
