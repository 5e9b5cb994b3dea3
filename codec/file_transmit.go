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
	// Kind and Level are as for [channel.New]. Kind is channel.AWGN if empty.
	Kind  channel.Kind
	Level float64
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
	soft    []float32
}

// newTransmitter takes the size of an array's rows in symbols.
func newTransmitter(w io.Writer, f *gf.Field, noise Noise, row int, opt FileOptions) (*transmitter, error) {
	noise.Kind = cmp.Or(noise.Kind, channel.AWGN)
	if noise.EbN0 && noise.Kind != channel.AWGN {
		return nil, errors.New("only Gaussian noise has an Eb/N0")
	}
	t := &transmitter{transfer: &transfer{FileOptions: opt}, noise: noise, field: f, random: channel.NewSource(noise.Seed, 0)}
	var err error
	if t.channel, err = channel.New(noise.Kind, f, noise.Level); err != nil {
		return nil, err
	}
	t.out, err = datafile.NewLLRWriter(w, opt.output(), opt.rawStep(), row*t.channel.Width())
	return t, err
}

// setRate turns a level that is Eb/N0 into the channel's.
func (t *transmitter) setRate(rate float64) (err error) {
	t.Rate, t.EsN0 = rate, channel.EsN0(t.noise.Level, rate)
	t.channel, err = channel.New(channel.AWGN, t.field, t.EsN0)
	return err
}

func (t *transmitter) send(symbols []uint8) {
	t.soft = resize(t.soft, len(symbols)*t.channel.Width())
	t.channel.Transmit(t.soft, symbols, 1, t.random)
	t.out.AppendLLRs(t.soft)
	t.Frames++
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
	t, err := newTransmitter(w, c.field, noise, c.Sent(), opt)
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
				t.send(sent)
			}
			return nil
		})
	})
}

// TransmitFile is [Codec.TransmitFile] for a stream and its tail. The true rate of
// a stream depends on its length. So for Eb/N0 all of it is read first, and a long
// one waits in a temporary file.
func (s *Stream) TransmitFile(ctx context.Context, w io.Writer, r io.Reader, noise Noise, opt FileOptions) (Summary, error) {
	t, err := newTransmitter(w, s.code.Field(), noise, s.arrayRow(1), opt)
	if err != nil {
		return Summary{}, err
	}
	t.unit, t.name = "block", "block"
	n, cursor := s.code.N(), patternCursor{pattern: s.options.Puncture.Pattern}
	send := func(blocks []uint8) {
		for block := range slices.Chunk(blocks, n) {
			t.send(thin(&cursor, block))
		}
	}
	if !noise.EbN0 {
		return t.run(ctx, r, n, func() error {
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
