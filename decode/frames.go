package decode

import (
	"context"
	"iter"
	"math/bits"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/sparse"
)

// frames is the engine for any finite matrix. It decodes one frame in each lane
// of a row, and gives a lane a new frame when its own is done.
type frames[T kernel.Lane] struct {
	rule       rule[T]
	config     Config
	graph      *graph
	arithmetic *arithmetic
	lanes      int
	width      int // soft values for a symbol

	sweep    kernel.Sweep[T]
	all      grid[T] // the posteriors
	neutral  []T     // a row
	hard     []uint8 // the decisions of every lane
	loading  kernel.Shuffle[T]
	clearing kernel.Shuffle[T]
	storing  kernel.Shuffle[int8]

	// Frames wait in staged, a row of them at a time, as they come from feed.
	staged grid[T]
	feed   *Batch
	fed    int

	live   uint64 // the lanes that hold a frame
	jobs   [kernel.RowBytes]job
	sweeps int
	due    int // no frame reaches its last iteration before this sweep
}

// frames8 is the engine that can take a batch's priors in place of its soft values.
type frames8 = frames[int8]

// A job is the frame in one lane.
type job struct {
	batch        *Batch
	frame, start int
}

// checkFrames refuses a matrix that is too large for this engine.
func checkFrames(edges float64, columns int, f *gf.Field) error {
	rows := edges + 3*float64(columns)
	if f.Size() > 2 {
		rows *= float64(f.Size())
	}
	return checkMemory("the decoder", rows*kernel.RowBytes)
}

// newFrames returns the engine for a matrix that passed checkFrames. q is its structure, or nil.
func newFrames[T kernel.Lane](h *sparse.Matrix, q *quasiCyclic, config Config, r rule[T]) engine {
	lanes, edges := kernel.Lanes[T](), len(h.Entries())
	newGrid := func() grid[T] {
		return grid[T]{kernel.Aligned[T](h.Cols() * r.depth() * lanes), h.Cols(), lanes, lanes}
	}
	e := &frames[T]{
		rule: r, config: config, arithmetic: newArithmetic(h.Field()), lanes: lanes, width: config.Width(h.Field()),
		all: newGrid(), staged: newGrid(), neutral: make([]T, lanes), hard: kernel.Aligned[uint8](h.Cols()*lanes + kernel.RowBytes),
	}
	if q != nil {
		e.graph = q.addChecks(newPlainGraph[T](), r.depth())
	} else {
		used := 0 // messages lie in the order of the checks, so that a sweep streams through them
		e.graph = addChecks(newPlainGraph[T](), h, r.depth(), func(row int) int {
			used += len(h.Row(row))
			return used - len(h.Row(row))
		})
	}
	e.sweep = kernel.Sweep[T]{In: e.all.data, Out: e.all.data, Messages: kernel.Aligned[T](edges * r.depth() * lanes)}
	if config.Schedule == Flooding {
		e.sweep.In = newGrid().data
	}
	kernel.Fill(e.neutral, r.neutral())
	kernel.Fill(e.sweep.Messages, r.neutral())
	r.certainZero(e.all)
	r.certainZero(e.staged)
	return e
}

// eachLane yields the set bits of a mask.
func eachLane(mask uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for mask != 0 && yield(bits.TrailingZeros64(mask)) {
			mask &= mask - 1
		}
	}
}

func (e *frames[T]) run(ctx context.Context, next func() *Batch, done func(*Batch)) error {
	e.live, e.feed, e.due = 0, nil, 0
	for more := true; ctx.Err() == nil; {
		// A refill costs a third of an iteration, so it waits until it is worth that.
		if more && bits.OnesCount64(e.live) <= e.lanes*3/4 {
			more = e.refill(next, done)
		}
		if e.live == 0 {
			return nil
		}
		if e.config.Schedule == Flooding {
			copy(e.sweep.In, e.sweep.Out)
		}
		e.rule.update(&e.sweep, e.graph)
		e.sweeps++

		finished := e.expired()
		if finished != 0 || !e.config.NoEarlyStop {
			decoded := e.satisfied()
			if decoded != 0 {
				decoded &^= e.rule.ties(e.all)
			}
			if !e.config.NoEarlyStop {
				finished |= decoded
			}
			e.retire(finished, decoded, done)
		}
	}
	return ctx.Err()
}

// expired returns the lanes whose frames have had all their iterations.
func (e *frames[T]) expired() (lanes uint64) {
	if e.sweeps < e.due {
		return 0
	}
	e.due = e.sweeps + e.config.Iterations
	for lane := range eachLane(e.live) {
		if end := e.jobs[lane].start + e.config.Iterations; end == e.sweeps {
			lanes |= 1 << lane
		} else {
			e.due = min(e.due, end)
		}
	}
	return lanes
}

