package analysis

import (
	"math"
	"sync"

	"github.com/tricode-fec/tricode/internal/exit"
)

// targetRate is the error rate that counts as decoded.
const targetRate = 1e-5

// A model describes a family of channels by a reliability that adds up at a column.
// At a row its dual adds up: the reliability of the channel whose capacity is 1
// less this one's. That is exact for erasures, and is the EXIT approximation for
// Gaussian noise.
type model struct {
	levels      int                     // the channels to choose from, worst first
	parameter   func(level int) float64 // what users call a level
	reliability func(parameter float64) float64
	target      float64 // the reliability at targetRate
	dual        exit.Curve
}

// erasureModel measures reliability as -ln ε.
func erasureModel() model {
	return model{
		levels:      10000,
		parameter:   func(level int) float64 { return float64(10000-level) / 10000 },
		reliability: func(p float64) float64 { return exit.Portable(-math.Log(p)) },
		target:      exit.Portable(-math.Log(targetRate)),
		dual:        erasureDual(),
	}
}

var erasureDual = sync.OnceValue(func() exit.Curve {
	return exit.NewCurve(func(s float64) float64 { return -math.Log(-math.Expm1(-s)) })
})

// gaussianModel measures reliability as the variance of the LLR, from -2 to 18 dB.
func gaussianModel(rate float64) model {
	return model{
		levels:      2000,
		parameter:   func(level int) float64 { return float64(level-200) / 100 },
		reliability: func(dB float64) float64 { return exit.Portable(8 * rate * math.Pow(10, dB/10)) },
		target:      exit.Portable(8 * math.Pow(math.Erfcinv(2*targetRate), 2)),
		dual:        gaussianDual(),
	}
}

// gaussianDual tabulates the log odds of ten Brink's J, ln(J/(1-J)), against the
// logarithm of the variance. The dual has the opposite log odds.
var gaussianDual = sync.OnceValue(func() exit.Curve {
	const from, step, points = -32.0, 1.0 / 32, 39 * 32
	odds := make([]float64, points)
	for i := range odds {
		odds[i] = logOddsJ(math.Exp(from + step*float64(i)))
	}
	below := points - 2 // falls as exit.NewCurve's argument rises
	return exit.NewCurve(func(s float64) float64 {
		at, part := math.Modf((math.Log(s) - from) / step)
		want := -odds[int(at)] - part*(odds[int(at)+1]-odds[int(at)])
		for below > 0 && odds[below] > want {
			below--
		}
		return math.Exp(from + step*(float64(below)+(want-odds[below])/(odds[below+1]-odds[below])))
	})
})

// logOddsJ integrates the entropy that an LLR of the given variance leaves.
func logOddsJ(variance float64) float64 {
	if variance < 1e-4 {
		return math.Log(variance / (8 * math.Ln2))
	}
	sigma, entropy := math.Sqrt(variance), 0.0
	step := min(0.5, 1/sigma)
	for x := -8 - sigma/2; x < 8; x += step {
		entropy += math.Exp(-x*x/2) * math.Log1p(math.Exp(-variance/2-sigma*x))
	}
	entropy *= step / math.Sqrt(2*math.Pi) / math.Ln2
	return math.Log((1 - entropy) / entropy)
}
