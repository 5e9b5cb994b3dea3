package decode

import (
	"context"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A slider decodes streams of a convolutional code side by side, block by block.
// Its results go to emit, as the decisions of every lane for each column.
type slider interface {
	// streams is how many it can take.
	streams() int
	// start begins the given number of streams.
	start(streams int, emit func(hard []uint8))
	// push takes more blocks. Soft value v of symbol s of stream i is at (s·width + v)·stride + i.
	// The first call must bring a window of them, or all there are, since it sets the scale of int8.
	push(ctx context.Context, soft []float32, stride, blocks int) error
	// finish decodes the rest, knowing that the streams have ended.
	finish(ctx context.Context) error
	status(stream int) Status
}

// newSlider returns the slider for frames of that many blocks, or for endless ones
// if that is 0, and its quantizer if it works in int8.
func newSlider(c *code.Code, config Config, blocks int) (slider, *quantizer, error) {
	if config.Precision == Int8 {
		q := newQuantizer(config, weightsOfCode(c))
		s, err := newWindow(c, config, blocks, newInt8Rule(q))
		return s, q, err
	}
	s, err := newWindow(c, config, blocks, newFloatRule(c.Field(), config))
	return s, nil, err
}

// A window at position t updates the rows of blocks t to t+size-1, which reach
// back μ blocks of columns, then decides the first step blocks and moves on. The
// blocks before the first and after the last are zeros, known for certain.
//
// Decisions are never fed back: the blocks behind the window stay soft, and their
// messages are capped. So the next blocks can outvote a failed stretch, and it ends.
//
// Block b lies in slot b - origin of every buffer. When the slots run out, the
// blocks still in use are copied back to the start.
type window[T kernel.Lane] struct {
	layout
	rule       rule[T]
	config     Config
	arithmetic *arithmetic
	memory     int // μ
	values     int // soft values for a symbol
	size, step int
	target     int      // the blocks of rows that must be satisfied to stop early
	graphs     []*graph // for each phase
	sweep      kernel.Sweep[T]

	// In a lifted code, blocks come and go through the stage. The spare places of
	// a sweep lie just after the window, so nothing is loaded ahead of that.
	circulants circulants[T]
	stage      grid[T]

	slots                int
	posteriors, previous []T // previous is the copy that flooding reads
	messages             []T
	rotations            []int // of each column of a lifted code
	hard, sum            []uint8

	emit                     func(hard []uint8)
	count                    int // of streams
	origin, position, loaded int
	length                   int // of the streams, once they have ended; else -1
	sweeps, positions        int
	failed                   uint64 // the streams whose output violates a check, or has a tie
}

func newWindow[T kernel.Lane](c *code.Code, config Config, blocks int, r rule[T]) (slider, error) {
	w := &window[T]{
		layout: newLayout[T](c), rule: r, config: config, arithmetic: newArithmetic(c.Field()),
		memory: c.Memory(), values: config.Width(c.Field()), size: config.Window, step: 1, target: c.Memory() + 1,
	}
	if blocks > 0 {
		w.size = min(w.size, blocks+w.memory)
	}
	spare := max(w.size, 64)
	if config.Window == WholeFrame {
		w.size = blocks + w.memory
		w.step, w.target, spare = w.size, w.size, 0
	}
	depth, rowBytes := r.depth(), float64(kernel.RowBytes/kernel.Lanes[T]())
	slots := float64(w.memory) + float64(w.size) + float64(spare)
	need := slots * float64(depth) * rowBytes * float64(2*w.columns*w.stride+w.edges*w.width)
	phases := c.Period()
	if config.Window == WholeFrame {
		phases = 1
	}
	need += 16 * float64(w.size) * float64(w.edges*phases) // the graphs
	if err := checkMemory("the window", need); err != nil {
		return nil, err
	}

	w.slots = int(slots)
	if w.circulant {
		w.circulants = newCirculants[T](w.span, depth)
		w.stage = w.circulants.newStage(w.columns, r)
	}
	sparePlaces := 0
	for phase := range phases {
		g, err := w.newGraph(c.Field(), phase)
		if err != nil {
			return nil, err
		}
		w.graphs = append(w.graphs, g)
		sparePlaces = max(sparePlaces, g.places-(w.memory+w.size)*w.columns)
	}

	columns := w.slots*w.columns + sparePlaces
	w.posteriors = kernel.Aligned[T](columns * w.columnSize())
	r.certainZero(grid[T]{data: w.posteriors, columns: columns, stride: w.stride}) // so that unused lanes hold ordinary numbers
	if config.Schedule == Flooding {
		w.previous = kernel.Aligned[T](len(w.posteriors))
	}
	w.messages = kernel.Aligned[T](w.slots * w.edges * w.width * depth)
	w.rotations = make([]int, w.slots*w.columns)
	w.hard, w.sum = make([]uint8, len(w.rotations)*w.span+kernel.RowBytes), make([]uint8, w.span)
	return w, nil
}

// newGraph returns the checks of the window, at the positions of one phase.
func (w *window[T]) newGraph(f *gf.Field, phase int) (*graph, error) {
	checks, messages := w.windowChecks(phase, w.size)
	columns, message := (w.memory+w.size)*w.columns, func(i int) int { return messages[i] }
	if w.circulant {
		return w.circulants.graph(checks, columns, message), nil
	}
	h, err := matrixOf(f, checks, columns)
	if err != nil {
		return nil, err
	}
	g := addChecks(newPlainGraph[T](), h, w.rule.depth(), message)
	g.places = columns
	return g, nil
}

func (w *window[T]) columnSize() int { return w.rule.depth() * w.stride }
func (w *window[T]) blockSize() int  { return w.columns * w.columnSize() }

func (w *window[T]) grid(slot, blocks int) grid[T] {
	return grid[T]{w.posteriors[slot*w.blockSize():][:blocks*w.blockSize()], blocks * w.columns, w.stride, w.span}
}

func (w *window[T]) messagesOf(slot, blocks int) []T {
	size := w.edges * w.width * w.rule.depth()
	return w.messages[slot*size:][:blocks*size]
}

func (w *window[T]) streams() int {
	if w.circulant {
		return 1
	}
	return w.span
}

func (w *window[T]) start(streams int, emit func([]uint8)) {
	w.count, w.emit = streams, emit
	w.origin, w.position, w.loaded, w.length = -w.memory, 0, -w.memory, -1
	w.sweeps, w.positions, w.failed = 0, 0, 0
	clear(w.hard[:w.memory*w.columns*w.span])
	w.loadZeros(w.memory)
}

// claim clears the messages of blocks that fit the slots, and returns their posteriors for the caller to set.
func (w *window[T]) claim(blocks int) grid[T] {
	slot := w.loaded - w.origin
	kernel.Fill(w.messagesOf(slot, blocks), w.rule.neutral())
	clear(w.rotations[slot*w.columns:][:blocks*w.columns])
	w.loaded += blocks
	return w.grid(slot, blocks)
}

func (w *window[T]) loadZeros(blocks int) { w.rule.certainZero(w.claim(blocks)) }

// load takes in the first blocks of src.
func (w *window[T]) load(blocks int, src view) {
	dst := w.claim(blocks)
	if !w.circulant {
		if src.value == 1 || w.rule.depth() > 1 { // a lone stream, or lanes that cost too much to convert unused
			dst.count = w.count
		}
		w.rule.prior(dst, src)
		return
	}
	all := src.data
	for first := 0; first < dst.columns; first += w.columns {
		src.data = all[first*src.column:]
		w.rule.prior(w.stage, src)
		for c := range w.columns {
			w.circulants.store(dst.data[(first+c)*w.columnSize():], w.stage, c, 0)
		}
	}
}

// room returns how many blocks can be loaded, which is at least one.
func (w *window[T]) room() int {
	if w.loaded-w.origin == w.slots {
		by := w.position - w.memory - w.origin
		copy(w.posteriors, w.grid(by, w.slots-by).data)
		copy(w.messages, w.messagesOf(by, w.slots-by))
		copy(w.rotations, w.rotations[by*w.columns:])
		copy(w.hard, w.hard[by*w.columns*w.span:])
		w.origin += by
	}
	room := w.slots - (w.loaded - w.origin)
	if w.circulant {
		return min(room, w.position+w.size-w.loaded)
	}
	return room
}

func (w *window[T]) push(ctx context.Context, soft []float32, stride, blocks int) error {
	src := view{soft, w.values * stride, stride, 1}
	if w.circulant {
		src = view{soft, w.values * w.span, 1, w.values}
	}
	if w.loaded == 0 {
		w.rule.calibrate(soft[:min(len(soft), min(blocks, w.size)*w.columns*src.column)], stride, w.count)
	}
	for blocks > 0 {
		n := min(blocks, w.room())
		w.load(n, src)
		if err := w.advance(ctx); err != nil {
			return err
		}
		if blocks -= n; blocks > 0 {
			src.data = src.data[n*w.columns*src.column:]
		}
	}
	return nil
}

func (w *window[T]) finish(ctx context.Context) error {
	for w.length = w.loaded; w.position < w.length+w.memory; {
		w.loadZeros(min(w.room(), w.length+w.memory+w.size-w.step-w.loaded))
		if err := w.advance(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (w *window[T]) status(stream int) Status {
	return Status{w.failed>>stream&1 == 0, w.sweeps * w.size / max(1, w.positions*w.step)}
}

// advance decodes at every position whose window is loaded.
func (w *window[T]) advance(ctx context.Context) error {
	first := w.position
	for ; w.position+w.size <= w.loaded; w.position += w.step {
		if err := w.iterate(ctx); err != nil {
			return err
		}
		w.failed |= w.judge(w.step)
	}
	last := w.position
	if w.length >= 0 {
		last = min(last, w.length)
	}
	if size := w.columns * w.span; first < last {
		w.emit(w.hard[(first-w.origin)*size : (last-w.origin)*size])
	}
	return nil
}

func (w *window[T]) iterate(ctx context.Context) error {
	if w.length >= 0 && w.position >= w.length {
		return nil // only the last checks are left to verify
	}
	// Later blocks are updated all the way through the window before they are
	// decided. The first ones start at its end, and get half as much to begin with.
	warmUp := 0
	if w.positions++; w.positions == 1 && w.config.Window != WholeFrame {
		warmUp = w.size / 2
	}
	g := w.graphs[w.position%len(w.graphs)]
	w.align(g)
	for i := -warmUp; i < w.config.Iterations; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if i > 0 && !w.config.NoEarlyStop && w.judge(w.target) == 0 {
			break
		}
		w.update(g)
		w.sweeps++
	}
	return nil
}

// align turns the columns of a lifted code as g wants them. Only those change
// that the window's newest checks reach.
func (w *window[T]) align(g *graph) {
	first := (w.position - w.memory - w.origin) * w.columns
	for c, wanted := range g.rotations {
		if rotation := &w.rotations[first+c]; wanted != anyRotation && wanted != *rotation {
			column := w.posteriors[(first+c)*w.columnSize():]
			w.circulants.fetch(w.stage, 0, column, *rotation)
			w.circulants.store(column, w.stage, 0, wanted)
			*rotation = wanted
		}
	}
}

// update runs each check of the window once.
func (w *window[T]) update(g *graph) {
	s, slot := &w.sweep, w.position-w.origin
	s.Out = w.posteriors[(slot-w.memory)*w.blockSize():][:g.places*w.columnSize()]
	s.In = s.Out
	if w.previous != nil {
		s.In = w.previous[:copy(w.previous, s.Out)]
	}
	s.Messages = w.messagesOf(slot, w.size)
	w.rule.update(s, g)
}

// judge decides the window's first blocks. It returns the streams that have a tie
// there, or whose decisions violate a check in those blocks of rows.
func (w *window[T]) judge(blocks int) uint64 {
	ties := w.decide(blocks)
	if w.circulant {
		ties = min(ties, 1)
	}
	return (ties | w.violated(blocks)) & (^uint64(0) >> (64 - w.count))
}

// decide takes the hard decisions of the window's first blocks, and returns the lanes that have a tie.
func (w *window[T]) decide(blocks int) (ties uint64) {
	slot := w.position - w.origin
	if !w.circulant {
		g := w.grid(slot, blocks)
		w.rule.decide(w.hard[slot*w.columns*w.span:], g)
		return w.rule.ties(g)
	}
	for first := slot * w.columns; first < (slot+blocks)*w.columns; first += w.columns {
		for c := range w.columns {
			w.circulants.fetch(w.stage, c, w.posteriors[(first+c)*w.columnSize():], w.rotations[first+c])
		}
		w.rule.decide(w.hard[first*w.span:], w.stage)
		ties |= w.rule.ties(w.stage)
	}
	return ties
}

// violated returns the streams whose decisions violate a check in the window's first blocks of rows.
func (w *window[T]) violated(blocks int) (streams uint64) {
	for block := w.position; block < w.position+blocks; block++ {
		hard := w.hard[(block-w.memory-w.origin)*w.columns*w.span:]
		for _, links := range w.checks[block%len(w.checks)] {
			switch {
			case w.arithmetic.satisfies(w.sum, hard, links):
			case w.circulant:
				return 1
			default:
				for lane, s := range w.sum[:w.count] {
					streams |= uint64(min(s, 1)) << lane
				}
			}
		}
	}
	return streams
}
