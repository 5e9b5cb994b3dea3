package packet

import (
	"bytes"
	"slices"
)

// A stray is a packet that does not fit the stream as the receiver knows it: its
// number is far from the window, or it differs from the payload that was
// delivered under its number. Alone, it is a leftover of some other run. Several
// in a row show that the stream itself has moved, by an outage or by a restart.
// RTP validates a source in much the same way (RFC 3550, appendix A.1).
type stray struct {
	header    header
	body      []byte
	seq       int64
	conflicts bool // it differs from the payload of its number
	delivered bool
}

const (
	// convincing is how many strays in a row make the receiver follow them.
	convincing = 3
	// minReach is the least distance from which a packet ahead of the window is a stray.
	minReach = 128
)

// reach returns how far past the window's end one packet may move it.
func (r *Receiver) reach() int64 {
	if r.end <= r.formerEnd {
		// Packets of the run before may still be on their way, with numbers that this run has yet to use.
		return int64(r.span)
	}
	return int64(max(r.window, minReach))
}

// isFar reports whether a packet's number alone makes it a stray.
func (r *Receiver) isFar(seq int64) bool {
	if seq >= r.oldest() {
		return seq-r.end > r.reach()
	}
	if r.accepted < convincing {
		// The window rests on so few packets that those may be the leftovers.
		return r.oldest()-seq > minReach
	}
	return r.oldest()-seq > maxDisorder
}

// conflicts reports whether a source differs from the payload that was delivered under its number.
func (r *Receiver) conflicts(seq int64, body []byte) bool {
	if slot := r.slotOf(seq); seq < r.end && seq >= r.oldest() && r.have[slot] {
		return !bytes.Equal(r.store.slots[slot][:r.store.sizes[slot]], body)
	}
	return r.history.conflicts(seq, body)
}

// hold keeps a stray until later packets show what it means.
func (r *Receiver) hold(s stray) {
	if s.conflicts {
		// Two runs are about. Which of them the window holds is unknown, so none of it may go into a repair.
		r.forgetBodies()
	}
	for _, earlier := range r.strays {
		if earlier.header == s.header && bytes.Equal(earlier.body, s.body) {
			r.stats.Duplicate++
			return
		}
	}
	if len(r.strays) > 0 && !r.areClose(r.strays[len(r.strays)-1].seq, s.seq) {
		r.dropStrays()
	}
	if s.header.kind == kindSource && s.seq >= r.end && !s.conflicts {
		s.delivered = true
		r.deliverEarly(s.seq, s.body)
	}
	s.body = bytes.Clone(s.body)
	r.strays = append(r.strays, s)
	if len(r.strays) == convincing {
		r.follow()
	}
}

func (r *Receiver) areClose(a, b int64) bool {
	return max(a-b, b-a) <= int64(max(r.window, minReach))
}

// deliverEarly delivers a source from far ahead of the window, unless it is a duplicate.
func (r *Receiver) deliverEarly(seq int64, body []byte) {
	early := entry{seq: uint32(seq), fingerprint: fingerprint(body), doubtful: true}
	if r.history.has(seq) || slices.Contains(r.early[:], early) {
		r.stats.Duplicate++
		return
	}
	if seq-r.end <= maxDisorder {
		*r.history.entry(seq) = early
	}
	copy(r.early[1:], r.early[:])
	r.early[0] = early
	r.stats.Received++
	r.deliver(Packet{Seq: uint32(seq), Payload: payloadOf(body)})
}

// settleStrays decides about the strays when a packet comes that fits the stream,
// and reports whether that packet is to be taken now.
func (r *Receiver) settleStrays(seq int64, h *header, body []byte) bool {
	last := r.strays[len(r.strays)-1]
	switch {
	case last.conflicts && seq == last.seq+1 && seq >= r.end && r.end-r.countFrom < 2*convincing:
		// A new run has caught up with an old one that was too short to leave more strays.
		r.follow()
	case seq > r.end || seq == r.end && h.kind == kindSource:
		r.dropStrays()
	case last.conflicts && h.kind == kindRepair:
		r.stats.Late++ // It may belong to either run.
		return false
	case last.conflicts && !r.history.has(seq):
		r.hold(stray{header: *h, body: body, seq: seq, conflicts: true}) // It fills a gap, but perhaps of the wrong run.
		return false
	}
	return true
}

// dropStrays takes the strays for leftovers.
func (r *Receiver) dropStrays() {
	for _, s := range r.strays {
		if !s.delivered {
			r.stats.Late++
		}
	}
	r.strays = nil
}

// follow moves the window to the strays, and takes them in.
func (r *Receiver) follow() {
	strays := r.strays
	r.strays = nil
	first := strays[0].seq
	conflicts := slices.ContainsFunc(strays, func(s stray) bool { return s.conflicts })
	afterLeftovers := r.accepted < convincing && first-r.end > maxDisorder
	if first < r.end || conflicts || afterLeftovers {
		r.restart(uint32(first))
	}
	for _, s := range strays {
		seq := r.extend(s.header.seq)
		var err error
		if s.delivered {
			r.advance(seq + 1)
			r.history.record(seq, s.body)
			r.storeDelivered(seq, s.body)
			err = r.deliverSolved()
		} else {
			err = r.take(seq, &s.header, s.body)
		}
		if err != nil {
			r.stats.Malformed++
		}
	}
}

// restart ends the run, and starts another at the given packet.
func (r *Receiver) restart(seq uint32) {
	behind := int64(int32(uint32(r.end) - seq))
	// Payloads of the new run that filled gaps in the old one have been delivered, and a repair may find them again.
	var recent []entry
	for back := range int64(r.window) {
		if e := *r.history.entry(int64(seq) - 1 - back); e.fingerprint != 0 {
			e.doubtful = true
			recent = append(recent, e)
		}
	}
	r.Finish()
	r.start(seq)
	for _, e := range recent {
		*r.history.entry(int64(e.seq)) = e
	}
	r.formerEnd = r.end + min(behind, maxDisorder)
	if r.OnRestart != nil {
		r.OnRestart()
	}
}

// forgetBodies empties the window, so that no repair can use what it held.
func (r *Receiver) forgetBodies() {
	clear(r.have)
	r.system.Expire(r.end)
	r.held = 0
}
