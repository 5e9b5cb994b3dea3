package link

import (
	"time"

	"github.com/tricode-fec/tricode/internal/datagram"
)

const (
	// A hello is repeated after firstRetry, and then ever more slowly, down to every lastRetry.
	firstRetry = 25 * time.Millisecond
	lastRetry  = 200 * time.Millisecond
	// helloTimeout is how long a session may go without an answer to its hello.
	helloTimeout = 5 * time.Second
	// maxWaiting is the most payloads that wait for that answer, and maxWait is how long each may.
	maxWaiting = 256
	maxWait    = 2 * time.Second

	// With a fixed rate, a link counts as one-way once so many payloads have waited, or one for so long.
	oneWayPayloads = 32
	oneWayWait     = 250 * time.Millisecond

	// renewAfter is the silence after which a session is not trusted to exist at
	// the other end. It is below any end's idle timeout.
	renewAfter = minIdleTimeout * 3 / 4
)

// A session is the traffic between one run of this end and one run of a peer.
//
// Each end has its own identifier, and takes datagrams from one other only. A
// restart therefore means a new session, and packets of two runs never meet.
//
// The end that first has something to send says hello. The answer tells it the
// peer's identifier, whose ticket it puts in every later datagram. Those are of
// no use to any other session, so replaying them achieves nothing. A receiver
// that does not know a ticket answers with a reset, and the sender starts afresh.
//
// On a one-way link no answer comes. A sender with a fixed rate then goes ahead
// without a ticket, and the receiver guards against replays by its memory alone.
type session struct {
	conn   *Conn
	serial uint64 // sessions are numbered in the order of their making

	addr datagram.Address // where the peer was last heard from
	// names are the addresses under which the table may list the session: the first, and the latest few.
	names  []datagram.Key
	listed bool // whether it is listed under addr

	local     sealer
	remote    sealer
	bound     bool // whether remote is known
	confirmed bool // whether the peer has shown our ticket
	retired   bool // whether the session only waits for its last datagrams

	born, lastSent, lastHeard instant
	timer                     *time.Timer
	wakeAt                    instant

	// The sending side.
	counter  uint64 // of the next datagram
	sources  uint64
	open     bool // whether payloads go out, rather than wait
	twoWay   bool // whether an earlier session has shown that the peer can answer
	waiting  []held
	helloAt  instant // when a hello may next be sent
	retry    time.Duration
	control  *controller // nil with a fixed rate
	encoders [lanes]encoder
	building *buffer // the datagram between begin and finish

	// The receiving side.
	seen     window
	meter    meter
	decoders [lanes]decoder
}

func newSession(c *Conn, now instant, addr datagram.Address) *session {
	s := &session{
		conn:      c,
		addr:      addr,
		local:     sealer{key: &c.config.Key, id: newSenderID()},
		born:      now,
		lastSent:  now,
		lastHeard: now,
		wakeAt:    never,
		retry:     firstRetry,
	}
	if c.config.isAuto() {
		s.control = newController(&c.config)
		s.control.lastTime = now
	}
	s.meter.session = s
	for lane := range lanes {
		s.encoders[lane] = encoder{session: s, lane: lane}
		s.decoders[lane] = decoder{session: s}
	}
	return s
}

// canSend reports whether new payloads may use the session.
func (s *session) canSend(now instant) bool {
	active := s.lastHeard
	if s.control == nil {
		active = max(active, s.lastSent) // The peer has no reports to send.
	}
	return !s.retired && now-active < renewAfter
}

func (s *session) rung() *rung {
	if s.control == nil {
		return s.conn.fixed
	}
	return &ladder[s.control.rung]
}

func (s *session) usesTimer() bool { return s.control == nil || s.control.usesTimer() }

// write sends a payload, or keeps it until the peer has answered.
func (s *session) write(now instant, payload []byte) {
	if s.open {
		s.encode(now, payload)
		s.schedule(now)
		return
	}
	if len(s.waiting) == maxWaiting {
		s.dropWaiting(1)
	}
	if body := s.conn.memory.keep(payload, forSources); body != nil {
		s.waiting = append(s.waiting, held{body: body, sent: now})
	} else {
		s.conn.stats.Dropped++
	}
	s.greet(now)
	s.schedule(now)
}

// encode sends a payload in as few pieces as the MTU allows, all of about one size.
func (s *session) encode(now instant, payload []byte) {
	if len(payload) <= maxSmall {
		s.encoders[smallLane].send(now, payload, 0, 1)
		return
	}
	room := s.conn.config.MTU - Overhead
	pieces := (len(payload) + room - 1) / room
	for piece := range pieces {
		from, to := len(payload)*piece/pieces, len(payload)*(piece+1)/pieces
		s.encoders[largeLane].send(now, payload[from:to], piece, pieces)
	}
}

func (s *session) countSource(rate Rate) {
	s.sources++
	s.conn.stats.Sent++
	s.conn.lastRate = rate
}

// dropWaiting throws away the oldest payloads that wait.
func (s *session) dropWaiting(count int) {
	for _, payload := range s.waiting[:count] {
		s.conn.memory.free(payload.body)
	}
	s.waiting = s.waiting[count:]
	s.conn.stats.Dropped += uint64(count)
}

// mayBeOneWay reports whether the session will stop waiting for an answer.
func (s *session) mayBeOneWay() bool { return s.control == nil && !s.twoWay }

