package sim

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"time"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/bitpack"
)

// A chain is one thread's source, encoder, channel, decoder and error counter.
// Each stage takes a whole batch, laid out as the decoder wants it.
type chain struct {
	*frame
	decoder    *decode.Decoder
	newChannel func(level float64) (*channel.Channel, error)
	source     channel.Source
	lanes      int

	flights  []*flight // indexed by their batch's Tag
	idle     []*flight
	outcomes []outcome

	message, word             []uint8
	decoded                   []uint8   // the messages of a scrambled frame or batch
	soft                      []float32 // of one frame
	unpunctured               []uint8
	slicedMessage, slicedWord []uint64
}

// A flight is a batch on its way through the decoder.
type flight struct {
	*decode.Batch
	number int64
	sent   []uint8 // laid out as Hard
	// message holds the message at the frame's information places. It is sent itself, unless the frame is scrambled.
	message []uint8
}

func newChain(f *frame, decoder *decode.Decoder, newChannel func(float64) (*channel.Channel, error)) worker {
	lanes := decoder.Lanes()
	return &chain{frame: f, decoder: decoder, newChannel: newChannel, lanes: lanes, outcomes: make([]outcome, lanes)}
}

func (c *chain) size() int { return c.lanes }

func (c *chain) run(ctx context.Context, level float64, seed uint64, l *ledger) error {
	noise, err := c.newChannel(level)
	if err != nil {
		return err
	}
	c.idle = append(c.idle[:0], c.flights...)
	transmit := func() (*flight, error) {
		number, ok := l.next()
		if !ok {
			return nil, nil
		}
		return c.transmit(ctx, noise, seed, number)
	}
	if config := c.decoder.Config(); config.Iterations == 0 && config.Algorithm != decode.Viterbi {
		return c.runSingly(ctx, l, transmit)
	}
	return c.runBatches(ctx, l, transmit)
}

// transmit returns the given batch as it comes out of the channel.
func (c *chain) transmit(ctx context.Context, noise *channel.Channel, seed uint64, number int64) (*flight, error) {
	f := c.takeFlight()
	f.number, f.Status = number, f.Status[:c.lanes]
	c.source.Seed(seed, uint64(number))
	if err := c.encode(ctx, f.sent); err != nil {
		return nil, err
	}
	f.message = c.messagesOf(f.message, f.sent, c.lanes)
	c.send(f, noise)
	return f, nil
}

// runBatches keeps the decoder's lanes filled. transmit returns nil after the last batch.
func (c *chain) runBatches(ctx context.Context, l *ledger, transmit func() (*flight, error)) error {
	var failure error
	var decoding time.Duration // the time outside the two callbacks
	left := time.Now()
	// The lanes of a window stop together, so there a frame's result depends on the others being there.
	independent := c.decoder.Config().Window <= 0

	var waiting *flight
	if independent && c.lanes > 1 && l.awaitsFirstFrame() {
		waiting, failure = transmit()
		if waiting == nil {
			return failure
		}
		if err := c.decodeOne(ctx, l, waiting, 0); err != nil {
			return err
		}
		left = time.Now()
	}
	next := func() *decode.Batch {
		decoding += time.Since(left)
		defer func() { left = time.Now() }()
		f := waiting
		waiting = nil
		if f == nil {
			f, failure = transmit()
		}
		if f == nil {
			return nil
		}
		if independent {
			_, end := l.wanted(f.number)
			f.Status = f.Status[:end]
		}
		return f.Batch
	}
	done := func(b *decode.Batch) {
		decoding += time.Since(left)
		f := c.flights[b.Tag]
		c.countErrors(f)
		l.record(f.number, c.outcomes[:len(f.Status)], len(f.Status), decoding)
		c.idle, decoding, left = append(c.idle, f), 0, time.Now()
	}
	if err := c.decoder.Run(ctx, next, done); err != nil {
		return err
	}
	return failure
}

// runSingly is for the decoders that take a frame at a time. One frame can take
// long, so each is counted as it ends, and every limit acts after that.
func (c *chain) runSingly(ctx context.Context, l *ledger, transmit func() (*flight, error)) error {
	for {
		f, err := transmit()
		if f == nil {
			return err
		}
		first, end := l.wanted(f.number)
		for lane := first; lane < end; lane++ {
			if err := c.decodeOne(ctx, l, f, lane); err != nil {
				return err
			}
		}
		c.idle = append(c.idle, f)
	}
}

