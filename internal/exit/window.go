package exit

import (
	"slices"

	"github.com/tricode-fec/tricode/dts"
)

// A Window is a sliding-window decoder on the protograph of a family of sets, after
// Iyengar and others, "Windowed decoding of protograph-based LDPC convolutional
// codes over erasure channels" (2012). The blocks before it are known.
type Window struct {
	// Sets has a set for each column of a block, and Rows is n-k.
	Sets dts.Family
	Rows int
	// Blocks is the length of the window.
	Blocks int
}

const (
	// residual is the share of its entropy that a decoded symbol may keep. A window that
	// is too short for its code fails by leaving a floor, which a larger share would miss.
	residual = 1e-9
	// sweeps is how often each row is updated before a channel counts as too noisy.
	sweeps = 100
	// stalled is the gain of a sweep that has reached a fixed point.
	stalled = 1e-4
	// resolution is that of a threshold.
	resolution = 2e-4
)

// Threshold returns the least capacity on which the window decodes its first block,
// or 1 if there is none. A capacity is a share of a symbol's information.
func (m *Model) Threshold(w Window) float64 {
	bad, good := 0.0, 1.0
	for good-bad > resolution {
		middle := (bad + good) / 2
		if m.Decodes(w, middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return good
}

// Decodes reports whether the window decodes its first block on a channel of a capacity between 0 and 1.
func (m *Model) Decodes(w Window, capacity float64) bool {
	e := newEvolution(m, w, m.variance(capacity))
	target := m.variance(1 - residual)
	for range sweeps {
		gain := 0.0
		for _, row := range e.rows {
			gain = max(gain, e.update(row))
		}
		if slices.Min(e.beliefs[:len(w.Sets)]) >= target {
			return true
		}
		if gain < stalled {
			return false
		}
	}
	return false
}

// An evolution follows the variances of a window's messages.
type evolution struct {
	dual    Curve
	rows    [][]edge
	beliefs []float64 // of each column: the channel's variance, and those of all its messages
}

type edge struct {
	column  int
	message float64 // from the row
	dual    float64 // of the message to the row
}

func newEvolution(m *Model, w Window, channel float64) *evolution {
	n := len(w.Sets)
	e := &evolution{dual: m.dual, rows: make([][]edge, w.Blocks*w.Rows), beliefs: make([]float64, w.Blocks*n)}
	for column := range e.beliefs {
		e.beliefs[column] = channel
		for _, mark := range w.Sets[column%n] {
			if row := column/n*w.Rows + mark; row < len(e.rows) {
				e.rows[row] = append(e.rows[row], edge{column: column})
			}
		}
	}
	return e
}

// update renews the messages of one row, and returns the largest rise among them.
func (e *evolution) update(row []edge) (gain float64) {
	sum := 0.0
	for i := range row {
		row[i].dual = e.dual.At(e.beliefs[row[i].column] - row[i].message)
		sum += row[i].dual
	}
	for i := range row {
		rise := e.dual.At(sum-row[i].dual) - row[i].message
		row[i].message += rise
		e.beliefs[row[i].column] += rise
		gain = max(gain, rise)
	}
	return gain
}
