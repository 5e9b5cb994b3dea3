package kernel

import "math"

// MaxSumProduct is the largest magnitude of a sum-product message. It keeps
// products of two odds, e^-80, clear of subnormal numbers.
const MaxSumProduct = 40

// maxVectorDegree is the largest degree at which the weights of a check, which
// at most double with each edge, fit a float32. The Go twin rescales them.
const maxVectorDegree = 120

// SumProduct runs a sweep of exact sum-product.
//
// An edge with the LLR t is wrong with odds e^-|t|. A check carries the weights
// of an even and an odd number of wrong edges, forwards and backwards, and its
// message is the logarithm of their ratio. Unlike a product of tanh, that only
// adds positive numbers, so large LLRs lose no accuracy.
func SumProduct(s *Sweep[float32], p *Program) {
	if !s.load(p) {
		return
	}
	if need := 3 * FloatLanes * p.maxDegree; len(s.scratch) < need {
		s.scratch = Aligned[float32](need)
	}
	if p.maxDegree > maxVectorDegree {
		sumProductGo(s, s.scratch)
	} else {
		active.sumProduct(s, s.scratch)
	}
}

// weights are those of an even and of an odd number of wrong edges.
type weights struct{ even, odd float32 }

func (w weights) with(odds float32) weights {
	if w.even > 1<<30 {
		w = weights{w.even / (1 << 30), w.odd / (1 << 30)}
	}
	return weights{w.even + odds*w.odd, w.odd + odds*w.even}
}

func sumProductGo(s *Sweep[float32], scratch []float32) {
	floor, limit := float32(math.Exp(-MaxSumProduct)), math.Float32bits(MaxSumProduct)
	s.eachRow(func(first int, symbols, to []uint32) {
		for lane := range FloatLanes {
			in, out, messages := s.In[lane:], s.Out[lane:], s.Messages[first+lane:]
			sign, before := uint32(0), weights{1, floor}
			for e, symbol := range symbols {
				t := math.Float32bits(in[symbol] - messages[e*FloatLanes])
				odds := expMinus(math.Float32frombits(min(t&^signBit, limit)))
				scratch[3*e], scratch[3*e+1], scratch[3*e+2] = odds, before.even, before.odd
				sign, before = sign^t, before.with(odds)
			}
			after := weights{1, floor}
			for e := len(symbols) - 1; e >= 0; e-- {
				old, before := messages[e*FloatLanes], weights{scratch[3*e+1], scratch[3*e+2]}
				// The conversions forbid fusing, so that an erased edge gives the others exactly 0.
				even := float32(before.even*after.even) + float32(before.odd*after.odd)
				odd := float32(before.even*after.odd) + float32(before.odd*after.even)
				t := math.Float32bits(in[symbols[e]] - old)
				message := math.Float32frombits(math.Float32bits(logRatio(even, odd)) ^ (sign^t)&signBit)
				out[to[e]], messages[e*FloatLanes] = out[symbols[e]]-old+message, message
				after = after.with(scratch[3*e])
			}
		}
	})
}
