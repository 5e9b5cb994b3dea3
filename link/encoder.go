package link

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/tricode-fec/tricode/internal/erasure"
)

// A repair packet is as long as the longest source that it covers. So small and
// large payloads go in separate lanes, each with its own numbers and repair packets.
const (
	smallLane = 0
	largeLane = 1
	lanes     = 2

	// maxSmall is the longest payload of the small lane.
	maxSmall = 300
)

// An instant is a time, counted from the making of the Conn.
type instant = time.Duration

// never is later than any instant.
const never instant = math.MaxInt64

// maxHorizon is the age beyond which no repair packet covers a source.
const maxHorizon = time.Second

// An encoder sends the sources of one lane, and their repair packets.
//
// In steady traffic those are the code's: n-k after every k sources. When
// sources are too few for that, a timer closes the block early. Its repair
// packets cover all recent sources, so that for a lone source one is a copy.
type encoder struct {
	session *session
	lane    int

	next   int64  // the sequence number of the next source
	oldest int64  // the first source that repair packets may still cover
	ring   []held // the sources from oldest to next; nil while there are none

	rung       *rung
	filled     int // the sources of the open block, which no repair packet covers yet
	blockStart instant
	// A train is a run of sources without a pause, and train is the length of the current one.
	train    int
	lastSent instant
}

// held is a source that was sent. Its body is nil if the budget had no room for it.
type held struct {
	body *buffer
	sent instant
}

// ringCost is the memory of an encoder's ring.
const ringCost = maxSpan * 16

func (e *encoder) slot(seq int64) *held { return &e.ring[seq%maxSpan] }

// patience returns how long a source waits for a repair packet. It leaves part of
// the delay for a timer that is late, and for the link's jitter.
func (e *encoder) patience() time.Duration { return e.session.conn.config.Delay * 5 / 8 }

// send sends a piece of a payload, and the repair packets of the block if it completes one.
func (e *encoder) send(now instant, payload []byte, piece, pieces int) {
	s := e.session
	if wanted := s.rung(); wanted != e.rung {
		e.closeBlock(now)
		e.rung = wanted
	}
	content := s.begin(kindSource, e.lane, sequenceSize-lengthSize+bodyHeader+len(payload))
	// The body is put together in place, and then its length makes way for the sequence number.
	body := content[sequenceSize-lengthSize:]
	putBody(body, payload, piece, pieces)
	e.hold(now, body)
	binary.BigEndian.PutUint32(content, uint32(e.next))
	s.finish(now)
	s.countSource(e.rung.rate)
	e.next++

	if now-e.lastSent >= e.patience() {
		e.train = 0
	}
	e.train++
	e.lastSent = now
	if e.filled == 0 {
		e.blockStart = now
	}
	e.filled++
	if e.filled == e.rung.rate.K {
		e.filled = 0
		for _, row := range e.code(now).rows {
			e.repair(now, row)
		}
	}
}

// hold keeps the next source for its repair packets.
func (e *encoder) hold(now instant, body []byte) {
	memory := &e.session.conn.memory
	if e.ring == nil {
		if !memory.reserve(ringCost, forSources) {
			e.oldest = e.next + 1
			return
		}
		e.ring = make([]held, maxSpan)
	}
	if e.next-e.oldest == maxSpan {
		e.dropOldest()
	}
	*e.slot(e.next) = held{body: memory.keep(body, forSources), sent: now}
}

func (e *encoder) dropOldest() {
	e.session.conn.memory.free(e.slot(e.oldest).body)
	*e.slot(e.oldest) = held{}
	e.oldest++
}

// dropOld forgets the sources that are long past their delay. A repair that comes
// a little late is better than none, but covering a source also has a cost: while
// it is missing, the repair packet is of no use to the others.
func (e *encoder) dropOld(now instant) {
	horizon := min(4*e.session.conn.config.Delay, maxHorizon)
	for e.oldest < e.next && now-e.slot(e.oldest).sent > horizon {
		e.dropOldest()
	}
}

// code returns the longest code of the rung that spans at most twice the delay, at the present pace.
func (e *encoder) code(now instant) *pattern {
	codes := e.rung.codes
	for i := len(codes) - 1; i > 0; i-- {
		first := e.next - int64(codes[i].span)
		if first >= e.oldest && now-e.slot(first).sent <= 2*e.session.conn.config.Delay {
			return &codes[i]
		}
	}
	return &codes[0]
}

// repair sends a repair packet over those sources of a mask that are still held.
func (e *encoder) repair(now instant, sources mask) {
	s := e.session
	e.dropOld(now)
	reach := int(e.next - e.oldest)
	sources.limit(reach)

	var covered mask
	size := 0
	summands := s.conn.summands[:0]
	for back := range sources.oldestFirst() {
		if body := e.slot(e.next - int64(back)).body; body != nil {
			covered.add(back)
			size = max(size, len(body.data))
			summands = append(summands, erasure.Summand{Body: body.padded(), Factor: factorOf(s.counter, back)})
		}
	}
	s.conn.summands = summands
	if len(summands) == 0 {
		return
	}
	sum := newBuffer(size)
	clear(sum.data)
	s.conn.combiner.Combine(sum.padded(), 1, summands)

	maskSize := covered.size()
	content := s.begin(kindRepair, e.lane, repairHeader+maskSize+size)
	binary.BigEndian.PutUint32(content, uint32(e.next))
	content[sequenceSize] = byte(reach - 1)
	content[sequenceSize+1] = byte(maskSize)
	copy(content[repairHeader:], covered[:maskSize])
	copy(content[repairHeader+maskSize:], sum.data)
	s.finish(now)
	sum.recycle()
}

// repairRecent sends repair packets that cover the open block and the sources just before it.
func (e *encoder) repairRecent(now instant, count int) {
	for range count {
		e.repair(now, fullMask(max(e.filled, e.rung.codes[0].span)))
	}
}

// closeBlock sends the open block's share of repair packets, rounded up.
func (e *encoder) closeBlock(now instant) {
	if e.filled > 0 {
		k, n := e.rung.rate.K, e.rung.rate.N
		e.repairRecent(now, (e.filled*(n-k)+k-1)/k)
		e.filled = 0
	}
}

// tail returns the repair packets that the end of the train needs besides the
// code's. Its last sources share one repair packet, and none will follow by itself.
func (e *encoder) tail() int {
	switch {
	case e.train >= 8:
		return 2
	case e.train >= 3:
		return 1
	}
	return 0
}

// due returns when tick next has something to send.
func (e *encoder) due() instant {
	switch {
	case !e.session.usesTimer():
		return never
	case e.filled > 0:
		return e.blockStart + e.patience()
	case e.tail() > 0:
		return e.lastSent + e.patience()
	}
	return never
}

// tick sends the repair packets that cannot wait for more sources.
func (e *encoder) tick(now instant) {
	if now < e.due() {
		return
	}
	e.closeBlock(now)
	if now-e.lastSent >= e.patience() {
		e.endTrain(now)
	}
}

// endTrain sends all the repair packets that the sources so far are owed.
func (e *encoder) endTrain(now instant) {
	e.closeBlock(now)
	e.repairRecent(now, e.tail())
	e.train = 0
}

// sweep gives back the memory that is no longer needed.
func (e *encoder) sweep(now instant) {
	e.dropOld(now)
	if e.ring != nil && e.oldest == e.next {
		e.ring = nil
		e.session.conn.memory.release(ringCost)
	}
}
