package packet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/tricode-fec/tricode/internal/erasure"
	"github.com/tricode-fec/tricode/internal/kernel"
)

// A Packet is a payload that has arrived or has been repaired.
type Packet struct {
	// Seq counts the sender's payloads from Config.First, and wraps around.
	Seq uint32
	// Payload is valid only during the call that delivers it, and must not be changed.
	Payload []byte
	// Repaired is set if the payload was worked out from other packets.
	Repaired bool
}

// Stats counts what a [Receiver] has seen.
type Stats struct {
	// Received and Repaired are the payloads delivered, as they came or after repair.
	Received, Repaired uint64
	// Lost are those that left the window without being delivered. One that
	// comes later still, and is delivered, is taken off again.
	Lost uint64
	// Duplicate are source packets that had been delivered already, Late are
	// packets that reach back past the window or are left over from another run,
	// and Malformed are the rest. None of these is used.
	Duplicate, Late, Malformed uint64
}

// A Receiver restores a stream. It delivers each payload at most once, and as
// early as any decoder could, so a repaired one comes after later ones. Its
// memory is at most about twice the window times the longest packet. It is not
// safe for concurrent use.
//
// If the sender starts again, the receiver follows it as soon as three packets
// show the change, and repairs nothing from what it held before the first of them.
type Receiver struct {
	// OnLoss, if set, is told of each run of packets as it leaves the window undelivered.
	OnLoss func(first uint32, count int)
	// OnRestart, if set, is called when the receiver finds that the sender has
	// started again, before it delivers the new run, whose Seq may repeat the old.
	OnRestart func()

	*scheme
	deliver   func(Packet)
	first     uint32
	takesLate bool // whether a source that has left the window is still delivered
	stats     Stats
	// lateRun counts the packets that came too late since the stream last made progress.
	lateRun int

	// Sequence numbers are extended to 64 bits here, and never wrap.
	started   bool
	accepted  int64 // the packets of this run that fitted it
	end       int64 // one past the newest source that is known to exist
	formerEnd int64 // the end of the run before, if this one began behind it
	countFrom int64 // the oldest source whose loss is counted
	held      int64 // how many sources from there on the window holds

	store   store  // a ring, indexed by slotOf
	have    []bool // whether each slot holds its source
	history history
	system  erasure.System
	strays  []stray
	early   [8]entry // the last sources delivered from far ahead, newest first

	// Working space for a repair packet.
	unknowns []erasure.Unknown
	known    []erasure.Summand
	syndrome []byte
	combiner erasure.Combiner
}

// NewReceiver returns a receiver that calls deliver with each payload. No
// callback may call the receiver's Receive or Finish. deliver may be nil only if
// nothing is received.
func NewReceiver(config Config, deliver func(Packet)) (*Receiver, error) {
	s, err := newScheme(config)
	if err != nil {
		return nil, err
	}
	slots := 1 << bits.Len(uint(s.window-1))
	return &Receiver{
		scheme:    s,
		deliver:   deliver,
		first:     config.First,
		takesLate: config.Window == 0,
		store:     newStore(slots),
		have:      make([]bool, slots),
		history:   newHistory(s.window),
		system:    erasure.NewSystem(s.field),
		combiner:  erasure.Combiner{Field: s.field},
	}, nil
}

// Stats returns the counts so far.
func (r *Receiver) Stats() Stats { return r.stats }

// Window returns the size of the window, in source packets.
func (r *Receiver) Window() int { return r.window }

// Receive takes one packet from the link, and delivers every payload that it
// settles. The caller keeps the bytes. The errors are [ErrMalformed] and
// [ErrRestarted], and neither ends the stream.
func (r *Receiver) Receive(wire []byte) error {
	var h header
	body, err := h.parse(wire, r.scheme)
	if err == nil {
		err = r.route(&h, body)
	}
	if err != nil {
		r.stats.Malformed++
		return err
	}
	if r.lateRun >= r.window {
		return ErrRestarted
	}
	return nil
}

