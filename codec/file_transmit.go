package codec

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/datafile"
)

// Noise is the channel of TransmitFile.
type Noise struct {
	// Kind, Modulation and Level are as for [channel.NewModulated]. Kind is channel.AWGN if empty.
	Kind       channel.Kind
	Modulation channel.Modulation
	Level      float64
	// EbN0 makes the level of Gaussian noise Eb/N0 at the true rate, instead of Es/N0.
	EbN0 bool
	Seed uint64
}

// A transmitter writes what a channel makes of each line of symbols.
type transmitter struct {
	*transfer
	noise   Noise
	field   *gf.Field
	channel *channel.Channel
	random  *channel.Source
	block   int // the n of a convolutional code, or 0
	soft    []float32

	// The lines of a stream wait until they fill the interleaver.
	waiting []uint8
	lines   []int // the symbols of each line that is not yet written
}

// newTransmitter takes the size of an array's rows in symbols.
func newTransmitter(w io.Writer, f *gf.Field, noise Noise, block, row int, opt FileOptions) (*transmitter, error) {
	noise.Kind = cmp.Or(noise.Kind, channel.AWGN)
	if noise.EbN0 && !noise.Kind.HasSNR() {
		return nil, errors.New("only Gaussian noise has an Eb/N0")
	}
	t := &transmitter{transfer: &transfer{FileOptions: opt}, noise: noise, field: f, block: block, random: channel.NewSource(noise.Seed, 0)}
	var err error
	if t.channel, err = channel.NewModulated(noise.Kind, noise.Modulation, f, noise.Level, block); err != nil {
		return nil, err
	}
	t.out, err = datafile.NewLLRWriter(w, opt.output(), opt.rawStep(), row*t.channel.Width())
	return t, err
}

// setRate turns a level that is Eb/N0 into the channel's.
func (t *transmitter) setRate(rate float64) (err error) {
	t.Rate, t.EsN0 = rate, t.noise.Modulation.EsN0(t.noise.Level, rate)
	t.channel, err = channel.NewModulated(t.noise.Kind, t.noise.Modulation, t.field, t.EsN0, t.block)
	return err
}

// sendFrame sends a line that stands alone.
func (t *transmitter) sendFrame(symbols []uint8) {
	t.sendBlock(symbols)
	t.finish()
}

// sendBlock sends a line of a stream, as far as it completes spans of the interleaver.
func (t *transmitter) sendBlock(symbols []uint8) {
	t.waiting = append(t.waiting, symbols...)
	t.lines = append(t.lines, len(symbols))
	span := max(t.channel.Span(), 1)
	t.release(len(t.waiting) / span * span)
}

// finish sends the symbols that are still waiting.
func (t *transmitter) finish() {
	if len(t.waiting) > 0 {
		t.release(len(t.waiting))
	}
}

// release sends the first symbols that are waiting, and writes the lines that they complete.
func (t *transmitter) release(symbols int) {
	width := t.channel.Width()
	held := len(t.soft)
	t.soft = slices.Grow(t.soft, symbols*width)[:held+symbols*width]
	t.channel.Transmit(t.soft[held:], t.waiting[:symbols], 1, t.random)
	t.waiting = slices.Delete(t.waiting, 0, symbols)
	for len(t.lines) > 0 && t.lines[0]*width <= len(t.soft) {
		size := t.lines[0] * width
		t.out.AppendLLRs(t.soft[:size])
		t.Frames++
		t.soft = t.soft[:copy(t.soft, t.soft[size:])]
		t.lines = slices.Delete(t.lines, 0, 1)
	}
}

// eachLineChunk calls visit with some whole lines of the input at a time.
func (t *transmitter) eachLineChunk(size int, visit func([]uint8) error) error {
	reader, err := datafile.Symbols[uint8](t.source, t.field)
	if err != nil {
		return err
	}
	return eachSymbolChunk(t.transfer, datafile.NewFrames(reader, size), size, 1, visit)
}

// TransmitFile reads frames of all N symbols, sends those that are not punctured
// through noise, and writes their LLRs. See [Codec.EncodeFile].
func (c *Codec) TransmitFile(ctx context.Context, w io.Writer, r io.Reader, noise Noise, opt FileOptions) (Summary, error) {
	t, err := newTransmitter(w, c.field, noise, c.block, c.Sent(), opt)
	if err != nil {
		return Summary{}, err
	}
	if noise.EbN0 {
		if c.newEncoder == nil {
			return Summary{}, errNoEncoder
		}
		if err := t.setRate(c.rate); err != nil {
			return Summary{}, err
		}
	}
	t.unit, t.name = c.unit, "frame"
	sent := make([]uint8, c.Sent())
	return t.run(ctx, r, c.length, func() error {
		return t.eachLineChunk(c.length, func(words []uint8) error {
			for word := range slices.Chunk(words, c.length) {
				gather(&c.sent, sent, word)
				t.sendFrame(sent)
			}
			return nil
		})
	})
}

// TransmitFile is [Codec.TransmitFile] for a stream and its tail. The true rate of
// a stream depends on its length. So for Eb/N0 all of it is read first, and a long
// one waits in a temporary file.
func (s *Stream) TransmitFile(ctx context.Context, w io.Writer, r io.Reader, noise Noise, opt FileOptions) (Summary, error) {
	t, err := newTransmitter(w, s.code.Field(), noise, s.code.N(), s.arrayRow(1), opt)
	if err != nil {
		return Summary{}, err
	}
	t.unit, t.name = "block", "block"
	n, cursor := s.code.N(), patternCursor{pattern: s.options.Puncture.Pattern}
	send := func(blocks []uint8) {
		for block := range slices.Chunk(blocks, n) {
			t.sendBlock(thin(&cursor, block))
		}
	}
	if !noise.EbN0 {
		return t.run(ctx, r, n, func() error {
			defer t.finish()
			return t.eachLineChunk(n, func(blocks []uint8) error {
				send(blocks)
				return nil
			})
		})
	}
	if s.encoder == nil {
		return Summary{}, errNoEncoder
	}
	return t.run(ctx, r, n, func() error {
		var spool datafile.Spool
		defer spool.Close()
		defer t.finish()
		errInput := t.eachLineChunk(n, func(blocks []uint8) error {
			_, err := spool.Write(blocks)
			return err
		})
		return cmp.Or(errInput, s.transmitSpooled(t, spool.Reader(), send))
	})
}

func (s *Stream) transmitSpooled(t *transmitter, symbols *io.SectionReader, send func([]uint8)) error {
	n := s.code.N()
	information := (symbols.Size()/int64(n) - int64(s.tail)) * int64(s.code.K())
	rate, err := s.options.Puncture.rate(information, symbols.Size())
	if err != nil {
		return err
	}
	if err := t.setRate(rate); err != nil {
		return err
	}
	buffer := make([]uint8, max(chunkValues/n, 1)*n)
	for left := symbols.Size(); left > 0; left -= int64(len(buffer)) {
		blocks := buffer[:min(left, int64(len(buffer)))]
		if _, err := io.ReadFull(symbols, blocks); err != nil {
			return err
		}
		send(blocks)
		if err := cmp.Or(t.ctx.Err(), t.out.Flush()); err != nil {
			return err
		}
	}
	return nil
}
