package decode

import (
	"context"

	"github.com/tricode-fec/tricode/code"
)

// This file says which rows of a window are updated, and how often.
//
// A regular lifted code is decoded by a wave that travels along the stream, a few
// blocks ahead of the decisions. Two things go wrong with a plain window.
//
// It stops iterating when the first μ+1 blocks of rows are satisfied. But the column
// distance is small, so now and then a wrong word satisfies them, and a few bits stay
// wrong. This window stops only once all of the first block's posteriors are reliable.
//
// A stretch of strong noise can hold the wave up until the window has moved past it.
// A plain window then leaves the unfinished rows behind, and the wave never returns.
// This one looks back: it goes on updating those rows, and so gives the wave the
// later blocks as they come. The decisions that are due meanwhile are still taken
// on time, and only those can be wrong.

const (
	// lookBacks is how many steps a window can look back. A step is 3(μ+1) blocks, or the window if that is less.
	lookBacks = 3
	// lostShare divides the iterations at a position once the wave is further behind than that.
	lostShare = 4
)

// followsWave reports whether the window of a decoder does what this file describes.
// Streams that share the lanes cannot, since each has a wave of its own.
func followsWave(c *code.Code, config Config) bool {
	return usesCirculants(c) && !c.IsSystematic() && config.Window != WholeFrame && !config.NoEarlyStop
}

// oldest returns the first block of rows that is updated at this position.
func (w *window[T]) oldest() int { return w.position - w.lag*w.lookBack }

// iterate does the iterations of one position. It reports whether they stopped early.
func (w *window[T]) iterate(ctx context.Context) (settled bool, err error) {
	if w.length >= 0 && w.position >= w.length {
		return true, nil // only the last checks are left to verify
	}
	w.positions++

	// Later blocks are updated all the way through the window before they are
	// decided. The first ones start at its end, and get half as much to begin with.
	warmUp := 0
	if w.positions == 1 && w.config.Window != WholeFrame {
		warmUp = w.size / 2
	}
	limit := w.config.Iterations
	if w.lag == lookBacks {
		limit = max(limit/lostShare, 1)
	}

	graphs := w.graphs[w.lag]
	g := graphs[w.phase(w.oldest())%len(graphs)]
	w.align(g)
	for i := -warmUp; i < limit; i++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if i > 0 && !w.config.NoEarlyStop && w.mayStop() {
			return true, nil
		}
		w.update(g)
	}
	return false, nil
}

// mayStop reports whether more iterations at this position are unlikely to change a decision.
func (w *window[T]) mayStop() bool {
	if w.lookBack > 0 && w.isDoubtful(w.position) {
		return false
	}
	return w.judge(w.oldest(), w.position+w.target) == 0
}

// nextLag returns how many steps the next position must look back, to reach at
// least μ+1 blocks behind the first check that is violated.
func (w *window[T]) nextLag() int {
	end := w.position + w.target
	w.decide(w.oldest(), end)
	for block := w.oldest(); block < end; block++ {
		if w.violated(w.hard, block, block+1) != 0 {
			behind := w.position + 1 - (block - w.memory - 1)
			return min((behind+w.lookBack-1)/w.lookBack, lookBacks)
		}
	}
	return 0
}

// align turns the columns of a lifted code as g wants them. Only those change
// that the window's newest checks reach.
func (w *window[T]) align(g *graph) {
	first := (w.oldest() - w.memory - w.origin) * w.columns
	for c, wanted := range g.rotations {
		if rotation := &w.rotations[first+c]; wanted != anyRotation && wanted != *rotation {
			column := w.posteriors[(first+c)*w.columnSize():]
			w.circulants.fetch(w.stage, 0, column, *rotation)
			w.circulants.store(column, w.stage, 0, wanted)
			*rotation = wanted
		}
	}
}

// update runs each check of g once.
func (w *window[T]) update(g *graph) {
	s := &w.sweep
	slot := w.oldest() - w.origin
	blocks := w.position + w.size - w.oldest()
	s.Out = w.posteriors[(slot-w.memory)*w.blockSize():][:g.places*w.columnSize()]
	s.In = s.Out
	if w.previous != nil {
		s.In = w.previous[:copy(w.previous, s.Out)]
	}
	s.Messages = w.messagesOf(slot, blocks)
	w.rule.update(s, g)
	w.updates += blocks
}
