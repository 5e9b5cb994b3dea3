package decode

import (
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/sparse"
)

// A layout is how a window keeps one block of a convolutional code.
//
// Usually a column is a symbol, and its lanes are frames. In a lifted code a
// column is a circulant's Z symbols of one frame: see the type circulants.
type layout struct {
	circulant     bool
	span          int // the lanes of a column
	stride, width int // the room for a row of a column, and for one of a message
	columns       int
	edges         int       // the most in a block of rows
	checks        [][]check // of a block of rows, for each phase
}

// A check is the links of one row, or of one row of circulants.
type check []link

type link struct {
	column int // in a convolutional code, counted from μ blocks before the check's own
	shift  int
	label  uint8
}

// usesCirculants reports whether c is lifted, with no two circulants added in one place.
func usesCirculants(c *code.Code) bool {
	terms := c.Spec().Terms
	for i := 1; i < len(terms); i++ {
		if a, b := terms[i-1], terms[i]; a.Phase == b.Phase && a.Col == b.Col && a.Delay == b.Delay && a.Row == b.Row {
			return false
		}
	}
	return c.Lift() > 1
}

func newLayout[T kernel.Lane](c *code.Code) layout {
	lanes := kernel.Lanes[T]()
	l, z := layout{span: lanes, stride: lanes, width: lanes}, 1
	if l.circulant = usesCirculants(c); l.circulant {
		z = c.Lift()
		l.span, l.width = z, kernel.RoundUp(z, lanes)
		l.stride = kernel.ColumnSize[T](z)
	}
	l.columns, l.checks = c.N()/z, make([][]check, c.Period())
	var row []sparse.Entry
	for phase := range l.checks {
		edges := 0
		for i := 0; i < c.Checks(); i += z {
			row = c.Row(row[:0], phase*c.Checks()+i)
			links := make(check, len(row))
			for j, e := range row {
				at := e.Col - (phase-c.Memory())*c.N()
				links[j] = link{at / z, at % z, uint8(e.Value)}
			}
			l.checks[phase], edges = append(l.checks[phase], links), edges+len(links)
		}
		l.edges = max(l.edges, edges)
	}
	return l
}

// windowChecks returns the checks of a window of blocks whose first has the given
// phase, and the first message of each, counted in edges.
func (l *layout) windowChecks(phase, blocks int) (checks []check, messages []int) {
	for block := range blocks {
		message := block * l.edges
		for _, links := range l.checks[(phase+block)%len(l.checks)] {
			links = slices.Clone(links)
			for i := range links {
				links[i].column += block * l.columns
			}
			checks, messages = append(checks, links), append(messages, message)
			message += len(links)
		}
	}
	return checks, messages
}

// matrixOf returns the matrix of checks that have no shifts.
func matrixOf(f *gf.Field, checks []check, columns int) (*sparse.Matrix, error) {
	var entries []sparse.Entry
	for row, links := range checks {
		for _, k := range links {
			entries = append(entries, sparse.Entry{Row: row, Col: k.column, Value: gf.Elem(k.label)})
		}
	}
	return sparse.New(f, len(checks), columns, entries)
}
