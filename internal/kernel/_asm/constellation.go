package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	twin "github.com/tricode-fec/tricode/internal/kernel"
)

// eachVector runs body at the index of each vector of the named slice of floats.
func eachVector(name string, body func(i Register)) {
	each(nil, scalar(Param(name).Len()), size/4, body)
}

func fold() {
	x, bits := base(Param("x")), base(Param("bits"))
	axis := splat(Param("axis"))
	eachVector("x", func(i Register) {
		signs := op3(VPSLLD, Imm(31), op2(VPMOVZXBD, bits.Idx(i, 1)))
		folded := op3(VSUBPS, x.Idx(i, 4), axis)
		VMOVUPS(op3(VXORPS, signs, folded), x.Idx(i, 4))
	})
}

func power() {
	re, im := base(Param("re")), base(Param("im"))
	scale := splat(Param("scale"))
	eachVector("re", func(i Register) {
		a, b := load(re.Idx(i, 4)), load(im.Idx(i, 4))
		sum := op3(VMULPS, a, a)
		VFMADD231PS(b, b, sum)
		VMOVUPS(op3(VMULPS, scale, sum), re.Idx(i, 4))
	})
}

func receive() {
	x, noise, snr := base(Param("x")), base(Param("noise")), base(Param("snr"))
	eachVector("x", func(i Register) {
		half := load(snr.Idx(i, 4))
		variance := op3(VADDPS, half, half)
		output := op3(VMULPS, x.Idx(i, 4), variance)
		VFMADD231PS(noise.Idx(i, 4), op2(VSQRTPS, variance), output)
		VMOVUPS(output, x.Idx(i, 4))
	})
}

func correlate() {
	dst, snr := base(Param("dst")), base(Param("snr"))
	x, y := base(Param("x")), base(Param("y"))
	pointX, pointY := splat(Param("p").Field("X")), splat(Param("p").Field("Y"))
	energy := splat(Param("p").Field("Energy"))
	eachVector("dst", func(i Register) {
		sum := op3(VMULPS, x.Idx(i, 4), pointX)
		VFMADD231PS(y.Idx(i, 4), pointY, sum)
		VFNMADD231PS(snr.Idx(i, 4), energy, sum)
		VMOVUPS(sum, dst.Idx(i, 4))
	})
}

func exponentiate() {
	runs, stride := base(Param("runs")), floatBytes(Param("stride"))
	each(nil, scalar(Param("lanes")), twin.FloatLanes, func(i Register) {
		eachRun := func(visit func(row Mem)) {
			row := Mem{Base: lea(runs.Idx(i, 4))}
			repeat(scalar(Param("count")), func() {
				visit(row)
				ADDQ(stride, row.Base)
			})
		}
		var largest [rowBytes]VecVirtual // by offset
		halves(func(offset int) { largest[offset] = load(runs.Idx(i, 4).Offset(offset)) })
		eachRun(func(row Mem) {
			halves(func(offset int) { VMAXPS(row.Offset(offset), largest[offset], largest[offset]) })
		})
		eachRun(func(row Mem) {
			halves(func(offset int) {
				below := op3(VSUBPS, row.Offset(offset), largest[offset])
				VMOVUPS(expMinus(op3(VMINPS, float(twin.MaxLogLikelihood), below)), row.Offset(offset))
			})
		})
	})
}

func logRatios() {
	dst, runs, stride := base(Param("dst")), base(Param("runs")), floatBytes(Param("stride"))
	each(nil, scalar(Param("dst").Len()), twin.FloatLanes, func(i Register) {
		var sums [2][rowBytes]VecVirtual // by side of the ratio, and by offset
		for side := range sums {
			halves(func(offset int) { sums[side][offset] = zero() })
		}
		first, pair := Mem{Base: lea(runs.Idx(i, 4))}, base(Param("pairs"))
		repeat(scalar(Param("pairs").Len()), func() {
			for side, sum := range sums {
				run := GP64()
				MOVBQZX(pair.Offset(side), run)
				IMULQ(stride, run)
				halves(func(offset int) { VADDPS(first.Idx(run, 1).Offset(offset), sum[offset], sum[offset]) })
			}
			ADDQ(Imm(2), pair.Base)
		})
		halves(func(offset int) {
			VMOVUPS(logRatio(sums[0][offset], sums[1][offset]), dst.Idx(i, 4).Offset(offset))
		})
	})
}
