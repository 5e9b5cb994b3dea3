package decode

import (
	"context"
	"slices"

	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/sparse"
)

// A frameEngine decodes a frame at a time.
type frameEngine interface {
	// decode takes a frame's soft values or, in int8, its priors. It returns the
	// symbols, which stay valid until the next call.
	decode(ctx context.Context, soft []float32, priors []int8) ([]uint8, Status, error)
	softOutput
	// beatsLanes reports whether that many frames take less time one by one than side by side.
	beatsLanes(frames int) bool
}

// oneFrame is the engine for a quasi-cyclic matrix. Its lanes are the places of a
// circulant, so one frame fills the vectors.
type oneFrame[T kernel.Lane] struct {
	circulants[T]
	matrix     *quasiCyclic
	rule       rule[T]
	config     Config
	arithmetic *arithmetic
	values     int // soft values for a symbol
	edges      int // of the array of blocks

	graph *graph
	// syndrome has the checks of a binary code, on the columns at home. Each part
	// is as long as all before it, so that a frame with errors is found out early.
	syndrome []*kernel.Program
	sweep    kernel.Sweep[T]
	stage    grid[T]
	hard     []uint8 // the decisions, in the order of the stage
	sum      []uint8

	// A matrix whose circulants were split has its input and its output reordered through these.
	regrouped []float32
	word      []uint8
}

func newOneFrame[T kernel.Lane](h *sparse.Matrix, q *quasiCyclic, config Config, r rule[T]) (frameEngine, error) {
	e := &oneFrame[T]{
		circulants: newCirculants[T](q.z, r.depth()), matrix: q, rule: r, config: config,
		arithmetic: newArithmetic(h.Field()), values: config.Width(h.Field()), edges: q.edges(),
	}
	lanes := float64(e.depth) * (float64(e.edges)*float64(e.width()) + 5*float64(q.columns)*float64(e.stride))
	if err := checkMemory("the decoder", lanes*kernel.RowBytes/float64(kernel.Lanes[T]())); err != nil {
		return nil, err
	}

	used := 0
	e.graph = e.circulants.graph(q.layers, q.columns, func(layer int) int {
		used += len(q.layers[layer])
		return used - len(q.layers[layer])
	})
	all := grid[T]{data: kernel.Aligned[T](e.graph.places * e.columnSize()), columns: e.graph.places, stride: e.stride}
	r.certainZero(all) // so that unused lanes hold ordinary numbers
	e.sweep = kernel.Sweep[T]{In: all.data, Out: all.data, Messages: kernel.Aligned[T](e.edges * e.depth * e.width())}
	if config.Schedule == Flooding {
		e.sweep.In = kernel.Aligned[T](len(all.data))
	}
	e.stage = e.newStage(q.columns, r)
	e.hard, e.sum = make([]uint8, h.Cols()+kernel.RowBytes), make([]uint8, q.z)
	if q.split > 1 {
		e.regrouped, e.word = make([]float32, h.Cols()*e.values), make([]uint8, h.Cols())
	}
	if e.depth == 1 {
		e.planSyndrome()
	}
	return e, nil
}

func (e *oneFrame[T]) planSyndrome() {
	var symbols []int
	for layer, links := range e.matrix.layers {
		if layer&(layer-1) == 0 { // 0, or a power of two
			e.syndrome = append(e.syndrome, kernel.NewProgram[T]())
		}
		for first := 0; first < e.z; first += kernel.Lanes[T]() {
			symbols = symbols[:0]
			for _, k := range links {
				symbols = append(symbols, k.column*e.columnSize()+(first+k.shift+e.z-e.rotation(k.column))%e.z)
			}
			e.syndrome[len(e.syndrome)-1].Add(0, symbols)
		}
	}
}

// rotation returns the rotation of a column at home.
func (e *oneFrame[T]) rotation(column int) int { return max(e.graph.rotations[column], 0) }

