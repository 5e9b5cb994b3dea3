package decode

import (
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/sparse"
)

const (
	// int8Message is the largest message, which is below a third of an int8's range.
	// Were it larger, two could drain a saturated posterior, whose weak messages
	// would drain the next, until a frame with one stubborn check fell apart.
	int8Message = 40
	// int8Unit is about how many steps an LLR of 1 has, where the data do not set the scale.
	int8Unit = 4
	// int8Reliable stands for reliableLLR. It is about three times a typical input.
	int8Reliable = 30
)

// A quantizer takes LLRs to int8.
//
// Normalised min-sum gives the same decisions on any scale, so each frame gets
// the gain that takes its typical magnitude to a target. An offset is an LLR, and
// ties the gain to the true scale.
type quantizer struct {
	correction *kernel.Correction8
	target     float32
	limit      int8    // of uncertain input: just below that of a message, so that one check can overrule it
	fixed      float32 // the gain, if there is an offset; or else 0

	gains [kernel.RowBytes]float32 // for each lane
	lanes int                      // of the soft values that the gains are for: 1, or a batch's
	// misfit is set once a gain has clipped most of its input, or left it too few steps.
	misfit bool
}

// newQuantizer returns the quantizer for a code with the given weights.
func newQuantizer(c Config, w weights) *quantizer {
	// A higher target rounds less, which heavy rows need, since the least of many
	// magnitudes is small. A lower one leaves messages room to grow. And a posterior
	// sums a column's messages, which must not saturate it before the frame has
	// converged: 5G's columns of weight 30 allow 10. The figures are from trials.
	byRows := min(8+w.meanRow/3, 14)
	byColumns := max(300/float32(max(w.heaviestColumn, 1)), 8)
	q := &quantizer{target: min(byRows, byColumns)}
	offset := math.Round(c.Offset * int8Unit)
	if offset > 0 {
		q.fixed = float32(offset / c.Offset) // which makes the offset exact
	} else if c.Offset > 0 {
		q.fixed = int8Unit
	}
	q.correction = kernel.NewCorrection8(c.Norm, uint8(offset), int8Message)
	q.limit = max(q.correction.Largest()-1, 1)
	return q
}

// weights are what the scale of int8 depends on in a matrix.
type weights struct {
	meanRow        float32
	heaviestColumn int
}

func weightsOfMatrix(h *sparse.Matrix) weights {
	columns := make([]int32, h.Cols())
	for _, e := range h.Entries() {
		columns[e.Col]++
	}
	return weights{meanRow: float32(len(h.Entries())) / float32(h.Rows()), heaviestColumn: int(slices.Max(columns))}
}

func weightsOfCode(c *code.Code) weights {
	var w weights
	var column []sparse.Entry
	for j := 0; j < c.Period()*c.N(); j += c.Lift() {
		column = c.Column(column[:0], j)
		w.heaviestColumn = max(w.heaviestColumn, len(column))
		w.meanRow += float32(len(column)*c.Lift()) / float32(c.Period()*c.Checks())
	}
	return w
}

// misscaled reports whether LLRs were on a scale that int8 could not follow. q may be nil.
func (q *quantizer) misscaled() bool { return q != nil && q.misfit }

// calibrate chooses the gains of the first few of some frames that lie side by side.
func (q *quantizer) calibrate(soft []float32, lanes, frames int) {
	if lanes == 1 {
		q.lanes, q.gains[0] = 1, q.gain(surveyOne(soft).typical(soft, 1))
		return
	}
	q.lanes = lanes
	for first := 0; first < frames; first += kernel.FloatLanes {
		all := surveyLanes(soft[first:], lanes, len(soft)/lanes)
		for i, m := range all[:min(len(all), frames-first)] {
			q.gains[first+i] = q.gain(m.typical(soft[first+i:], lanes))
		}
	}
}

// quantizeFrame converts one frame, whose magnitudes are m, at a gain of its own.
func (q *quantizer) quantizeFrame(dst []int8, soft []float32, m magnitudes) {
	q.lanes, q.gains[0] = 1, q.gain(m.typical(soft, 1))
	q.quantize(dst, soft)
}

// geometricPerMean is about the geometric mean of the magnitudes of noisy LLRs over their mean.
const geometricPerMean = 0.72

// rescaleFrame is quantizeFrame for LLRs that are already whole numbers of steps.
// Their range is too short for outliers to matter, so a plain mean will do.
func (q *quantizer) rescaleFrame(dst, soft []int8, step float32) {
	mean := float32(math.MaxInt8) // if all are erased or clipped
	if sum, count := kernel.Survey8(soft); count > 0 {
		mean = float32(sum) / float32(count)
	}
	q.lanes, q.gains[0] = 1, q.gain(geometricPerMean*mean*step)
	gain := min(q.gains[0]*step*kernel.UnitGain+0.5, math.MaxInt16)
	kernel.Rescale(dst, soft, int16(gain), q.limit)
}

func (q *quantizer) gain(typical float32) float32 {
	switch {
	case q.fixed != 0:
		q.watch(typical * q.fixed)
		return q.fixed
	case typical == 0: // every value is erased or certain
		return int8Unit
	}
	return min(q.target/typical, math.MaxFloat32)
}

// watch takes the typical magnitude of some input, in steps of an int8.
func (q *quantizer) watch(steps float32) {
	q.misfit = q.misfit || steps > float32(q.limit) || steps > 0 && steps < 2
}

// quantize converts soft values that are laid out as those it was calibrated on.
func (q *quantizer) quantize(dst []int8, soft []float32) {
	if q.lanes == 1 {
		kernel.Quantize(dst, soft, q.gains[0], q.limit)
	} else {
		kernel.QuantizeLanes(dst, soft, &q.gains, q.limit)
	}
}

func newInt8Rule(q *quantizer) rule[int8] {
	return &binaryRule[int8]{
		certain: math.MaxInt8, doubt: int8Reliable, quantizer: q, convert: q.quantize, signs: kernel.Signs8,
		sweep: func(s *kernel.Sweep[int8], p *kernel.Program) { kernel.MinSum8(s, p, q.correction) },
	}
}
