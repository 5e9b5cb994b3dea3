package decode

import (
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// magnitudes sums up the sizes of one frame's soft values, as a [kernel.Survey] does for a lane.
type magnitudes struct {
	levels, count uint64
	largest       uint32 // the bits of a float
}

func (m *magnitudes) add(s *kernel.Survey, lane int) {
	m.levels += uint64(s.Levels[lane])
	m.count += uint64(s.Count[lane])
	m.largest = max(m.largest, s.Largest[lane])
}

// surveyLanes returns the magnitudes in each lane of some rows, a stride apart.
func surveyLanes(soft []float32, stride, rows int) (all [kernel.FloatLanes]magnitudes) {
	for first := 0; first < rows; first += kernel.MaxSurveyRows {
		s := kernel.SurveyRows(soft[first*stride:], stride, min(rows-first, kernel.MaxSurveyRows))
		for lane := range all {
			all[lane].add(&s, lane)
		}
	}
	return all
}

// surveyOne returns the magnitudes of values that lie together.
func surveyOne(soft []float32) (m magnitudes) {
	for len(soft) > 0 {
		piece := soft[:min(len(soft), kernel.MaxSurveyRows)]
		s := kernel.SurveyAll(piece)
		m.add(&s, 0)
		soft = soft[len(piece):]
	}
	return m
}

// outlier is how many times the geometric mean a magnitude must be, for the frame
// to be suspected of holding two kinds of value. Gaussian noise hardly ever gets there.
const outlier = 16

// typical returns the geometric mean of the magnitudes that are neither zero nor
// certain, or 0 if there are none. soft has the frame's values, a stride apart.
func (m magnitudes) typical(soft []float32, stride int) float32 {
	if m.count == 0 {
		return 0
	}
	const halfLevel = 1 << (kernel.LogShift - 1) // since levels are rounded down
	mean := math.Float32frombits(uint32(m.levels<<kernel.LogShift/m.count) + halfLevel)
	largest := min(math.Float32frombits(m.largest), MaxLLR)
	if largest <= outlier*mean {
		return mean
	}
	if median := sampleMedian(soft, stride, largest); median > 0 {
		return meanPerMedian * median
	}
	return mean
}

// meanPerMedian is about the geometric mean of the magnitudes of noisy LLRs over their median.
const meanPerMedian = 0.8

// sampleMedian returns the median of some of the magnitudes between 0 and largest,
// both excluded, or 0 if it finds none. Unlike a mean, it is not misled where a
// large number stands for the known bits of a shortened code, or a tiny one for erasures.
func sampleMedian(soft []float32, stride int, largest float32) float32 {
	var buffer [sampleSize]uint32
	size := 0
	values := (len(soft) + stride - 1) / stride
	step := values/sampleSize + 1 | 1 // odd, so as not to keep step with a pattern of puncturing
	limit := math.Float32bits(largest)
	for i := 0; i < values; i += step {
		magnitude := math.Float32bits(soft[i*stride]) &^ (1 << 31)
		if magnitude > 0 && magnitude < limit {
			buffer[size] = magnitude
			size++
		}
	}
	if size == 0 {
		return 0
	}
	return roughMedian(buffer[:size], limit)
}

// sampleSize is the most values in a sample. Their counts fit a byte.
const sampleSize = 128

// roughMedian returns the upper median, to within 2%, of positive floats below a limit, which are
// given by their bits. Faded LLRs need one for every frame, and sorting would take longer
// than decoding. So it counts the floats by their exponents, and then by the bits that follow.
func roughMedian(floats []uint32, limit uint32) float32 {
	const exponentShift, fineBits = 23, 5
	const fineShift = exponentShift - fineBits

	var byExponent [256]uint8
	for _, f := range floats {
		byExponent[uint8(f>>exponentShift)]++
	}
	exponent, rank := findRank(byExponent[:limit>>exponentShift+1], (len(floats)-1)/2)

	var byFraction [1<<fineBits + 1]uint8 // the last place takes the other exponents
	for _, f := range floats {
		byFraction[min((f-exponent<<exponentShift)>>fineShift, 1<<fineBits)]++
	}
	fraction, _ := findRank(byFraction[:1<<fineBits], rank)
	return math.Float32frombits(exponent<<exponentShift | fraction<<fineShift | 1<<(fineShift-1))
}

// findRank returns the place in a histogram of the value that has so many above it, and how many of those share its place.
func findRank(counts []uint8, above int) (place uint32, aboveInPlace int) {
	last := len(counts) - 1
	for above >= int(counts[last]) {
		above -= int(counts[last])
		last--
	}
	return uint32(last), above
}

// checkNaN refuses the soft values that m sums up if one is NaN.
func (m magnitudes) checkNaN(soft []float32) error {
	if m.largest <= math.Float32bits(float32(math.Inf(1))) {
		return nil
	}
	return fmt.Errorf("soft value %d is NaN", 1+slices.IndexFunc(soft, func(v float32) bool { return math.IsNaN(float64(v)) }))
}

// inRange reports whether all values are within ±MaxLLR.
func (m magnitudes) inRange() bool { return m.largest <= math.Float32bits(MaxLLR) }

// admit copies the soft values that m sums up to dst, and brings them into range.
func (m magnitudes) admit(dst, soft []float32) {
	if m.inRange() {
		copy(dst, soft)
		return
	}
	for i, v := range soft {
		dst[i] = min(max(v, -MaxLLR), MaxLLR)
	}
}
