package channel

import (
	"fmt"
	"math"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// A Modulation is a constellation of mean energy 1, with Gray labels. The empty one is BPSK.
type Modulation string

// The modulations. QPSK and QAM are labelled as in 5G (3GPP TS 38.211, section 5.1).
const (
	BPSK   Modulation = "bpsk"
	QPSK   Modulation = "qpsk"
	PSK8   Modulation = "8psk"
	QAM16  Modulation = "16qam"
	QAM64  Modulation = "64qam"
	QAM256 Modulation = "256qam"
)

var modulationBits = map[Modulation]int{"": 1, BPSK: 1, QPSK: 2, PSK8: 3, QAM16: 4, QAM64: 6, QAM256: 8}

// Bits returns the number of bits in a point, or 0 if the modulation is unknown.
func (m Modulation) Bits() int { return modulationBits[m] }

// Validate reports whether the modulation is known.
func (m Modulation) Validate() error {
	if m.Bits() == 0 {
		return fmt.Errorf("unknown modulation %.40q; choose bpsk, qpsk, 8psk, 16qam, 64qam or 256qam", string(m))
	}
	return nil
}

// EsN0 converts Eb/N0 to Es/N0 per point, both in dB, for a code of the given true rate.
func (m Modulation) EsN0(ebn0, rate float64) float64 { return EsN0(ebn0, rate*float64(m.Bits())) }

// EbN0 is the inverse of [Modulation.EsN0].
func (m Modulation) EbN0(esn0, rate float64) float64 { return EbN0(esn0, rate*float64(m.Bits())) }

// A constellation is a modulation as the product of equal, independent parts. A part of
// QPSK or QAM is the amplitudes on one axis. BPSK and 8-PSK are a single part.
type constellation struct {
	parts int
	bits  int // of a part
	// axes has one axis, or two for 8-PSK.
	axes []axis
	// points holds those of a part, by their labels. Bit 0 of a label is the best protected.
	points []kernel.Point
}

// An axis makes an amplitude from the bits of a label, by a series of folds.
type axis struct {
	start float32
	folds []fold
}

// A fold takes an amplitude x to about-x, and negates that if a bit of the label is set.
type fold struct {
	bit   int
	about float32
}

// amplitude is the plain form of what [kernel.Fold] does for many labels.
func (a axis) amplitude(label int) float32 {
	x := a.start
	for _, f := range a.folds {
		x = f.about - x
		if label>>f.bit&1 == 1 {
			x = -x
		}
	}
	return x
}

// constellation takes a known modulation.
func (m Modulation) constellation() constellation {
	var c constellation
	switch bits := m.Bits(); {
	case m == PSK8:
		c = constellation{parts: 1, bits: bits, axes: octagonAxes()}
	case bits == 1:
		c = constellation{parts: 1, bits: 1, axes: []axis{grayAxis(1, 1)}}
	default:
		c = constellation{parts: 2, bits: bits / 2, axes: []axis{grayAxis(bits/2, 0.5)}}
	}
	for label := range 1 << c.bits {
		p := kernel.Point{X: c.axes[0].amplitude(label)}
		if len(c.axes) == 2 {
			p.Y = c.axes[1].amplitude(label)
		}
		p.Energy = p.X*p.X + p.Y*p.Y
		c.points = append(c.points, p)
	}
	return c
}

// grayAxis returns the amplitudes ±1, ±3, …, scaled to the given mean energy.
func grayAxis(bits int, energy float64) axis {
	levels := float64(int(1) << bits)
	about := float32(math.Sqrt(3 * energy / (levels*levels - 1)))
	var a axis
	for bit := bits - 1; bit >= 0; bit-- {
		a.folds = append(a.folds, fold{bit: bit, about: about})
		about *= 2
	}
	return a
}

// octagonAxes returns 8-PSK, at odd multiples of π/8. Bits 0 and 1 are the signs
// of the two axes, and bit 2 says which axis is the nearer.
func octagonAxes() []axis {
	sin, cos := math.Sincos(math.Pi / 8)
	middle, half := float32(cos+sin)/2, float32(cos-sin)/2
	return []axis{
		{start: half, folds: []fold{{bit: 2}, {bit: 0, about: middle}}},
		{start: -half, folds: []fold{{bit: 2}, {bit: 1, about: middle}}},
	}
}
