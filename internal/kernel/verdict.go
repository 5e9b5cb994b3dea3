package kernel

import (
	"encoding/binary"
	"math"
)

// The kernels that say whether decoding is over: all checks are satisfied, and no decision is a tie.

// Unsatisfied returns the lanes in which the signs of the posteriors violate a
// check, as bits. The program must be plain.
func Unsatisfied[T Lane](posterior []T, p *Program) uint64 {
	require(p.z == 0 && p.lanes == Lanes[T]() && p.posteriors <= len(posterior))
	switch {
	case len(p.code) == 0:
		return 0
	case p.lanes == RowBytes:
		return active.unsatisfied8(Bytes(posterior), p.code)
	}
	return active.unsatisfied(Bytes(posterior), p.code)
}

// unsatisfiedGo takes the OR, over checks, of the XOR of their rows.
func unsatisfiedGo[T Lane](posterior []byte, program []uint32) (lanes uint64) {
	var violated [RowBytes]byte
	for _, symbols := range checks(program, 1) {
		for at := 0; at < RowBytes; at += 8 {
			var parity uint64
			for _, symbol := range symbols {
				parity ^= binary.NativeEndian.Uint64(posterior[int(symbol)*(RowBytes/Lanes[T]())+at:])
			}
			binary.NativeEndian.PutUint64(violated[at:], binary.NativeEndian.Uint64(violated[at:])|parity)
		}
	}
	for lane := range Lanes[T]() {
		if Lanes[T]() == RowBytes {
			lanes |= uint64(violated[lane]>>7) << lane
		} else {
			lanes |= uint64(binary.NativeEndian.Uint32(violated[4*lane:])>>31) << lane
		}
	}
	return lanes
}

// Weak returns the lanes, as bits, in which some row of src has a magnitude of at most limit.
func Weak[T Lane](src []T, limit T) uint64 {
	require(len(src)%Lanes[T]() == 0 && limit >= 0 && limit < math.MaxInt8)
	// The bound is four bytes of the next larger value.
	if Lanes[T]() == RowBytes {
		return active.weak8(Bytes(src), (uint32(limit)+1)*0x01010101)
	}
	return active.weak(Bytes(src), math.Float32bits(float32(limit))+1)
}

func weakGo[T Lane](src []byte, bound uint32) (lanes uint64) {
	above := T(math.Float32frombits(bound))
	if Lanes[T]() == RowBytes {
		above = T(uint8(bound))
	}
	for i, v := range asLanes[T](src) {
		if v < above && v > -above {
			lanes |= 1 << (i % Lanes[T]())
		}
	}
	return lanes
}

// Closest raises each lane of ratios to the second largest of q ≥ 2 positive
// rows, a stride apart, over the largest. That is 1 for a tie.
func Closest(ratios *[FloatLanes]float32, rows []float32, stride, q int) {
	require(q >= 2 && holds(rows, stride, q))
	active.closest(ratios, rows, stride, q)
}

func closestGo(ratios *[FloatLanes]float32, rows []float32, stride, q int) {
	var largest, second [FloatLanes]float32
	for a := range q {
		for lane, p := range row(rows, a*stride) {
			second[lane] = max(second[lane], min(largest[lane], p))
			largest[lane] = max(largest[lane], p)
		}
	}
	for lane := range ratios {
		ratios[lane] = max(ratios[lane], second[lane]/largest[lane])
	}
}
