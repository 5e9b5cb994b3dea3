package link

import (
	"math"
	"slices"
	"time"

	"github.com/tricode-fec/tricode/internal/datagram"
)

const (
	// maxNames is the most addresses under which a session is listed.
	maxNames = 4
	// maxEnded is the most sessions that are remembered after their end.
	maxEnded = 1 << 15
	// minIdle is how long a session must have been idle to make way for a new one.
	minIdle = 10 * time.Second
)

// A table finds the session of a datagram or of an address.
type table struct {
	byLocal  map[ticket]*session // every session, by the ticket of this end
	byRemote map[senderID]*session
	byAddr   map[datagram.Key]*session // the session to send with
	serial   uint64

	// ended holds, for both ends of sessions that are over, the first counter that is
	// not a replay. That guards payloads without a ticket. endedOrder lists them, oldest first.
	ended      map[senderID]int64
	endedOrder []senderID
}

func newTable() table {
	return table{
		byLocal:  map[ticket]*session{},
		byRemote: map[senderID]*session{},
		byAddr:   map[datagram.Key]*session{},
		ended:    map[senderID]int64{},
	}
}

func (t *table) add(s *session) {
	for t.byLocal[s.local.id.ticket()] != nil {
		s.local.id = newSenderID()
	}
	t.serial++
	s.serial = t.serial
	t.byLocal[s.local.id.ticket()] = s
}

// bind gives a session its peer.
func (t *table) bind(s *session, remote sealer) {
	s.remote = remote
	s.bound = true
	t.byRemote[remote.id] = s
}

// list makes s the session for payloads to an address.
func (t *table) list(s *session, name datagram.Key) {
	if other := t.byAddr[name]; other != nil && other.addr.Key == name {
		other.listed = false
	}
	t.byAddr[name] = s
	s.listed = s.listed || name == s.addr.Key
	if slices.Contains(s.names, name) {
		return
	}
	if len(s.names) == maxNames {
		t.unlist(s, s.names[1])
		s.names = slices.Delete(s.names, 1, 2)
	}
	s.names = append(s.names, name)
}

func (t *table) unlist(s *session, name datagram.Key) {
	if t.byAddr[name] == s {
		delete(t.byAddr, name)
	}
}

// claim lists a session under its peer's address, unless a later session has been confirmed there.
func (t *table) claim(s *session) {
	other := t.byAddr[s.addr.Key]
	if other == nil || !other.confirmed || other.retired || other.serial <= s.serial {
		t.list(s, s.addr.Key)
	}
}

func (t *table) remove(s *session) {
	delete(t.byLocal, s.local.id.ticket())
	if s.bound {
		delete(t.byRemote, s.remote.id)
	}
	for _, name := range s.names {
		t.unlist(s, name)
	}
	if s.open {
		// Our own datagrams could be sent back to us, so they are remembered too.
		t.rememberEnd(s.local.id, math.MaxInt64)
		if s.bound {
			t.rememberEnd(s.remote.id, s.seen.end)
		}
	}
}

func (t *table) rememberEnd(id senderID, end int64) {
	if _, known := t.ended[id]; !known {
		if len(t.endedOrder) == 2*maxEnded {
			delete(t.ended, t.endedOrder[0])
			t.endedOrder = t.endedOrder[1:]
		}
		t.endedOrder = append(t.endedOrder, id)
	}
	t.ended[id] = end
}

// expendable returns the session that is least needed, or nil if all are in use.
// One that a peer's hello opened goes first, since that may have been a replay.
func (t *table) expendable(now instant) *session {
	var best *session
	var bestIdle time.Duration
	for _, s := range t.byLocal {
		idle := s.idleTime(now)
		if s.bound && !s.open {
			idle += minIdle
		}
		if idle >= max(minIdle, bestIdle) {
			best, bestIdle = s, idle
		}
	}
	return best
}
