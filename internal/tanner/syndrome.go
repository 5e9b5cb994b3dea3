package tanner

// This file applies the checks to a sparse word, such as the errors that a decoder has left.

import "github.com/tricode-fec/tricode/gf"

// Syndrome returns the sum of a word in each row that its columns meet.
func (g *Graph) Syndrome(cols []int, values []gf.Elem) map[int]gf.Elem {
	f := g.Field
	syndrome := map[int]gf.Elem{}
	for i, col := range cols {
		base, edges := g.Column(col)
		for _, e := range edges {
			row := base + int(e.To)
			syndrome[row] = f.Add(syndrome[row], f.Mul(values[i], e.Value))
		}
	}
	return syndrome
}
