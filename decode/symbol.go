package decode

import (
	"math"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

const floatLanes = kernel.FloatLanes

// A symbolRule is sum-product over GF(q), after Davey and MacKay. A posterior is
// the channel's likelihoods times all messages. A check convolves distributions:
// by the Walsh-Hadamard transform in characteristic 2, and otherwise directly.
type symbolRule struct {
	q, bits     int // bits is 0 if the input is symbol LLRs
	arithmetic  *arithmetic
	transform   bool
	toCheck     []*kernel.Order // for each label h, a → h·a
	fromCheck   []*kernel.Order // a → -h·a, which is what the other edges must add up to
	edge        kernel.Edge
	llr         [floatLanes]float32
	ratios      [floatLanes]float32
	buffers     []float32 // one for each edge of the current check
	scales      []float32 // of the buffers
	outScales   []float32 // of the posteriors that flooding writes to
	scratch     []float32
	largestSeen int // the degree that the above have room for
}

func newSymbolRule(f *gf.Field, c Config) *symbolRule {
	r := &symbolRule{q: int(f.Size()), arithmetic: newArithmetic(f), transform: f.Characteristic() == 2}
	if !c.SymbolLLRs {
		r.bits = f.Degree()
	}
	for h := range gf.Elem(r.q) {
		times := func(h gf.Elem) *kernel.Order {
			return kernel.NewOrder(r.q, func(a int) int { return int(f.Mul(h, gf.Elem(a))) })
		}
		r.toCheck, r.fromCheck = append(r.toCheck, times(h)), append(r.fromCheck, times(f.Neg(h)))
	}
	return r
}

func (r *symbolRule) depth() int     { return r.q }
func (*symbolRule) neutral() float32 { return 1 }

func (r *symbolRule) certainZero(dst grid[float32]) {
	for c := range dst.columns {
		column := dst.data[c*r.q*dst.stride:][:r.q*dst.stride]
		kernel.Fill(column[:dst.stride], 1)
		kernel.Fill(column[dst.stride:], kernel.MinPosterior)
	}
}

func (*symbolRule) calibrate([]float32, int, int) {}

func (r *symbolRule) prior(dst grid[float32], src view) {
	for c := range dst.columns {
		for first := 0; first < dst.count; first += floatLanes {
			rows, soft := dst.data[c*r.q*dst.stride+first:], src.data[c*src.column+first*src.lane:]
			lanes := min(floatLanes, dst.count-first)
			if r.bits == 0 {
				r.likelihoods(rows, dst.stride, view{data: soft, value: src.value, lane: src.lane}, lanes)
				continue
			}
			kernel.Fill(rows[:floatLanes], 1)
			for bit := range r.bits {
				for lane := range lanes {
					r.llr[lane] = soft[bit*src.value+lane*src.lane]
				}
				kernel.Refine(rows, dst.stride, 1<<bit, r.llr[:])
			}
		}
	}
}

// likelihoods turns the symbol LLRs of some lanes of a row into likelihoods, of which the largest is 1.
func (r *symbolRule) likelihoods(rows []float32, stride int, src view, lanes int) {
	clear(rows[:floatLanes])
	for a := 1; a < r.q; a++ {
		row := rows[a*stride:][:floatLanes]
		llrs := src.data[(a-1)*src.value:]
		for lane := range lanes {
			row[lane] = -llrs[lane*src.lane]
		}
		clear(row[lanes:])
	}
	kernel.Exponentiate(rows, floatLanes, stride, r.q)
}

func (r *symbolRule) decide(dst []uint8, src grid[float32]) {
	for c := range src.columns {
		for first := 0; first < src.count; first += floatLanes {
			kernel.ArgMax(dst[c*src.count+first:], src.data[c*r.q*src.stride+first:], src.stride, r.q)
		}
	}
}

func (r *symbolRule) ties(src grid[float32]) uint64 { return r.closeLanes(src, 1-tieTolerance) }

func (r *symbolRule) doubts(src grid[float32]) uint64 {
	return r.closeLanes(src, float32(math.Exp(-reliableLLR)))
}

// closeLanes returns the lanes of a row in which some posterior's second likeliest
// symbol has at least the given share of the probability of the likeliest.
func (r *symbolRule) closeLanes(src grid[float32], share float32) (lanes uint64) {
	for first := 0; first < src.count; first += floatLanes {
		clear(r.ratios[:])
		for c := range src.columns {
			kernel.Closest(&r.ratios, src.data[c*r.q*src.stride+first:], src.stride, r.q)
		}
		for lane, ratio := range r.ratios[:min(floatLanes, src.count-first)] {
			if ratio >= share {
				lanes |= 1 << lane
			}
		}
	}
	return lanes
}

func (r *symbolRule) soft(dst []float32, rows []float32, stride int) []float32 {
	var sum float32
	for a := range r.q {
		sum += rows[a*stride]
	}
	for a := range r.q {
		dst = append(dst, rows[a*stride]/sum)
	}
	return dst
}

func (r *symbolRule) reserve(degree int) {
	if degree > r.largestSeen {
		r.largestSeen = degree
		r.buffers = kernel.Aligned[float32](degree * kernel.BufferStride(r.q))
		r.scratch = kernel.Aligned[float32]((degree + 2) * kernel.BufferStride(r.q))
		r.scales, r.outScales = kernel.Aligned[float32](degree*floatLanes), kernel.Aligned[float32](degree*floatLanes)
	}
}

// distribution returns the i-th of several.
func (r *symbolRule) distribution(all []float32, i int) []float32 {
	return all[i*kernel.BufferStride(r.q):][:r.q*floatLanes]
}

func (r *symbolRule) update(s *kernel.Sweep[float32], g *graph) {
	labels := g.labels
	r.edge.Stride = g.stride
	s.Walk(g.Program, r.q, g.stride,
		func(message int, from, to []uint32) { r.updateRow(s, message, from, to, labels) },
		func(degree int) { labels = labels[degree:] })
}

// updateRow is a [kernel.RowUpdate] for a check with the given labels.
func (r *symbolRule) updateRow(s *kernel.Sweep[float32], message int, from, to []uint32, labels []uint8) {
	r.reserve(len(from))
	e, layered := &r.edge, &s.In[0] == &s.Out[0]
	outScales := r.outScales
	if layered {
		outScales = r.scales
	}
	aim := func(i int, order *kernel.Order) {
		e.Message, e.Order = s.Messages[(message+i*floatLanes)*r.q:], order
		e.Buffer, e.Scale = r.distribution(r.buffers, i), outScales[i*floatLanes:]
	}

	for i := range from {
		aim(i, r.toCheck[labels[i]])
		e.Posterior = s.Out[from[i]:]
		e.Extrinsic(s.Out[to[i]:], e.Stride)
		if !layered {
			e.Posterior, e.Scale = s.In[from[i]:], r.scales[i*floatLanes:]
			e.Extrinsic(r.scratch, 0)
		}
		if r.transform {
			kernel.WalshHadamard(e.Buffer)
		}
	}
	if r.transform {
		kernel.Products(r.buffers, r.scales[:len(from)*floatLanes], r.scratch, r.q)
	} else {
		r.convolveOthers(len(from))
	}
	for i := range from {
		aim(i, r.fromCheck[labels[i]])
		if r.transform {
			kernel.WalshHadamard(e.Buffer)
		}
		e.Posterior = s.Out[to[i]:]
		e.Absorb()
	}
}

// convolveOthers replaces each buffer by the distribution of the sum of the others.
func (r *symbolRule) convolveOthers(degree int) {
	before := func(i int) []float32 { return r.distribution(r.scratch, i) } // of the sum of the first i
	after, spare := before(degree), before(degree+1)
	for _, empty := range [][]float32{before(0), after} {
		clear(empty)
		kernel.Fill(empty[:floatLanes], 1)
	}
	for i := range degree {
		own := r.distribution(r.buffers, i)
		for j := range own {
			own[j] *= r.scales[i*floatLanes+j%floatLanes]
		}
		if i+1 < degree {
			r.convolve(before(i+1), before(i), own)
		}
	}
	for i := degree - 1; i >= 0; i-- {
		own := r.distribution(r.buffers, i)
		if i > 0 {
			r.convolve(spare, after, own)
		}
		r.convolve(own, before(i), after)
		after, spare = spare, after
	}
}

func (r *symbolRule) convolve(dst, x, y []float32) {
	clear(dst)
	for a := range r.q {
		p := (*[floatLanes]float32)(x[a*floatLanes:])
		if *p == [floatLanes]float32{} {
			continue
		}
		for b, sum := range r.arithmetic.sum[a][:r.q] {
			to, from := (*[floatLanes]float32)(dst[int(sum)*floatLanes:]), (*[floatLanes]float32)(y[b*floatLanes:])
			for lane := range to {
				to[lane] += p[lane] * from[lane]
			}
		}
	}
}
