package analysis

// This file counts error events by weight: the paths that leave the zero state at time 0
// and first return to it. These are the coefficients of the transfer function of Viterbi,
// "Convolutional codes and their performance in communication systems" (1971). Like the
// FAST algorithm of Cedervall and Johannesson (1989), the count follows a path only while
// it can still return within the weight that is left.

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// MaxSpectrum is the most terms of a distance spectrum.
const MaxSpectrum = 256

// maxTallies bounds the pairs of a state and a weight for which paths are counted.
const maxTallies = 1 << 23

// A SpectrumTerm counts the error events of one weight, up to nonzero multiples.
type SpectrumTerm struct {
	Weight int
	Count  int64
	// InformationWeight sums the nonzero symbols of their messages, under the code's own
	// encoder. It is -1 if that encoder is catastrophic, or if the sum is out of reach.
	InformationWeight int64
}

// Spectrum returns the distance spectrum of [Certify], alone. It has up to opt.Spectrum terms.
func Spectrum(ctx context.Context, c *code.Code, opt Options) ([]SpectrumTerm, error) {
	j, err := newJob(ctx, c, opt)
	if err != nil {
		return nil, err
	}
	return j.spectrum(), nil
}

func (j *job) checkSpectrum() error {
	switch {
	case j.Spectrum < 0 || j.Spectrum > MaxSpectrum:
		return fmt.Errorf("the spectrum is to have %d terms; it can have from 1 to %d", j.Spectrum, MaxSpectrum)
	case j.Spectrum > 0 && (j.code.Lift() > 1 || j.code.Period() > 1):
		return errors.New("the distance spectrum is for codes that are neither lifted nor periodic")
	}
	return nil
}

// spectrum returns as many of the terms as are in reach.
func (j *job) spectrum() []SpectrumTerm {
	if j.Spectrum == 0 {
		return nil
	}
	j.report("distance spectrum")
	b := j.budget()
	diagram, messages := j.encoderDiagram(b)
	if diagram == nil {
		return j.spectrumBySupports(b)
	}
	var messageWeights []uint8
	if messages != nil {
		messageWeights = diagram.tabulateWeights(messages, b)
	}
	return diagram.spectrum(j.Spectrum, messageWeights, b)
}

// encoderDiagram returns the state diagram in which to count, or nil. With it comes the
// matrix that turns the diagram's input into the message of the code's own encoder, or nil.
func (j *job) encoderDiagram(b *tanner.Budget) (*stateDiagram, code.Generator) {
	own := j.code.Generator()
	if own == nil {
		diagram := j.minimalDiagram()
		encoder, err := code.NewEncoderContext(j.ctx, j.code)
		if diagram == nil || err != nil {
			return diagram, nil
		}
		messages := make(code.Generator, len(diagram.generator))
		for i, row := range diagram.generator {
			for _, col := range encoder.Information() {
				messages[i] = append(messages[i], row[col])
			}
		}
		return diagram, messages
	}

	var diagram *stateDiagram
	switch g := DescribeGenerator(j.ctx, j.code); {
	case g.Basic == Yes && g.Reduced == Yes:
		diagram = j.minimalDiagram()
	case g.Catastrophic == No:
		diagram = newStateDiagram(j.code.Field(), withoutDelays(own), b)
	}
	if diagram == nil {
		return j.minimalDiagram(), nil
	}
	identity := make(code.Generator, len(own))
	for i := range identity {
		identity[i] = make(poly.Row[gf.Elem], len(own))
		identity[i][i] = []gf.Elem{1}
	}
	return diagram, identity
}

// A tally counts some paths, and the nonzero symbols of their messages.
type tally struct{ paths, messageWeight int64 }

// add counts in the paths of rest, each after one more branch whose message has the given
// weight. It reports false if a sum would overflow.
func (t *tally) add(rest tally, messageWeight int64) bool {
	const roughLimit = 0.99 * math.MaxInt64 // leaves room for the rounding of floats
	paths := float64(t.paths) + float64(rest.paths)
	weight := float64(t.messageWeight) + float64(rest.messageWeight) + float64(messageWeight)*float64(rest.paths)
	t.paths += rest.paths
	t.messageWeight += rest.messageWeight + messageWeight*rest.paths
	return max(paths, weight) < roughLimit
}

// A pathCounter counts the paths to the zero state, and remembers each count.
type pathCounter struct {
	*stateDiagram
	messageWeights []uint8 // by branch; nil if they are not known
	budget         *tanner.Budget
	known          map[pathStart]tally
}

// A pathStart stands for the paths of one weight from one state.
type pathStart struct{ state, weight int32 }

// spectrum returns up to so many terms. It stops early if the budget ends, or a count passes 2^63.
func (d *stateDiagram) spectrum(terms int, messageWeights []uint8, b *tanner.Budget) []SpectrumTerm {
	counter := pathCounter{stateDiagram: d, messageWeights: messageWeights, budget: b, known: map[pathStart]tally{}}
	_, free := d.bestInput(0, 1, d.toZero)
	spectrum := []SpectrumTerm{}
	for weight := free; weight < free+terms; weight++ {
		events, ok := counter.events(weight)
		if !ok {
			break
		}
		term := SpectrumTerm{Weight: weight, Count: events.paths, InformationWeight: events.messageWeight}
		if messageWeights == nil {
			term.InformationWeight = -1
		}
		spectrum = append(spectrum, term)
	}
	return spectrum
}

// events counts the error events of one weight. Of the multiples of each, it takes the one
// whose first input has the highest digit 1.
func (c *pathCounter) events(weight int) (sum tally, ok bool) {
	for power := 1; power < c.inputs; power *= int(c.field.Size()) {
		if !c.addBranches(&sum, 0, power, 2*power, weight) {
			return sum, false
		}
	}
	return sum, true
}

// addBranches adds to sum the paths of one weight that leave a state by the inputs from first up to end.
func (c *pathCounter) addBranches(sum *tally, state, first, end, weight int) bool {
	for input := first; input < end; input++ {
		branch, next := state*c.inputs+input, c.next(state, input)
		left := weight - int(c.weights[branch])
		if left < int(c.toZero[next]) {
			continue
		}
		var messageWeight int64
		if c.messageWeights != nil {
			messageWeight = int64(c.messageWeights[branch])
		}
		rest, ok := c.paths(next, left)
		if !ok || !sum.add(rest, messageWeight) {
			return false
		}
	}
	return c.budget.Spend(end - first)
}

// paths counts the paths of one weight from a state to their first visit to the zero state.
func (c *pathCounter) paths(state, weight int) (sum tally, ok bool) {
	if state == 0 {
		if weight == 0 {
			sum.paths = 1
		}
		return sum, true
	}
	start := pathStart{state: int32(state), weight: int32(weight)}
	sum, ok = c.known[start]
	if ok {
		return sum, c.budget.Spend(16)
	}
	if len(c.known) >= maxTallies || !c.budget.Spend(64) || !c.addBranches(&sum, state, 0, c.inputs, weight) {
		return sum, false
	}
	c.known[start] = sum
	return sum, true
}