// route takes a packet that fits the stream, and holds one that does not.
func (r *Receiver) route(h *header, body []byte) error {
	if !r.started {
		r.start(h.seq)
	}
	seq := r.extend(h.seq)
	// The source that is due next is the usual case, and needs few checks.
	if seq == r.end && h.kind == kindSource && len(r.strays) == 0 && !r.history.has(seq) {
		r.accepted++
		r.stats.Received++
		r.advance(seq + 1)
		r.keep(seq, body)
		r.handOver(seq, body, false)
		return nil
	}
	if seq != r.end {
		conflicts := h.kind == kindSource && r.conflicts(seq, body)
		if conflicts || r.isFar(seq) {
			r.hold(stray{header: *h, body: body, seq: seq, conflicts: conflicts})
			return nil
		}
		if h.kind == kindRepair && seq < r.end && r.contradicts(seq, h, body) {
			r.hold(stray{header: *h, body: body, seq: seq, conflicts: true})
			return nil
		}
	}
	if len(r.strays) > 0 {
		if !r.settleStrays(seq, h, body) {
			return nil
		}
		seq = r.extend(h.seq) // The window may have moved.
	}
	return r.take(seq, h, body)
}

// take uses a packet of the current run.
func (r *Receiver) take(seq int64, h *header, body []byte) error {
	r.accepted++
	if h.kind == kindSource {
		r.takeSource(seq, body)
	} else if err := r.takeRepair(seq, h, body); err != nil {
		return err
	}
	if r.system.Solved() {
		return r.deliverSolved()
	}
	return nil
}

// Finish ends the stream: whatever is still missing is lost. Packets after the
// last one heard of cannot be counted. The receiver is then as new, but for its Stats.
func (r *Receiver) Finish() {
	if r.started {
		r.expire(r.end)
		r.dropStrays()
		clear(r.history.entries)
		clear(r.early[:])
	}
	r.started = false
	r.lateRun = 0
}

func (r *Receiver) start(seq uint32) {
	r.started = true
	r.accepted = 0
	r.end = int64(seq)
	r.formerEnd = math.MinInt64
	r.countFrom = r.end
	if missed := seq - r.first; missed <= uint32(r.window) {
		r.countFrom -= int64(missed)
	}
}

// extend returns the 64-bit sequence number nearest to the window that ends in the given bits.
func (r *Receiver) extend(seq uint32) int64 { return r.end + int64(int32(seq-uint32(r.end))) }

func (r *Receiver) slotOf(seq int64) int { return int(seq) & (len(r.have) - 1) }
func (r *Receiver) oldest() int64        { return r.end - int64(r.window) }

// advance moves the window on so that it ends no earlier than end.
func (r *Receiver) advance(end int64) {
	if end <= r.end {
		return
	}
	r.lateRun = 0
	oldest := r.oldest()
	settled := r.have[r.slotOf(oldest)] || oldest < r.countFrom && r.system.Pending() == 0
	if end == r.end+1 && settled {
		r.release(oldest) // the usual case, in which no loss and no equation leaves
	} else {
		r.expire(end - int64(r.window))
	}
	r.end = end
}

// expire forgets the sources before the given one, and reports those that were never delivered.
func (r *Receiver) expire(before int64) {
	run := r.oldest() // the start of the current run of losses
	remembered := min(before, r.end+maxDisorder+1)
	for seq := run; seq < remembered; seq++ {
		r.release(seq)
		if r.history.has(seq) {
			r.lose(run, seq)
			run = seq + 1
		}
	}
	r.lose(run, before)
	r.system.Expire(before)
}

// release empties the slot of a source.
func (r *Receiver) release(seq int64) {
	have := &r.have[r.slotOf(seq)]
	if *have && seq >= r.countFrom {
		r.held--
	}
	*have = false
}

func (r *Receiver) lose(from, to int64) {
	from = max(from, r.countFrom)
	if from >= to {
		return
	}
	r.stats.Lost += uint64(to - from)
	if r.OnLoss != nil {
		r.OnLoss(uint32(from), int(to-from))
	}
}

func (r *Receiver) takeSource(seq int64, body []byte) {
	if seq < r.oldest() {
		r.takeLateSource(seq, body)
		return
	}
	awaited := seq < r.end
	r.advance(seq + 1)
	if r.history.covers(seq, body) {
		r.stats.Duplicate++
		r.storeDelivered(seq, body)
		return
	}
	r.stats.Received++
	r.keep(seq, body)
	r.handOver(seq, body, false)
	if awaited {
		r.substitute(seq)
	}
}

// takeLateSource deals with a source that has left the window, and so can serve no repair.
func (r *Receiver) takeLateSource(seq int64, body []byte) {
	if !r.takesLate || r.history.has(seq) {
		r.countLate()
		return
	}
	if seq >= r.countFrom {
		r.stats.Lost--
	}
	r.lateRun = 0
	r.stats.Received++
	r.handOver(seq, body, false)
}

func (r *Receiver) countLate() {
	r.stats.Late++
	r.lateRun++
}

