package main

import (
	"encoding/binary"
	"math"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

const payloadSize = 1200

// lost is the delay of a payload that has not arrived.
const lost = time.Duration(math.MaxInt64)

// traffic sends numbered payloads, and notes when each reaches its target.
type traffic struct {
	source, target *net.UDPConn

	mu     sync.Mutex
	sentAt []time.Time
	delays []time.Duration
}

func newTraffic() *traffic {
	t := &traffic{source: listen(), target: listen()}
	go func() {
		buffer := make([]byte, 1<<16)
		for {
			n, _, err := t.target.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			t.arrive(buffer[:n])
		}
	}()
	return t
}

func (t *traffic) arrive(payload []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	number := binary.BigEndian.Uint32(payload)
	if len(payload) != payloadSize || binary.BigEndian.Uint32(payload[payloadSize-4:]) != ^number || t.delays[number] != lost {
		panic("a payload is wrong, or came twice")
	}
	t.delays[number] = time.Since(t.sentAt[number])
}

// A span is a range of payloads' numbers.
type span struct{ first, end int }

func (s span) size() float64 { return float64(s.end - s.first) }

// send sends payloads at an even pace.
func (t *traffic) send(to netip.AddrPort, perSecond int, length time.Duration) span {
	count := int(length.Seconds() * float64(perSecond))
	payload := make([]byte, payloadSize)
	start := time.Now()
	number := 0
	for i := range count {
		sleepUntil(start.Add(time.Duration(i) * time.Second / time.Duration(perSecond)))
		t.mu.Lock()
		number = len(t.sentAt)
		t.sentAt = append(t.sentAt, time.Now())
		t.delays = append(t.delays, lost)
		t.mu.Unlock()
		binary.BigEndian.PutUint32(payload, uint32(number))
		binary.BigEndian.PutUint32(payload[payloadSize-4:], ^uint32(number))
		must(t.source.WriteToUDPAddrPort(payload, to))
	}
	return span{first: number + 1 - count, end: number + 1}
}

// settle waits for the last repairs.
func settle() { time.Sleep(300 * time.Millisecond) }

// sorted returns the delays of some payloads, in order.
func (t *traffic) sorted(s span) []time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Sorted(slices.Values(t.delays[s.first:s.end]))
}

// slowerThan counts the payloads that took the given time or longer.
func (t *traffic) slowerThan(limit time.Duration, s span) int {
	delays := t.sorted(s)
	faster, _ := slices.BinarySearch(delays, limit)
	return len(delays) - faster
}

// firstArrival returns when the first of some payloads arrived, or the zero time.
func (t *traffic) firstArrival(s span) (first time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for number := s.first; number < s.end; number++ {
		if t.delays[number] == lost {
			continue
		}
		if arrival := t.sentAt[number].Add(t.delays[number]); first.IsZero() || arrival.Before(first) {
			first = arrival
		}
	}
	return first
}

func (t *traffic) close() {
	check(t.source.Close())
	check(t.target.Close())
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
