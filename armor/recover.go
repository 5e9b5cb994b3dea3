package armor

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/tricode-fec/tricode/packet"
)

// A Range is the bytes from Start up to, but not including, End.
type Range struct {
	Start, End int64
}

// MaxRanges is the most ranges that a [Report] lists.
const MaxRanges = 1 << 16

// A Report says how a recovery went.
type Report struct {
	// Size is the length of the data. If EndMissing is set, the stream's end
	// was not reached, and the data may have been longer.
	Size       int64
	EndMissing bool
	// Missing lists the first MaxRanges ranges that could not be recovered,
	// and MissingBytes counts all of them.
	Missing      []Range
	MissingBytes int64
	// Received and Repaired count the packets of data.
	Received, Repaired uint64
	// Skipped counts the bytes of input that were damaged or foreign, and
	// Unreadable those of them that were passed over after a read error.
	Skipped, Unreadable int64
}

// Recover reads a protected stream from src and writes the data to dst. If it
// returns no error, the data has matched its SHA-256.
//
// If some cannot be recovered, the error is [ErrIncomplete] and the report names
// the ranges. Writing then stops at the first of them, unless partial is set,
// which writes zeros in their place.
//
// Parts of the stream may come in any order, or more than once. If src can seek,
// sectors that fail to read are skipped. If it cannot, what follows a gap is kept
// in a temporary file, in case a later part fills the gap: up to 1 GiB, or 64 MiB
// if partial is set.
func Recover(ctx context.Context, dst io.Writer, src io.Reader, partial bool) (Report, error) {
	return RecoverCopies(ctx, dst, []io.Reader{src}, partial)
}

// RecoverCopies is [Recover] for several damaged copies of one stream, or parts
// of it. It uses every packet that is intact in any of them.
func RecoverCopies(ctx context.Context, dst io.Writer, copies []io.Reader, partial bool) (Report, error) {
	r := &reader{
		ctx:    ctx,
		sink:   newSink(ctx, dst, partial),
		census: census{streams: map[uint32]*sighting{}},
		shelf:  shelf{limit: maxSpool},
	}
	if partial {
		r.shelf.limit = maxPartialSpool
	}
	defer r.shelf.spool.reset()

	err := r.readAll(copies)
	if err == nil {
		err = r.sink.finish(r.ours.trailer)
	} else {
		_ = r.sink.out.Flush() // the first error is the one to report
		r.sink.report.EndMissing = true
	}
	report := r.sink.report
	report.Skipped = r.skipped
	for _, d := range r.disks {
		report.Unreadable += d.unreadable
	}
	for _, receiver := range r.receivers {
		report.Received += receiver.Stats().Received
		report.Repaired += receiver.Stats().Repaired
	}
	return report, err
}

// A reader recovers the one stream that the input mostly holds.
//
// It never moves past a missing chunk while input remains, since that chunk may
// yet come. Frames from further on go to the shelf, and are used at the end.
type reader struct {
	ctx     context.Context
	sink    *sink
	census  census
	shelf   shelf
	disks   []*disk
	skipped int64
	newer   byte // the version of any frame that is too new to read

	// These are set once a stream has been chosen.
	ours      *sighting
	mask      mask
	receivers []*packet.Receiver
	// lead is how many packets a lane may run ahead of the first missing chunk,
	// and still keep in its window all that could repair that chunk.
	lead int64
	body []byte // working space
}

func (r *reader) readAll(copies []io.Reader) error {
	// One copy that breaks off is no reason to give up the others.
	var readErr error
	for _, src := range copies {
		err := r.read(src)
		if _, broke := errors.AsType[readError](err); broke && len(copies) > 1 && r.ctx.Err() == nil {
			readErr = cmp.Or(readErr, err)
		} else if err != nil {
			return err
		}
	}
	if r.ours == nil {
		if err := r.chooseAtEnd(readErr); err != nil {
			return err
		}
	}
	if r.census.isMixed(r.ours) {
		return ErrMixed
	}
	return r.useShelf()
}

func (r *reader) read(src io.Reader) error {
	d, err := asDisk(r.ctx, src)
	if err != nil {
		return readError{err}
	}
	if d != nil {
		r.disks = append(r.disks, d)
		src = io.NewSectionReader(d, 0, d.size)
	}
	skipped, err := scanFrames(r.ctx, newFrameReader(src), func(raw []byte, offset int64) error {
		return r.take(raw, place{disk: d, offset: offset})
	})
	r.skipped += skipped
	return err
}