// keep stores the body of a source in the window.
func (r *Receiver) keep(seq int64, body []byte) {
	slot := r.slotOf(seq)
	kernel.Copy(r.store.resize(slot, len(body)), body)
	r.have[slot] = true
	if seq >= r.countFrom {
		r.held++
	}
}

// substitute tells the equations of a source that the window has just taken in.
func (r *Receiver) substitute(seq int64) {
	slot := r.slotOf(seq)
	r.system.Substitute(seq, r.store.slots[slot][:erasure.Padded(r.store.sizes[slot])])
}

// storeDelivered makes a source that was delivered earlier available to repairs, if it is not yet.
func (r *Receiver) storeDelivered(seq int64, body []byte) {
	if seq >= r.oldest() && !r.have[r.slotOf(seq)] {
		r.keep(seq, body)
		r.substitute(seq)
	}
}

func (r *Receiver) handOver(seq int64, body []byte, repaired bool) {
	r.history.record(seq, body)
	r.deliver(Packet{Seq: uint32(seq), Payload: payloadOf(body), Repaired: repaired})
}

func payloadOf(body []byte) []byte { return body[lengthSize:len(body):len(body)] }

// takeRepair peels the known sources off a repair packet, and adds what is left to the system.
func (r *Receiver) takeRepair(next int64, h *header, body []byte) error {
	r.advance(next)
	if from := max(r.countFrom, r.oldest()); r.held == r.end-from && next-int64(h.depth) >= from {
		return nil // Nothing that it covers is missing.
	}
	taps, blockEnd := h.reach(r.rows[h.row]), next+int64(h.padding)
	if len(taps) > 0 && blockEnd-int64(taps[0].back) < r.oldest() {
		r.countLate()
		return nil
	}
	r.findUnknowns(taps, blockEnd)
	if len(r.unknowns) == 0 {
		return nil
	}
	if !r.findKnown(taps, blockEnd, len(body)) {
		return fmt.Errorf("%w: it is shorter than a packet that it protects", ErrMalformed)
	}
	r.system.Add(r.unknowns, r.known, body)
	return nil
}

// findUnknowns lists the sources of a repair packet that the window lacks.
func (r *Receiver) findUnknowns(taps []tap, blockEnd int64) {
	r.unknowns = r.unknowns[:0]
	for _, t := range taps {
		if seq := blockEnd - int64(t.back); !r.have[r.slotOf(seq)] {
			r.unknowns = append(r.unknowns, erasure.Unknown{Seq: seq, Factor: t.factor})
		}
	}
}

// findKnown lists the sources of a repair packet that the window holds, and
// reports whether they all fit a body of the packet's size.
func (r *Receiver) findKnown(taps []tap, blockEnd int64, size int) bool {
	r.store.reserve(size)
	r.known = r.known[:0]
	for _, t := range taps {
		slot := r.slotOf(blockEnd - int64(t.back))
		if !r.have[slot] {
			continue
		}
		if r.store.sizes[slot] > size {
			return false
		}
		r.known = append(r.known, erasure.Summand{Body: r.store.slots[slot], Factor: t.factor})
	}
	return true
}

// contradicts reports whether the window holds all the sources of a repair
// packet, and they do not add up to it. It costs as much as a repair, so it is
// for packets that come out of order, as those of a new run do.
func (r *Receiver) contradicts(next int64, h *header, body []byte) bool {
	taps, blockEnd := h.reach(r.rows[h.row]), next+int64(h.padding)
	if len(taps) == 0 || blockEnd-int64(taps[0].back) < r.oldest() {
		return false
	}
	r.findUnknowns(taps, blockEnd)
	if len(r.unknowns) > 0 {
		return false
	}
	if !r.findKnown(taps, blockEnd, len(body)) {
		return true
	}
	r.syndrome = append(r.syndrome[:0], body...)
	r.syndrome = append(r.syndrome, make([]byte, erasure.Padded(len(body))-len(body))...)
	r.combiner.Combine(r.syndrome, 1, r.known)
	return !isZero(r.syndrome)
}

func isZero(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

func (r *Receiver) deliverSolved() (err error) {
	r.system.Drain(func(seq int64, body []byte) {
		// A true source is followed by zeros, which is a check when lengths differ.
		size := lengthSize + int(binary.BigEndian.Uint16(body))
		if size > len(body) || !isZero(body[size:]) {
			err = fmt.Errorf("%w: a repair makes no sense, so the link has altered this packet or an earlier one", ErrMalformed)
			return
		}
		r.keep(seq, body[:size])
		if !r.history.covers(seq, body[:size]) {
			r.stats.Repaired++
			r.handOver(seq, body[:size], true)
		}
	})
	return err
}
