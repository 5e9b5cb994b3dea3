// Package link carries datagrams over a lossy network, and repairs those that are lost.
//
// [New] wraps a [net.PacketConn], and the [Conn] that it returns is one too. Each
// payload goes out at once, sealed with a key that the ends share. Repair packets
// follow, from a convolutional code that adapts to the link. A payload is
// delivered at most once, and a repaired one may come after later ones.
//
// The ends agree on nothing but the key. Either may restart or change its
// address. [Forward] and [Serve] make a tunnel for other programs' UDP.
//
// docs/tunnel.md says what the key does and does not protect, and docs/formats.md
// describes the datagrams.
package link

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"
)

const (
	// MaxPayload is the longest payload. One that does not fit a datagram is split.
	MaxPayload = 65535
	// Overhead is the most bytes by which a datagram is longer than the payloads that
	// it carries or protects. So payloads of up to Config.MTU - Overhead are not split.
	Overhead = frameOverhead + maxRepairHeader + bodyHeader
)

// ErrTooLong is the error for a payload longer than [MaxPayload].
var ErrTooLong = errors.New("payload too long")

// A Config describes one end of a link. Only the key is needed, and only the key
// must be the same at both ends: the rest concerns what this end sends and keeps.
type Config struct {
	Key Key

	// Rate is the share of the datagrams that carry payloads, in steady traffic.
	// If it is zero, it follows the loss that each peer reports. Only a fixed rate
	// works on a one-way link.
	Rate Rate
	// Ceiling is the lowest rate that a zero Rate may fall to. The default, 1/2,
	// allows one repair packet for each payload.
	Ceiling Rate
	// Delay is how long a repair may take, beyond the link's own delay. Within that
	// time each payload is followed by a repair packet, even if no more payloads
	// come. It is from 1 ms to 1 s, and 20 ms by default.
	Delay time.Duration
	// MTU is the size of the largest datagram to send, without the headers of UDP
	// and IP. It is from 576 to 9000, and 1420 by default.
	MTU int

	// MaxSessions limits the peers, and the flows of a tunnel. The default is 4096.
	MaxSessions int
	// MaxMemory limits the bytes that are held for repairs or wait to be read or
	// sent. Beyond it, payloads go without repair. It is at least 1 MiB, and 64 MiB by default.
	MaxMemory int
	// IdleTimeout is the time without traffic after which a peer or a flow is
	// forgotten. It is at least a minute, and five by default.
	IdleTimeout time.Duration

	// Record, if not nil, gets the loss trace of the datagrams that come from one
	// peer: a byte for each, 1 if it was lost and 0 if not. Once that peer has been
	// silent for five seconds, the next that is heard takes its place.
	Record io.Writer
	// Notify, if not nil, is told in a sentence when a peer comes, moves, restarts or
	// does not answer, and when a limit is reached. Calls do not overlap, and must not close the Conn.
	Notify func(string)
}

const (
	minMTU = 576
	maxMTU = 9000

	minDelay = time.Millisecond
	maxDelay = time.Second

	minMemory      = 1 << 20
	minIdleTimeout = time.Minute
)

