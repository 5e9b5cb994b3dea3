package sim

// This file classifies the errors that a decoder leaves, as in Richardson, "Error floors
// of LDPC codes" (Allerton 2003): a connected set of a wrong symbols that leaves b checks
// unsatisfied is an (a, b) trapping set. The few sizes that keep coming back make the floor.

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// MaxPattern is the most wrong symbols of a [Pattern] that is counted by its size.
const MaxPattern = 64

// A Pattern counts the errors of one size on which the decoder ended. The wrong symbols of a
// frame, parity symbols included, are split into parts that share no check, and each part counts once.
type Pattern struct {
	// A is the number of wrong symbols, and B that of the checks which they leave unsatisfied.
	// Both are 0 in the one Pattern that counts all parts with more than [MaxPattern] symbols.
	A int `json:"a"`
	B int `json:"b"`
	// Absorbing says that each of the symbols lies in fewer unsatisfied checks than satisfied ones.
	Absorbing bool  `json:"absorbing"`
	Count     int64 `json:"count"`
}

func (p Pattern) impossible() bool {
	return p.A < 0 || p.A > MaxPattern || p.B < 0 || p.Count < 1 || p.Count > maxCount
}

// compareKinds orders patterns by all but their counts.
func compareKinds(p, q Pattern) int {
	switch order := cmp.Or(cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B)); {
	case order != 0 || p.Absorbing == q.Absorbing:
		return order
	case p.Absorbing:
		return -1
	}
	return 1
}

// Patterns returns the error patterns at the point, the most frequent first.
// It returns nil unless [Settings.Patterns] is set.
func (p Point) Patterns() []Pattern {
	patterns := slices.Clone(p.patterns.all())
	slices.SortStableFunc(patterns, func(a, b Pattern) int { return cmp.Compare(b.Count, a.Count) })
	return patterns
}

// A patternCounts is ordered by compareKinds. It never changes once made, so copies of a Point may share it.
type patternCounts struct{ patterns []Pattern }

func (c *patternCounts) all() []Pattern {
	if c == nil {
		return nil
	}
	return c.patterns
}

// with returns the counts with some more added.
func (c *patternCounts) with(more []Pattern) *patternCounts {
	if len(more) == 0 {
		return c
	}
	sorted := slices.Concat(c.all(), more)
	slices.SortFunc(sorted, compareKinds)
	sum := sorted[:1]
	for _, p := range sorted[1:] {
		if last := &sum[len(sum)-1]; compareKinds(*last, p) == 0 {
			last.Count += p.Count
		} else {
			sum = append(sum, p)
		}
	}
	return &patternCounts{patterns: sum}
}

// patternGraph returns the Tanner graph of the job's frames, or nil if the job asks for no patterns.
func (j Job) patternGraph() (*tanner.Graph, error) {
	switch {
	case !j.Settings.Patterns:
		return nil, nil
	case j.Code != nil:
		return tanner.OfCode(j.Code)
	}
	return tanner.OfMatrix(j.Matrix), nil
}

// An errorWord is the difference between a decoded frame and the one that was sent.
type errorWord struct {
	cols   []int
	values []gf.Elem
}

func (w *errorWord) compare(f *gf.Field, col int, got, sent uint8) {
	if got != sent {
		w.cols = append(w.cols, col)
		w.values = append(w.values, f.Sub(gf.Elem(got), gf.Elem(sent)))
	}
}

func (w *errorWord) patterns(g *tanner.Graph) (patterns []Pattern) {
	if len(w.cols) == 0 {
		return nil
	}
	for _, part := range g.Parts(w.cols, w.values) {
		p := Pattern{Count: 1}
		if part.Symbols <= MaxPattern {
			p = Pattern{A: part.Symbols, B: part.Unsatisfied, Absorbing: part.Absorbing, Count: 1}
		}
		patterns = append(patterns, p)
	}
	return patterns
}

// findPatternsInFrame adds the patterns to the outcome of one lane, which was decoded as word.
func (c *chain) findPatternsInFrame(f *flight, lane int, word []uint8) {
	if c.graph == nil {
		return
	}
	var wrong errorWord
	for col := range c.length {
		wrong.compare(c.graph.Field, col, word[col], f.sent[col*c.lanes+lane])
	}
	c.outcomes[lane].patterns = wrong.patterns(c.graph)
}

// findPatternsInBatch adds the patterns to the outcomes of all the frames in a batch.
func (c *chain) findPatternsInBatch(f *flight) {
	if c.graph == nil || bytes.Equal(f.Hard[:len(f.sent)], f.sent) {
		return
	}
	wrong := make([]errorWord, len(f.Status))
	for col := range c.length {
		got := f.Hard[col*c.lanes:][:len(wrong)]
		sent := f.sent[col*c.lanes:][:len(wrong)]
		if bytes.Equal(got, sent) {
			continue
		}
		for lane := range wrong {
			wrong[lane].compare(c.graph.Field, col, got[lane], sent[lane])
		}
	}
	for lane := range wrong {
		c.outcomes[lane].patterns = wrong[lane].patterns(c.graph)
	}
}
