package decode

import (
	"github.com/tricode-fec/tricode/sparse"
)

// A check that shares a symbol with one of the few before it must wait for that
// one's result, which leaves the vector units idle. Consecutive checks of a
// convolutional code always do, so they are spaced out: the next check is the
// first, among those a little ahead, whose symbols have rested for long enough.
const (
	restingChecks = 3
	lookAhead     = 48
)

// addChecks adds the checks of h to a plain graph, and returns that. A row's
// messages start at its message(row), counted in edges.
func addChecks(g *graph, h *sparse.Matrix, depth int, message func(row int) int) *graph {
	lanes := g.stride
	var symbols []int
	for _, row := range spacedOrder(h) {
		symbols = symbols[:0]
		for _, e := range h.Row(row) {
			symbols, g.labels = append(symbols, e.Col*depth*lanes), append(g.labels, uint8(e.Value))
		}
		g.Add(message(row)*lanes, symbols)
	}
	return g
}

func spacedOrder(h *sparse.Matrix) []int {
	order := make([]int, h.Rows())
	for i := range order {
		order[i] = i
	}
	rested := make([]int, h.Cols()) // the step from which each symbol may be used again
	for step := range order {
		best, bestWait := step, restingChecks+1
		for i := step; i < min(step+lookAhead, len(order)) && bestWait > 0 && order[step]+lookAhead > step; i++ {
			wait := 0
			for _, e := range h.Row(order[i]) {
				wait = max(wait, rested[e.Col]-step)
			}
			if wait < bestWait {
				best, bestWait = i, wait
			}
		}
		row := order[best]
		copy(order[step+1:best+1], order[step:best])
		order[step] = row
		for _, e := range h.Row(row) {
			rested[e.Col] = step + 1 + restingChecks
		}
	}
	return order
}
