package decode

// This file takes the hard decisions of a window, and tests them against its checks.
// Its functions work on the blocks from first up to, but not including, end.

// judge decides some blocks. It returns the streams that have a tie there, or
// whose decisions violate a check in those blocks of rows.
func (w *window[T]) judge(first, end int) uint64 {
	ties := w.decide(first, end)
	return w.inUse(ties | w.violated(w.hard, first, end))
}

// conclude takes the final decisions of the window's first blocks, and notes the streams that have failed.
func (w *window[T]) conclude() {
	end := w.position + w.step
	ties := w.decide(w.position, end)
	if w.lookBack > 0 {
		copy(w.symbolsOf(w.final, w.position, end), w.symbolsOf(w.hard, w.position, end))
	}
	w.failed |= w.inUse(ties | w.violated(w.final, w.position, end))
}

// inUse leaves out the lanes that hold no stream.
func (w *window[T]) inUse(lanes uint64) uint64 { return lanes & (^uint64(0) >> (64 - w.count)) }

// symbolsOf returns the part that some blocks have of w.hard or of w.final.
func (w *window[T]) symbolsOf(decisions []uint8, first, end int) []uint8 {
	size := w.columns * w.span
	return decisions[(first-w.origin)*size : (end-w.origin)*size]
}

// decide takes the hard decisions of some blocks, and returns the streams that have a tie.
func (w *window[T]) decide(first, end int) (ties uint64) {
	if !w.circulant {
		slot := first - w.origin
		g := w.grid(slot, end-first)
		w.rule.decide(w.hard[slot*w.columns*w.span:], g)
		return w.rule.ties(g)
	}
	for block := first; block < end; block++ {
		w.fetch(block)
		w.rule.decide(w.hard[(block-w.origin)*w.columns*w.span:], w.stage)
		ties |= w.rule.ties(w.stage)
	}
	return min(ties, 1)
}

// isDoubtful reports whether a block of a lifted code has a symbol that is not yet reliable.
func (w *window[T]) isDoubtful(block int) bool {
	w.fetch(block)
	return w.rule.doubts(w.stage) != 0
}

// fetch copies the posteriors of a block of a lifted code to the stage.
func (w *window[T]) fetch(block int) {
	first := (block - w.origin) * w.columns
	for c := range w.columns {
		w.circulants.fetch(w.stage, c, w.posteriors[(first+c)*w.columnSize():], w.rotations[first+c])
	}
}

// violated returns the streams whose decisions violate a check in some blocks of rows.
func (w *window[T]) violated(decisions []uint8, first, end int) (streams uint64) {
	for block := first; block < end; block++ {
		symbols := w.symbolsOf(decisions, block-w.memory, block+1)
		for _, links := range w.checks[w.phase(block)] {
			switch {
			case w.arithmetic.satisfies(w.sum, symbols, links):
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
