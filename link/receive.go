package link

import "github.com/tricode-fec/tricode/internal/datagram"

// earlyCounter is the counter below which a sender's first datagram to arrive
// is taken for the start of its session, so that all its sources are to be repaired.
const earlyCounter = 16

// takeBatch deals with datagrams from the network, and hands over their payloads.
func (c *Conn) takeBatch(messages []datagram.Message) {
	c.mu.Lock()
	if c.closed {
		c.mu.Unlock()
		return
	}
	now := c.now()
	c.delivered = c.delivered[:0]
	c.arena = c.arena[:0]
	for _, m := range messages {
		if !c.takeDatagram(now, m) {
			c.stats.Rejected++
		}
	}
	c.outbox.flush()
	handler := c.handler
	if handler == nil {
		c.queueForReader()
	}
	c.mu.Unlock()

	// Only this goroutine touches the payloads, so the handler needs no lock.
	if handler != nil && len(c.delivered) > 0 {
		handler(c.delivered)
	}
}

// takeDatagram uses a datagram, or reports false. Until a datagram has proved
// authentic and fresh, it changes nothing and gets no answer.
func (c *Conn) takeDatagram(now instant, m datagram.Message) bool {
	id, counter, ok := parseHeader(m.Data)
	if !ok || c.isOwn(id) {
		return false
	}
	s := c.table.byRemote[id]
	stranger := sealer{key: &c.config.Key, id: id}
	opener := &stranger
	if s != nil {
		if !s.seen.isFresh(int64(counter)) {
			return false
		}
		opener = &s.remote
	}
	var f frame
	if data, ok := opener.open(m.Data, counter); !ok || !f.parse(data) {
		return false
	}

	if f.kind == kindReset {
		return c.takeReset(f.ticket, m.Addr)
	}
	hasTicket := f.ticket != ticket{}
	switch {
	case s == nil && !hasTicket:
		s = c.accept(now, stranger, f.kind, counter, m.Addr)
	case hasTicket && (s == nil || f.ticket != s.local.id.ticket()):
		s = c.takeAnswer(now, *opener, f.ticket, s)
	}
	if s == nil {
		if hasTicket {
			c.sendReset(id, m.Addr)
		}
		return false
	}

	if !s.seen.isFresh(int64(counter)) {
		return false // The session has just taken over the memory of an earlier one.
	}
	newest := int64(counter) >= s.seen.end
	// A hello without a ticket may be a replay, so it does not make its session the one to use.
	if hasTicket || f.kind != kindHello {
		c.establish(now, s, hasTicket, newest, m.Addr)
	} else if newest && !s.open {
		s.addr = m.Addr
	}
	s.take(now, &f, counter)
	return true
}

func (c *Conn) isOwn(id senderID) bool {
	s := c.table.byLocal[id.ticket()]
	return s != nil && s.local.id == id || id == c.resetter.id
}

// accept returns a session for a peer that has not heard from this end, or nil.
func (c *Conn) accept(now instant, remote sealer, first kind, counter uint64, from datagram.Address) *session {
	end, returning := c.table.ended[remote.id]
	if int64(counter) < end {
		return nil
	}
	// If both ends have begun at once, their halves make one session.
	s := c.table.byAddr[from.Key]
	if s == nil || s.bound || s.retired {
		s = c.addSession(now, from)
	}
	if s == nil {
		return nil
	}
	c.table.bind(s, remote)
	if len(s.waiting) > 0 {
		s.start(now)
	}
	if returning {
		s.seen = seenUpTo(end)
	} else if first == kindHello || counter < earlyCounter {
		s.expectAllSources()
	}
	return s
}

// takeAnswer returns the session whose hello a peer has answered, or nil if none waits for that.
//
// When hellos cross, the peer may have been given another session here, the
// rival. Its ticket shows which one it has chosen.
func (c *Conn) takeAnswer(now instant, remote sealer, to ticket, rival *session) *session {
	s := c.table.byLocal[to]
	if s == nil || s.bound || rival != nil && rival.confirmed {
		return nil
	}
	if rival != nil {
		c.removeSession(now, rival)
	}
	c.table.bind(s, remote)
	if end, returning := c.table.ended[remote.id]; returning {
		s.seen = seenUpTo(end)
	} else {
		s.expectAllSources()
	}
	return s
}

// expectAllSources says that the peer's sources have been for this session from the first on.
func (s *session) expectAllSources() {
	for lane := range s.decoders {
		s.decoders[lane].started = true
	}
}

// establish puts a session to use. Only the newest of its datagrams can move its address.
func (c *Conn) establish(now instant, s *session, hasTicket, newest bool, from datagram.Address) {
	if hasTicket && !s.confirmed {
		s.confirmed = true
		c.notify("connected to %v", from)
	}
	if newest && from.Key != s.addr.Key {
		c.notify("%v has moved to %v", s.addr, from)
		s.addr = from
		s.listed = false
	}
	if newest && !s.listed && !s.retired {
		c.table.claim(s)
	}
	if !s.open {
		s.start(now)
	}
}

// sendReset tells a sender that its session is not known here. The answer is no
// longer than any datagram that can prompt it, and needs no memory of the sender.
func (c *Conn) sendReset(to senderID, addr datagram.Address) {
	b, _ := newDatagram(byte(kindReset), to.ticket(), 0)
	c.resetter.seal(b.data, c.resets)
	c.resets++
	c.outbox.add(b, addr)
}

// takeReset retires a session, so that the next payload opens another. The old
// one still receives for a while: a reset that was obtained by a replay loses nothing.
func (c *Conn) takeReset(to ticket, from datagram.Address) bool {
	s := c.table.byLocal[to]
	if s == nil || !s.bound || s.addr.Key != from.Key {
		return false
	}
	if !s.retired && s.confirmed {
		c.notify("%v has restarted", from)
	}
	s.retired = true
	return true
}

// scratch returns room for a payload that stays valid until the next batch of datagrams.
func (c *Conn) scratch(size int) []byte {
	if len(c.arena)+size > cap(c.arena) {
		// The payloads in the old arena keep it alive for as long as they need it.
		c.arena = make([]byte, 0, max(size, min(2*cap(c.arena), 1<<18)))
	}
	c.arena = c.arena[:len(c.arena)+size]
	return c.arena[len(c.arena)-size : len(c.arena) : len(c.arena)]
}

// stash returns a copy of data that stays valid until the next batch of datagrams.
func (c *Conn) stash(data []byte) []byte { return append(c.scratch(len(data))[:0], data...) }

// queueForReader passes the delivered payloads to ReadFrom. As in a socket, those that find no room are dropped.
func (c *Conn) queueForReader() {
	for _, m := range c.delivered {
		// Only this goroutine sends to the inbox, so the room cannot vanish.
		var payload *buffer
		if len(c.inbox) < cap(c.inbox) {
			payload = c.memory.keep(m.Data, forReader)
		}
		if payload == nil {
			c.stats.Dropped++
			continue
		}
		c.inbox <- unread{payload: payload, from: m.Addr}
	}
}
