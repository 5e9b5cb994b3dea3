package decode

// This file is the Viterbi algorithm, which finds the likeliest path through a trellis
// (Viterbi, "Error bounds for convolutional codes and an asymptotically optimum decoding
// algorithm", 1967; Forney, "The Viterbi algorithm", 1973). Each lane of a row is another frame.
//
// Over a whole frame that is maximum-likelihood decoding. In a window, the oldest blocks are
// decided by tracing back from the state that is best so far.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/kernel"
)

const (
	// impossible is the cost of what cannot be. Millions of them still have a finite sum.
	impossible = 1e30
	// normalizeEvery is the number of blocks after which the least cost is taken off all states.
	normalizeEvery = 8
	// tracebacksPerWindow is how often a path is traced back while a block passes through the window.
	tracebacksPerWindow = 8
	// rowLanes is the number of streams that are decoded side by side.
	rowLanes = kernel.FloatLanes
)

// smallTrellis bounds q^(δ+k) for a code that gets the Viterbi decoder without asking.
const smallTrellis = 1 << 16

// prefersViterbi reports whether a code was made from a G(z) whose trellis is small. The
// parity checks of such a code are nearly always too dense for belief propagation.
func prefersViterbi(c *code.Code) bool {
	g := c.Generator()
	digits := len(g)
	for _, row := range g {
		digits += code.Generator{row}.Memory()
	}
	branches := math.Pow(float64(c.Field().Size()), float64(digits))
	return g != nil && branches <= smallTrellis && branches*float64(c.N()) <= MaxTrellis
}

// viterbiWindow returns the default window. It is long enough for puncturing up to rates near 7/8.
func viterbiWindow(c *code.Code) int { return 20 * (max(c.Memory(), c.Generator().Memory()) + 1) }

// A viterbi is the slider that runs the Viterbi algorithm.
type viterbi struct {
	*trellis
	n, q   int
	width  int // soft values for a symbol
	blocks int // of a frame; 0 for a stream, whose length is known only at its end
	depth  int // the most blocks that are in the trellis and not yet decided
	step   int // the blocks that one traceback decides
	// bitSums[i] adds the cost of bit i+1 of a symbol to that of the bits below. It is nil for symbol LLRs.
	bitSums []*kernel.Section

	// These hold rows of costs.
	states, nextStates []float32
	values             []float32    // q rows for each position
	labels             [2][]float32 // partial sums, in turn
	bit                []float32
	staged             []float32 // the soft values of one block of a lone stream
	decisions          []uint32  // perBlock for each block, in a ring of depth
	perBlock           int
	hard               []uint8

	emit func(hard []uint8)
	// A stream holds back the blocks that may turn out to be its tail, if constraints apply to that.
	held              []float32
	count             int // of streams
	advanced, decided int // blocks
	// survivors are those of the traceback in progress, and reached those at the end of the decided blocks.
	survivors, reached [rowLanes]kernel.Survivor
	// doubtful marks each stream that had a tie, or whose decided pieces do not join up.
	doubtful [rowLanes]bool
}

