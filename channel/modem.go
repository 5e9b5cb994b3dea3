package channel

import "github.com/tricode-fec/tricode/internal/kernel"

// modemLanes is how many points a modem takes at a time. Their likelihoods fit the nearest cache.
const modemLanes = 256

// A modem sends points side by side through noise and fading, and finds the exact
// likelihood of each point of the constellation. The receiver knows each point's gain.
// It undoes the gain's phase, so only the magnitude is simulated.
type modem struct {
	constellation
	esn0   float32
	fading bool

	lanes int // in use, rounded up to whole rows
	// labels has a plane for each bit of a part, and the caller fills them.
	labels      [][]uint8
	snr, noise  []float32
	outputs     [2][]float32 // of the matched filter on each axis
	likelihoods []float32    // a run of modemLanes for each point of a part
}

// newModem takes Es/N0 in dB.
func newModem(m Modulation, esn0 float64, fading bool) *modem {
	newRun := func() []float32 { return kernel.Aligned[float32](modemLanes) }
	d := &modem{constellation: m.constellation(), esn0: float32(fromDecibels(esn0)), fading: fading}
	for range d.bits {
		d.labels = append(d.labels, make([]uint8, modemLanes))
	}
	d.snr, d.noise = newRun(), newRun()
	d.outputs = [2][]float32{newRun(), newRun()}
	d.likelihoods = kernel.Aligned[float32](len(d.points) * modemLanes)
	kernel.Fill(d.snr, d.esn0)
	return d
}

// begin starts so many points, and draws the gain that the parts of each one share.
func (d *modem) begin(points int, s *Source) {
	d.lanes = kernel.RoundUp(points, kernel.GaussianStep)
	if d.fading {
		snr := d.snr[:d.lanes]
		s.Normal(snr)
		s.Normal(d.noise[:d.lanes])
		kernel.Power(snr, d.noise, d.esn0/2)
	}
}

// send sends the part whose labels the caller has filled in.
func (d *modem) send(s *Source) {
	for i, a := range d.axes {
		x := d.outputs[i][:d.lanes]
		kernel.Fill(x, a.start)
		for _, f := range a.folds {
			kernel.Fold(x, d.labels[f.bit], f.about)
		}
		s.Normal(d.noise[:d.lanes])
		kernel.Receive(x, d.noise, d.snr)
	}
	if d.bits == 1 {
		return // the LLR is a multiple of the output
	}
	for label, p := range d.points {
		kernel.Correlate(d.likelihoods[label*modemLanes:][:d.lanes], d.outputs[0], d.outputs[1], d.snr, p)
	}
	kernel.Exponentiate(d.likelihoods, d.lanes, modemLanes, len(d.points))
}

// A hypothesis says that some adjacent bits of a label have a certain nonzero value.
// It pairs each label in which those bits are zero with the one in which they have that value.
type hypothesis [][2]uint8

func (c constellation) hypothesis(first, bits, value int) hypothesis {
	var h hypothesis
	for label := range c.points {
		if label>>first&(1<<bits-1) == 0 {
			h = append(h, [2]uint8{uint8(label), uint8(label | value<<first)})
		}
	}
	return h
}

// llrs sets dst to ln(P(0)/P(value)) for the part that was sent last. Each other
// bit of the label is taken to be 0 or 1 with equal probability.
func (d *modem) llrs(dst []float32, h hypothesis) {
	dst = dst[:d.lanes]
	if d.bits == 1 {
		kernel.Correlate(dst, d.outputs[0], d.outputs[1], d.snr, kernel.Point{X: 2 * d.points[0].X})
		return
	}
	kernel.LogRatio(dst, d.likelihoods, modemLanes, h)
}

// fillRandomly fills the rest of a point that the end of a frame leaves open. The
// filler stands for the start of the next frame, so no energy is charged for it.
func fillRandomly(dst []uint8, mask uint8, s *Source) {
	for i := range dst {
		dst[i] = uint8(s.Uint64()) & mask
	}
}

// leastMultiple returns the least of n, 2n, 3n, … that m divides.
func leastMultiple(n, m int) int {
	multiple := n
	for multiple%m != 0 {
		multiple += n
	}
	return multiple
}
