package channel

import (
	"math"
	"math/bits"
)

// UncodedBER returns the bit error rate of BPSK without a code, at an Eb/N0 in dB.
func UncodedBER(ebn0 float64) float64 { return math.Erfc(math.Sqrt(fromDecibels(ebn0))) / 2 }

// UncodedBER returns the exact bit error rate of a receiver that takes the nearest
// point, without a code, on [AWGN] or [Rayleigh] at an Eb/N0 in dB. It returns NaN
// for an unknown modulation. The formulas are in Simon and Alouini, "Digital
// Communication over Fading Channels", chapter 8.
func (m Modulation) UncodedBER(kind Kind, ebn0 float64) float64 {
	if m.Validate() != nil {
		return math.NaN()
	}
	esn0, fading := fromDecibels(m.EsN0(ebn0, 1)), kind == Rayleigh
	if m == PSK8 {
		// On average, a neighbour differs in one bit of the three, and any other point in two.
		return 2 * (phaseTail(math.Pi/8, esn0, fading) + phaseTail(3*math.Pi/8, esn0, fading)) / 3
	}

	c := m.constellation()
	half := float64(c.axes[0].folds[0].about) // of the distance between amplitudes
	wrong := 0.0
	for sent, from := range c.points {
		for decided, to := range c.points {
			if sent == decided {
				continue
			}
			distance := math.Abs(float64(to.X - from.X))
			probability := noiseTail(distance-half, esn0, fading)
			if outermost := math.Abs(float64(to.X)) > half*float64(len(c.points)-2); !outermost {
				probability -= noiseTail(distance+half, esn0, fading)
			}
			wrong += probability * float64(bits.OnesCount(uint(sent^decided)))
		}
	}
	return wrong / float64(len(c.points)*c.bits)
}

// noiseTail returns the probability that noise moves an amplitude up by more than a distance.
func noiseTail(distance, esn0 float64, fading bool) float64 {
	snr := esn0 * distance * distance
	if fading {
		return (1 - math.Sqrt(snr/(1+snr))) / 2
	}
	return math.Erfc(math.Sqrt(snr)) / 2
}

// phaseTail returns the probability that noise turns a point of energy 1 to the left
// by more than an angle. It takes Craig's integral by the midpoint rule.
func phaseTail(angle, esn0 float64, fading bool) float64 {
	const steps = 2000
	step := (math.Pi - angle) / steps
	sum := 0.0
	for i := range steps {
		ratio := math.Sin(angle) / math.Sin(step*(float64(i)+0.5))
		snr := esn0 * ratio * ratio
		if fading {
			sum += 1 / (1 + snr)
		} else {
			sum += math.Exp(-snr)
		}
	}
	return sum * step / (2 * math.Pi)
}
