package exit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/dts"
)

// The slow way draws the log-likelihoods themselves.
func TestEquivocationAgainstSampling(t *testing.T) {
	const samples = 20000
	rng := rand.New(rand.NewPCG(1, 1))
	for _, q := range []int{2, 16, 64} {
		for _, variance := range []float64{0.5, 6, 20} {
			entropy := 0.0
			for range samples {
				ofTrue := variance/2 + math.Sqrt(variance/2)*rng.NormFloat64()
				odds := 0.0
				for range q - 1 {
					odds += math.Exp(math.Sqrt(variance/2)*rng.NormFloat64() - ofTrue)
				}
				entropy += math.Log1p(odds) / samples
			}
			want := entropy / math.Log(float64(q))
			if got := equivocation(q, variance); math.Abs(got-want) > 0.012 {
				t.Errorf("GF(%d), variance %g: got %.4f, want %.4f", q, variance, got, want)
			}
		}
	}
}

// ebn0 converts a threshold of rate 1/2 to dB, for BPSK.
func ebn0(capacity float64) float64 {
	return channel.EbN0(channel.EsN0(channel.ShannonLimit(capacity), capacity), 0.5)
}

func TestThresholds(t *testing.T) {
	binary, large := NewModel(2), NewModel(16)

	// A window of one block, without memory, is a block code. Density evolution gives the (3,6) code 1.11 dB.
	set := []int{0, 1, 2}
	block := Window{Sets: dts.Family{set, set, set, set, set, set}, Rows: 3, Blocks: 1}
	if got := ebn0(binary.Threshold(block)); math.Abs(got-1.11) > 0.02 {
		t.Errorf("the (3,6) code has the threshold %.2f dB", got)
	}

	// Coupling beats that if the window is long enough, and a larger field needs less of a window.
	coupled := func(m *Model, blocks int) float64 {
		return ebn0(m.Threshold(Window{Sets: dts.Family{set, set}, Rows: 1, Blocks: blocks}))
	}
	long, short, shortInLarge := coupled(binary, 14), coupled(binary, 8), coupled(large, 8)
	if !(long > 0.45 && long < 0.65 && short > 1.11 && shortInLarge < 0.7) {
		t.Errorf("thresholds: %.2f dB in 14 blocks, %.2f in 8, and %.2f in 8 over GF(16)", long, short, shortInLarge)
	}

	if got := binary.Threshold(Window{Sets: dts.Family{{5}, {0, 1}}, Rows: 1, Blocks: 2}); got != 1 {
		t.Errorf("a column that the window does not check has the threshold %g", got)
	}
}
