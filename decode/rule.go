package decode

import (
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A grid is the posteriors of some columns, in count lanes. Each column has the
// rule's depth of rows, a stride apart. A lane is a frame, or a place in a circulant.
type grid[T kernel.Lane] struct {
	data                   []T
	columns, stride, count int
}

// A view is where the soft values for a grid are: value v of a column and a lane
// is at column·c + v·value + lane·l.
type view struct {
	data                []float32
	column, value, lane int
}

// A graph is checks whose symbols are columns of a grid.
type graph struct {
	*kernel.Program
	labels []uint8 // of the edges, in the program's order
	stride int

	// A graph of circulants needs room for this many columns, and each column at its rotation.
	places    int
	rotations []int
}

// newPlainGraph returns a graph without checks, for a grid of one row of lanes.
func newPlainGraph[T kernel.Lane]() *graph {
	return &graph{Program: kernel.NewProgram[T](), stride: kernel.Lanes[T]()}
}

// A rule is the arithmetic of one iterative decoder. The engines are the same for all.
type rule[T kernel.Lane] interface {
	// depth is the number of rows in a posterior and in a message.
	depth() int
	// neutral fills a message that says nothing.
	neutral() T
	// calibrate readies prior for frames whose soft values begin with these. They
	// lie side by side in the given lanes, of which the first few are in use.
	calibrate(soft []float32, lanes, frames int)
	// prior sets the posteriors from soft values.
	prior(dst grid[T], src view)
	// certainZero sets the posteriors of symbols that are known to be 0.
	certainZero(dst grid[T])
	// update runs all checks of g once.
	update(s *kernel.Sweep[T], g *graph)
	// decide writes the likeliest symbols, count for each column. It may write up to a row more.
	decide(dst []uint8, src grid[T])
	// ties returns the lanes of a row, as bits, in which some posterior favours no one symbol.
	ties(src grid[T]) uint64
	// doubts is like ties, for the posteriors that favour no symbol by more than reliableLLR.
	doubts(src grid[T]) uint64
	// soft appends one posterior, in the form that users get.
	soft(dst []float32, rows []T, stride int) []float32
}

// tieTolerance is the LLR, between two symbols, up to which sum-product cannot tell
// them apart: its messages are right to about a tenth of that. Min-sum ties exactly.
const tieTolerance = 1e-4

// reliableLLR is the lead of a symbol over the next likeliest, from which its decision is taken to stand.
const reliableLLR = 12

// A binaryRule works on LLRs: a posterior is the channel's plus all messages.
type binaryRule[T kernel.Lane] struct {
	certain   T
	tie       T          // the largest magnitude that decides nothing
	doubt     T          // the largest that is not reliable
	quantizer *quantizer // nil for floats
	convert   func(dst []T, llr []float32)
	signs     func(dst []uint8, src []T)
	sweep     func(*kernel.Sweep[T], *kernel.Program)
}

func newFloatRule(f *gf.Field, c Config) rule[float32] {
	if f.Size() > 2 {
		return newSymbolRule(f, c)
	}
	r := &binaryRule[float32]{
		certain: MaxLLR, tie: tieTolerance, doubt: reliableLLR, signs: kernel.Signs, sweep: kernel.SumProduct,
		convert: func(dst, llr []float32) { copy(dst, llr) },
	}
	if c.Algorithm == MinSum {
		r.tie = 0
		r.sweep = func(s *kernel.Sweep[float32], p *kernel.Program) {
			kernel.MinSum(s, p, float32(c.Norm), float32(c.Offset))
		}
	}
	return r
}

func (*binaryRule[T]) depth() int { return 1 }
func (*binaryRule[T]) neutral() T { return 0 }

func (r *binaryRule[T]) update(s *kernel.Sweep[T], g *graph) { r.sweep(s, g.Program) }

func (r *binaryRule[T]) certainZero(dst grid[T]) {
	kernel.Fill(dst.data[:dst.columns*dst.stride], r.certain)
}

func (r *binaryRule[T]) calibrate(soft []float32, lanes, frames int) {
	if r.quantizer != nil {
		r.quantizer.calibrate(soft, lanes, frames)
	}
}

func (r *binaryRule[T]) prior(dst grid[T], src view) {
	if dst.stride == dst.count && src.column == dst.count { // no gaps, so one call will do
		dst.count, dst.columns = dst.count*dst.columns, 1
	}
	for c := range dst.columns {
		r.convert(dst.data[c*dst.stride:], src.data[c*src.column:][:dst.count])
	}
}

func (r *binaryRule[T]) decide(dst []uint8, src grid[T]) {
	if src.stride == src.count {
		src.count, src.columns = src.count*src.columns, 1
	}
	for c := range src.columns {
		r.signs(dst[c*src.count:], src.data[c*src.stride:][:src.count])
	}
}

func (r *binaryRule[T]) ties(src grid[T]) uint64   { return weakLanes(src, r.tie) }
func (r *binaryRule[T]) doubts(src grid[T]) uint64 { return weakLanes(src, r.doubt) }

// weakLanes returns the lanes of a row in which some LLR is within ±bound. It takes a grid without gaps.
func weakLanes[T kernel.Lane](src grid[T], bound T) uint64 {
	all := src.data[:src.columns*src.stride]
	whole := len(all) - len(all)%kernel.Lanes[T]()
	lanes := kernel.Weak(all[:whole], bound)
	for lane, llr := range all[whole:] {
		if llr <= bound && llr >= -bound {
			lanes |= 1 << lane
		}
	}
	return lanes
}

func (r *binaryRule[T]) soft(dst []float32, rows []T, _ int) []float32 {
	if r.quantizer != nil {
		return append(dst, float32(rows[0])/r.quantizer.gains[0])
	}
	return append(dst, float32(rows[0]))
}