// decodeOne decodes and records one frame of a batch. Those before it must have been recorded.
func (c *chain) decodeOne(ctx context.Context, l *ledger, f *flight, lane int) error {
	began := time.Now()
	c.soft = c.soft[:0]
	for i := lane; i < len(f.Soft); i += c.lanes {
		c.soft = append(c.soft, f.Soft[i])
	}
	_, err := c.decoder.DecodeEach(ctx, 1, func(int) []float32 { return c.soft }, func(_ int, word []uint8, status decode.Status) {
		decoding := time.Since(began)
		c.outcomes[lane] = outcome{}
		c.decoded = c.messagesOf(c.decoded, word, 1)
		for _, s := range c.information {
			c.tally(lane, c.decoded[s]^f.message[int(s)*c.lanes+lane])
		}
		c.outcomes[lane].conclude(status)
		c.findPatternsInFrame(f, lane, word)
		l.record(f.number, c.outcomes[:lane+1], 1, decoding)
	})
	return err
}

func (c *chain) takeFlight() *flight {
	if n := len(c.idle); n > 0 {
		f := c.idle[n-1]
		c.idle = c.idle[:n-1]
		return f
	}
	f := &flight{Batch: c.decoder.NewBatch(), sent: make([]uint8, c.length*c.lanes)}
	f.Tag, c.flights = len(c.flights), append(c.flights, f)
	return f
}

// encode fills a batch with the codewords of random messages.
func (c *chain) encode(ctx context.Context, sent []uint8) (err error) {
	q := c.codec.Field().Size()
	if q == 2 && c.lanes == 64 {
		c.slicedMessage = c.slicedMessage[:0]
		for range c.information {
			c.slicedMessage = append(c.slicedMessage, c.source.Uint64())
		}
		c.slicedWord, err = c.codec.EncodeSliced(c.slicedWord[:0], c.slicedMessage)
		bitpack.UnpackWords(sent[:0], c.slicedWord)
		return err
	}
	rng := rand.New(&c.source)
	for lane := range c.lanes {
		c.message = c.message[:0]
		for range c.information {
			c.message = append(c.message, uint8(rng.Uint64N(q)))
		}
		c.word, err = c.codec.Encode(c.word[:0], c.message)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for s, symbol := range c.word {
			sent[s*c.lanes+lane] = symbol
		}
	}
	return nil
}

// messagesOf returns the words themselves or, if they are scrambled, their messages in the memory of buffer.
func (c *chain) messagesOf(buffer, words []uint8, frames int) []uint8 {
	if !c.scrambled {
		return words
	}
	messages, _ := c.codec.Messages(buffer[:0], words, frames) // the words are whole frames of this codec
	return messages
}

// tally counts the bits in which a symbol differs from what was sent. A wrong
// symbol of odd characteristic counts as one wrong bit.
func (c *chain) tally(lane int, difference uint8) {
	if c.byBits {
		c.outcomes[lane].wrong += int32(bits.OnesCount8(difference))
	} else if difference != 0 {
		c.outcomes[lane].wrong++
	}
}

// conclude completes an outcome whose wrong bits have been counted.
func (o *outcome) conclude(status decode.Status) {
	o.effort, o.undetected = int32(status.Iterations), status.Codeword && o.wrong > 0
}

// countErrors compares the information symbols, eight frames at a time.
func (c *chain) countErrors(f *flight) {
	clear(c.outcomes)
	c.decoded = c.messagesOf(c.decoded, f.Hard, c.lanes)
	for _, s := range c.information {
		sent, got := f.message[int(s)*c.lanes:][:c.lanes], c.decoded[int(s)*c.lanes:][:c.lanes]
		if c.lanes == 1 && sent[0] != got[0] {
			c.tally(0, sent[0]^got[0])
		}
		for i := 0; i+8 <= len(sent); i += 8 {
			for d := binary.LittleEndian.Uint64(sent[i:]) ^ binary.LittleEndian.Uint64(got[i:]); d != 0; {
				at := bits.TrailingZeros64(d) &^ 7
				c.tally(i+at/8, uint8(d>>at))
				d &^= 0xff << at
			}
		}
	}
	for lane, status := range f.Status {
		c.outcomes[lane].conclude(status)
	}
	c.findPatternsInBatch(f)
}
