package armor

import (
	"bufio"
	"bytes"
	"context"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
)

// A frame, as docs/formats.md describes it. All numbers are big-endian.
//
//	magic(4) version(1) kind(1) lane(1) stream(4) size(2) header check(2) body CRC-32C(4)
const (
	magic        = "\x89TRC"
	frameVersion = 1
	frameHeader  = 15
	frameCheck   = 4
	maxBody      = math.MaxUint16
)

// The kinds of frame.
const (
	kindPacket = iota
	kindDescription
	kindTrailer
)

type frame struct {
	kind, lane uint8
	stream     uint32
	body       []byte
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func headerCheck(raw []byte) uint16 { return uint16(crc32.Checksum(raw[:frameHeader-2], castagnoli)) }

// A mask is XORed onto every body of a stream. Without it, the frames of a
// stream that is itself being protected would show through, and a reader that
// had lost its place could take them for the outer ones.
type mask []byte

// newMask returns a stream's mask for bodies of up to the given size.
func newMask(stream uint32, size int) mask {
	m, state := make(mask, 0, size+4), uint64(stream)
	for len(m) < size {
		state = state*6364136223846793005 + 1442695040888963407
		m = binary.BigEndian.AppendUint32(m, uint32(state>>32))
	}
	return m
}

func (m mask) apply(body []byte) { subtle.XORBytes(body, body, m) }

// appendFrame appends f, with its body masked.
func appendFrame(dst []byte, f frame, m mask) []byte {
	start := len(dst)
	dst = append(append(dst, magic...), frameVersion, f.kind, f.lane)
	dst = binary.BigEndian.AppendUint32(dst, f.stream)
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(f.body)))
	dst = binary.BigEndian.AppendUint16(dst, headerCheck(dst[start:]))
	dst = append(dst, f.body...)
	m.apply(dst[start+frameHeader:])
	return binary.BigEndian.AppendUint32(dst, crc32.Checksum(dst[start:], castagnoli))
}

// parseFrame splits an intact frame. The body is still masked.
func parseFrame(raw []byte) frame {
	return frame{raw[5], raw[6], binary.BigEndian.Uint32(raw[7:]), raw[frameHeader : len(raw)-frameCheck]}
}

func versionOf(raw []byte) byte { return raw[len(magic)] }

func newerError(version byte) error {
	return fmt.Errorf("the stream has version %d, and this Tricode reads up to version %d; upgrade Tricode", version, frameVersion)
}

// A readError is a failure of the input, as opposed to one of its content.
type readError struct{ error }

func (e readError) Unwrap() error { return e.error }

func newFrameReader(src io.Reader) *bufio.Reader { return bufio.NewReaderSize(src, 4*maxBody) }

// scan calls visit with each intact frame of src, whose bytes it may change but
// not keep. It returns how many bytes belonged to none. The input must hold some
// frame, and none of a newer version.
func scan(ctx context.Context, src io.Reader, visit func(raw []byte) error) (skipped int64, err error) {
	found := false
	skipped, err = scanFrames(ctx, newFrameReader(src), func(raw []byte, _ int64) error {
		if versionOf(raw) > frameVersion {
			return newerError(versionOf(raw))
		}
		found = true
		return visit(raw)
	})
	if err == nil && !found {
		return 0, ErrNotStream
	}
	return skipped, err
}

// scanFrames calls visit with each intact frame of any version, and its offset.
// It returns how many bytes belonged to none.
func scanFrames(ctx context.Context, in *bufio.Reader, visit func(raw []byte, offset int64) error) (skipped int64, err error) {
	for offset := int64(0); ctx.Err() == nil; {
		raw, err := peekFrame(in)
		switch {
		case errors.Is(err, io.EOF) && in.Buffered() < frameHeader:
			return skipped + int64(in.Buffered()), nil
		case err != nil && !errors.Is(err, io.EOF):
			return skipped, readError{err}
		case raw == nil:
			rest, _ := in.Peek(in.Buffered())
			next := bytes.Index(rest[1:], []byte(magic)) + 1
			if next == 0 {
				next = len(rest) - len(magic) + 1
			}
			raw = rest[:next]
			skipped += int64(next)
		default:
			if err := visit(raw, offset); err != nil {
				return skipped, err
			}
		}
		offset += int64(len(raw))
		_, _ = in.Discard(len(raw)) // they are in the buffer
	}
	return skipped, ctx.Err()
}

// peekFrame returns the frame that starts here, or nil if no intact one does.
func peekFrame(in *bufio.Reader) ([]byte, error) {
	raw, err := in.Peek(frameHeader)
	if err != nil || string(raw[:len(magic)]) != magic || binary.BigEndian.Uint16(raw[frameHeader-2:]) != headerCheck(raw) {
		return nil, err
	}
	end := frameHeader + int(binary.BigEndian.Uint16(raw[frameHeader-4:]))
	if raw, err = in.Peek(end + frameCheck); err != nil || binary.BigEndian.Uint32(raw[end:]) != crc32.Checksum(raw[:end], castagnoli) {
		return nil, err
	}
	return raw, nil
}
