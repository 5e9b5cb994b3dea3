package link

// windowSize is how far behind the newest number a window remembers.
const windowSize = 2048

// A window remembers which recent numbers have been seen, as the replay window
// of IPsec does (RFC 6479). Numbers are not negative. The zero value has seen none.
type window struct {
	end  int64 // one past the newest number seen
	bits [windowSize / 64]uint64
}

func (w *window) word(n int64) *uint64 { return &w.bits[n/64%int64(len(w.bits))] }

// remembers reports whether n is new enough for the window to tell if it was seen.
// The word of the newest number shares its place in the ring with the oldest.
func (w *window) remembers(n int64) bool { return n >= 0 && n >= w.end-(windowSize-64) }

// has reports whether n is remembered as seen.
func (w *window) has(n int64) bool {
	return n < w.end && w.remembers(n) && *w.word(n)&(1<<(n%64)) != 0
}

// isFresh reports whether n is known not to have been seen.
func (w *window) isFresh(n int64) bool { return w.remembers(n) && !w.has(n) }

// add notes a fresh number as seen.
func (w *window) add(n int64) {
	if n >= w.end {
		firstUnused := (w.end + 63) / 64 * 64
		for start := max(firstUnused, n-windowSize); start <= n; start += 64 {
			*w.word(start) = 0
		}
		w.end = n + 1
	}
	*w.word(n) |= 1 << (n % 64)
}

// seenUpTo returns a window in which no number before end is fresh.
func seenUpTo(end int64) window {
	var w window
	for n := max(end-windowSize, 0); n < end; n++ {
		w.add(n)
	}
	return w
}
