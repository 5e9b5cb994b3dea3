package analysis

// This file finds distances in the state diagram of an encoder in controller form, whose
// unrolling in time is the encoder's trellis. The free distance is the weight of a shortest
// path that leaves the zero state and returns to it, which Dijkstra's algorithm finds
// (Johannesson and Zigangirov, "Fundamentals of convolutional coding", chapters 3 and 10).

import (
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// Limits on a state diagram. They keep it below a gigabyte.
const (
	maxStates   = 1 << 24
	maxBranches = 1 << 27
	// maxProfileCells bounds the states times the blocks, for the column distances.
	maxProfileCells = 1 << 27
)

// A cell is one symbol in the encoder: the input to a row of G(z), so many blocks ago.
type cell struct{ row, delay int }

// A stateDiagram is that of a G(z) that is not catastrophic, so that no cycle has
// weight 0 but the loop at the zero state.
//
// A branch is numbered by the contents of all cells, as the digits of a number in base q.
// The k lowest digits are the input, and the others the state that the branch leaves.
type stateDiagram struct {
	field     *gf.Field
	generator code.Generator
	cells     []cell // by digit
	states    int
	inputs    int // q^k, the branches that leave each state

	// A branch enters the state shifted[its state] + entered[its input].
	shifted, entered []int32
	weights          []uint8  // by branch: the weight of its block
	toZero           []uint16 // by state: the least weight of a path to the zero state
}

// diagramSteps returns the work that the state diagram of g takes, or false if it passes a limit.
func diagramSteps(f *gf.Field, g code.Generator) (int64, bool) {
	if g == nil || f.Size() > math.MaxUint16+1 || len(g[0]) > math.MaxUint8 {
		return 0, false
	}
	q := float64(f.Size())
	states := math.Pow(q, float64(poly.TotalDegree(g)))
	branches := states * math.Pow(q, float64(len(g)))
	if states > maxStates || branches > maxBranches {
		return 0, false
	}
	return int64(branches)*int64(2+len(g[0])/2) + 16*int64(states), true
}

// newStateDiagram returns nil if the diagram passes a limit, or the budget.
func newStateDiagram(f *gf.Field, g code.Generator, b *tanner.Budget) *stateDiagram {
	if steps, ok := diagramSteps(f, g); !ok || steps > b.Left() {
		return nil
	}
	d := &stateDiagram{field: f, generator: g}
	for row := range g {
		d.cells = append(d.cells, cell{row: row, delay: 0})
	}
	for row, degree := range poly.Degrees(g) {
		for delay := 1; delay <= degree; delay++ {
			d.cells = append(d.cells, cell{row: row, delay: delay})
		}
	}
	d.entered = d.renumber(d.cells[:len(g)], 1)
	d.shifted = d.renumber(d.cells[len(g):], 1)
	d.inputs = len(d.entered)
	d.states = len(d.shifted)
	// In the number of a state, the digits of the input are left out.
	for _, table := range [][]int32{d.entered, d.shifted} {
		for i := range table {
			table[i] /= int32(d.inputs)
		}
	}
	d.weights = d.tabulateWeights(g, b)
	if d.weights == nil || !d.findPathsToZero(b) {
		return nil
	}
	return d
}

// renumber returns, for each content of the cells, the branch that has the same symbols
// so many blocks further along their registers. Symbols that fall off the end are lost.
func (d *stateDiagram) renumber(cells []cell, blocks int) []int32 {
	q := int(d.field.Size())
	placeValues := map[cell]int{}
	value := 1
	for _, c := range d.cells {
		placeValues[cell{row: c.row, delay: c.delay - blocks}] = value
		value *= q
	}
	table := []int32{0}
	for _, c := range cells {
		lower, placeValue := len(table), placeValues[c]
		for content := 1; content < q; content++ {
			for _, sum := range table[:lower] {
				table = append(table, sum+int32(content*placeValue))
			}
		}
	}
	return table
}

// tabulateWeights returns, for each branch, the weight of the block that a matrix of k rows
// makes of its cells. It returns nil if the budget ends.
//
// A symbol is the sum of a part from the low digits and a part from the high digits.
// So two short tables tell whether it is zero, without any arithmetic.
func (d *stateDiagram) tabulateWeights(m code.Generator, b *tanner.Budget) []uint8 {
	half := (len(d.cells) + 1) / 2
	weights := make([]uint8, d.states*d.inputs)
	for col := range m[0] {
		lows := d.partialSymbols(m, col, d.cells[:half])
		for i, high := range d.partialSymbols(m, col, d.cells[half:]) {
			cancelling := d.field.Neg(high)
			run := weights[i*len(lows):][:len(lows)]
			for j, low := range lows {
				nonzero := uint8(0)
				if low != cancelling {
					nonzero = 1
				}
				run[j] += nonzero
			}
			if !b.Spend(len(lows) / 2) {
				return nil
			}
		}
	}
	return weights
}

// partialSymbols returns what each content of the cells adds to one column of a block.
func (d *stateDiagram) partialSymbols(m code.Generator, col int, cells []cell) []gf.Elem {
	f := d.field
	table := []gf.Elem{0}
	for _, c := range cells {
		lower, tap := len(table), poly.Coefficient(m[c.row][col], c.delay)
		for content := gf.Elem(1); f.Contains(content); content++ {
			product := f.Mul(content, tap)
			for _, sum := range table[:lower] {
				table = append(table, f.Add(sum, product))
			}
		}
	}
	return table
}

// findPathsToZero fills in toZero by Dijkstra's algorithm, backwards from the zero state.
// It reports whether the budget sufficed.
func (d *stateDiagram) findPathsToZero(b *tanner.Budget) bool {
	// The branches into a state differ only in the last cell of each register.
	var lastCells []cell
	for row, degree := range poly.Degrees(d.generator) {
		lastCells = append(lastCells, cell{row: row, delay: degree})
	}
	leaving := d.renumber(lastCells, 0)
	firstInto := d.renumber(d.cells[len(d.generator):], -1)

	d.toZero = slices.Repeat([]uint16{math.MaxUint16}, d.states)
	d.toZero[0] = 0
	// The weights are small integers, so the queue is a list of states for each weight.
	queue := [][]int32{{0}}
	for weight := 0; weight < len(queue); weight++ {
		// A branch of weight 0 adds to the list that is being emptied.
		for len(queue[weight]) > 0 {
			state := queue[weight][0]
			queue[weight] = queue[weight][1:]
			if int(d.toZero[state]) < weight {
				continue
			}
			for _, offset := range leaving {
				branch := firstInto[state] + offset
				from, total := branch/int32(d.inputs), weight+int(d.weights[branch])
				if total >= int(d.toZero[from]) {
					continue
				}
				d.toZero[from] = uint16(total)
				for len(queue) <= total {
					queue = append(queue, nil)
				}
				queue[total] = append(queue[total], from)
			}
			if !b.Spend(16 + 2*d.inputs) {
				return false
			}
		}
		queue[weight] = nil
	}
	return true
}

func (d *stateDiagram) next(state, input int) int { return int(d.shifted[state] + d.entered[input]) }

// bestInput returns the input, from a least one on, that minimises the weight of its
// branch plus that which remains at the state it enters. It returns that sum too.
func (d *stateDiagram) bestInput(state, least int, remaining []uint16) (best, weight int) {
	weight = math.MaxInt
	weights, after := d.weights[state*d.inputs:][:d.inputs], remaining[d.shifted[state]:]
	for input := least; input < len(weights); input++ {
		if total := int(weights[input]) + int(after[d.entered[input]]); total < weight {
			best = input
			weight = total
		}
	}
	return best, weight
}

// appendBlock appends the nonzero symbols of a branch to a word, as the given block.
func (d *stateDiagram) appendBlock(w Word, block, state, input int) Word {
	f, n, q := d.field, len(d.generator[0]), int(d.field.Size())
	for col := range n {
		var symbol gf.Elem
		digits := state*d.inputs + input
		for _, c := range d.cells {
			symbol = f.Add(symbol, f.Mul(gf.Elem(digits%q), poly.Coefficient(d.generator[c.row][col], c.delay)))
			digits /= q
		}
		if symbol != 0 {
			w = append(w, Symbol{Position: block*n + col, Value: symbol})
		}
	}
	return w
}

// minimumWeightWord returns a codeword whose weight is the free distance.
func (d *stateDiagram) minimumWeightWord() Word {
	input, _ := d.bestInput(0, 1, d.toZero)
	w := d.appendBlock(nil, 0, 0, input)
	state := d.next(0, input)
	for block := 1; state != 0; block++ {
		input, _ = d.bestInput(state, 0, d.toZero)
		w = d.appendBlock(w, block, state, input)
		state = d.next(state, input)
	}
	return w.monic(d.field)
}

// monic scales a word, in its own memory, so that its first symbol is 1.
func (w Word) monic(f *gf.Field) Word {
	scale := f.Inv(w[0].Value)
	for i := range w {
		w[i].Value = f.Mul(scale, w[i].Value)
	}
	return w
}

// free settles the free distance, and counts its words if the budget allows.
func (d *stateDiagram) free(free *FreeDistance, b *tanner.Budget) {
	w := d.minimumWeightWord()
	free.Lower = len(w)
	free.offer(w)
	if terms := d.spectrum(1, nil, b); len(terms) > 0 {
		free.Count = terms[0].Count
	}
}

// columns settles the column distances in turn, as far as the budget allows. G(z) must be
// basic, so that a block starts a codeword just if its input is not zero.
func (d *stateDiagram) columns(columns []Distance, b *tanner.Budget, report func(string)) {
	codeword := d.minimumWeightWord()
	capColumnDistances(columns, codeword, len(d.generator[0]))
	// remaining[i][s] is the least weight of i blocks from the state s.
	remaining := [][]uint16{make([]uint16, d.states)}
	for j := range columns {
		report(fmt.Sprintf("column distance %d of %d", j, len(columns)-1))
		w := d.minimumWeightStart(remaining)
		columns[j].Lower = len(w)
		columns[j].offer(w)
		if len(w) == len(codeword) || j+1 == len(columns) || (j+2)*d.states > maxProfileCells {
			// The column distances never fall, and never pass the free distance.
			for i := j; i < len(columns); i++ {
				columns[i].Lower = max(columns[i].Lower, len(w))
			}
			return
		}
		longer := make([]uint16, d.states)
		for state := range longer {
			_, weight := d.bestInput(state, 0, remaining[j])
			longer[state] = uint16(weight)
			if !b.Spend(2 + d.inputs/2) {
				return
			}
		}
		remaining = append(remaining, longer)
	}
}

// minimumWeightStart returns the first len(remaining) blocks, of least weight, of a codeword that starts in block 0.
func (d *stateDiagram) minimumWeightStart(remaining [][]uint16) Word {
	var w Word
	state, least := 0, 1
	for block := range remaining {
		input, _ := d.bestInput(state, least, remaining[len(remaining)-1-block])
		w = d.appendBlock(w, block, state, input)
		state = d.next(state, input)
		least = 0
	}
	return w.monic(d.field)
}
