package design

// This file keeps a local search from trading absorbing sets for low-weight codewords.

import (
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// A wordGuard allows a code that has no codeword below some weight, and only so many of that weight.
type wordGuard struct {
	weight int
	count  int
}

// learn takes the limits from a code: its free distance and the words of that weight, or else
// the last weight that a short search rules out. It reports false if the code is systematic
// and its distance is out of reach, since that distance is a promise which must not be put at risk.
func (w *wordGuard) learn(c *code.Code, g *tanner.Graph, b *tanner.Budget) bool {
	var steps int64 = labelSteps / 4
	switch {
	case c.IsSystematic():
		steps = labelSteps
	case c.Lift() > 1:
		steps = wordSteps / 4
	}
	part := b.Part(steps)
	search := tanner.NewWeightSearch(g)
	for w.count == 0 && w.weight < tanner.MaxWeight {
		count := 0
		complete := search.Find(w.weight+1, part, func([]int, []gf.Elem) bool {
			count++
			return true
		})
		if !complete {
			return !c.IsSystematic()
		}
		w.weight++
		w.count = count
	}
	return true
}

// allows reports whether the code of a graph is proved to be within the limits.
func (w *wordGuard) allows(g *tanner.Graph, b *tanner.Budget) bool {
	search := tanner.NewWeightSearch(g)
	for weight := 1; weight <= w.weight; weight++ {
		count := 0
		allowed := search.Find(weight, b, func([]int, []gf.Elem) bool {
			count++
			return weight == w.weight && count <= w.count
		})
		if !allowed {
			return false
		}
	}
	return true
}
