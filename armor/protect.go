package armor

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/packet"
)

const (
	// laneSize is the most data for one lane, until there are maxLanes. Each lane
	// multiplies the longest damage that can be repaired, and costs a tail: 4% of
	// this much with the default code.
	laneSize = 160 * chunkSize
	// descriptionShare is the stream's length per length of its descriptions.
	descriptionShare = 200
	// endCopies is how often the trailer is repeated, spread over the tail.
	endCopies = 12
)

// Protect reads src to its end and writes it to dst as a protected stream. The
// code must suit [packet.Config]; if nil, it is [packet.DefaultCode]. The same
// input gives the same stream. Nothing is written until the first 6.6 MB, or
// all of a shorter input, have been read.
func Protect(ctx context.Context, dst io.Writer, src io.Reader, c *code.Code) error {
	d := description{chunk: chunkSize, code: cmp.Or(c, packet.DefaultCode())}
	probe, err := packet.NewReceiver(d.config(0), nil)
	if err != nil {
		return err
	}
	in := bufio.NewReaderSize(src, maxLanes*laneSize)
	start, err := in.Peek(in.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	d.window = probe.Window()
	d.lanes = max(1, min((len(start)+laneSize-1)/laneSize, maxHeld/d.window))
	w, err := newWriter(dst, d, start)
	if err != nil {
		return err
	}

	hash, size := sha256.New(), int64(0)
	for i := int64(0); ; i++ {
		// Unlike io.ReadFull, Peek keeps the end of the input apart from its errors.
		chunk, err := in.Peek(chunkSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if i/int64(d.lanes) >= math.MaxInt32 {
			return errors.New("the input is longer than a stream can number")
		}
		if len(chunk) > 0 {
			if err := cmp.Or(ctx.Err(), w.senders[i%int64(d.lanes)].Send(chunk)); err != nil {
				return err
			}
		}
		hash.Write(chunk)
		if size += int64(len(chunk)); len(chunk) < chunkSize {
			return w.finish(newTrailer(size, hash.Sum(nil)))
		}
		_, _ = in.Discard(chunkSize) // they are in the buffer
	}
}

// A writer frames the packets of all lanes, and puts descriptions between them.
type writer struct {
	out         *bufio.Writer
	stream      uint32
	mask        mask
	description []byte
	untilNext   int // bytes to write before the next description
	senders     []*packet.Sender
	tails       [][][]byte // if not nil, each lane's packets are held here
	buffer      []byte
}

func newWriter(dst io.Writer, d description, start []byte) (*writer, error) {
	body, err := d.marshal()
	if err != nil {
		return nil, err
	}
	id := sha256.New()
	id.Write(body)
	id.Write(start)
	w := &writer{out: bufio.NewWriterSize(dst, 1<<16), stream: binary.BigEndian.Uint32(id.Sum(nil)), description: body}
	w.mask = newMask(w.stream, maxBody)
	for lane := range d.lanes {
		sender, err := packet.NewSender(d.config(lane), func(wire []byte) error { return w.packet(lane, wire) })
		if err != nil {
			return nil, err
		}
		w.senders = append(w.senders, sender)
	}
	return w, nil
}

func (w *writer) packet(lane int, wire []byte) error {
	if w.tails != nil {
		w.tails[lane] = append(w.tails[lane], bytes.Clone(wire))
		return nil
	}
	if w.untilNext -= len(wire); w.untilNext < 0 {
		w.untilNext = descriptionShare * len(w.description)
		_ = w.frame(kindDescription, 0, w.description) // the next write reports it
	}
	return w.frame(kindPacket, lane, wire)
}

// frame writes one frame. After an error, out refuses every write with that error.
func (w *writer) frame(kind uint8, lane int, body []byte) error {
	w.buffer = appendFrame(w.buffer[:0], frame{kind, uint8(lane), w.stream, body}, w.mask)
	_, err := w.out.Write(w.buffer)
	return err
}

// finish writes the lanes' tails, interleaved. The first trailer comes before
// them, so a stream that has lost all of its tail can still be verified.
func (w *writer) finish(t trailer) error {
	w.tails = make([][][]byte, len(w.senders))
	longest := 0
	for lane, sender := range w.senders {
		_ = sender.Flush() // holding a packet cannot fail
		longest = max(longest, len(w.tails[lane]))
	}
	places := longest * len(w.tails)
	for piece := range endCopies {
		_ = w.frame(kindTrailer, 0, t[:]) // Flush reports any error
		_ = w.frame(kindDescription, 0, w.description)
		for place := places * piece / endCopies; place < places*(piece+1)/endCopies; place++ {
			if lane, i := place%len(w.tails), place/len(w.tails); i < len(w.tails[lane]) {
				_ = w.frame(kindPacket, lane, w.tails[lane][i])
			}
		}
	}
	return w.out.Flush()
}
