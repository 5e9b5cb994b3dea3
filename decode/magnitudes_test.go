package decode

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestRoughMedianAgainstSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float32Range(1e-30, MaxLLR-1), 1, sampleSize).Draw(t, "values")
		var floats []uint32
		for _, v := range values {
			floats = append(floats, math.Float32bits(v))
		}
		got := roughMedian(floats, math.Float32bits(MaxLLR))
		slices.Sort(values)
		if want := values[len(values)/2]; math.Abs(float64(got/want)-1) > 0.02 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}
