// Package channel models noise and loss, and knows the limits they set.
//
// A positive LLR means bit 0, and BPSK sends 0 as +1. A symbol of GF(2^m) is
// sent as its m bits, least significant first. [NewModulated] sends them by other constellations.
package channel

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// A Kind is a way to disturb symbols.
type Kind string

// The kinds of channel.
const (
	// AWGN sends each bit by BPSK through Gaussian noise. Its level is Es/N0, in dB.
	AWGN Kind = "awgn"
	// Rayleigh is AWGN with fading: each point is multiplied by a complex Gaussian
	// gain of its own, which has the mean power 1 and is known to the receiver.
	Rayleigh Kind = "rayleigh"
	// BSC flips each bit with the probability of its level. Symbols of odd
	// characteristic have no bits, so for them it is QSC.
	BSC Kind = "bsc"
	// QSC turns a symbol, with that probability, into any other, each as likely.
	QSC Kind = "qsc"
	// BEC erases a symbol with that probability, which leaves its LLRs 0.
	BEC Kind = "bec"
)

// HasSNR reports whether the level of the channel is a signal-to-noise ratio, and not a probability.
func (k Kind) HasSNR() bool { return k == AWGN || k == Rayleigh }

// maxField is the size of the largest field.
const maxField = 256

func errLargeField(f *gf.Field) error {
	return fmt.Errorf("the channels serve fields of up to %d elements, not %v", maxField, f)
}

// certain is the LLR of what cannot be wrong.
const certain = 1 << 10

// A Channel carries symbols of a field of at most 256 elements, and gives the
// soft values that package decode takes. It is not safe for concurrent use.
type Channel struct {
	kind    Kind
	level   float64
	q, bits int // bits is 0 if the soft values are symbol LLRs
	llr     float32
	scratch []uint8

	mapper mapper // nil unless there is fading, or a modulation other than BPSK
	span   int
}

// New returns the channel of a kind and a level.
func New(kind Kind, f *gf.Field, level float64) (*Channel, error) {
	if kind == Rayleigh {
		return NewModulated(kind, BPSK, f, level, 0)
	}
	odd := f.Characteristic() != 2
	if kind == BSC && odd {
		kind = QSC
	}
	c := &Channel{kind: kind, level: level, q: int(f.Size()), llr: certain}
	others := f.Size() - 1 // the values that an error can leave
	if kind != QSC && !odd {
		c.bits, others = f.Degree(), 1
	}
	switch useless := float64(others) / float64(others+1); {
	case f.Size() > maxField:
		return nil, errLargeField(f)
	case kind == AWGN && odd:
		return nil, fmt.Errorf("BPSK sends bits, and symbols of %v have none; use the q-ary symmetric channel, qsc", f)
	case kind == AWGN:
		if !(level >= -40 && level <= 40) {
			return nil, fmt.Errorf("the noise level Es/N0 is %.4g dB; it must be from -40 to 40", level)
		}
	case kind == BEC:
		if !(level >= 0 && level <= 1) {
			return nil, fmt.Errorf("p is %v; the probability of an erasure is from 0 to 1", level)
		}
	case kind != BSC && kind != QSC:
		return nil, fmt.Errorf("unknown channel %q", kind)
	case !(level >= 0 && level <= useless):
		return nil, fmt.Errorf("p is %v; the probability of an error is from 0 to %.4g, where nothing gets through", level, useless)
	default:
		c.llr = float32(min(math.Log((1-level)*float64(others)/level), certain))
	}
	return c, nil
}

// SymbolLLRs reports whether the soft values of a symbol are ln(P(0)/P(a)) for a
// from 1 to q-1, instead of the LLRs of its bits.
func (c *Channel) SymbolLLRs() bool { return c.bits == 0 }

// Width returns the number of soft values for each symbol.
func (c *Channel) Width() int {
	if c.SymbolLLRs() {
		return c.q - 1
	}
	return c.bits
}

// Transmit sends some frames side by side. Symbol s of frame f is symbols[s·lanes + f],
// and its soft value v goes to soft[(s·Width + v)·lanes + f]. One frame has lanes = 1.
func (c *Channel) Transmit(soft []float32, symbols []uint8, lanes int, s *Source) {
	if c.mapper != nil {
		if !c.SymbolLLRs() {
			symbols = c.split(symbols, lanes)
		}
		c.mapper.transmit(soft, symbols, lanes, s)
		return
	}
	switch c.kind {
	case AWGN:
		gaussianAt(c.level).transmit(soft, c.split(symbols, lanes), s)
	case BSC:
		c.Observe(soft, symbols, lanes)
		s.hits(len(symbols)*c.bits, c.level, func(i int) { soft[i] = -soft[i] })
	case QSC:
		c.scratch = append(c.scratch[:0], symbols...)
		s.hits(len(symbols), c.level, func(i int) {
			step, _ := bits.Mul64(s.Uint64(), uint64(c.q-1))
			c.scratch[i] = uint8((int(symbols[i]) + 1 + int(step)) % c.q)
		})
		c.Observe(soft, c.scratch, lanes)
	case BEC:
		c.Observe(soft, symbols, lanes)
		s.hits(len(symbols), c.level, func(i int) {
			for v := range c.Width() {
				soft[(i/lanes*c.Width()+v)*lanes+i%lanes] = 0
			}
		})
	}
}

// Observe gives the soft values of symbols that came out of the channel, laid
// out as for [Channel.Transmit]. It serves hard decisions made elsewhere.
func (c *Channel) Observe(soft []float32, received []uint8, lanes int) {
	if !c.SymbolLLRs() {
		llrs := [2]float32{c.llr, -c.llr}
		for i, bit := range c.split(received, lanes) {
			soft[i] = llrs[bit&1]
		}
		return
	}
	clear(soft[:len(received)*c.Width()])
	for i, symbol := range received {
		llrs := soft[i/lanes*c.Width()*lanes+i%lanes:]
		if symbol > 0 {
			llrs[int(symbol-1)*lanes] = -c.llr
			continue
		}
		for v := range c.Width() {
			llrs[v*lanes] = c.llr
		}
	}
}

// split returns the bits of the symbols, one in each byte, laid out as their LLRs are.
func (c *Channel) split(symbols []uint8, lanes int) []uint8 {
	if c.bits == 1 {
		return symbols
	}
	c.scratch = c.scratch[:0]
	for row := range slices.Chunk(symbols, lanes) {
		for bit := range c.bits {
			rest := row
			for ; len(rest) >= 8; rest = rest[8:] {
				c.scratch = binary.LittleEndian.AppendUint64(c.scratch, binary.LittleEndian.Uint64(rest)>>bit&0x0101010101010101)
			}
			for _, symbol := range rest {
				c.scratch = append(c.scratch, symbol>>bit&1)
			}
		}
	}
	return c.scratch
}
