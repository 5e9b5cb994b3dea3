package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/sim"
)

// The looks of the lines that are computed, not measured.
var (
	uncodedStroke = stroke{grey, 0.7, nil}
	limitStroke   = stroke{grey, 0.8, []vg.Length{5, 1.5, 1, 1.5}}
	floorStroke   = stroke{grey, 0.7, []vg.Length{3, 2}}
	blockStroke   = stroke{grey, 0.9, []vg.Length{1, 1.5}}
)

// addReferences adds the computed lines. Those that belong to a curve take its colour, and share one key.
func (p Plot) addReferences(ctx context.Context, c *chart) {
	add := func(curve int, key string, look stroke, points []point) {
		if !slices.ContainsFunc(points, func(pt point) bool { return c.x.holds(pt.x) && c.y.holds(pt.y) }) ||
			slices.ContainsFunc(c.series, func(s series) bool { return slices.Equal(s.points, points) }) {
			return
		}
		if !slices.ContainsFunc(c.keys, func(s series) bool { return s.name == key }) {
			c.keys = append(c.keys, series{name: key, stroke: look})
		}
		if curve >= 0 {
			look.color = c.series[curve].stroke.color
		}
		c.series = append(c.series, series{stroke: look, points: points})
	}
	if uncoded := p.uncoded(); uncoded != nil {
		add(-1, "uncoded", uncodedStroke, c.sample(c.x.low, c.x.high, uncoded))
	}
	limitKey := "Shannon limit"
	if m, shared := p.modulation(); shared && m != "" {
		limitKey += " of " + modulationNames[m]
	}
	if rate := p.Results[0].Rate; !slices.ContainsFunc(p.Results, func(r *sim.Result) bool { return r.Rate != rate }) {
		limitKey += fmt.Sprintf(", rate %.3g", rate)
	}
	for i, r := range p.Results {
		if limit, ok := shannonLimit(r); ok {
			add(i, limitKey, limitStroke, []point{{x: limit, y: c.y.low}, {x: limit, y: c.y.high}})
		}
		own := c.series[i].points
		if len(own) == 0 {
			continue
		}
		// A floor holds only where the channel is good, so it starts at the worst point measured.
		from, to := own[0].x, c.x.high
		if !r.Settings.Channel.HasSNR() {
			from, to = c.x.low, own[len(own)-1].x
		}
		if r.Settings.Channel == sim.Packet {
			add(i, "Reed–Solomon, same rate and deadline", blockStroke, c.sample(from, to, func(loss float64) float64 {
				if ctx.Err() != nil {
					return 0
				}
				block, _ := r.ReedSolomon(sim.Point{Level: loss})
				return block.ResidualLoss
			}))
		} else if floor := errorFloor(ctx, r, p.Metric); floor != nil {
			add(i, "error floor, estimated", floorStroke, c.sample(from, to, floor))
		}
	}
}

// sample returns the points of f at even steps of the x axis, but for those that are no probability above 0.
func (c chart) sample(from, to float64, f func(float64) float64) (points []point) {
	const steps = 48
	first, last := c.x.place(from), c.x.place(to)
	for i := range steps + 1 {
		x := c.x.value(first + (last-first)*float64(i)/steps)
		if y := f(x); y > 0 && y <= 1 {
			points = append(points, point{x: x, y: y})
		}
	}
	return points
}

// alphabet returns how many values one use of a result's channel can take, or 0 if it does not say.
func alphabet(r *sim.Result) uint64 {
	q := r.Code.Q
	if kind := r.Settings.Channel; kind.HasSNR() || kind == channel.BSC && q > 0 && q%2 == 0 {
		return 2
	}
	return q
}

// wrongShare returns the share of its bits that a wrong symbol has wrong. A symbol of odd characteristic counts as one bit.
func wrongShare(q uint64) float64 {
	if q%2 == 1 {
		return 1
	}
	return float64(q) / float64(q-1) / 2
}

// modulation returns that of the first curve, and reports whether all curves have it.
func (p Plot) modulation() (channel.Modulation, bool) {
	m := p.Results[0].Settings.Modulation
	return m, !slices.ContainsFunc(p.Results, func(r *sim.Result) bool { return r.Settings.Modulation != m })
}

// uncoded returns the error rate without a code, or nil if the curves have none in common.
func (p Plot) uncoded() func(float64) float64 {
	kind, q := p.Results[0].Settings.Channel, alphabet(p.Results[0])
	switch {
	case kind == sim.Packet:
		return func(loss float64) float64 { return loss }
	case p.Metric == FER:
		return nil
	case kind.HasSNR():
		m, shared := p.modulation()
		if !shared {
			return nil
		}
		return func(ebn0 float64) float64 { return m.UncodedBER(kind, ebn0) }
	case q == 0 || slices.ContainsFunc(p.Results, func(r *sim.Result) bool { return alphabet(r) != q }):
		return nil
	case kind == channel.BEC: // an erased symbol is guessed
		return func(erasure float64) float64 { return erasure * (1 - 1/float64(q)) * wrongShare(q) }
	}
	return func(flip float64) float64 { return flip * wrongShare(q) }
}

// shannonLimit returns the level at which the channel's capacity is the result's rate.
func shannonLimit(r *sim.Result) (float64, bool) {
	q := float64(alphabet(r))
	switch kind := r.Settings.Channel; {
	case r.Rate >= 1 || r.Rate < 1e-6 || q == 0:
		return 0, false
	case kind.HasSNR():
		return r.Settings.Modulation.ShannonLimit(kind, r.Rate), true
	case kind == channel.BEC || kind == sim.Packet:
		return 1 - r.Rate, true
	}
	low, high := 0.0, 1-1/q
	for range 50 {
		p := (low + high) / 2
		if capacity := 1 + ((1-p)*math.Log(1-p)+p*math.Log(p/(q-1)))/math.Log(q); capacity > r.Rate {
			low = p
		} else {
			high = p
		}
	}
	return low, true
}
