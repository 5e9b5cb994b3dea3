package codec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/bitpack"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A frameEncoder makes whole frames.
type frameEncoder interface {
	Encode(dst, message []gf.Elem) ([]gf.Elem, error)
	EncodeSliced(dst, message []uint64) ([]uint64, error)
}

// terminating ends each message of a convolutional code with its tail.
type terminating struct{ *code.Encoder }

func (t terminating) Encode(dst, message []gf.Elem) ([]gf.Elem, error) {
	dst, err := t.Encoder.Encode(dst, message)
	if err != nil {
		return dst, err
	}
	return t.Tail(dst), nil
}

// An encodeWorker is one thread's encoder and scratch space.
type encodeWorker struct {
	encoder                   frameEncoder
	message, word, sent       []gf.Elem
	slicedMessage, slicedWord []uint64
	sideBySide, inTurn        []uint8 // a batch's bits, in the two layouts
	sums                      []uint8 // for the inverse of G(z)
}

var errNoEncoder = errors.New("a codec for whole codewords has no encoder")

func (c *Codec) getEncoder() (*encodeWorker, error) {
	if c.newEncoder == nil {
		return nil, errNoEncoder
	}
	return c.encoders.get(func() (*encodeWorker, error) {
		enc, err := c.newEncoder()
		return &encodeWorker{encoder: enc}, err
	})
}

// checkBytes refuses a field whose symbols do not fit bytes.
func checkBytes(f *gf.Field) error {
	if f.Size() > 256 {
		return fmt.Errorf("a symbol of %v does not fit a byte; use EncodeFile, or the encoders of packages code and sparse", f)
	}
	return nil
}

// Encode takes any number of messages of K symbols, and appends the Sent symbols
// of each one's frame to dst. On error it returns dst as it was.
func (c *Codec) Encode(dst, messages []uint8) ([]uint8, error) {
	if err := checkBytes(c.field); err != nil {
		return dst, err
	}
	return encodeAll(c, dst, messages)
}

// EncodeSliced encodes 64 messages of a binary code at once, without puncturing.
// Bit i of message[j] is symbol j of message i, and the N words appended to dst are laid out alike.
func (c *Codec) EncodeSliced(dst, message []uint64) ([]uint64, error) {
	w, err := c.getEncoder()
	if err != nil {
		return dst, err
	}
	defer c.encoders.put(w)
	if len(message) != c.K() {
		return dst, fmt.Errorf("got %d sliced bits; a message has %d", len(message), c.K())
	}
	return w.encoder.EncodeSliced(dst, message)
}

func encodeAll[S symbol](c *Codec, dst, messages []S) ([]S, error) {
	if c.newEncoder == nil {
		return dst, errNoEncoder
	}
	if len(messages)%c.K() != 0 {
		return dst, fmt.Errorf("got %d symbols, which is not a multiple of the %d in a message", len(messages), c.K())
	}
	size := c.field.Size()
	for i, s := range messages {
		if uint64(s) >= size {
			return dst, fmt.Errorf("message %d holds %d, which is not a symbol of %v", i/c.K()+1, s, c.field)
		}
	}

	frames := len(messages) / c.K()
	all := slices.Grow(dst, frames*c.Sent())[:len(dst)+frames*c.Sent()]
	_, err := c.inParallel(frames, func(first, count int) (int, error) {
		w, err := c.getEncoder()
		if err != nil {
			return 0, err
		}
		defer c.encoders.put(w)
		return count, encodeFrames(c, w, all[len(dst)+first*c.Sent():], messages[first*c.K():][:count*c.K()])
	})
	if err != nil {
		return dst, err
	}
	return all, nil
}

// minSliced is the fewest frames that are faster to encode as a whole batch.
const minSliced = 4

func encodeFrames[S symbol](c *Codec, w *encodeWorker, dst, messages []S) (err error) {
	for batch := range slices.Chunk(messages, batchFrames*c.K()) {
		frames := len(batch) / c.K()
		if bits, ok := any(batch).([]uint8); ok && c.sliceable && frames >= minSliced {
			err = w.encodeBatch(c, any(dst).([]uint8), bits)
		} else {
			err = encodeSingly(c, w, dst, batch)
		}
		if err != nil {
			return err
		}
		dst = dst[frames*c.Sent():]
	}
	return nil
}

func encodeSingly[S symbol](c *Codec, w *encodeWorker, dst, messages []S) (err error) {
	w.sent = resize(w.sent, c.Sent())
	for message := range slices.Chunk(messages, c.K()) {
		w.message = convert(w.message[:0], message)
		if w.word, err = w.encoder.Encode(w.word[:0], w.message); err != nil {
			return err
		}
		gather(&c.sent, w.sent, w.word)
		dst = dst[len(convert(dst[:0], w.sent)):]
	}
	return nil
}

// encodeBatch encodes up to 64 binary messages, with one bit of a word for each.
func (w *encodeWorker) encodeBatch(c *Codec, dst, messages []uint8) (err error) {
	frames := len(messages) / c.K()
	w.sideBySide, w.inTurn = resize(w.sideBySide, batchFrames*c.K()), resize(w.inTurn, batchFrames*c.length)
	kernel.Transpose(kernel.Signed(w.sideBySide), kernel.Signed(messages), batchFrames, c.K(), frames, c.K())
	w.slicedMessage = bitpack.PackWords(w.slicedMessage[:0], w.sideBySide)
	if w.slicedWord, err = w.encoder.EncodeSliced(w.slicedWord[:0], w.slicedMessage); err != nil {
		return err
	}
	w.sideBySide = bitpack.UnpackWords(w.sideBySide[:0], w.slicedWord)
	kernel.Transpose(kernel.Signed(w.inTurn), kernel.Signed(w.sideBySide), c.length, batchFrames, c.length, batchFrames)
	for frame := range frames {
		gather(&c.sent, dst[frame*c.Sent():], w.inTurn[frame*c.length:])
	}
	return nil
}