// withDefaults fills in the defaults, and checks the result.
func (c Config) withDefaults() (Config, error) {
	c.Ceiling = cmp.Or(c.Ceiling, Rate{K: 1, N: 2})
	c.Delay = cmp.Or(c.Delay, 20*time.Millisecond)
	c.MTU = cmp.Or(c.MTU, 1420)
	c.MaxSessions = cmp.Or(c.MaxSessions, 4096)
	c.MaxMemory = cmp.Or(c.MaxMemory, 64<<20)
	c.IdleTimeout = cmp.Or(c.IdleTimeout, 5*time.Minute)
	switch {
	case c.Key == Key{}:
		return c, errors.New("the link has no key")
	case c.Delay < minDelay || c.Delay > maxDelay:
		return c, fmt.Errorf("the delay is %v; it must be from %v to %v", c.Delay, minDelay, maxDelay)
	case c.MTU < minMTU || c.MTU > maxMTU:
		return c, fmt.Errorf("the MTU is %d bytes; it must be from %d to %d", c.MTU, minMTU, maxMTU)
	case c.MaxSessions < 1:
		return c, fmt.Errorf("the limit on sessions is %d; it must be at least 1", c.MaxSessions)
	case c.MaxMemory < minMemory:
		return c, fmt.Errorf("the limit on memory is %d bytes; it must be at least %d", c.MaxMemory, minMemory)
	case c.IdleTimeout < minIdleTimeout:
		return c, fmt.Errorf("the idle timeout is %v; it must be at least %v", c.IdleTimeout, minIdleTimeout)
	case c.Ceiling.K < 1 || c.Ceiling.N <= c.Ceiling.K || c.Ceiling.overhead() < ladder[0].rate.overhead():
		return c, fmt.Errorf("the ceiling is the rate %v; it must be above 0 and at most %v", c.Ceiling, ladder[0].rate)
	case c.isAuto():
		return c, nil
	}
	c.Rate = c.Rate.reduced()
	return c, c.Rate.check()
}

func (c Config) isAuto() bool { return c.Rate == Rate{} }

// A Rate is the code rate K/N: each K payloads are followed by N-K repair packets.
// A fixed rate is at least 1/4 and below 1, and in lowest terms K is at most 64.
type Rate struct {
	K, N int
}

// String returns the rate as "3/4", or "auto" for the zero Rate.
func (r Rate) String() string {
	if r == (Rate{}) {
		return "auto"
	}
	return fmt.Sprintf("%d/%d", r.K, r.N)
}

// overhead returns the datagrams for each payload.
func (r Rate) overhead() float64 { return float64(r.N) / float64(r.K) }

// reduced returns the rate in lowest terms.
func (r Rate) reduced() Rate {
	if r.K < 1 || r.N < 1 {
		return r
	}
	divisor, rest := r.K, r.N
	for rest != 0 {
		divisor, rest = rest, divisor%rest
	}
	return Rate{K: r.K / divisor, N: r.N / divisor}
}

func (r Rate) check() error {
	const maxK = 64
	if r.K < 1 || r.K > maxK || r.N <= r.K || r.N > 4*r.K {
		return fmt.Errorf("the rate is %v; a link takes k/n from 1/4 up to below 1, with k at most %d", r, maxK)
	}
	return nil
}

// Stats counts the traffic of a [Conn], with all its peers, since it was made.
// Each piece of a payload that was split counts as one payload.
type Stats struct {
	// Sent counts the payloads sent, and SentWire all the datagrams.
	Sent     uint64 `json:"sent"`
	SentWire uint64 `json:"sent_wire"`
	// Received counts the payloads that arrived, Repaired those that were worked
	// out from others, and Lost those that were given up.
	Received uint64 `json:"received"`
	Repaired uint64 `json:"repaired"`
	Lost     uint64 `json:"lost"`
	// Rejected counts the datagrams that lacked the key, were replayed or
	// duplicated, or belonged to a session that had ended or had no room.
	Rejected uint64 `json:"rejected"`
	// Dropped counts the payloads and datagrams that this end threw away: a peer did
	// not answer, a queue or a limit was full, or the system refused to send.
	Dropped uint64 `json:"dropped"`

	// RawLoss is the share of the peers' datagrams that the link lost, and
	// MeanBurst the mean length of a run of such losses. They cover about the last
	// second, or the last thousand datagrams if that is longer.
	RawLoss   float64 `json:"raw_loss"`
	MeanBurst float64 `json:"mean_burst"`
	// Rate is the code rate with which the last payload was sent, such as 0.75.
	Rate float64 `json:"rate"`

	// Sessions is the number of sessions now, and Memory the bytes that count towards Config.MaxMemory.
	Sessions int `json:"sessions"`
	Memory   int `json:"memory"`
}
