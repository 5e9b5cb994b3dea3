// Package exit finds decoding thresholds over GF(q) by protograph EXIT analysis
// (Liva and Chiani, 2007; over larger fields Chang, Divsalar and Dolecek, 2011).
//
// A message is taken to be a Gaussian vector of LLRs, which one number describes: the
// variance of each LLR (Li, Fair and Krzymien, 2003). Variances add up at a column.
// At a row their duals add up, where the dual of a message is the one that lacks
// just the information that it has. The channel counts as the message of its
// own capacity. All that is approximate, so the thresholds serve to rank graphs.
package exit

import (
	"math"
	"sort"
)

// The variances at which a model's information is integrated, by their logarithms.
const (
	lowestLog = -6.0
	logStep   = 1.0 / 8
	logPoints = 93
)

// A Model is the Gaussian messages of one field.
type Model struct {
	// odds holds ln(J/(1-J)), where J is the share of a symbol's information that
	// a message carries, at the variances exp(lowestLog + i·logStep).
	odds []float64
	dual Curve
}

// NewModel returns the model for a field of q elements. That takes some tens of milliseconds.
func NewModel(q int) *Model {
	m := &Model{odds: make([]float64, logPoints)}
	for i := range m.odds {
		missing := equivocation(q, math.Exp(lowestLog+logStep*float64(i)))
		m.odds[i] = math.Log((1 - missing) / missing)
	}
	m.dual = NewCurve(func(variance float64) float64 { return m.varianceAt(-m.oddsAt(variance)) })
	return m
}

// equivocation returns the entropy of a symbol given a message, as a share of ln q.
//
// The message is q independent Gaussian log-likelihoods y, of which the true value's
// has the higher mean. The entropy is the mean of ln Σe^y - y₀. Frullani's integral
// for the logarithm turns that into one over products of the terms' Laplace transforms.
func equivocation(q int, variance float64) float64 {
	const step, reach = 0.5, 12 // reach is in standard deviations
	mean := variance / 2
	sigma := math.Sqrt(mean)
	zStep := step / max(1, sigma)

	// transform returns the mean of exp(-e^(x+σz)) for a standard normal z, and 1 less that.
	transform := func(x float64) (value, complement float64) {
		for z := -float64(reach); z <= reach; z += zStep {
			weight := math.Exp(-z*z/2) * zStep / math.Sqrt(2*math.Pi)
			term := math.Exp(x + sigma*z)
			value += weight * math.Exp(-term)
			complement -= weight * math.Expm1(-term)
		}
		return value, complement
	}
	entropy := 0.0
	for x := -mean - 30; x < 4; x += step {
		ofTrue, _ := transform(x + mean)
		_, complement := transform(x)
		entropy -= ofTrue * math.Expm1(float64(q-1)*math.Log1p(-min(complement, 1)))
	}
	return entropy * step / math.Log(float64(q))
}

// oddsAt interpolates the log odds of the information, and extends them in straight lines.
func (m *Model) oddsAt(variance float64) float64 {
	at := (math.Log(variance) - lowestLog) / logStep
	i := min(max(int(at), 0), logPoints-2)
	return m.odds[i] + (at-float64(i))*(m.odds[i+1]-m.odds[i])
}

// varianceAt is the inverse of oddsAt.
func (m *Model) varianceAt(odds float64) float64 {
	i := min(max(sort.SearchFloat64s(m.odds, odds)-1, 0), logPoints-2)
	at := float64(i) + (odds-m.odds[i])/(m.odds[i+1]-m.odds[i])
	return math.Exp(lowestLog + logStep*at)
}

// variance returns that of the message that carries the given share of a symbol's information.
func (m *Model) variance(information float64) float64 {
	return m.varianceAt(math.Log(information / (1 - information)))
}
