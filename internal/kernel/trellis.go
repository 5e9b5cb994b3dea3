package kernel

import "math"

// The kernels of the Viterbi algorithm. A row holds one cost for each of 16 frames, and lower is likelier.

// A Branch of a trellis leaves a state, and carries a label. Both are numbers of rows.
type Branch struct{ From, Label uint32 }

// A Section is one step of a trellis, in which equally many branches enter each state.
type Section struct {
	// offsets holds the byte offsets of the two rows of each branch, by the state that it enters.
	offsets []uint32
	fanIn   int
	// The rows that the branches use, of the states that they leave and of the labels.
	sources, labels int
}

// NewSection returns the section whose first fanIn branches enter state 0, the next state 1, and so on.
func NewSection(branches []Branch, fanIn int) *Section {
	require(fanIn >= 1 && len(branches) >= fanIn && len(branches)%fanIn == 0)
	s := &Section{offsets: make([]uint32, 0, 2*len(branches)), fanIn: fanIn}
	for _, b := range branches {
		require(max(b.From, b.Label) < math.MaxInt32/RowBytes)
		s.offsets = append(s.offsets, b.From*RowBytes, b.Label*RowBytes)
		s.sources = max(s.sources, int(b.From)+1)
		s.labels = max(s.labels, int(b.Label)+1)
	}
	return s
}

// States returns the number of states that the section enters.
func (s *Section) States() int { return len(s.offsets) / 2 / s.fanIn }

// Decisions returns the number of comparisons that [Section.Advance] records.
func (s *Section) Decisions() int { return s.States() * (s.fanIn - 1) }

// Advance is the add-compare-select step. It sets each row of dst to the least, over the
// branches into that state, of the cost of the state left plus that of the label.
//
// For each branch but the first into a state it records a decision. Bit i of that says that in lane i
// the branch is better than all before it, and bit 16+i that it is worse than one of them.
// All costs must be finite, and dst must not overlap the other rows.
func (s *Section) Advance(dst, src, labels []float32, decisions []uint32) {
	require(len(src) >= s.sources*FloatLanes && len(labels) >= s.labels*FloatLanes)
	require(len(dst) >= s.States()*FloatLanes && len(decisions) >= s.Decisions())
	active.advance(dst, src, labels, decisions, s.offsets, s.fanIn)
}

func advanceGo(dst, src, labels []float32, decisions, offsets []uint32, fanIn int) {
	for state := 0; len(offsets) > 0; state++ {
		best := row(dst, state*FloatLanes)
		from, label := row(src, int(offsets[0]/4)), row(labels, int(offsets[1]/4))
		for lane := range FloatLanes {
			best[lane] = from[lane] + label[lane]
		}
		for branch := 1; branch < fanIn; branch++ {
			from, label := row(src, int(offsets[2*branch]/4)), row(labels, int(offsets[2*branch+1]/4))
			var decision uint32
			for lane := range FloatLanes {
				cost := from[lane] + label[lane]
				// Signs stand for comparisons, since a branch on them would be mispredicted half the time.
				better := math.Float32bits(cost-best[lane]) >> 31
				worse := math.Float32bits(best[lane]-cost) >> 31
				decision |= (better | worse<<FloatLanes) << lane
				best[lane] = min(best[lane], cost)
			}
			decisions[0] = decision
			decisions = decisions[1:]
		}
		offsets = offsets[2*fanIn:]
	}
}

// Survivor returns the branch by which the best path enters a state, in one lane, from the decisions
// of [Section.Advance]. tied is 1 if another branch is as good, and otherwise 0.
func (s *Section) Survivor(decisions []uint32, state uint32, lane int) (b Branch, tied uint32) {
	winner := uint32(0)
	if s.fanIn == 2 {
		decision := decisions[state] >> (lane % FloatLanes)
		winner = decision & 1
		tied = ^(decision | decision>>FloatLanes) & 1
	} else {
		for i, decision := range decisions[int(state)*(s.fanIn-1):][:s.fanIn-1] {
			if decision>>lane&1 == 1 {
				winner = uint32(i + 1)
				tied = 0
			} else {
				tied |= ^decision >> (FloatLanes + lane) & 1
			}
		}
	}
	at := 2 * (state*uint32(s.fanIn) + winner)
	return Branch{From: s.offsets[at] / RowBytes, Label: s.offsets[at+1] / RowBytes}, tied
}

// costMask keeps the 16 leading bits of a float's significand, and clears the sign of -0.
// Sums of up to 256 equal costs are then exact, so that paths which tie on hard decisions are seen to tie.
const costMask = 0x7fffff00

// Costs turns the LLRs of the nonzero values of a symbol, in rows a stride apart, into a
// row of costs for each value, 0 first. The likeliest value costs 0, so that a symbol
// which is certain adds nothing to the paths that agree with it, and rounds nothing away.
func Costs(dst, llrs []float32, stride, values int) {
	require(values >= 1 && holds(llrs, stride, values) && len(dst) >= (values+1)*FloatLanes)
	active.costs(dst, llrs, stride, values)
}

func costsGo(dst, llrs []float32, stride, values int) {
	var least [FloatLanes]float32
	for v := range values {
		for lane, llr := range row(llrs, v*stride) {
			least[lane] = min(least[lane], llr)
		}
	}
	shorten := func(cost float32) float32 { return math.Float32frombits(math.Float32bits(cost) & costMask) }
	for lane := range FloatLanes {
		dst[lane] = shorten(-least[lane])
	}
	for v := range values {
		for lane, llr := range row(llrs, v*stride) {
			dst[(v+1)*FloatLanes+lane] = shorten(llr - least[lane])
		}
	}
}

// SubtractLeast subtracts from each lane of some rows its least value.
func SubtractLeast(rows []float32) {
	require(len(rows) > 0 && len(rows)%FloatLanes == 0)
	active.subtractLeast(rows)
}

func subtractLeastGo(rows []float32) {
	least := [FloatLanes]float32(rows)
	for i, cost := range rows {
		least[i%FloatLanes] = min(least[i%FloatLanes], cost)
	}
	for i := range rows {
		rows[i] -= least[i%FloatLanes]
	}
}
