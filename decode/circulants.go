package decode

import "github.com/tricode-fec/tricode/internal/kernel"

// circulants keeps the posteriors of one frame of a quasi-cyclic code, with the
// places of a circulant in the lanes. Finite matrices and lifted streams share it.
//
// A column is the z symbols of a circulant, laid out as [kernel.Program] asks. It
// is kept at some rotation r: lane i holds symbol (i+r) mod z. A layer leaves each
// of its columns at its own shift.
type circulants[T kernel.Lane] struct {
	z      int
	depth  int // the rows of a posterior
	stride int // between those
}

func newCirculants[T kernel.Lane](z, depth int) circulants[T] {
	return circulants[T]{z: z, depth: depth, stride: kernel.ColumnSize[T](z)}
}

// columnSize returns the room for a column.
func (c circulants[T]) columnSize() int { return c.depth * c.stride }

// width returns the lanes of a row of messages.
func (c circulants[T]) width() int { return kernel.RoundUp(c.z, kernel.Lanes[T]()) }

// newStage returns a grid for columns that are not rotated, which is how a rule
// takes in soft values and gives out decisions. Binary columns have no gaps, so
// that one call of a kernel serves them all.
func (c circulants[T]) newStage(columns int, r rule[T]) grid[T] {
	stage := grid[T]{columns: columns, stride: c.width(), count: c.z}
	if c.depth == 1 {
		stage.stride = c.z
	}
	stage.data = kernel.Aligned[T](columns * c.depth * stage.stride)
	r.certainZero(stage)
	return stage
}

// store copies column i of a stage to dst, at the given rotation.
func (c circulants[T]) store(dst []T, stage grid[T], i, rotation int) {
	for row := range c.depth {
		lanes, symbols := dst[row*c.stride:], stage.data[(i*c.depth+row)*stage.stride:][:c.z]
		copy(lanes, symbols[rotation:])
		copy(lanes[c.z-rotation:], symbols[:rotation])
		copy(lanes[c.z:], lanes[:kernel.Lanes[T]()])
	}
}

// fetch is the inverse of store.
func (c circulants[T]) fetch(stage grid[T], i int, src []T, rotation int) {
	for row := range c.depth {
		lanes, symbols := src[row*c.stride:], stage.data[(i*c.depth+row)*stage.stride:][:c.z]
		copy(symbols[rotation:], lanes)
		copy(symbols[:rotation], lanes[c.z-rotation:])
	}
}

// anyRotation is the rotation at which a graph wants a column that it does not touch.
const anyRotation = -1

// graph returns the sweep over some layers, of which layer i has its messages
// from edge message(i) on.
//
// Between sweeps each column is at home, in the place of its number, and at the
// shift of its last layer. A layer cannot rotate a column in place, so during a
// sweep the column moves through spare places after the homes. The place that
// was freed last is taken first, since it is still in the nearest cache.
func (c circulants[T]) graph(layers []check, columns int, message func(layer int) int) *graph {
	g := &graph{Program: kernel.NewCirculantProgram[T](c.z), stride: c.stride, rotations: make([]int, columns), places: columns}
	place, lastMove := make([]int, columns), make([]int, columns)
	for column := range columns {
		place[column], g.rotations[column] = column, anyRotation
	}
	for layer, links := range layers {
		for _, k := range links {
			if g.rotations[k.column] != k.shift {
				g.rotations[k.column], lastMove[k.column] = k.shift, layer
			}
		}
	}

	var spare []int
	takeSpare := func() int {
		if len(spare) == 0 {
			g.places++
			return g.places - 1
		}
		last := spare[len(spare)-1]
		spare = spare[:len(spare)-1]
		return last
	}
	for layer, links := range layers {
		edges := make([]kernel.Rotation, len(links))
		var freed []int
		for i, k := range links {
			from, turn := place[k.column], (k.shift-g.rotations[k.column]+c.z)%c.z
			switch {
			case turn == 0:
			case layer == lastMove[k.column]:
				place[k.column] = k.column
			default:
				place[k.column] = takeSpare()
			}
			if turn != 0 && from >= columns {
				freed = append(freed, from)
			}
			edges[i] = kernel.Rotation{From: from * c.columnSize(), Shift: turn, To: place[k.column] * c.columnSize()}
			g.rotations[k.column] = k.shift
			g.labels = append(g.labels, k.label)
		}
		g.AddLayer(message(layer)*c.width(), edges)
		spare = append(spare, freed...)
	}
	return g
}
