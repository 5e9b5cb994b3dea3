package analysis

import (
	"context"
	"math"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// Limits on density evolution.
const (
	chainSpans  = 8    // the length of the coupled chain, in constraint lengths
	bisections  = 25   // the channels that are tried for both thresholds, at most
	leastSweeps = 16   // with fewer iterations the chain is not worth making
	stalled     = 1e-8 // the gain of an iteration that has reached a fixed point
)

// A Threshold is the worst channel on which iterative decoding brings the error
// rate below 1e-5, as the lift grows without bound. Columns of weight 1 are not
// held to that rate.
type Threshold struct {
	// Coupled is that of the convolutional code, terminated at both ends of
	// 8(μ+1) blocks, and Uncoupled that of the block code H(1) with the same edges.
	Coupled   float64 `json:"coupled"`
	Uncoupled float64 `json:"uncoupled"`
}

// correctRate turns an Eb/N0 for blocks of k information symbols into that for their
// true number, which is higher if rows of H(z) are dependent. t may be nil.
func (t *Threshold) correctRate(k, trueK int) {
	if t != nil && k != trueK {
		gain := 10 * math.Log10(float64(trueK)/float64(k))
		t.Coupled = math.Round(100*(t.Coupled-gain)) / 100
		t.Uncoupled = math.Round(100*(t.Uncoupled-gain)) / 100
	}
}

// Thresholds are the decoding thresholds of an endless lift of a code's graph. The
// code itself, with its finite lift or none, may need a far better channel. The
// labels play no part, and a periodic code is taken with the edges of phase 0.
type Thresholds struct {
	// Erasure is a probability of erasure, to 1e-4, by density evolution. It is
	// nil if the work was cut short, or if no channel is good enough.
	Erasure *Threshold `json:"erasure"`
	// Gaussian is Eb/N0 in dB at the rate k/n, to 0.01 dB, by protograph EXIT
	// analysis (Liva and Chiani) of the binary code with BPSK. It is nil likewise.
	Gaussian *Threshold `json:"gaussian"`
	// Floor says that the graph has columns of weight 1, as a systematic code
	// does. Its error rate then falls gradually, and the thresholds are only the
	// points at which it passes 1e-5.
	Floor bool `json:"floor"`
	// Iterations is how many the coupled chain was given. A long chain gets few,
	// or none, and its thresholds are then cautious: at worst the uncoupled ones.
	Iterations int `json:"iterations"`
}

// Cautious reports whether the coupled chain got so few iterations that its
// thresholds may be worse than the true ones by more than about 0.02 dB.
func (t Thresholds) Cautious() bool { return t.Iterations < 2000 }

// DecodingThresholds returns the thresholds of [Certify], alone.
func DecodingThresholds(ctx context.Context, c *code.Code, opt Options) (Thresholds, error) {
	j, err := newJob(ctx, c, opt)
	if err != nil {
		return Thresholds{}, err
	}
	return j.thresholds(), nil
}

func (j *job) thresholds() (t Thresholds) {
	j.report("thresholds")
	spec := j.code.Spec()
	degrees := make([]int, spec.Cols)
	for i, term := range spec.Terms {
		if term.Phase > 0 {
			spec.Terms = spec.Terms[:i]
			break
		}
		degrees[term.Col]++
	}
	for _, degree := range degrees {
		t.Floor = t.Floor || degree <= 1
	}
	// The thresholds say less about a code with a floor, and get less work.
	steps := min(j.Steps, DefaultSteps)
	if t.Floor {
		steps /= 8
	}
	sweeps := func(blocks int) int {
		return int(min(int64(j.Iterations), steps/bisections/int64(2*blocks)/int64(max(len(spec.Terms), spec.Cols))))
	}
	blocks := chainSpans * (j.code.Memory() + 1)
	block := newChain(spec, 1, 0, sweeps(1))
	var coupled *chain
	if sweeps(blocks) >= min(j.Iterations, leastSweeps) {
		t.Iterations = sweeps(blocks)
		coupled = newChain(spec, blocks, j.code.Memory(), t.Iterations)
	}
	b := tanner.NewBudget(j.ctx, Unlimited)
	both := func(m model) *Threshold {
		level, ok := block.threshold(m, m.levels, b)
		found := &Threshold{Uncoupled: m.parameter(level)}
		if ok && coupled != nil {
			level, ok = coupled.threshold(m, level, b)
		}
		if found.Coupled = m.parameter(level); !ok {
			return nil
		}
		return found
	}
	t.Erasure = both(erasureModel())
	t.Gaussian = both(gaussianModel(float64(j.code.K()) / float64(j.code.N())))
	return t
}

// A chain is a finite protograph, with a message on each edge.
type chain struct {
	degrees []int32   // by column
	rows    [][]int32 // the column of each edge
	edges   int
	widest  int // the most edges of a row
	sweeps  int // after which a channel counts as too noisy
}

// newChain returns so many blocks of the code. With a memory of 0 it drops the delays.
func newChain(spec code.Spec, blocks, memory, sweeps int) *chain {
	c := &chain{degrees: make([]int32, blocks*spec.Cols), rows: make([][]int32, (blocks+memory)*spec.Rows),
		edges: blocks * len(spec.Terms), sweeps: sweeps}
	for block := range blocks {
		for _, t := range spec.Terms {
			row, col := (block+min(t.Delay, memory))*spec.Rows+t.Row, block*spec.Cols+t.Col
			c.rows[row] = append(c.rows[row], int32(col))
			c.degrees[col]++
			c.widest = max(c.widest, len(c.rows[row]))
		}
	}
	return c
}

// threshold bisects for the first level of the channel, up to good, that decodes.
// Messages only ever improve, so the fixed point on a worse channel is a head start.
func (c *chain) threshold(m model, good int, b *tanner.Budget) (level int, ok bool) {
	stuck, messages := make([]float64, c.edges), make([]float64, c.edges)
	for bad := 0; good-bad > 1 && b.Left() >= 0; {
		level = (bad + good) / 2
		if copy(messages, stuck); c.decodes(m, m.reliability(m.parameter(level)), messages, b) {
			good = level
		} else {
			bad, stuck, messages = level, messages, stuck
		}
	}
	return good, good < m.levels && b.Left() >= 0
}

// decodes evolves the messages from the rows, one row after another.
func (c *chain) decodes(m model, channel float64, messages []float64, b *tanner.Budget) bool {
	beliefs, duals := make([]float64, len(c.degrees)), make([]float64, c.widest)
	for col := range beliefs {
		beliefs[col] = channel
	}
	rest := messages
	for _, row := range c.rows {
		for i, col := range row {
			beliefs[col] += rest[i]
		}
		rest = rest[len(row):]
	}
	for sweep := 0; sweep < c.sweeps && b.Spend(2*c.edges); sweep++ {
		gain := 0.0
		rest = messages
		for _, row := range c.rows {
			sum := 0.0
			for i, col := range row {
				duals[i] = m.dual.At(beliefs[col] - rest[i])
				sum += duals[i]
			}
			for i, col := range row {
				if rise := m.dual.At(sum-duals[i]) - rest[i]; rise > 0 {
					if beliefs[col] < m.target {
						gain = max(gain, rise)
					}
					rest[i], beliefs[col] = rest[i]+rise, beliefs[col]+rise
				}
			}
			rest = rest[len(row):]
		}
		if c.reached(beliefs, m.target) {
			return true
		}
		if gain < stalled {
			return false
		}
	}
	return false
}

// reached reports whether all columns but those of weight 1, or all columns if there are no others, have reached the target.
func (c *chain) reached(beliefs []float64, target float64) bool {
	least, checked := math.Inf(1), false
	for col, belief := range beliefs {
		if c.degrees[col] != 1 && belief < target {
			return false
		}
		least, checked = min(least, belief), checked || c.degrees[col] != 1
	}
	return checked || least >= target
}
