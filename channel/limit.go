package channel

import (
	"math"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// This file has the capacity of a constellation whose points are equally likely.
// Its integrals use the trapezoid rule, which converges geometrically on a smooth,
// quickly vanishing integrand.

// ShannonLimit returns the least Eb/N0, in dB, at which a code of the given
// rate, between 0 and 1, can carry BPSK reliably through Gaussian noise.
func ShannonLimit(rate float64) float64 { return BPSK.ShannonLimit(AWGN, rate) }

// ShannonLimit returns the least Eb/N0, in dB, at which a code of the given rate,
// between 0 and 1, can carry the modulation reliably through [AWGN] or [Rayleigh].
// A binary code, which sees each bit of a point alone, needs somewhat more.
// It returns NaN for an unknown modulation.
func (m Modulation) ShannonLimit(kind Kind, rate float64) float64 {
	if m.Validate() != nil {
		return math.NaN()
	}
	c := m.constellation()
	capacity := c.capacity
	if kind == Rayleigh {
		capacity = c.fadedCapacity
	}
	low, high := -2.0, 62.0
	for range 28 {
		middle := (low + high) / 2
		if capacity(fromDecibels(m.EsN0(middle, rate))) < rate {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// fadedCapacity averages the capacity over an exponential power gain, by its logarithm.
func (c constellation) fadedCapacity(esn0 float64) float64 {
	const step = 0.5
	// Nearly all of the loss lies in the deep fades, so the range grows with Es/N0.
	loss := 0.0
	for x := -14 - math.Log1p(esn0); x < 3.5; x += step {
		gain := math.Exp(x)
		loss += step * gain * math.Exp(-gain) * (1 - c.capacity(gain*esn0))
	}
	return 1 - loss
}

// capacity returns the share of a point's bits that Gaussian noise lets through.
func (c constellation) capacity(esn0 float64) float64 {
	nodes, sent := normalNodes(1.0/8), c.points
	otherAxis := []node{{weight: 1}}
	if len(c.axes) == 2 {
		// All points of 8-PSK are alike, and a coarser grid keeps its two dimensions affordable.
		nodes, sent = normalNodes(0.5), sent[:1]
		otherAxis = nodes
	}
	loss := 0.0
	for _, p := range sent {
		for _, x := range nodes {
			for _, y := range otherAxis {
				loss += x.weight * y.weight * c.surprise(p, x.at, y.at, esn0)
			}
		}
	}
	return 1 - loss/float64(len(sent))/float64(c.bits)
}

// surprise returns -log₂ of the posterior probability of the point that was
// sent, when the noise on the two axes is x and y standard deviations.
func (c constellation) surprise(sent kernel.Point, x, y, esn0 float64) float64 {
	spread := math.Sqrt(2 * esn0)
	sum := 0.0
	for _, p := range c.points {
		dx, dy := float64(p.X-sent.X), float64(p.Y-sent.Y)
		sum += math.Exp(spread*(dx*x+dy*y) - esn0*(dx*dx+dy*dy))
	}
	return math.Log2(sum)
}

// A node is a point of a rule of integration.
type node struct{ at, weight float64 }

// normalNodes returns the rule for a mean over the standard normal distribution.
func normalNodes(step float64) []node {
	const reach = 7.0
	var nodes []node
	for z := -reach; z <= reach; z += step {
		nodes = append(nodes, node{at: z, weight: step * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)})
	}
	return nodes
}
