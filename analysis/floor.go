package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
)

// floorSteps bounds the search for the minimum-weight codewords to a fraction of a second.
const floorSteps = DefaultSteps / 16

// ErrNoFloor is wrapped by the error for a code or a channel that has no estimate of its error floor.
var ErrNoFloor = errors.New("the error floor cannot be estimated")

// FloorOptions says for what an error floor is estimated.
type FloorOptions struct {
	Channel channel.Kind
	// Rate is the true rate, which turns Eb/N0 into noise. The default is k/n, which leaves out the tail.
	Rate float64
	// Steps bounds the search for the minimum-weight codewords. The default takes a fraction of a second.
	Steps int64
}

// An ErrorFloor is the part of the union bound that a code's low-weight codewords make
// up. It estimates the error rates of maximum-likelihood decoding on a good channel, and
// is no bound. A symbol of odd characteristic counts as one bit.
type ErrorFloor struct {
	channel   channel.Kind
	rate      float64
	alphabet  uint64 // the number of inputs of the channel
	blockBits int    // of information
	// For each distance on the channel, words counts the codewords that start in
	// one block, and wrongBits sums their nonzero information bits.
	words, wrongBits []float64
}

// EstimateErrorFloor returns the error floor of a code that is neither lifted nor
// periodic, over at most 256 elements. It fails with [ErrNoFloor] or the context's error.
func EstimateErrorFloor(ctx context.Context, c *code.Code, opt FloorOptions) (*ErrorFloor, error) {
	if err := opt.check(c); err != nil {
		return nil, err
	}
	message := newMessageReader(ctx, c)
	if message == nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%w: the code has no encoder, or a catastrophic one", ErrNoFloor))
	}
	j, err := newJob(ctx, c, Options{Steps: cmp.Or(opt.Steps, floorSteps)})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoFloor, err)
	}
	free := j.freeDistance(knownWords(ctx, c))
	if !free.Exact() || free.Count == 0 {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%w: the minimum-weight codewords were not counted within the steps allowed", ErrNoFloor))
	}

	// The spectrum has the information weight of every word, but counts symbols and not their bits.
	if opt.alphabet(c.Field()) == c.Field().Size() {
		j.Spectrum = 1
		if bound, err := UnionBound(c, j.spectrum(), opt); err == nil {
			return bound, nil
		}
	}
	floor := newErrorFloor(c, opt, free.Upper)
	for _, class := range minimumWeightWords(c, free) {
		floor.addMultiples(c.Field(), class, message(class.word))
	}
	return floor, nil
}

// UnionBound returns the union bound on the error rates of maximum-likelihood decoding, summed over
// some terms of the code's distance spectrum (Viterbi, 1971). Only the sum over all terms is a true
// bound, but on a good channel the first few make up nearly all of it. The channel must carry whole
// symbols, since the spectrum counts those: so AWGN and BSC need a binary code. It fails with [ErrNoFloor].
func UnionBound(c *code.Code, spectrum []SpectrumTerm, opt FloorOptions) (*ErrorFloor, error) {
	if err := opt.check(c); err != nil {
		return nil, err
	}
	f := c.Field()
	if opt.alphabet(f) != f.Size() {
		return nil, fmt.Errorf("%w from the spectrum, which counts symbols of %v and not their bits", ErrNoFloor, f)
	}
	heaviest := 0
	for _, term := range spectrum {
		if term.Weight < 1 || term.Weight > math.MaxUint16 || term.InformationWeight < 0 {
			return nil, fmt.Errorf("%w: the term of weight %d is out of range, or lacks its information weight", ErrNoFloor, term.Weight)
		}
		heaviest = max(heaviest, term.Weight)
	}
	if heaviest == 0 {
		return nil, fmt.Errorf("%w: the spectrum has no terms", ErrNoFloor)
	}
	// Among the multiples of a word, each of its nonzero symbols takes every nonzero value once.
	bitsOfAllSymbols := 0
	for a := gf.Elem(1); f.Contains(a); a++ {
		bitsOfAllSymbols += bitWeight(f, a)
	}
	bound := newErrorFloor(c, opt, heaviest)
	for _, term := range spectrum {
		bound.words[term.Weight] += float64(term.Count) * float64(f.Size()-1)
		bound.wrongBits[term.Weight] += float64(term.InformationWeight) * float64(bitsOfAllSymbols)
	}
	return bound, nil
}