// newViterbi returns the slider for frames of that many blocks, or for one endless stream if that is 0.
func newViterbi(c *code.Code, config Config, blocks int) (*viterbi, error) {
	t, err := newTrellis(c)
	if err != nil {
		return nil, err
	}
	v := &viterbi{trellis: t, n: c.N(), q: int(c.Field().Size()), width: config.Width(c.Field()), blocks: blocks}
	switch {
	case config.Window == WholeFrame:
		v.depth = blocks
	case blocks > 0:
		v.depth = min(config.Window, blocks)
	case config.Window > len(t.closing):
		v.depth = config.Window - len(t.closing)
	default:
		return nil, fmt.Errorf("the window is %d blocks; it must be longer than the tail of %d, and %d is a good choice",
			config.Window, len(t.closing), viterbiWindow(c))
	}
	v.step = max(1, v.depth/tracebacksPerWindow)

	states, labels := 1, v.q
	for _, s := range t.sections {
		states = max(states, s.States())
		v.perBlock += s.Decisions()
		for _, sum := range s.sums {
			labels = max(labels, sum.States())
		}
	}
	if err := checkMemory("the paths through the trellis", float64(v.depth)*float64(4*v.perBlock+rowLanes*v.n)); err != nil {
		return nil, err
	}
	rows := func(count int) []float32 { return kernel.Aligned[float32](count * rowLanes) }
	v.states = rows(states)
	v.nextStates = rows(states)
	v.values = rows(t.positions * v.q)
	v.labels = [2][]float32{rows(labels), rows(labels)}
	v.bit = rows(2)
	v.staged = rows(v.n * v.width)
	v.decisions = make([]uint32, v.depth*v.perBlock)
	v.hard = make([]uint8, v.depth*v.n*rowLanes)
	if v.width < v.q-1 {
		v.bitSums = newBitSums(v.width)
	}
	return v, nil
}

func newBitSums(bits int) []*kernel.Section {
	var sums []*kernel.Section
	for bit := 1; bit < bits; bit++ {
		branches := make([]kernel.Branch, 2<<bit)
		for value := range uint32(len(branches)) {
			branches[value] = kernel.Branch{From: value % (1 << bit), Label: value >> bit}
		}
		sums = append(sums, kernel.NewSection(branches, 1))
	}
	return sums
}

func (v *viterbi) streams() int { return rowLanes }

func (v *viterbi) start(streams int, emit func(hard []uint8)) {
	v.count = streams
	v.emit = emit
	v.held = v.held[:0]
	v.advanced = 0
	v.decided = 0
	clear(v.reached[:])
	clear(v.doubtful[:])
	kernel.Fill(v.states, impossible)
	clear(v.states[:rowLanes])
}

func (v *viterbi) status(stream int) Status {
	return Status{Codeword: !v.doubtful[stream], Iterations: 1}
}

func (v *viterbi) push(ctx context.Context, soft []float32, stride, blocks int) error {
	size := v.n * v.width
	if v.blocks == 0 {
		v.held = append(v.held, soft[:blocks*size]...)
		return v.release(ctx, len(v.closing), math.MaxInt)
	}
	for block := range blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		v.advance(soft[block*size*stride:], stride, v.blocks)
	}
	return nil
}

// release passes on all but so many of the held blocks of a stream, which has the given length.
func (v *viterbi) release(ctx context.Context, keep, length int) error {
	size := v.n * v.width
	ready := max(0, len(v.held)-keep*size)
	for block := range slices.Chunk(v.held[:ready], size) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i, value := range block {
			v.staged[i*rowLanes] = value
		}
		v.advance(v.staged, rowLanes, length)
	}
	v.held = slices.Delete(v.held, 0, ready)
	return nil
}

func (v *viterbi) finish(ctx context.Context) error {
	if err := v.release(ctx, 0, v.advanced+len(v.held)/(v.n*v.width)); err != nil {
		return err
	}
	clear(v.survivors[:]) // a frame ends in the zero state
	v.traceBack(v.advanced - v.decided)
	return nil
}

// advance extends the paths by one block, of a frame that has the given length.
func (v *viterbi) advance(soft []float32, stride, length int) {
	v.loadCosts(soft, stride)
	if v.advanced < len(v.opening) {
		v.forbid(v.opening[v.advanced])
	}
	if after := length - 1 - v.advanced; after < len(v.closing) {
		v.forbid(v.closing[after])
	}

	decisions := v.decisions[v.advanced%v.depth*v.perBlock:]
	for i := range v.sections {
		s := &v.sections[i]
		labels := v.costsOf(s.positions[0])
		for j, sum := range s.sums {
			sum.Advance(v.labels[j%2], labels, v.costsOf(s.positions[j+1]), nil)
			labels = v.labels[j%2]
		}
		s.Advance(v.nextStates, v.states, labels, decisions)
		v.states, v.nextStates = v.nextStates, v.states
		decisions = decisions[s.Decisions():]
	}

	v.advanced++
	if v.advanced%normalizeEvery == 0 {
		kernel.SubtractLeast(v.boundary())
	}
	if v.advanced-v.decided == v.depth && v.advanced < length {
		v.startAtBestStates()
		v.traceBack(v.step)
	}
}

