package exit

import "math"

// The domain of a curve, which has 2^curveBits straight pieces to an octave.
const (
	curveFrom, curveTo = 0x1p-32, 0x1p8
	curveBits          = 7
	curveShift         = 52 - curveBits
	curveOrigin        = (1023 - 32) << curveBits // the leading bits of curveFrom
)

// A Curve is a function tabulated by the leading bits of its argument.
type Curve []float64

// NewCurve calls f on rising arguments.
func NewCurve(f func(float64) float64) (c Curve) {
	for x := 0.0; x <= curveTo; {
		x = math.Float64frombits(uint64(curveOrigin+len(c)) << curveShift)
		c = append(c, Portable(f(x)))
	}
	return c
}

// At returns the function's value at x, or at the nearer end of the domain.
func (c Curve) At(x float64) float64 {
	if x < curveFrom {
		x = curveFrom
	} else if x > curveTo {
		x = curveTo
	}
	bits := math.Float64bits(x)
	i := bits>>curveShift - curveOrigin
	part := float64(int64(bits&(1<<curveShift-1))) / (1 << curveShift)
	return c[i] + float64(part*(c[i+1]-c[i])) // the conversion forbids a fused multiply-add
}

// Portable rounds away the last bits, in which one machine's logarithm differs from another's.
func Portable(x float64) float64 { return float64(float32(x)) }
