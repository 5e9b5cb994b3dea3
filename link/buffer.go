package link

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/tricode-fec/tricode/internal/erasure"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A buffer holds a body, a payload or a datagram. Its bytes are followed by zeros
// up to a whole number of vectors, so that the kernels can combine it.
type buffer struct {
	data  []byte
	class int
}

func (b *buffer) padded() []byte { return b.data[:erasure.Padded(len(b.data))] }

// Buffers come in classes: each multiple of the vector length up to
// smallClasses of them, and then the powers of two up to MaxPayload.
const smallClasses = 32

var pools [smallClasses + 6]sync.Pool

func classOf(size int) (class, capacity int) {
	vectors := max(erasure.Padded(size)/kernel.RowBytes, 1)
	if vectors <= smallClasses {
		return vectors, vectors * kernel.RowBytes
	}
	doublings := bits.Len(uint(vectors-1) / smallClasses)
	return smallClasses + doublings, smallClasses << doublings * kernel.RowBytes
}

// newBuffer returns a buffer of the given size, for the caller to fill.
func newBuffer(size int) *buffer {
	class, capacity := classOf(size)
	b, ok := pools[class].Get().(*buffer)
	if !ok {
		b = &buffer{data: kernel.Aligned[byte](capacity), class: class}
	}
	b.data = b.data[:size]
	clear(b.padded()[size:])
	return b
}

func (b *buffer) recycle() { pools[b.class].Put(b) }

// cost returns the memory that a buffer takes, with its alignment and its header.
func (b *buffer) cost() int { return cap(b.data) + 2*kernel.RowBytes }

// A budget limits the memory that a Conn holds. It is safe for concurrent use.
type budget struct {
	limit     int64
	used      atomic.Int64
	exhausted atomic.Bool // set when a request is refused
}

// A purpose is the eighths of the budget that may be in use when memory is taken
// for it. So sources, which are many, cannot crowd out what matters more.
type purpose int64

const (
	forSources   purpose = 6
	forEquations purpose = 7
	forReader    purpose = 8
)

// reserve takes some bytes from the budget, and reports whether there were enough.
func (m *budget) reserve(size int, p purpose) bool {
	if m.used.Add(int64(size)) <= m.limit/8*int64(p) {
		return true
	}
	m.release(size)
	m.exhausted.Store(true)
	return false
}

func (m *budget) release(size int) { m.used.Add(-int64(size)) }

// keep returns a copy of data, or nil if the budget does not allow it.
func (m *budget) keep(data []byte, p purpose) *buffer {
	b := newBuffer(len(data))
	if !m.reserve(b.cost(), p) {
		b.recycle()
		return nil
	}
	copy(b.data, data)
	return b
}

// free takes back a buffer that keep returned, which may be nil.
func (m *budget) free(b *buffer) {
	if b != nil {
		m.release(b.cost())
		b.recycle()
	}
}