// boundary returns the costs of the states between two blocks.
func (v *viterbi) boundary() []float32 {
	return v.states[:v.sections[len(v.sections)-1].States()*rowLanes]
}

// costsOf returns the q rows of a position.
func (v *viterbi) costsOf(position int) []float32 {
	return v.values[position*v.q*rowLanes:][:v.q*rowLanes]
}

// loadCosts finds the cost of each value of each position of a block.
func (v *viterbi) loadCosts(soft []float32, stride int) {
	clear(v.values[v.n*v.q*rowLanes:])
	for symbol := range v.n {
		llrs := soft[symbol*v.width*stride:]
		if v.bitSums == nil {
			kernel.Costs(v.costsOf(symbol), llrs, stride, v.width)
			continue
		}
		kernel.Costs(v.labels[0], llrs, stride, 1)
		for i, sum := range v.bitSums {
			kernel.Costs(v.bit, llrs[(i+1)*stride:], stride, 1)
			sum.Advance(v.labels[(i+1)%2], v.labels[i%2], v.bit, nil)
		}
		copy(v.costsOf(symbol), v.labels[len(v.bitSums)%2])
	}
}

// forbid rules out all values but zero at some positions.
func (v *viterbi) forbid(positions []int) {
	for _, position := range positions {
		kernel.Fill(v.costsOf(position)[rowLanes:], impossible)
	}
}

// startAtBestStates puts each stream's survivor in its state of least cost.
func (v *viterbi) startAtBestStates() {
	costs := v.boundary()
	for lane := range v.count {
		best, least := lane, costs[lane]
		for at := lane + rowLanes; at < len(costs); at += rowLanes {
			if costs[at] < least {
				best = at
				least = costs[at]
			}
		}
		v.survivors[lane].State = uint32(best / rowLanes)
	}
}

// traceBack follows the survivors back to the last decided block, and decides so many more.
func (v *viterbi) traceBack(blocks int) {
	end := v.decided + blocks
	for block := v.advanced - 1; block >= end; block-- {
		v.traceBlock(block, nil)
	}
	// Ties so far do not count, since those blocks will be traced again.
	for lane := range v.count {
		v.survivors[lane].Tied = 0
	}
	reached := v.survivors
	for block := end - 1; block >= v.decided; block-- {
		v.traceBlock(block, v.hard[(block-v.decided)*v.n*rowLanes:])
	}
	for lane, path := range v.survivors[:v.count] {
		if path.Tied == 1 || path.State != v.reached[lane].State {
			v.doubtful[lane] = true
		}
	}
	v.reached = reached
	v.decided = end
	v.emit(v.hard[:blocks*v.n*rowLanes])
}

// traceBlock takes the survivors back over one block, and writes its symbols to hard unless that is nil.
func (v *viterbi) traceBlock(block int, hard []uint8) {
	survivors, end := v.survivors[:v.count], (block%v.depth+1)*v.perBlock
	for i := len(v.sections) - 1; i >= 0; i-- {
		s := &v.sections[i]
		end -= s.Decisions()
		s.TraceBack(survivors, v.decisions[end:])
		for j := 0; hard != nil && j < len(s.symbols); j++ {
			lookUp(hard[(s.first+j)*rowLanes:], s.symbols[j], survivors)
		}
	}
}

// lookUp sets each lane of dst to the symbol of its survivor's label.
func lookUp(dst, symbols []uint8, survivors []kernel.Survivor) {
	dst = dst[:len(survivors)]
	for lane := range survivors {
		dst[lane] = symbols[survivors[lane].Label]
	}
}
