package kernel

import "math"

// The kernels of the Viterbi algorithm. A row holds one cost for each of 16 frames, and lower is likelier.

// A Branch of a trellis leaves a state, and carries a label. Both are numbers of rows.
type Branch struct{ From, Label uint32 }

// A Section is one step of a trellis, in which equally many branches enter each state.
type Section struct {
	// offsets holds the byte offsets of the two rows of each branch, by the state that it enters.
	offsets       []uint32
	states, fanIn int
	// The rows that the branches use, of the states that they leave and of the labels.
	sources, labels int
}

// NewSection returns the section whose first fanIn branches enter state 0, the next state 1, and so on.
func NewSection(branches []Branch, fanIn int) *Section {
	require(fanIn >= 1 && len(branches) >= fanIn && len(branches)%fanIn == 0)
	s := &Section{offsets: make([]uint32, 0, 2*len(branches)), states: len(branches) / fanIn, fanIn: fanIn}
	for _, b := range branches {
		require(max(b.From, b.Label) < math.MaxInt32/RowBytes)
		s.offsets = append(s.offsets, b.From*RowBytes, b.Label*RowBytes)
		s.sources = max(s.sources, int(b.From)+1)
		s.labels = max(s.labels, int(b.Label)+1)
	}
	return s
}

// States returns the number of states that the section enters.
func (s *Section) States() int { return s.states }

// Decisions returns the number of comparisons that [Section.Advance] records.
func (s *Section) Decisions() int { return s.States() * (s.fanIn - 1) }

// Advance is the add-compare-select step. It sets each row of dst to the least, over the
// branches into that state, of the cost of the state left plus that of the label.
//
// For each branch but the first into a state it records a decision. Bit i of that says that in lane i
// the branch is better than all before it, and bit 16+i that it is worse than one of them.
// No cost may be negative or -0, and dst must not overlap the other rows.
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
				// Floats that are not negative are ordered as integers. Signs of differences stand
				// for comparisons, since a jump on those would be mispredicted half the time.
				cost, least := math.Float32bits(from[lane]+label[lane]), math.Float32bits(best[lane])
				better, worse := (cost-least)>>31, (least-cost)>>31
				decision |= (better | worse<<FloatLanes) << lane
				best[lane] = math.Float32frombits(min(cost, least))
			}
			decisions[0] = decision
			decisions = decisions[1:]
		}
		offsets = offsets[2*fanIn:]
	}
}

// A Survivor is the place that a traceback has reached along the best path of one lane.
type Survivor struct {
	State uint32
	// Label is that of the last branch that was followed back.
	Label uint32
	// Tied is 1 if some state on the way had another branch as good, and otherwise 0.
	Tied uint32
}

// TraceBack takes each lane's survivor from a state that the section enters to the state
// that its best branch leaves, by the decisions of [Section.Advance].
func (s *Section) TraceBack(survivors []Survivor, decisions []uint32) {
	require(len(survivors) <= FloatLanes)
	if s.fanIn == 2 {
		traceBackPairs(survivors, decisions, s.offsets)
		return
	}
	for lane := range survivors {
		path := &survivors[lane]
		first := int(path.State) * s.fanIn
		winner, tied := first, uint32(0)
		for i, decision := range decisions[first-int(path.State):][:s.fanIn-1] {
			if decision>>lane&1 == 1 {
				winner = first + i + 1
				tied = 0
			} else {
				tied |= ^decision >> (FloatLanes + lane) & 1
			}
		}
		path.State = s.offsets[2*winner] / RowBytes
		path.Label = s.offsets[2*winner+1] / RowBytes
		path.Tied |= tied
	}
}

// traceBackPairs is TraceBack for two branches to a state. It takes no jump that depends on the data.
func traceBackPairs(survivors []Survivor, decisions, offsets []uint32) {
	for lane := range survivors {
		path := &survivors[lane]
		decision := decisions[path.State] >> (lane & (FloatLanes - 1))
		winner := 2*int(path.State) + int(decision&1)
		path.Label = offsets[2*winner+1] / RowBytes
		path.State = offsets[2*winner] / RowBytes
		path.Tied |= ^(decision | decision>>FloatLanes) & 1
	}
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