// greet says hello while payloads wait, or gives up waiting.
func (s *session) greet(now instant) {
	for len(s.waiting) > 0 && now-s.waiting[0].sent > maxWait {
		s.dropWaiting(1)
	}
	switch {
	case len(s.waiting) == 0:
	case s.mayBeOneWay() && (len(s.waiting) >= oneWayPayloads || now-s.born >= oneWayWait):
		s.start(now)
	case now >= s.helloAt:
		s.sayHello(now)
	}
}

func (s *session) sayHello(now instant) {
	s.begin(kindHello, 0, 0)
	s.finish(now)
	s.helloAt = now + s.retry
	s.retry = min(2*s.retry, lastRetry)
}

// start sends the payloads that have waited, and lets later ones go at once.
func (s *session) start(now instant) {
	s.open = true
	for _, payload := range s.waiting {
		s.encode(now, payload.body.data)
		s.conn.memory.free(payload.body)
	}
	s.waiting = nil
	s.schedule(now)
}

// begin starts a datagram, and returns the room for its content.
func (s *session) begin(k kind, lane, size int) []byte {
	var to ticket
	if s.bound {
		to = s.remote.id.ticket()
	}
	flags := byte(0)
	if lane == largeLane {
		flags |= flagLargeLane
	}
	if s.control != nil && (k == kindSource || k == kindRepair) {
		flags |= flagWantsReports
	}
	var content []byte
	s.building, content = newDatagram(byte(k)|flags, to, size)
	return content
}

// finish seals and queues the datagram that begin started.
func (s *session) finish(now instant) {
	s.local.seal(s.building.data, s.counter)
	s.conn.outbox.add(s.building, s.addr)
	s.building = nil
	s.counter++
	s.lastSent = now
}

// newDatagram returns a datagram with the header of its frame filled in, and the room for its content.
func newDatagram(kindAndFlags byte, to ticket, size int) (*buffer, []byte) {
	b := newBuffer(frameOverhead + size)
	b.data[headerSize] = kindAndFlags
	copy(b.data[headerSize+1:], to[:])
	return b, b.data[headerSize+frameHeader:][:size]
}

// schedule makes sure that the timer fires when something is next due. A timer
// that would fire earlier is left alone, so steady traffic seldom touches it.
func (s *session) schedule(now instant) {
	due := min(s.encoders[smallLane].due(), s.encoders[largeLane].due())
	if len(s.waiting) > 0 {
		due = s.helloAt
		if s.mayBeOneWay() {
			due = min(due, s.born+oneWayWait)
		}
	}
	if due >= s.wakeAt {
		return
	}
	s.wakeAt = due
	if s.timer == nil {
		s.timer = time.AfterFunc(due-now, s.wake)
	} else {
		s.timer.Reset(due - now)
	}
}

// wake is the timer's function.
func (s *session) wake() {
	c := s.conn
	c.mu.Lock()
	defer c.mu.Unlock()
	s.wakeAt = never
	if s.retired {
		return
	}
	now := c.now()
	s.greet(now)
	for lane := range s.encoders {
		s.encoders[lane].tick(now)
	}
	s.schedule(now)
	c.outbox.flush()
}

// take uses a fresh frame from the peer.
func (s *session) take(now instant, f *frame, counter uint64) {
	s.lastHeard = now
	s.meter.note(now, int64(counter))
	s.seen.add(int64(counter))
	if f.ticket == (ticket{}) && !s.confirmed && (f.kind == kindHello || now >= s.helloAt) {
		s.sayHello(now)
	}
	switch f.kind {
	case kindSource:
		s.decoders[f.lane].takeSource(f)
	case kindRepair:
		s.decoders[f.lane].takeRepair(f, counter)
	case kindReport:
		if s.control != nil {
			s.control.update(now, f.report, s.sources, s.counter)
			s.schedule(now)
		}
	}
	if !f.wantsReports {
		return
	}
	if r, due := s.meter.takeReport(now); due {
		r.put(s.begin(kindReport, 0, reportSize))
		s.finish(now)
	}
}

// deliver hands a payload to the reader. It stays valid until the next batch of datagrams.
func (s *session) deliver(payload []byte) {
	s.conn.delivered = append(s.conn.delivered, datagram.Message{Data: payload, Addr: s.addr})
}

// protectAll sends every repair packet that would otherwise wait for the timer.
func (s *session) protectAll(now instant) {
	if s.retired {
		return
	}
	for lane := range s.encoders {
		s.encoders[lane].endTrain(now)
	}
}

// sweep does the work that can wait.
func (s *session) sweep(now instant) {
	s.meter.sweep()
	for lane := range lanes {
		s.encoders[lane].sweep(now)
		s.decoders[lane].sweep(now)
	}
}

// expired reports whether the session is to be forgotten.
func (s *session) expired(now instant) bool {
	idle := s.idleTime(now)
	switch {
	case !s.open:
		return now-s.born > helloTimeout
	case s.retired:
		return idle > helloTimeout
	}
	return idle > s.conn.config.IdleTimeout
}

func (s *session) idleTime(now instant) time.Duration { return now - max(s.lastHeard, s.lastSent) }

// close gives back all that the session holds.
func (s *session) close(now instant) {
	s.retired = true
	if s.timer != nil {
		s.timer.Stop()
	}
	s.dropWaiting(len(s.waiting))
	s.meter.judge(s.seen.end)
	for lane := range lanes {
		s.encoders[lane].sweep(now + 2*maxHorizon)
		s.decoders[lane].close()
	}
}