// refill gives the idle lanes new frames, and reports whether there may be more.
func (e *frames[T]) refill(next func() *Batch, done func(*Batch)) (more bool) {
	every, rows := ^uint64(0)>>(64-e.lanes), len(e.all.data)/e.lanes
	before := e.live
	for more = true; more && e.live != every; {
		if e.feed == nil {
			if e.feed, e.fed = next(), 0; e.feed == nil {
				more = false
			} else if e.feed.unfinished = len(e.feed.Status); e.feed.unfinished == 0 {
				done(e.feed)
				e.feed = nil
			}
			continue
		}
		end := min(len(e.feed.Status), (e.fed/e.lanes+1)*e.lanes)
		direct := e.live == 0 && e.fed%e.lanes == 0 // no lane needs keeping, or moving
		if e.fed%e.lanes == 0 {
			to := e.staged
			if direct {
				to = e.all
			}
			e.setPriors(to)
		}
		e.loading.Reset()
		for ; e.fed < end && e.live != every; e.fed++ {
			lane := bits.TrailingZeros64(^e.live)
			e.jobs[lane], e.live = job{e.feed, e.fed, e.sweeps}, e.live|1<<lane
			if !direct {
				e.loading.Set(lane, e.fed%e.lanes)
			}
		}
		if !direct {
			kernel.Move(e.all.data, e.staged.data, e.lanes, e.lanes, rows, &e.loading)
		}
		if e.fed == len(e.feed.Status) {
			e.feed = nil
		}
	}

	if before == 0 {
		kernel.Fill(e.sweep.Messages, e.rule.neutral())
	} else if e.live != before {
		e.clearing.Reset()
		for lane := range eachLane(e.live &^ before) {
			e.clearing.Set(lane, 0)
		}
		kernel.Move(e.sweep.Messages, e.neutral, e.lanes, 0, len(e.sweep.Messages)/e.lanes, &e.clearing)
	}
	return more
}

// setPriors fills a grid with the next row of frames from the feed.
func (e *frames[T]) setPriors(dst grid[T]) {
	if e.feed.priors != nil {
		copy(kernel.Bytes(dst.data), kernel.Bytes(e.feed.priors))
		return
	}
	e.rule.calibrate(e.feed.Soft, batchLanes, len(e.feed.Status))
	e.rule.prior(dst, view{data: e.feed.Soft[e.fed:], column: e.width * batchLanes, value: batchLanes, lane: 1})
}

// satisfied returns the live lanes whose decisions satisfy every check. For a
// non-binary code it leaves the decisions in hard.
func (e *frames[T]) satisfied() uint64 {
	depth := e.rule.depth()
	if depth == 1 {
		return e.live &^ kernel.Unsatisfied(e.all.data, e.graph.Program)
	}
	e.rule.decide(e.hard, e.all)
	labels, satisfied := e.graph.labels, e.live
	for _, symbols := range e.graph.Checks() {
		for lane := range eachLane(satisfied) {
			var sum uint8
			for i, symbol := range symbols {
				sum = e.arithmetic.sum[sum][e.arithmetic.product[labels[i]][e.hard[int(symbol)/depth+lane]]]
			}
			if sum != 0 {
				satisfied &^= 1 << lane
			}
		}
		labels = labels[len(symbols):]
	}
	return satisfied
}

// retire stores the results of some lanes in their batches.
func (e *frames[T]) retire(finished, decoded uint64, done func(*Batch)) {
	decided := e.rule.depth() > 1
	for e.live &^= finished; finished != 0; {
		b := e.jobs[bits.TrailingZeros64(finished)].batch
		e.storing.Reset()
		inPlace := 0 // frames whose lane is their place in the batch
		for lane := range eachLane(finished) {
			if j := e.jobs[lane]; j.batch == b {
				e.storing.Set(j.frame, lane)
				b.Status[j.frame] = Status{Codeword: decoded>>lane&1 == 1, Iterations: e.sweeps - j.start}
				if j.frame == lane {
					inPlace++
				}
				b.unfinished--
				finished &^= 1 << lane
			}
		}
		if inPlace == batchLanes {
			e.rule.decide(b.Hard, e.all)
		} else {
			if !decided {
				e.rule.decide(e.hard, e.all)
			}
			decided = true
			kernel.Move(kernel.Signed(b.Hard), kernel.Signed(e.hard), batchLanes, e.lanes, e.all.columns, &e.storing)
		}
		if b.unfinished == 0 {
			done(b)
		}
	}
}

// posterior appends the soft output of lane 0, which a lone frame takes.
func (e *frames[T]) posterior(dst []float32) []float32 {
	for column := range e.all.columns {
		dst = e.rule.soft(dst, e.all.data[column*e.rule.depth()*e.lanes:], e.lanes)
	}
	return dst
}