// The costs of the two kinds of lanes, measured in updates of one row of one edge for lanes of frames.
const (
	rotatingCost   = 1.25 // the same update in a layer
	layerLatency   = 14   // what a layer takes at least, since it waits for the one before
	uncachedCost   = 2    // an update for lanes of frames, once their messages exceed cachedBytes
	cachedBytes    = 1 << 20
	earlyStopWaste = 1.3 // lanes of frames idle, and are refilled, when frames stop at different times
)

func (e *oneFrame[T]) beatsLanes(frames int) bool {
	lanes := kernel.Lanes[T]()
	alone := rotatingCost*float64(e.edges*e.width()/lanes) + layerLatency*float64(len(e.matrix.layers))/float64(e.depth)
	together := float64(e.edges) * float64(e.z)
	if together*float64(e.depth)*kernel.RowBytes > cachedBytes {
		together *= uncachedCost
	}
	if !e.config.NoEarlyStop {
		together *= earlyStopWaste
	}
	return alone*float64(frames) < together*float64(kernel.RoundUp(frames, lanes)/lanes)
}

func (e *oneFrame[T]) decode(ctx context.Context, soft []float32, priors []int8) ([]uint8, Status, error) {
	e.load(soft, priors)
	var status Status
	for !status.Codeword && status.Iterations < e.config.Iterations {
		if err := ctx.Err(); err != nil {
			return nil, Status{}, err
		}
		if e.config.Schedule == Flooding {
			copy(e.sweep.In, e.sweep.Out)
		}
		e.rule.update(&e.sweep, e.graph)
		status.Iterations++

		last := status.Iterations == e.config.Iterations
		if last || !e.config.NoEarlyStop {
			status.Codeword = e.judge(last)
		}
	}
	if e.word == nil {
		return e.hard[:e.stage.columns*e.z], status, nil
	}
	for s := range e.word {
		e.word[s] = e.hard[e.matrix.regrouped(s)]
	}
	return e.word, status, nil
}

// load sets the posteriors from a frame's input, and clears the messages.
func (e *oneFrame[T]) load(soft []float32, priors []int8) {
	if priors != nil {
		regroup(e.matrix, kernel.Bytes(e.stage.data), kernel.Bytes(priors), 1)
	} else {
		if e.regrouped != nil {
			regroup(e.matrix, e.regrouped, soft, e.values)
			soft = e.regrouped
		}
		e.rule.prior(e.stage, view{data: soft, column: e.values * e.z, value: 1, lane: e.values})
	}
	for column := range e.stage.columns {
		e.store(e.sweep.Out[column*e.columnSize():], e.stage, column, e.rotation(column))
	}
	kernel.Fill(e.sweep.Messages, e.rule.neutral())
}

// judge reports whether the decisions are a codeword without ties. If so, or if
// they are final, it leaves the posteriors in the stage and the decisions in hard.
func (e *oneFrame[T]) judge(final bool) bool {
	usedLanes := ^uint64(0) >> (64 - min(e.z, kernel.Lanes[T]()))
	violated := slices.ContainsFunc(e.syndrome, func(part *kernel.Program) bool {
		return kernel.Unsatisfied(e.sweep.Out, part)&usedLanes != 0
	})
	if violated && !final {
		return false
	}
	for column := range e.stage.columns {
		e.fetch(e.stage, column, e.sweep.Out[column*e.columnSize():], e.rotation(column))
	}
	e.rule.decide(e.hard, e.stage)
	if e.depth > 1 {
		violated = slices.ContainsFunc(e.matrix.layers, func(links check) bool { return !e.arithmetic.satisfies(e.sum, e.hard, links) })
	}
	return !violated && e.rule.ties(e.stage) == 0
}

func (e *oneFrame[T]) posterior(dst []float32) []float32 {
	for s := range e.stage.columns * e.z {
		at := e.matrix.regrouped(s)
		dst = e.rule.soft(dst, e.stage.data[at/e.z*e.depth*e.stage.stride+at%e.z:], e.stage.stride)
	}
	return dst
}
