package link

import (
	"fmt"
	"time"
)

const (
	// sweepInterval is how often a Conn does the work that can wait.
	sweepInterval = 250 * time.Millisecond
	// statsMemory is the least number of datagrams behind Stats.RawLoss.
	statsMemory = 1000

	// recordSilence is how long the recorded peer may be silent before another takes its place.
	recordSilence = 5 * time.Second
	// maxUnwritten is the most entries of the trace that wait for a slow writer.
	maxUnwritten = 1 << 22

	// maxNotes is the most notes for Config.Notify in one sweep.
	maxNotes = 16
	// warningInterval is the least time between two warnings on one topic.
	warningInterval = 10 * time.Second
)

// A topic is a kind of trouble that can recur at every datagram.
type topic int

const (
	sendFailure topic = iota
	noAnswer
	sessionLimit
	flowLimit
	memoryLimit
	topics
)

// A monitor is what a Conn keeps for its user: counts, notes and the trace.
type monitor struct {
	stats    Stats
	lastRate Rate
	losses   sample

	notes       []string
	nextWarning [topics]instant

	recorded  *session
	unwritten []byte
	recordErr error // only the housekeeper sets it
}

// Stats returns the counts so far. It also works after Close.
func (c *Conn) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	stats := c.stats
	stats.RawLoss = c.losses.loss()
	if c.losses.bursts > 0 {
		stats.MeanBurst = c.losses.lost / c.losses.bursts
	}
	stats.Rate = float64(c.lastRate.K) / float64(c.lastRate.N)
	stats.Sessions = len(c.table.byLocal)
	stats.Memory = int(c.memory.used.Load())
	return stats
}

// observe takes note of the fate of a peer's datagram.
func (c *Conn) observe(s *session, lost, newBurst bool) {
	entry := byte(0)
	c.losses.count++
	if lost {
		entry = 1
		c.losses.lost++
	}
	if newBurst {
		c.losses.bursts++
	}
	if c.config.Record == nil || !s.open {
		return
	}
	if c.recorded == nil || s.lastHeard-c.recorded.lastHeard > recordSilence || c.recorded.isReplacedBy(s) {
		c.recorded = s
	}
	if s == c.recorded && len(c.unwritten) < maxUnwritten {
		c.unwritten = append(c.unwritten, entry)
	}
}

// isReplacedBy reports whether other is a later session with the same peer.
func (s *session) isReplacedBy(other *session) bool {
	return other.serial > s.serial && other.addr.Key == s.addr.Key
}

// notify leaves a note for Config.Notify, which is called later and without the lock.
func (c *Conn) notify(format string, args ...any) {
	if c.config.Notify != nil && len(c.notes) < maxNotes {
		c.notes = append(c.notes, fmt.Sprintf(format, args...))
	}
}

// warn is notify for a trouble that may recur.
func (c *Conn) warn(t topic, format string, args ...any) {
	if now := c.now(); now >= c.nextWarning[t] {
		c.nextWarning[t] = now + warningInterval
		c.notify(format, args...)
	}
}

// keepHouse sweeps the sessions and serves the user's callbacks, until the Conn ends.
func (c *Conn) keepHouse() {
	// The callbacks have a goroutine of their own, so that a slow one delays no sweep.
	swept := make(chan struct{}, 1)
	defer close(swept)
	c.goroutines.Go(func() {
		for range swept {
			c.publish()
		}
		c.publish()
	})
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-c.done:
			return
		}
		if c.sweep() && len(swept) == 0 {
			swept <- struct{}{}
		}
	}
}

// sweep does the work that can wait, and reports whether there is something to publish.
func (c *Conn) sweep() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	for _, s := range c.table.byLocal {
		s.sweep(now)
		if !s.expired(now) {
			continue
		}
		if !s.open && !s.bound {
			c.warn(noAnswer, "no answer from %v; check the address, the firewall and the key. A one-way link needs a fixed rate", s.addr)
		}
		c.removeSession(now, s)
	}
	c.losses.fadeTo(max(c.losses.count*3/4, statsMemory))
	if c.memory.exhausted.Swap(false) {
		c.warn(memoryLimit, "the limit of %d MiB of memory is reached, so some payloads go without repair", c.config.MaxMemory>>20)
	}
	return len(c.notes) > 0 || len(c.unwritten) > 0
}

// publish passes on the notes and the trace.
func (c *Conn) publish() {
	c.mu.Lock()
	notes, entries := c.notes, c.unwritten
	c.notes = nil
	c.unwritten = nil
	c.mu.Unlock()

	if len(entries) > 0 && c.recordErr == nil {
		if _, err := c.config.Record.Write(entries); err != nil {
			c.recordErr = fmt.Errorf("cannot record the trace: %w", err)
			notes = append(notes, c.recordErr.Error())
		}
	}
	if c.config.Notify != nil {
		for _, note := range notes {
			c.config.Notify(note)
		}
	}
}
