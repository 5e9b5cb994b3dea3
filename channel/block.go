package channel

import "math"

// A Block is how an ideal block code, such as Reed-Solomon, fares on a link.
type Block struct {
	// Source and Repair are the packets of a block.
	Source int `json:"source"`
	Repair int `json:"repair"`
	// ResidualLoss is the share of source packets that are never repaired.
	ResidualLoss float64 `json:"residual_loss"`
	// MeanDelay is how many later packets a repair takes, on average.
	MeanDelay float64 `json:"mean_delay"`
}

const (
	// maxBlock is the most packets in a block.
	maxBlock = 1 << 14
	// negligible is the probability below which a path is dropped. Arithmetic
	// on the subnormal numbers further down is a hundred times slower.
	negligible = 1e-290
)

// longestBlock returns the shape of the longest block of rate k/n whose repairs
// take at most deadline later packets, and reports whether there is one.
func longestBlock(k, n, deadline int) (Block, bool) {
	if k < 1 || n <= k || k > math.MaxInt/maxBlock || deadline < 0 || deadline >= maxBlock {
		return Block{}, false
	}
	length := deadline + 1
	for length*k%n != 0 {
		length--
	}
	source := length * k / n
	return Block{Source: source, Repair: length - source}, length > 0
}

// ReedSolomon returns the exact figures of the longest Reed-Solomon code of rate
// k/n whose repairs take at most deadline later packets. It reports false if there
// is none, and unless the link is valid, 0 < k < n and the deadline is below 16384.
func (c Loss) ReedSolomon(k, n, deadline int) (Block, bool) {
	b, ok := longestBlock(k, n, deadline)
	if !ok || c.Validate() != nil {
		return Block{}, false
	}
	length := b.Source + b.Repair

	// A block is repaired when Source of its packets have arrived. Until then,
	// paths[lost][losses] holds the probability of that many losses so far and
	// of that fate for the last packet; and, weighted by the probability, how
	// many source packets are missing and how long they have waited in all.
	type path struct{ probability, missing, waited float64 }
	afterArrival, afterLoss := c.transitions()
	paths := [2][]path{make([]path, length+1), make([]path, length+1)}
	next := [2][]path{make([]path, length+1), make([]path, length+1)}
	paths[0][0].probability, paths[1][0].probability = 1-c.P, c.P
	var repaired, waited float64
	for at := range length {
		clear(next[0][:at+2])
		clear(next[1][:at+2])
		add := func(to *path, from path, weight float64) {
			*to = path{to.probability + weight*from.probability, to.missing + weight*from.missing, to.waited + weight*from.waited}
		}
		for last, loss := range []float64{afterArrival, afterLoss} {
			for losses, p := range paths[last][:at+1] {
				if p.probability < negligible {
					continue
				}
				p.waited += p.missing
				if at+1-losses == b.Source {
					repaired, waited = repaired+(1-loss)*p.missing, waited+(1-loss)*p.waited
				} else {
					add(&next[0][losses], p, 1-loss)
				}
				if at < b.Source {
					p.missing += p.probability
				}
				add(&next[1][losses+1], p, loss)
			}
		}
		paths, next = next, paths
	}
	for _, p := range append(paths[0], paths[1]...) {
		b.ResidualLoss += p.missing / float64(b.Source)
	}
	if repaired > 0 {
		b.MeanDelay = waited / repaired
	}
	return b, true
}
