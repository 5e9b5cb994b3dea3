package codec

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/datafile"
)

// EncodeFile is [Codec.Encode] from r to w, over any field. An input in the format
// Bytes has its last message padded with zeros; any other must end with a message.
//
// Like all methods on files, it works in bounded memory, and writes each frame
// without waiting for more input. After an error in the input, the frames before
// the one that it names have been written. If r can block, one read of it may
// still be waiting after an error.
func (c *Codec) EncodeFile(ctx context.Context, w io.Writer, r io.Reader, opt FileOptions) (Summary, error) {
	if c.newEncoder == nil {
		return Summary{}, errNoEncoder
	}
	if c.field.Size() > 256 {
		return encodeFile[gf.Elem](ctx, c, w, r, opt)
	}
	return encodeFile[uint8](ctx, c, w, r, opt)
}

func encodeFile[S symbol](ctx context.Context, c *Codec, w io.Writer, r io.Reader, opt FileOptions) (Summary, error) {
	out, err := datafile.NewSymbolWriter(w, opt.output(), c.field, c.Sent())
	if err != nil {
		return Summary{}, err
	}
	t := &transfer{FileOptions: opt, out: out, unit: c.unit, name: "frame"}
	var words []S
	return t.run(ctx, r, c.K(), func() error {
		return eachMessageChunk(t, c.field, c.K(), c.leastChunk(), func(messages []S) (err error) {
			if words, err = encodeAll(c, words[:0], messages); err == nil {
				datafile.AppendSymbols(out, words, c.Sent())
			}
			return err
		})
	})
}

// maxChunkValues bounds the numbers that are read at a time for the sake of a full batch.
const maxChunkValues = 1 << 23

// leastChunk returns how many frames to read at a time at least, if they are there.
func (c *Codec) leastChunk() int {
	return min(max(maxChunkValues/c.length/c.field.Degree(), 1), batchFrames)
}

// eachMessageChunk calls visit with some whole messages at a time.
func eachMessageChunk[S symbol](t *transfer, f *gf.Field, size, least int, visit func([]S) error) error {
	reader, err := datafile.Symbols[S](t.source, f)
	if err != nil {
		return err
	}
	frames := datafile.NewFrames(reader, size)
	frames.PadLast()
	err = eachSymbolChunk(t, frames, size, least, visit)
	t.Frames = frames.Count()
	if err == nil && t.source.Format == datafile.Bytes {
		t.Padding = t.Frames*int64(size*f.Degree()) - 8*t.source.PackedBytes()
	}
	return err
}

// EncodeFile encodes all of r as one stream, with its tail. See [Codec.EncodeFile].
// After an error in the input, the blocks before it get their tail.
func (s *Stream) EncodeFile(ctx context.Context, w io.Writer, r io.Reader, opt FileOptions) (Summary, error) {
	if s.encoder == nil {
		return Summary{}, errNoEncoder
	}
	if s.code.Field().Size() > 256 {
		return encodeStreamFile[gf.Elem](ctx, s, w, r, opt)
	}
	return encodeStreamFile[uint8](ctx, s, w, r, opt)
}

// arrayRow returns the size of the rows of a NumPy array with the given values to a
// symbol: a block, or 0 if puncturing makes blocks differ.
func (s *Stream) arrayRow(width int) int {
	p, n := s.options.Puncture, s.code.N()
	if p.Pattern != "" && n%len(p.Pattern) != 0 {
		return 0
	}
	return int(p.sent(int64(n))) * width
}

func encodeStreamFile[S symbol](ctx context.Context, s *Stream, w io.Writer, r io.Reader, opt FileOptions) (Summary, error) {
	f, k := s.code.Field(), s.code.K()
	out, err := datafile.NewSymbolWriter(w, opt.output(), f, s.arrayRow(1))
	if err != nil {
		return Summary{}, err
	}
	t := &transfer{FileOptions: opt, out: out, unit: "block", name: "block"}
	var sent []S
	return t.run(ctx, r, k, func() error {
		err := eachMessageChunk(t, f, k, 1, func(message []S) (err error) {
			for block := range slices.Chunk(message, k) {
				if sent, err = encodeBlocks(s, sent[:0], block); err != nil {
					return err
				}
				datafile.AppendSymbols(out, sent, max(len(sent), 1))
			}
			return nil
		})
		tail, errTail := encodeTail(s, sent[:0])
		if t.Frames > 0 {
			datafile.AppendSymbols(out, tail, cmp.Or(s.arrayRow(1), s.code.N()))
		}
		return cmp.Or(err, errTail)
	})
}
