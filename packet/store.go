package packet

import (
	"github.com/tricode-fec/tricode/internal/erasure"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A store holds bodies in numbered slots. Each body starts on a cache line,
// has room for a header before it, and is followed by zeros to the end of the
// slot, so that bodies of any lengths can be combined in whole vectors.
type store struct {
	data   []byte
	stride int
	slots  [][]byte // each body with all its padding
	sizes  []int
}

const headroom = kernel.RowBytes

func newStore(slots int) store { return store{slots: make([][]byte, slots), sizes: make([]int, slots)} }

// reserve makes every slot large enough for a body of the given size.
func (s *store) reserve(size int) {
	if headroom+size > s.stride {
		s.grow(size)
	}
}

func (s *store) grow(size int) {
	stride := headroom + erasure.Padded(max(size, min(s.stride+s.stride/8, lengthSize+MaxPayload)))
	data := kernel.Aligned[byte](stride * len(s.sizes))
	for i := range s.sizes {
		slot := data[i*stride+headroom : (i+1)*stride]
		copy(slot, s.slots[i])
		s.slots[i] = slot
	}
	s.data, s.stride = data, stride
}

// resize returns the body of a slot with a new size, for the caller to fill.
func (s *store) resize(slot, size int) []byte {
	s.reserve(size)
	body := s.slots[slot]
	if old := s.sizes[slot]; old > size {
		clear(body[size:old])
	}
	s.sizes[slot] = size
	return body[:size]
}

// wire returns a body with the given number of bytes before it.
func (s *store) wire(slot, header int) []byte {
	end := slot*s.stride + headroom + s.sizes[slot]
	return s.data[slot*s.stride+headroom-header : end : end]
}
