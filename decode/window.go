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
// The rows behind the window may be updated too: see window_wave.go.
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
	target     int        // the blocks of rows that must be satisfied to stop early
	lookBack   int        // the blocks in one step of looking back; 0 if the window never does
	behind     int        // the blocks that are kept before the position
	graphs     [][]*graph // for each lag and phase
	sweep      kernel.Sweep[T]

	// In a lifted code, blocks come and go through the stage. The spare places of
	// a sweep lie just after the window, so nothing is loaded ahead of that.
	circulants circulants[T]
	stage      grid[T]

	slots                int
	posteriors, previous []T // previous is the copy that flooding reads
	messages             []T
	rotations            []int // of each column of a lifted code
	sum                  []uint8
	// hard is the latest decisions, and final those that were given out. The
	// two are one slice, unless the window looks back.
	hard, final []uint8

	emit                     func(hard []uint8)
	count                    int // of streams
	origin, position, loaded int
	length                   int    // of the streams, once they have ended; else -1
	lag                      int    // how many steps the window is looking back
	updates, positions       int    // updates counts blocks of rows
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
	lags := 1
	if followsWave(c, config) {
		lags += lookBacks
		w.target = 1 // the posteriors vouch for the rest
		w.lookBack = min(3*(w.memory+1), w.size)
	}
	w.behind = w.memory + lookBacks*w.lookBack
	depth, rowBytes := r.depth(), float64(kernel.RowBytes/kernel.Lanes[T]())
	slots := float64(w.behind) + float64(w.size) + float64(spare)
	need := slots * float64(depth) * rowBytes * float64(2*w.columns*w.stride+w.edges*w.width)
	phases := c.Period()
	if config.Window == WholeFrame {
		phases = 1
	}
	need += 16 * float64(lags) * float64(w.size+w.behind) * float64(w.edges*phases) // the graphs
	if err := checkMemory("the window", need); err != nil {
		return nil, err
	}

	w.slots = int(slots)
	if w.circulant {
		w.circulants = newCirculants[T](w.span, depth)
		w.stage = w.circulants.newStage(w.columns, r)
	}
	for lag := range lags {
		var graphs []*graph
		for phase := range phases {
			g, err := w.newGraph(c.Field(), phase, w.size+lag*w.lookBack)
			if err != nil {
				return nil, err
			}
			graphs = append(graphs, g)
		}
		w.graphs = append(w.graphs, graphs)
	}

	columns := w.slots*w.columns + w.sparePlaces()
	w.posteriors = kernel.Aligned[T](columns * w.columnSize())
	r.certainZero(grid[T]{data: w.posteriors, columns: columns, stride: w.stride}) // so that unused lanes hold ordinary numbers
	if config.Schedule == Flooding {
		w.previous = kernel.Aligned[T](len(w.posteriors))
	}
	w.messages = kernel.Aligned[T](w.slots * w.edges * w.width * depth)
	w.rotations = make([]int, w.slots*w.columns)
	w.sum = make([]uint8, w.span)
	w.hard = make([]uint8, len(w.rotations)*w.span+kernel.RowBytes)
	w.final = w.hard
	if w.lookBack > 0 {
		w.final = make([]uint8, len(w.hard))
	}
	return w, nil
}

// newGraph returns the checks of some blocks of rows, of which the first has the given phase.
func (w *window[T]) newGraph(f *gf.Field, phase, blocks int) (*graph, error) {
	checks, messages := w.windowChecks(phase, blocks)
	columns, message := (w.memory+blocks)*w.columns, func(i int) int { return messages[i] }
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

// sparePlaces returns the most columns that a sweep needs after the window. Each
// column of μ+1 blocks may be away from its home, and may be moving on to another place.
func (w *window[T]) sparePlaces() int {
	if !w.circulant {
		return 0
	}
	return 2 * (w.memory + 1) * w.columns
}

// phase returns that of a block, which may lie before the first.
func (w *window[T]) phase(block int) int {
	period := len(w.checks)
	return (block%period + period) % period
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
	w.origin, w.position, w.loaded, w.length = -w.behind, 0, -w.behind, -1
	w.lag, w.updates, w.positions, w.failed = 0, 0, 0, 0
	clear(w.symbolsOf(w.hard, w.origin, 0))
	clear(w.symbolsOf(w.final, w.origin, 0))
	w.loadZeros(w.behind)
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
		by := w.position - w.behind - w.origin
		copy(w.posteriors, w.grid(by, w.slots-by).data)
		copy(w.messages, w.messagesOf(by, w.slots-by))
		copy(w.rotations, w.rotations[by*w.columns:])
		copy(w.hard, w.hard[by*w.columns*w.span:])
		if w.lookBack > 0 {
			copy(w.final, w.final[by*w.columns*w.span:])
		}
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
	return Status{
		Codeword:   w.failed>>stream&1 == 0,
		Iterations: w.updates / max(1, w.positions*w.step),
	}
}

// advance decodes at every position whose window is loaded.
func (w *window[T]) advance(ctx context.Context) error {
	first := w.position
	for ; w.position+w.size <= w.loaded; w.position += w.step {
		settled, err := w.iterate(ctx)
		if err != nil {
			return err
		}
		w.conclude()
		if settled || w.lookBack == 0 {
			w.lag = 0
		} else {
			w.lag = w.nextLag()
		}
	}
	end := w.position
	if w.length >= 0 {
		end = min(end, w.length)
	}
	if first < end {
		w.emit(w.symbolsOf(w.final, first, end))
	}
	return nil
}
