package armor

import (
	"bytes"
	"cmp"
)

const (
	// maxEarly bounds the bytes of frames that wait for the choice of a stream.
	maxEarly = 8 << 20
	// decisive is how many bytes of a stream show that it is the one to recover.
	// It is more than any damage that could be repaired.
	decisive = 1 << 20
	// maxStreams is the most streams that are told apart.
	maxStreams = 256
)

// A census counts the frames of each stream in the input. A damaged file can
// hold sectors of another, even at its start, so the first stream to appear need
// not be the one that is meant.
type census struct {
	streams map[uint32]*sighting
	frames  int64 // counts all of them, and so gives their order

	early      []earlyFrame // the frames from before the choice
	earlyBytes int
}

// A sighting is what the input holds of one stream.
type sighting struct {
	id          uint32
	bytes       int64
	first, last int64    // the numbers of its first and last frame
	description []byte   // its body, unmasked
	trailer     *trailer // the first
	twoTrailers bool
}

type earlyFrame struct {
	raw []byte
	at  place
}

// count takes note of a frame, and returns its stream, or nil if there are too many.
func (c *census) count(raw []byte) *sighting {
	f := parseFrame(raw)
	c.frames++
	s := c.streams[f.stream]
	if s == nil {
		if len(c.streams) == maxStreams {
			return nil
		}
		s = &sighting{id: f.stream, first: c.frames}
		c.streams[f.stream] = s
	}
	s.bytes += int64(len(raw))
	s.last = c.frames
	switch {
	case f.kind == kindDescription && s.description == nil:
		s.description = unmasked(f)
	case f.kind == kindTrailer && len(f.body) == len(trailer{}):
		t := trailer(unmasked(f))
		s.trailer = cmp.Or(s.trailer, &t)
		s.twoTrailers = s.twoTrailers || *s.trailer != t
	}
	return s
}

func unmasked(f frame) []byte {
	body := append([]byte{}, f.body...)
	newMask(f.stream, len(body)).apply(body)
	return body
}

// keep holds a frame until a stream is chosen.
func (c *census) keep(raw []byte, at place) {
	c.early = append(c.early, earlyFrame{raw: bytes.Clone(raw), at: at})
	c.earlyBytes += len(raw)
	for c.earlyBytes > maxEarly {
		c.earlyBytes -= len(c.early[0].raw)
		c.early[0] = earlyFrame{}
		c.early = c.early[1:]
	}
}

// largest returns the stream of which there is most, or nil if there is none.
func (c *census) largest() *sighting {
	var best *sighting
	for _, s := range c.streams {
		if best == nil || cmp.Or(cmp.Compare(s.bytes, best.bytes), cmp.Compare(best.first, s.first)) > 0 {
			best = s
		}
	}
	return best
}

// isMixed reports whether the input holds another stream beside the chosen one, which
// would be passed over in silence. Parts of one, or one in the middle of ours, are damage.
func (c *census) isMixed(ours *sighting) bool {
	for _, s := range c.streams {
		beside := s.first < ours.first || s.last > ours.last
		if s != ours && beside && s.trailer != nil && s.bytes >= s.trailer.size()/2 {
			return true
		}
	}
	return ours.twoTrailers
}