func (opt FloorOptions) check(c *code.Code) error {
	f := c.Field()
	switch {
	case !slices.Contains([]channel.Kind{channel.AWGN, channel.BSC, channel.QSC, channel.BEC}, opt.Channel):
		return fmt.Errorf("%w on the channel %q; choose awgn, bsc, qsc or bec", ErrNoFloor, opt.Channel)
	case !(opt.Rate >= 0 && opt.Rate <= 1):
		return fmt.Errorf("%w at the rate %v, which is not from 0 to 1", ErrNoFloor, opt.Rate)
	case c.Lift() > 1 || c.Period() > 1 || f.Size() > 256:
		return fmt.Errorf("%w for a lifted or periodic code, or a field of over 256 elements", ErrNoFloor)
	case opt.Channel == channel.AWGN && f.Characteristic() != 2:
		return fmt.Errorf("%w on Gaussian noise, since the symbols of %v are not made of bits", ErrNoFloor, f)
	}
	return nil
}

// alphabet returns the number of inputs of the channel.
func (opt FloorOptions) alphabet(f *gf.Field) uint64 {
	if f.Characteristic() == 2 && (opt.Channel == channel.AWGN || opt.Channel == channel.BSC) {
		return 2
	}
	return f.Size()
}

// newErrorFloor returns a sum without terms, with room for words of up to so many symbols.
func newErrorFloor(c *code.Code, opt FloorOptions, weight int) *ErrorFloor {
	f := c.Field()
	return &ErrorFloor{
		channel:   opt.Channel,
		rate:      cmp.Or(opt.Rate, float64(c.K())/float64(c.N())),
		alphabet:  opt.alphabet(f),
		blockBits: c.K() * bitWeight(f, gf.Elem(f.Size()-1)),
		words:     make([]float64, weight*f.Degree()+1),
		wrongBits: make([]float64, weight*f.Degree()+1),
	}
}

func bitWeight(f *gf.Field, nonzero gf.Elem) int {
	if f.Characteristic() != 2 {
		return 1
	}
	return bits.OnesCount64(uint64(nonzero))
}

// A wordClass stands for count codewords, up to shifts and multiples.
type wordClass struct {
	word  Word
	count float64
}

// minimumWeightWords reads the codewords of a single information symbol off H.
// The witness stands for all the others.
func minimumWeightWords(c *code.Code, free FreeDistance) (classes []wordClass) {
	if c.IsSystematic() {
		for _, word := range impulseWords(c) {
			if len(word) == free.Upper {
				classes = append(classes, wordClass{word: word, count: 1})
			}
		}
	}
	if others := free.Count - int64(len(classes)); others > 0 {
		classes = append(classes, wordClass{word: free.Witness, count: float64(others)})
	}
	return classes
}

func (e *ErrorFloor) addMultiples(f *gf.Field, class wordClass, message []gf.Elem) {
	for a := gf.Elem(1); f.Contains(a); a++ {
		distance, wrong := 0, 0
		for _, s := range class.word {
			distance += bitWeight(f, f.Mul(a, s.Value))
		}
		for _, symbol := range message {
			wrong += bitWeight(f, f.Mul(a, symbol))
		}
		if e.alphabet == f.Size() { // the channel carries whole symbols
			distance = len(class.word)
		}
		e.words[distance] += class.count
		e.wrongBits[distance] += class.count * float64(wrong)
	}
}

// BER returns the bit error rate at a level of the channel: Eb/N0 in dB, or a probability.
func (e *ErrorFloor) BER(level float64) float64 { return e.perBit(e.wrongBits, level) }

// FER returns the error rate of frames of so many information bits.
func (e *ErrorFloor) FER(level float64, frameBits int) float64 {
	events := float64(frameBits) * e.perBit(e.words, level)
	return -math.Expm1(-events) // the chance of at least one
}

// perBit returns the expected cost of the error events, for each information bit.
func (e *ErrorFloor) perBit(costs []float64, level float64) float64 {
	sum := 0.0
	for distance, cost := range costs {
		if cost > 0 {
			sum += cost * e.pairwiseError(distance, level)
		}
	}
	return sum / float64(e.blockBits)
}

// pairwiseError returns the probability that a word at the given distance looks likelier than the one sent. Ties are drawn.
func (e *ErrorFloor) pairwiseError(distance int, level float64) float64 {
	q := float64(e.alphabet)
	switch e.channel {
	case channel.AWGN:
		return math.Erfc(math.Sqrt(float64(distance)*e.rate*math.Pow(10, level/10))) / 2
	case channel.BEC: // all q multiples of the word tie
		return math.Pow(level, float64(distance)) / q
	}
	// Each symbol votes for the word sent, for neither, or for the other word. odds[i] is that of a lead of i-distance.
	odds := []float64{1}
	for range distance {
		next := make([]float64, len(odds)+2)
		for i, p := range odds {
			next[i] += p * (1 - level)
			next[i+1] += p * level * (q - 2) / (q - 1)
			next[i+2] += p * level / (q - 1)
		}
		odds = next
	}
	sum := odds[distance] / 2
	for _, p := range odds[distance+1:] {
		sum += p
	}
	return sum
}
