package packet

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/tricode-fec/tricode/internal/erasure"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A Sender adds repair packets to a stream. It keeps the last k(μ+1) packets.
// It is not safe for concurrent use.
type Sender struct {
	*scheme
	transmit func(wire []byte) error

	store  store // a ring of span sources, then the repair packet being made
	head   int   // the slot of the next source
	seq    uint32
	filled int // sources in the current block
	depth  int // sources since the last flush, up to span
	// The last same sources all have bodies of this size.
	same, size int
	sums       [][]sum // by head, modulo their number, and by row
}

// A sum is the terms of one repair packet. They come round again with the ring,
// and looking them up would take a fifth of the sender's time.
type sum struct {
	head, padding, depth, stride int // what they were worked out for
	terms                        []kernel.Term
	slots                        []int
}

// NewSender returns a sender that calls transmit with each packet to put on the
// link. The bytes are the sender's: transmit must not change them, or keep them
// after it returns. It may be nil only if nothing is sent.
func NewSender(config Config, transmit func(wire []byte) error) (*Sender, error) {
	s, err := newScheme(config)
	if err != nil {
		return nil, err
	}
	sums := make([][]sum, min(1<<bits.Len(uint(s.span-1)), 64))
	for i := range sums {
		sums[i] = make([]sum, len(s.rows))
	}
	return &Sender{scheme: s, transmit: transmit, store: newStore(s.span + 1), seq: config.First, sums: sums}, nil
}

// Send transmits a payload, and after every k-th one the block's repair packets.
// The caller keeps the payload, which may be empty.
//
// It returns [ErrTooLong], having sent nothing, or the first error of transmit.
// A packet that transmit failed on counts as lost on the link, and the stream
// carries on.
func (s *Sender) Send(payload []byte) error {
	if len(payload) > MaxPayload {
		return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLong, len(payload), MaxPayload)
	}
	size := lengthSize + len(payload)
	if s.same = min(s.same+1, s.span); size != s.size {
		s.same, s.size = 1, size
	}
	s.store.resize(s.head, size)
	wire := s.store.wire(s.head, sourceHeader)
	// The header goes first, so that it does not queue behind the payload's stores.
	binary.BigEndian.PutUint64(wire, firstWord(s.key, kindSource, s.seq, uint64(size)))
	binary.BigEndian.PutUint16(wire[sourceHeader:], uint16(len(payload)))
	kernel.Copy(wire[sourceHeader+lengthSize:], payload)
	err := s.transmit(wire)

	if s.head++; s.head == s.span {
		s.head = 0
	}
	s.seq, s.depth = s.seq+1, min(s.depth+1, s.span)
	if s.filled++; s.filled == s.k {
		s.filled = 0
		if failed := s.repair(0); err == nil {
			err = failed
		}
	}
	return err
}

// Flush transmits at once the repair packets that the payloads so far would
// otherwise wait for: at most (μ+1)(n-k). Call it before a pause and at the end.
// The stream carries on with the next Send. It returns the first error of transmit.
func (s *Sender) Flush() error {
	var err error
	for padding := s.k - s.filled; padding < s.span; padding += s.k {
		err = cmp.Or(err, s.repair(padding))
	}
	s.filled, s.depth = 0, 0
	return err
}

// repair transmits the repair packets of a block that ends in some empty places.
func (s *Sender) repair(padding int) (err error) {
	var h header
	h.kind, h.seq, h.padding, h.depth = kindRepair, s.seq, padding, s.depth
	sums := s.sums[s.head&(len(s.sums)-1)]
	for row := range sums {
		sum := &sums[row]
		h.row, h.size = row, s.size
		if sum.head != s.head || sum.padding != padding || sum.depth != s.depth || sum.stride != s.store.stride {
			s.findTerms(sum, &h)
		}
		if len(sum.terms) == 0 {
			continue
		}
		if s.same < s.depth {
			h.size = 0
			for _, slot := range sum.slots {
				h.size = max(h.size, s.store.sizes[slot])
			}
		}
		s.store.sizes[s.span] = h.size
		wire := s.store.wire(s.span, repairHeader)
		h.put(wire, s.key)
		kernel.Dot(s.store.slots[s.span][:erasure.Padded(h.size)], sum.terms)
		if failed := s.transmit(wire); err == nil {
			err = failed
		}
	}
	return err
}

func (s *Sender) findTerms(sum *sum, h *header) {
	sum.head, sum.padding, sum.depth, sum.stride = s.head, h.padding, s.depth, s.store.stride
	taps := h.reach(s.rows[h.row])
	sum.terms, sum.slots = slices.Grow(sum.terms[:0], len(taps)), slices.Grow(sum.slots[:0], len(taps))
	for _, t := range taps {
		slot := (s.head + h.padding - t.back + s.span) % s.span
		sum.terms = append(sum.terms, s.field.Term(s.store.slots[slot], t.factor))
		sum.slots = append(sum.slots, slot)
	}
}
