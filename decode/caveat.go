package decode

import (
	"fmt"
	"math"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/sparse"
)

// Belief propagation takes the messages that reach a node to be independent, and
// around a 4-cycle they are not. A few such cycles do little harm. A graph counts
// as dense from this many for each symbol, which the (7,4) Hamming code just has.
const denseFourCycles = 0.4

// maxCaveatSteps bounds the work of a count. It then rests on the columns so far.
const maxCaveatSteps = 1 << 20

// Caveat returns a sentence that warns if the iterative decoders do not suit the
// Tanner graph of h, and otherwise the empty string.
func Caveat(h *sparse.Matrix) string {
	columns := h.Transpose()
	return caveat(h.Cols(), 1,
		func(_ []sparse.Entry, col int) []sparse.Entry { return columns.Row(col) },
		func(_ []sparse.Entry, in sparse.Entry) []sparse.Entry { return h.Row(in.Col) })
}

// CodeCaveat is [Caveat] for a convolutional code.
func CodeCaveat(c *code.Code) string {
	text := caveat(c.Period()*c.N(), c.Lift(), c.Column,
		func(dst []sparse.Entry, in sparse.Entry) []sparse.Entry { return c.Row(dst, in.Row) })
	// The degree is at most μ(n-k), which bounds the branches of the trellis.
	branches := math.Pow(float64(c.Field().Size()), float64(c.Memory()*c.Checks()+c.K()))
	if text != "" && c.Lift() == 1 && c.Period() == 1 && (branches <= smallTrellis || prefersViterbi(c)) {
		text += "; the viterbi decoder is one"
	}
	return text
}

// caveat counts the 4-cycles through every step-th column. column gives the entries
// of one, and row those of an entry's row. Both may append to dst, or ignore it.
func caveat(columns, step int, column func(dst []sparse.Entry, col int) []sparse.Entry, row func(dst []sparse.Entry, in sparse.Entry) []sparse.Entry) string {
	var own, neighbours []sparse.Entry
	cycles, visited, steps := 0, 0, 0
	for col := 0; col < columns && steps < maxCaveatSteps; col += step {
		shared := map[int]int{} // how many checks each other column shares with this one
		own = column(own[:0], col)
		for i := 0; i < len(own) && steps < maxCaveatSteps; i++ {
			neighbours = row(neighbours[:0], own[i])
			for _, e := range neighbours {
				if e.Col != col {
					cycles += shared[e.Col]
					shared[e.Col]++
				}
			}
			steps += len(neighbours)
		}
		visited++
	}
	perSymbol := float64(cycles) / 2 / float64(visited) // a cycle passes through two columns
	if perSymbol < denseFourCycles {
		return ""
	}
	return fmt.Sprintf("belief propagation does not suit this graph, which has %.3g 4-cycles for each symbol: "+
		"it can leave far more errors than a trellis or maximum-likelihood decoder would", perSymbol)
}
