// Package report draws codes and their error rates: a [Plot] for print, and a
// [Page] of HTML that needs no network. docs/pictures.md says what they show.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/plot/vg"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/sim"
)

// A Metric is the error rate that a plot shows. The packet channel has only its residual loss.
type Metric string

// The metrics.
const (
	BER Metric = "ber"
	FER Metric = "fer"
)

// Widths of a plot, in inches.
const (
	// ColumnWidth is that of a column in a journal with two.
	ColumnWidth        = 3.5
	minWidth, maxWidth = 2.5, 10
)

// ErrNoPoints says that a plot would be empty.
var ErrNoPoints = errors.New("there is no point to draw")

// A Plot is a picture of error rates on one channel.
type Plot struct {
	Results []*sim.Result
	// Labels names the first curves. The others are named after their code, and the settings in which they differ.
	Labels []string
	Title  string
	Metric Metric
	// Width is in inches. The text has 8 points at any width.
	Width float64
	// Bare leaves out all but the measured curves.
	Bare bool
	// Terms is how many terms of a code's distance spectrum its union bound sums, or [NoUnionBound].
	// If it is 0, the bound sums up to [DefaultTerms], as far as a short search finds them.
	Terms int
}

// Write draws the plot, and returns notes on what it had to leave out.
func (p Plot) Write(ctx context.Context, w io.Writer, format Image) (notes []string, err error) {
	c, notes, err := p.chart(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	return notes, c.write(w, format, vg.Length(p.Width)*vg.Inch)
}

func (p Plot) check() error {
	switch {
	case len(p.Results) < 1 || len(p.Results) > len(markers):
		return fmt.Errorf("a plot has from 1 to %d curves, not %d", len(markers), len(p.Results))
	case len(p.Labels) > len(p.Results):
		return fmt.Errorf("there are %d labels for %d results", len(p.Labels), len(p.Results))
	case !(p.Width >= minWidth && p.Width <= maxWidth):
		return fmt.Errorf("the width is %g inches; it must be from %v to %v", p.Width, minWidth, maxWidth)
	}
	for i, r := range p.Results {
		if first := p.Results[0].Settings.Channel; r.Settings.Channel != first {
			return fmt.Errorf("result 1 is of the %s channel and result %d of %s; plot them apart", first, i+1, r.Settings.Channel)
		}
		if at := slices.IndexFunc(r.Points, func(pt sim.Point) bool { return !(math.Abs(abscissa(r, pt)) <= 1000) }); at >= 0 {
			return fmt.Errorf("point %d of result %d is off any scale", at+1, i+1)
		}
	}
	return nil
}

func (p Plot) chart(ctx context.Context) (c chart, notes []string, err error) {
	if err := p.check(); err != nil {
		return chart{}, nil, err
	}
	kind := p.Results[0].Settings.Channel
	if kind == sim.Packet {
		p.Metric = FER
	}
	c.title = p.Title
	var xs, ys []float64
	for i, name := range p.names() {
		s := newSeries(i, name)
		var errorFree int
		if s.points, errorFree = measured(p.Results[i], p.Metric); errorFree > 0 {
			notes = append(notes, fmt.Sprintf("%.80q has no bit error at %d of its points; only the frame error rate can show them, as upper bounds", name, errorFree))
		}
		for _, pt := range s.points {
			if xs, ys = append(xs, pt.x), append(ys, pt.low, pt.high); pt.bound {
				ys = append(ys, pt.y/2) // room for the arrow
				c.keys = []series{{name: "no errors: 95% bound", stroke: stroke{color: grey}}}
			}
		}
		c.series = append(c.series, s)
	}
	if xs == nil {
		return chart{}, nil, fmt.Errorf("%w: the results have no frames, or no errors for a bit error rate", ErrNoPoints)
	}

	low, high := slices.Min(xs), slices.Max(xs)
	for _, r := range p.Results {
		// A limit far from the measurements would squeeze them into a corner.
		if limit, ok := shannonLimit(r); ok && !p.Bare && (kind.HasSNR() || limit < 3*slices.Max(xs)) {
			pad := 0.03 * limit // keeps it off the frame
			if kind.HasSNR() {
				pad = 0.1
			}
			low, high = min(low, limit-pad), max(high, limit+pad)
		}
	}
	c.x = levelAxis(kind, low, high)
	if uncoded := p.uncoded(); uncoded != nil && !p.Bare {
		ys = append(ys, max(ys[0], uncoded(low), uncoded(high))) // it may raise the top, but not lower the bottom
	}
	c.y = logAxis(label{upright(p.quantity())}, slices.Min(ys), slices.Max(ys))
	if !p.Bare {
		p.addReferences(ctx, &c)
		notes = append(notes, p.addUnionBounds(ctx, &c)...)
		if ctx.Err() != nil {
			notes = append(notes, "the work was cut short, so an error floor, a union bound or a Reed–Solomon curve may be missing")
		}
	}
	return c, notes, nil
}

func (p Plot) quantity() string {
	switch r := p.Results[0]; {
	case r.Settings.Channel == sim.Packet:
		return "Residual loss"
	case p.Metric == FER:
		return "Frame error rate"
	}
	odd := 0 // sim counts symbols where they are not made of bits
	for _, r := range p.Results {
		odd += int(r.Code.Q % 2)
	}
	switch odd {
	case 0:
		return "Bit error rate"
	case len(p.Results):
		return "Symbol error rate"
	}
	return "Bit or symbol error rate"
}

// levelNames says what p is on each channel that has one.
var levelNames = map[channel.Kind]string{
	channel.BSC: "Crossover probability ", channel.QSC: "Symbol error probability ",
	channel.BEC: "Erasure probability ", sim.Packet: "Packet loss probability ",
}

func levelAxis(kind channel.Kind, low, high float64) axis {
	if kind.HasSNR() {
		return linearAxis(label{italic("E"), subscript("b"), upright("/"), italic("N"), subscript("0"), upright(" (dB)")}, low, high, 0.1)
	}
	name := label{upright(levelNames[kind]), italic("p")}
	if low > tiniest && high > 20*low {
		return logAxis(name, low, high)
	}
	return linearAxis(name, low, high, max(high/100, 1e-9))
}

// abscissa returns Eb/N0 or p.
func abscissa(r *sim.Result, p sim.Point) float64 {
	if !r.Settings.Channel.HasSNR() {
		return p.Level
	}
	ebn0, _ := r.SNR(p)
	return ebn0
}

// byLevel returns the points that have frames, from left to right.
func byLevel(r *sim.Result) []sim.Point {
	points := slices.DeleteFunc(slices.Clone(r.Points), func(p sim.Point) bool { return p.Frames == 0 })
	slices.SortFunc(points, func(a, b sim.Point) int { return cmp.Compare(a.Level, b.Level) })
	return points
}

// measured returns the points of a curve, and how many it left out for having no bit error.
func measured(r *sim.Result, metric Metric) (points []point, errorFree int) {
	for _, p := range byLevel(r) {
		x, interval := abscissa(r, p), p.Interval()
		switch {
		case metric == FER && p.FrameErrors == 0:
			points = append(points, point{x, interval[1], interval[1], interval[1], true})
		case metric == FER:
			points = append(points, point{x: x, y: p.FER(), low: interval[0], high: interval[1]})
		case p.FrameErrors == 0:
			errorFree++
		default:
			// Bit errors come in clusters, so the failed frames are the events that are counted.
			events, ber := float64(p.FrameErrors), r.BER(p)
			low, high := mathext.GammaIncRegInv(events, 0.025), mathext.GammaIncRegInv(events+1, 0.975)
			points = append(points, point{x: x, y: ber, low: ber * low / events, high: min(1, ber*high/events)})
		}
	}
	return points, errorFree
}

// names returns the label of each curve.
func (p Plot) names() []string {
	all := make([][]string, len(p.Results))
	for i, r := range p.Results {
		all[i] = append([]string{cmp.Or(r.Code.Name, r.Code.Description)}, settings(r)...)
	}
	names := slices.Clone(p.Labels)
	for _, own := range all[len(names):] {
		parts := own[:1:1]
		for k, setting := range own {
			if setting != "" && slices.ContainsFunc(all, func(other []string) bool { return other[0] == own[0] && other[k] != setting }) {
				parts = append(parts, setting)
			}
		}
		name := strings.Join(parts, ", ")
		if slices.Contains(names, name) {
			name += fmt.Sprintf(" (%d)", len(names)+1)
		}
		names = append(names, name)
	}
	return names
}

// modulationNames spells the modulations as papers do. BPSK goes without saying.
var modulationNames = map[channel.Modulation]string{
	channel.QPSK: "QPSK", channel.PSK8: "8-PSK", channel.QAM16: "16-QAM", channel.QAM64: "64-QAM", channel.QAM256: "256-QAM",
}

// settings returns, in a fixed order, the words for how a result was made. Those that do not apply are empty.
func settings(r *sim.Result) []string {
	s := r.Settings
	words := func(format string, v float64) string {
		if v <= 0 {
			return ""
		}
		return fmt.Sprintf(format, number(v))
	}
	var punctured string
	if isPunctured(r) {
		punctured = strings.TrimSpace("punctured " + s.Puncture.Pattern)
	}
	return []string{
		modulationNames[s.Modulation], string(s.Algorithm), string(s.Schedule), string(s.Precision), words("%s iterations", float64(s.Iterations)),
		words("norm %s", s.Norm), words("offset %s", s.Offset), words("%s blocks", float64(s.Blocks)), words("window %s", float64(s.Window)),
		punctured, words("deadline %s", float64(s.Deadline)), words("bursts of %s", s.Burst),
	}
}

func isPunctured(r *sim.Result) bool {
	return r.Settings.Puncture.Pattern != "" || len(r.Settings.Puncture.Columns) > 0
}
