package codec

import (
	"context"
	"errors"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
)

// A Stream encodes and decodes a convolutional code of any length, piece by piece.
// The two directions are independent of each other, but neither is safe for concurrent use.
//
// It decodes in a sliding window, in constant memory. Only a decoder for whole
// frames, which [decode.WholeFrame], [decode.Threshold] and [decode.Erasure] ask
// for, holds all its input until Finish.
type Stream struct {
	code        *code.Code
	options     Options
	information selection // of a block
	output      selection // of a block; not used if there is an inverse
	tail        int       // the blocks at the end that Decode leaves out

	encoder       *code.Encoder // nil if there is none
	sending       patternCursor
	message, word []gf.Elem

	receiver
}

// NewStream returns a stream at its start. Options.Puncture may have a pattern,
// which runs on along the stream, but no columns.
func NewStream(ctx context.Context, c *code.Code, opt Options) (*Stream, error) {
	if opt.Information != nil {
		return nil, errInformation
	}
	if len(opt.Puncture.Columns) > 0 {
		return nil, errors.New("an endless stream is punctured by a pattern, not by columns")
	}
	if err := opt.check(c.N()); err != nil {
		return nil, err
	}
	if algorithm := opt.Decoder.Algorithm; opt.Decoder.Window == 0 && (algorithm == decode.Threshold || algorithm == decode.Erasure) {
		opt.Decoder.Window = decode.WholeFrame
	}
	s := &Stream{code: c, options: opt, output: everything(c.N())}
	s.sending.pattern, s.receiving.pattern = opt.Puncture.Pattern, opt.Puncture.Pattern
	if opt.Codewords {
		return s, nil
	}
	var err error
	if s.encoder, err = code.NewEncoderContext(ctx, c); err != nil {
		return nil, err
	}
	s.information = selectionOf(s.encoder.Information())
	s.output, s.tail = s.information, s.encoder.TailBlocks()
	if s.information.size == 0 && c.Field().Size() <= decode.MaxField {
		inverse, err := newInverse(ctx, c)
		if err != nil {
			return nil, err
		}
		s.inverse = inverse.newStream()
	}
	return s, nil
}

// outputSize returns the number of symbols that Decode returns for a block.
func (s *Stream) outputSize() int {
	if s.options.Codewords {
		return s.code.N()
	}
	return s.code.K()
}

// Information returns the places in a block that hold the message, in its order.
// There are none if the code was made from a G(z) that is not systematic.
func (s *Stream) Information() []int { return s.information.places() }

// Encode takes any number of whole blocks of a message, and appends to dst the
// symbols to send. On error it changes nothing.
func (s *Stream) Encode(dst, message []uint8) ([]uint8, error) {
	if err := checkBytes(s.code.Field()); err != nil {
		return dst, err
	}
	return encodeBlocks(s, dst, message)
}

// Tail appends to dst the symbols that end the stream, and starts a new one.
func (s *Stream) Tail(dst []uint8) ([]uint8, error) {
	if err := checkBytes(s.code.Field()); err != nil {
		return dst, err
	}
	return encodeTail(s, dst)
}

func encodeBlocks[S symbol](s *Stream, dst, message []S) (_ []S, err error) {
	if s.encoder == nil {
		return dst, errNoEncoder
	}
	s.message = convert(s.message[:0], message)
	if s.word, err = s.encoder.Encode(s.word[:0], s.message); err != nil {
		return dst, err
	}
	return convert(dst, thin(&s.sending, s.word)), nil
}

func encodeTail[S symbol](s *Stream, dst []S) ([]S, error) {
	if s.encoder == nil {
		return dst, errNoEncoder
	}
	s.word = s.encoder.Tail(s.word[:0])
	dst = convert(dst, thin(&s.sending, s.word))
	s.sending.at = 0
	return dst, nil
}
