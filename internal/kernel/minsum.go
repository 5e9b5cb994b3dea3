package kernel

import "math"

// MaxMinSum is the largest magnitude of a float min-sum message. Without a
// cap, magnitudes grow until subtracting a message from its posterior leaves
// only rounding error.
const MaxMinSum = 4096

// MinSum runs a sweep of min-sum. A message's magnitude is norm times the least
// of the other edges', less offset, and at least zero.
func MinSum(s *Sweep[float32], p *Program, norm, offset float32) {
	if s.load(p) {
		active.minSum(s, norm, offset)
	}
}

const signBit = 1 << 31

func minSumGo(s *Sweep[float32], norm, offset float32) {
	// The bits of floats that are not negative compare as the floats do.
	limit := math.Float32bits(MaxMinSum)
	correct := func(least uint32) uint32 {
		return math.Float32bits(max(float32(math.Float32frombits(least)*norm)-offset, 0))
	}
	s.eachRow(func(first int, from, to []uint32) {
		for lane := range FloatLanes {
			in, out, messages := s.In[lane:], s.Out[lane:], s.Messages[first+lane:]
			sign, min1, min2 := uint32(0), limit, limit
			for e, symbol := range from {
				t := math.Float32bits(in[symbol] - messages[e*FloatLanes])
				sign, min1, min2 = sign^t, min(min1, t&^signBit), min(min2, max(min1, t&^signBit))
			}
			usual, toLeast := correct(min1), correct(min2)
			for e, symbol := range from {
				old := messages[e*FloatLanes]
				t, magnitude := math.Float32bits(in[symbol]-old), usual
				if t&^signBit == min1 {
					magnitude = toLeast
				}
				message := math.Float32frombits(magnitude | (sign^t)&signBit)
				out[to[e]], messages[e*FloatLanes] = out[symbol]-old+message, message
			}
		}
	})
}

// A Correction8 turns the least magnitude m at a check into that of an int8
// message: low[m%16] + high[m/16] - offset, and at least zero. m is first cut to
// a ceiling, which keeps the message within its limit. AVX2 works that out from
// its parts, each repeated to fill a vector; the other paths look it up.
type Correction8 struct {
	table             [math.MaxInt8 + 1]uint8
	low, high, offset [32]uint8
	ceiling           [RowBytes]uint8
	scales            bool // whether low and high change m at all
}

// NewCorrection8 returns the correction for min(limit, norm·m - offset), where 0 < norm ≤ 1.
//
// It rounds up only from three quarters. Rounding to nearest would leave the least
// magnitudes as they are, and those are the ones that min-sum overestimates most.
func NewCorrection8(norm float64, offset, limit uint8) *Correction8 {
	require(norm > 0 && norm <= 1 && limit <= math.MaxInt8)
	c := &Correction8{scales: norm < 1}
	for i := range c.low {
		c.low[i] = uint8(math.Floor(norm*float64(i%16) + 0.25))
		c.high[i] = uint8(math.Round(norm * float64(i%16*16)))
		c.offset[i] = offset
	}
	corrected := func(m int) uint8 { return max(c.low[m%16]+c.high[m/16], offset) - offset }
	ceiling := 0
	for ceiling < math.MaxInt8 && corrected(ceiling+1) <= limit {
		ceiling++
	}
	for m := range c.table {
		c.table[m] = corrected(min(m, ceiling))
	}
	for i := range c.ceiling {
		c.ceiling[i] = uint8(ceiling)
	}
	return c
}

// Largest returns the largest magnitude of a message.
func (c *Correction8) Largest() int8 { return int8(c.table[math.MaxInt8]) }

// MinSum8 runs a sweep of min-sum in saturating int8.
//
// It stores as the message what was really added to the posterior after
// saturation. Storing the full message instead would take out more in the next
// sweep than went in, which drains a sure posterior and can flip it.
func MinSum8(s *Sweep[int8], p *Program, c *Correction8) {
	if s.load(p) {
		active.minSum8(s, c)
	}
}

func saturate(v int32) int32 { return min(max(v, math.MinInt8), math.MaxInt8) }

func minSum8Go(s *Sweep[int8], c *Correction8) {
	type row = [RowBytes]int8
	s.eachRow(func(first int, from, to []uint32) {
		var sign, min1, min2 [RowBytes]int32
		for lane := range min1 {
			min1[lane], min2[lane] = math.MaxInt8, math.MaxInt8
		}
		for e, symbol := range from {
			in, old := (*row)(s.In[symbol:]), (*row)(s.Messages[first+e*RowBytes:])
			for lane := range in {
				t := saturate(int32(in[lane]) - int32(old[lane]))
				magnitude := t ^ t>>31 - t>>31
				sign[lane] ^= t
				min1[lane], min2[lane] = lesser(min1[lane], magnitude), lesser(min2[lane], min1[lane]+magnitude-lesser(min1[lane], magnitude))
			}
		}
		for e, symbol := range from {
			in, old := (*row)(s.In[symbol:]), (*row)(s.Messages[first+e*RowBytes:])
			before, after := (*row)(s.Out[symbol:]), (*row)(s.Out[to[e]:])
			for lane := range in {
				t := saturate(int32(in[lane]) - int32(old[lane]))
				// Of the two least, take out this edge's own, or else the second.
				others := min1[lane] + min2[lane] - lesser(min2[lane], t^t>>31-t>>31)
				negative, rest := (sign[lane]^t)>>31, saturate(int32(before[lane])-int32(old[lane]))
				sum := saturate(rest + (int32(c.table[others&math.MaxInt8]) ^ negative - negative))
				after[lane], old[lane] = int8(sum), int8(sum-rest)
			}
		}
	})
}

// lesser is min without a branch, which noise would make unpredictable.
func lesser(a, b int32) int32 { return b + (a-b)&((a-b)>>31) }
