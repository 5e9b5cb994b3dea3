package decode

import (
	"slices"

	"github.com/tricode-fec/tricode/sparse"
)

// minCirculant is the least size of circulants that is worth decoding along.
const minCirculant = 4

// A quasiCyclic is a matrix seen as an array of z×z blocks, each of which is zero
// or a label times a circulant permutation. The z checks of a layer, which is one
// row of blocks, then share no symbol, and can be updated side by side.
//
// A matrix may have larger circulants that hold several diagonals. A circulant
// of size m·z becomes an m×m array of circulants of size z when its rows and
// columns are grouped by their remainder modulo m. That parts any two diagonals
// whose shifts differ modulo m.
type quasiCyclic struct {
	z       int
	split   int // m
	columns int // of blocks
	layers  []check
}

// findCirculants returns the structure of h with the largest circulants, or nil if it has none.
func findCirculants(h *sparse.Matrix) *quasiCyclic {
	for size := min(h.Rows(), h.Cols()); size >= minCirculant; size-- {
		if h.Rows()%size != 0 || h.Cols()%size != 0 || !hasCirculants(h, size) {
			continue
		}
		for split := 1; size/split >= minCirculant; split++ {
			if size%split != 0 {
				continue
			}
			q := &quasiCyclic{z: size / split, split: split, columns: h.Cols() / size * split}
			if q.readLayers(h) {
				return q
			}
		}
	}
	return nil
}

// hasCirculants reports whether every size×size block of h is a circulant.
func hasCirculants(h *sparse.Matrix, size int) bool {
	for row := range h.Rows() {
		step := row % size
		top := h.Row(row - step)
		if len(h.Row(row)) != len(top) {
			return false
		}
		for _, e := range top {
			within := e.Col % size
			if h.At(row, e.Col-within+(within+step)%size) != e.Value {
				return false
			}
		}
	}
	return true
}

// readLayers takes each layer from its first row, and reports whether no block holds two diagonals.
func (q *quasiCyclic) readLayers(h *sparse.Matrix) bool {
	q.layers = make([]check, h.Rows()/q.z)
	for layer := range q.layers {
		var links check
		for _, e := range h.Row(q.original(layer * q.z)) {
			at := q.regrouped(e.Col)
			links = append(links, link{column: at / q.z, shift: at % q.z, label: uint8(e.Value)})
		}
		slices.SortFunc(links, func(a, b link) int { return a.column - b.column })
		for i := 1; i < len(links); i++ {
			if links[i].column == links[i-1].column {
				return false
			}
		}
		q.layers[layer] = links
	}
	return true
}

// regrouped returns where a row or a column of the matrix lies in the array of blocks.
func (q *quasiCyclic) regrouped(index int) int {
	within := index % (q.split * q.z)
	return index - within + within%q.split*q.z + within/q.split
}

// original is the inverse of regrouped.
func (q *quasiCyclic) original(index int) int {
	within := index % (q.split * q.z)
	return index - within + within%q.z*q.split + within/q.z
}

// regroup copies a frame that has width values for each symbol into the order of the blocks.
func regroup[V uint8 | float32](q *quasiCyclic, dst, src []V, width int) {
	if q.split == 1 {
		copy(dst, src)
		return
	}
	for s := range len(src) / width {
		copy(dst[q.regrouped(s)*width:][:width], src[s*width:])
	}
}

// edges returns the number of blocks that are not zero.
func (q *quasiCyclic) edges() int {
	edges := 0
	for _, links := range q.layers {
		edges += len(links)
	}
	return edges
}

// addChecks adds the checks one by one to a plain graph, and returns that. Checks and
// edges keep the order of the layers, so that either kind of lanes gives the same bits.
func (q *quasiCyclic) addChecks(g *graph, depth int) *graph {
	var symbols []int
	message := 0
	for _, links := range q.layers {
		for i := range q.z {
			symbols = symbols[:0]
			for _, k := range links {
				column := q.original(k.column*q.z + (i+k.shift)%q.z)
				symbols = append(symbols, column*depth*g.stride)
				g.labels = append(g.labels, k.label)
			}
			g.Add(message, symbols)
			message += len(links) * g.stride
		}
	}
	return g
}
