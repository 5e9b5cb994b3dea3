package channel

import (
	"fmt"

	"github.com/tricode-fec/tricode/gf"
)

// A mapper sends symbols as the points of a constellation. See [Channel.Transmit].
type mapper interface {
	transmit(soft []float32, symbols []uint8, lanes int, s *Source)
}

// NewModulated is [New] with a modulation, which may be other than BPSK on [AWGN]
// and [Rayleigh]. The level is then Es/N0 per point.
//
// Bits get exact LLRs, and 5G's bit interleaver. If block is 0, that works on each
// whole frame. A convolutional code gives its n as the block, so that it is
// interleaved within spans that add little delay: see [Channel.Span].
//
// From 8-PSK up, a symbol of GF(4) to GF(256) is not interleaved and gets the exact
// LLR of each of its values: see [Channel.SymbolLLRs].
func NewModulated(kind Kind, m Modulation, f *gf.Field, level float64, block int) (*Channel, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if m.Bits() == 1 && kind != Rayleigh {
		return New(kind, f, level)
	}
	switch {
	case !kind.HasSNR():
		return nil, fmt.Errorf("%s goes with the awgn or the rayleigh channel, not with %s", m, kind)
	case f.Size() > maxField:
		return nil, errLargeField(f)
	case f.Characteristic() != 2:
		return nil, fmt.Errorf("a modulation sends bits, and symbols of %v have none; use the q-ary symmetric channel, qsc", f)
	case !(level >= -40 && level <= 60):
		return nil, fmt.Errorf("the noise level Es/N0 is %.4g dB; it must be from -40 to 60", level)
	case block < 0 || block > maxSpanBlock:
		return nil, fmt.Errorf("the block has %d symbols; it must have from 0 to %d", block, maxSpanBlock)
	}

	c := &Channel{kind: kind, level: level, q: int(f.Size()), llr: certain}
	spanBits := leastMultiple(block*f.Degree(), m.Bits())
	c.span = spanBits / f.Degree()
	d := newModem(m, level, kind == Rayleigh)
	// The bits of BPSK and QPSK are independent, so their LLRs say all about a symbol.
	if f.Size() == 2 || d.bits == 1 {
		c.bits = f.Degree()
		c.mapper = newBitMapper(d, spanBits)
	} else {
		c.mapper = newSymbolMapper(d, f.Degree())
	}
	return c, nil
}

// maxSpanBlock keeps the bits of a span within 32 bits.
const maxSpanBlock = 1 << 24

// Span returns the symbols in the fewest blocks that fill whole points. A stream
// should be given to [Channel.Transmit] in multiples of that, but for its end. It is 0
// if the channel was made without a block, or sends each symbol alone.
func (c *Channel) Span() int { return c.span }