// chooseAtEnd chooses the stream of an input that has ended, or says why it holds none.
func (r *reader) chooseAtEnd(readErr error) error {
	if s := r.census.largest(); s != nil {
		return r.choose(s)
	}
	for _, d := range r.disks {
		readErr = cmp.Or(readErr, d.firstErr)
	}
	if r.newer > 0 {
		return newerError(r.newer)
	}
	return cmp.Or(readErr, ErrNotStream)
}

// take deals with a frame as it is first read.
func (r *reader) take(raw []byte, at place) error {
	if version := versionOf(raw); version > frameVersion {
		r.newer = version
		r.skipped += int64(len(raw))
		return nil
	}
	s := r.census.count(raw)
	if r.ours != nil {
		return r.place(raw, at)
	}
	r.census.keep(raw, at)
	if s != nil && s.description != nil && s.bytes >= decisive {
		return r.choose(s)
	}
	return nil
}

// choose starts to recover a stream, from the frames that have waited.
func (r *reader) choose(s *sighting) error {
	r.ours = s
	if s.description == nil {
		// Without it, not even the size is of use. The sink reports the loss.
		s.trailer = nil
		return nil
	}
	if err := r.open(s.description); err != nil {
		return fmt.Errorf("the stream's description: %w", err)
	}
	early := r.census.early
	r.census.early = nil
	for _, f := range early {
		if err := r.place(f.raw, f.at); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) open(body []byte) error {
	d, err := parseDescription(body)
	if err != nil {
		return err
	}
	for lane := range d.lanes {
		receiver, err := packet.NewReceiver(d.config(lane), func(p packet.Packet) {
			r.sink.put(int64(p.Seq)*int64(d.lanes)+int64(lane), p.Payload)
		})
		if err != nil {
			return err
		}
		r.receivers = append(r.receivers, receiver)
	}
	r.mask = newMask(r.ours.id, maxBody)
	span := d.code.K() * (d.code.Memory() + 1)
	r.lead = int64(max(d.window-span, d.window/2))
	// The lanes run at most a packet apart, so a chunk older than this is past repair.
	r.sink.open(d.chunk, d.lanes*(d.window+2))
	return nil
}

// place uses a frame now, or shelves it.
func (r *reader) place(raw []byte, at place) error {
	f := parseFrame(raw)
	if f.stream == r.ours.id && f.kind != kindPacket {
		return nil // The census has read it.
	}
	seq, ok := r.unmask(f)
	if !ok {
		r.skipped += int64(len(raw))
		return nil
	}
	lanes := int64(len(r.receivers))
	if seq <= r.sink.next/lanes+r.lead {
		return r.use(f, seq)
	}
	r.shelf.put(seq*lanes+int64(f.lane), raw, at)
	if r.shelf.isFull() {
		return r.useShelf()
	}
	return nil
}

// unmask puts the packet of a frame in r.body and returns its sequence number.
// It reports false if the frame holds no packet of our stream.
func (r *reader) unmask(f frame) (int64, bool) {
	// The number is at these bytes of any packet, as docs/formats.md says.
	const seqStart, seqEnd = 4, 8
	if f.stream != r.ours.id || f.kind != kindPacket || int(f.lane) >= len(r.receivers) ||
		len(f.body) < seqEnd || len(f.body) > r.sink.chunk+packet.Overhead {
		return 0, false
	}
	r.body = append(r.body[:0], f.body...)
	r.mask.apply(r.body)
	return int64(binary.BigEndian.Uint32(r.body[seqStart:])), true
}

// use gives the packet in r.body to its lane, unless all that it could tell is written already.
func (r *reader) use(f frame, seq int64) error {
	if seq < r.sink.next/int64(len(r.receivers)) {
		return nil
	}
	if err := r.receivers[f.lane].Receive(r.body); errors.Is(err, packet.ErrMalformed) {
		r.skipped += int64(frameHeader + len(f.body) + frameCheck)
	}
	return r.sink.err
}

// useShelf uses all the shelved frames, and so gives up any gaps before them.
func (r *reader) useShelf() error {
	in := newFrameReader(nil)
	return r.shelf.empty(func(frames []byte) error {
		in.Reset(bytes.NewReader(frames))
		_, err := scanFrames(r.ctx, in, func(raw []byte, _ int64) error {
			f := parseFrame(raw)
			if seq, ok := r.unmask(f); ok && versionOf(raw) <= frameVersion {
				return r.use(f, seq)
			}
			return nil
		})
		return err
	})
}
