package tanner

// This file chooses between the two searches over supports. A binary codeword of least weight
// a > 1 is an (a, 0) absorbing set, and the search for those has the sharper bounds.

import "github.com/tricode-fec/tricode/gf"

// A WeightSearch lists the codewords of one weight after another. It is not safe for concurrent use.
type WeightSearch struct {
	finder    *Finder
	absorbing *AbsorbingSearch // nil unless the field is GF(2)
}

// NewWeightSearch returns a search of the graph.
func NewWeightSearch(g *Graph) *WeightSearch {
	s := &WeightSearch{finder: NewFinder(g)}
	if g.Field.Size() == 2 {
		s.absorbing = NewAbsorbingSearch(g)
	}
	return s
}

// Find is [Finder.Find] for the codewords of a weight, given that none is lighter.
func (s *WeightSearch) Find(weight int, b *Budget, visit func(cols []int, values []gf.Elem) bool) bool {
	if s.absorbing != nil && weight > 1 {
		return s.absorbing.Find(weight, 0, b, func(set *AbsorbingSet) bool { return visit(set.Cols, set.Values) })
	}
	return s.finder.Find(Query{Weight: weight, Starts: s.finder.Cols, Limit: Endless}, b, visit)
}
