package kernel

import "testing"

func TestConstellationKernels(t *testing.T) {
	againstTwin(t, func(r *trial) {
		lanes, count := r.IntN(6)*FloatLanes, 1+r.IntN(16)
		stride := lanes + r.IntN(5)
		x, y := r.newFloats(lanes, -1, 1), r.newFloats(lanes, -1, 1)
		snr := r.newFloats(lanes, -2, 2)
		runs := r.newFloats(count*stride, -3, 3)

		Fold(x, r.newBytes(lanes), r.Float32())
		Power(snr, r.newFloats(lanes, -2, 2), r.Float32())
		Receive(x, r.newFloats(lanes, -4, 4), snr)
		Correlate(runs[:lanes], x, y, snr, Point{X: r.Float32(), Y: r.Float32(), Energy: r.Float32()})
		Exponentiate(runs, lanes, stride, count)
		Exponentiate(r.newFloats(count*stride, -1000, 1000), lanes, stride, count)

		pairs := make([][2]uint8, 1+r.IntN(8))
		for i := range pairs {
			pairs[i] = [2]uint8{uint8(r.IntN(count)), uint8(r.IntN(count))}
		}
		LogRatio(r.newFloats(lanes, 0, 1), runs, stride, pairs)
	})
}
