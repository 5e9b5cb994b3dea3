package tanner

// This file looks for low-weight codewords by information set decoding. A word is found
// if it has only one or two nonzero symbols in an information set.
//
//   - The first set of a round comes from an error impulse, as in Hu, Fossorier and
//     Eleftheriou, "On the computation of the minimum distance of low-density parity-check
//     codes" (ICC 2004): the columns that a misled decoder suspects stay out of it.
//   - Pairs of rows are found by their collisions in a few places, as in Stern, "A method
//     for finding codewords of small weight" (1989).
//   - The next sets differ by single pivots, as in Canteaut and Chabaud, "A new algorithm
//     for finding minimum-weight words in a linear code" (IEEE Trans. Inf. Theory, 1998).

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

const (
	// setsPerRound is how many information sets are scanned after one elimination.
	setsPerRound = 8
	// pivotsPerSet is how many pivots lie between two of those.
	pivotsPerSet = 4
	// maxPartners bounds the rows with which a row is paired. Sparse rows collide too often to try them all.
	maxPartners = 8
)

// SearchWords offers best the codewords of a finite matrix that it finds in so many
// rounds. It reports false if the budget ends first, or if [Graph.HasGenerator] does not hold.
func (g *Graph) SearchWords(best *Lightest, rounds int, rng *rand.Rand, b *Budget) bool {
	if !g.HasGenerator() {
		return false
	}
	for range rounds {
		m := newGenerator(g, g.suspects(rng, b), b)
		if m == nil {
			return false
		}
		for set := 0; set < setsPerRound && len(m.rows) > 0 && b.Left() >= 0; set++ {
			m.scan(best, rng, b)
			for range pivotsPerSet {
				m.pivotAtRandom(rng, b)
			}
		}
	}
	return b.Left() >= 0
}

// pivotAtRandom moves to a neighbouring information set, unless it draws a row of weight 1.
func (m *generator) pivotAtRandom(rng *rand.Rand, b *Budget) {
	i := rng.IntN(len(m.rows))
	start := rng.IntN(len(m.redundant))
	for step := range m.redundant {
		if place := (start + step) % len(m.redundant); m.at(m.rows[i].vector, place) != 0 {
			m.exchange(i, place, b)
			return
		}
	}
}

// scan offers each row, and the combinations of two rows that are zero in a random window of places.
func (m *generator) scan(best *Lightest, rng *rand.Rand, b *Budget) {
	f := m.field
	// With this many places, a row collides with about one other.
	window := make([]int, 1+bits.Len(uint(len(m.rows)))/bits.Len64(f.Size()-1))
	for i := range window {
		window[i] = rng.IntN(len(m.redundant))
	}

	sum := m.zero + 1
	buckets := make(map[uint64][]multiple, len(m.rows))
	for _, row := range m.rows {
		m.offerSum(best, row.vector, multiple{generatorRow: row, factor: 1})
		key, leading := m.direction(row.vector, window)
		partners := buckets[key]
		for _, partner := range partners {
			factor := f.Neg(f.Mul(leading, partner.factor))
			m.combine(sum, row.vector, partner.vector, factor)
			m.offerSum(best, sum, multiple{generatorRow: row, factor: 1}, multiple{generatorRow: partner.generatorRow, factor: factor})
		}
		if len(partners) < maxPartners {
			buckets[key] = append(partners, multiple{generatorRow: row, factor: f.Inv(leading)})
		}
		if !b.Spend(24 + 2*len(window)*MulSteps(f) + 2*(1+len(partners))*m.steps) {
			return
		}
	}
}

// direction returns a hash of a vector's symbols in a window that is the same for all its
// multiples, and the first nonzero symbol there, or 1 if there is none.
func (m *generator) direction(vector int, window []int) (key uint64, leading gf.Elem) {
	const multiplier = 0x9e3779b97f4a7c15
	for _, place := range window {
		symbol := m.at(vector, place)
		leading = cmp.Or(leading, symbol)
		if symbol != 0 {
			symbol = m.field.Div(symbol, leading)
		}
		key = key*multiplier + uint64(symbol)
	}
	return key, cmp.Or(leading, 1)
}

// The error impulse. The decoder works in integers, so that it is the same on any machine.
const (
	channelLLR    = 256
	impulseLLR    = -1 << 20
	maxMessage    = 1 << 16
	maxIterations = 40
)

// suspects returns the columns of a finite matrix, starting with those that most likely share a
// low-weight codeword with a random one. It runs layered min-sum on the zero word with a
// little noise, in which that column is certain to be 1. It ignores the labels.
func (g *Graph) suspects(rng *rand.Rand, b *Budget) []int {
	noise := 1 + rng.Int64N(2*channelLLR)
	posterior := make([]int64, g.Cols)
	for col := range posterior {
		posterior[col] = channelLLR + rng.Int64N(noise) - noise/2
	}
	posterior[rng.IntN(g.Cols)] = impulseLLR

	messages := make([]int64, len(g.rows.edges))
	total := make([]int64, g.Cols)
	for left := 1 + rng.IntN(maxIterations); left > 0 && b.Spend(2*len(messages)); left-- {
		for row := range g.Rows {
			updateCheck(g.rows.of(row), messages[g.rows.starts[row]:], posterior)
		}
		// The posteriors oscillate, so their sum is the better guide.
		for col, llr := range posterior {
			total[col] += llr
		}
	}
	order := rng.Perm(g.Cols)
	slices.SortStableFunc(order, func(x, y int) int { return cmp.Compare(total[x], total[y]) })
	b.Spend(32 * g.Cols)
	return order
}

// updateCheck is one step of layered min-sum.
func updateCheck(edges []Edge, messages, posterior []int64) {
	var least, second int64 = math.MaxInt64, math.MaxInt64
	negative := false
	for i, e := range edges {
		posterior[e.To] -= messages[i]
		llr := posterior[e.To]
		negative = negative != (llr < 0)
		second = min(second, max(least, llr, -llr))
		least = min(least, max(llr, -llr))
	}
	for i, e := range edges {
		llr := posterior[e.To]
		message := least
		if max(llr, -llr) == least {
			message = second
		}
		message = min(message, maxMessage)
		if negative != (llr < 0) {
			message = -message
		}
		messages[i] = message
		posterior[e.To] += message
	}
}
