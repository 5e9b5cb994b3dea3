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

// A Part is a connected part of a word: its symbols are linked by the rows that they share.
type Part struct {
	// Symbols is the number of its nonzero symbols, and Unsatisfied that of the rows in which their sum is not zero.
	Symbols, Unsatisfied int
	// Absorbing says that each of its symbols lies in fewer unsatisfied rows than satisfied ones.
	Absorbing bool
}

// Parts splits a word into its connected parts.
func (g *Graph) Parts(cols []int, values []gf.Elem) []Part {
	syndrome := g.Syndrome(cols, values)
	waiting := make(map[int]bool, len(cols))
	for _, col := range cols {
		waiting[col] = true
	}
	visitedRows := make(map[int]bool, len(syndrome))

	var parts []Part
	for _, start := range cols {
		if !waiting[start] {
			continue
		}
		waiting[start] = false
		part := Part{Absorbing: true}
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			base, edges := g.Column(queue[0])
			unsatisfied := 0
			for _, e := range edges {
				row := base + int(e.To)
				if syndrome[row] != 0 {
					unsatisfied++
				}
				if visitedRows[row] {
					continue
				}
				visitedRows[row] = true
				if syndrome[row] != 0 {
					part.Unsatisfied++
				}
				queue = g.appendWaiting(queue, row, waiting)
			}
			part.Symbols++
			part.Absorbing = part.Absorbing && unsatisfied <= allowance(len(edges))
		}
		parts = append(parts, part)
	}
	return parts
}

// appendWaiting moves the waiting columns of a row to a queue.
func (g *Graph) appendWaiting(queue []int, row int, waiting map[int]bool) []int {
	base, edges := g.Row(row)
	for _, e := range edges {
		if col := base + int(e.To); waiting[col] {
			waiting[col] = false
			queue = append(queue, col)
		}
	}
	return queue
}
