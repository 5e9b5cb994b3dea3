// Package linksim runs the real packet sender and receiver over a lossy link,
// and tells what became of each source packet by its deadline.
package linksim

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/packet"
)

// MaxDeadline is the longest deadline, in packets of the coded stream.
const MaxDeadline = 4096

// Missed is the delay of a packet that is still missing at its deadline.
const Missed = -1

// pollInterval is how many source packets a run sends between looks at its context.
const pollInterval = 64

// A Link is one code at one deadline. It is not safe for concurrent use.
type Link struct {
	code     *code.Code
	deadline int
	sender   *packet.Sender
	receiver *packet.Receiver

	lost   func() bool
	now    int    // the place in the coded stream of the packet on the link
	first  uint32 // the sequence number of the run's first packet
	warmUp int
	delays []int32
}

// New returns the link on which a repair may take the given number of later
// packets of the coded stream.
func New(c *code.Code, deadline int) (*Link, error) {
	if deadline < 1 || deadline > MaxDeadline {
		return nil, fmt.Errorf("the deadline is %d packets; it must be from 1 to %d", deadline, MaxDeadline)
	}
	l := &Link{code: c, deadline: deadline}
	config := packet.Config{Code: c, Window: min(max(4*l.Span(), 128, deadline+l.Span()), packet.MaxWindow)}
	var err error
	if l.sender, err = packet.NewSender(config, l.transmit); err != nil {
		return nil, err
	}
	if l.receiver, err = packet.NewReceiver(config, l.deliver); err != nil {
		return nil, err
	}
	return l, nil
}

// Span returns how many source packets a repair packet reaches over.
func (l *Link) Span() int { return l.code.K() * (l.code.Memory() + 1) }

// Steady returns a warm-up long enough for the link to forget its lossless past.
func (l *Link) Steady() int { return 4 * l.receiver.Window() }

func (l *Link) transmit(wire []byte) (err error) {
	if l.lost != nil && !l.lost() {
		err = l.receiver.Receive(wire)
	}
	l.now++
	return err
}

// place returns where the run's i-th source packet is in the coded stream.
func (l *Link) place(i int) int { return i/l.code.K()*l.code.N() + i%l.code.K() }

func (l *Link) deliver(p packet.Packet) {
	i := int(p.Seq - l.first)
	if i < l.warmUp || i >= l.warmUp+len(l.delays) {
		return
	}
	if !p.Repaired {
		l.delays[i-l.warmUp] = 0
	} else if delay := l.now - l.place(i); delay <= l.deadline {
		l.delays[i-l.warmUp] = int32(delay)
	}
}

// Run starts a stream, and asks lost about each of its packets in turn. After
// warmUp source packets it fills in the delay of each: 0 if it arrived, the
// later packets that its repair took, or [Missed]. The stream goes on past the
// last one's deadline, so no packet gains from being near the end.
//
// If ctx ends first, Run returns its error, and the delays mean nothing.
func (l *Link) Run(ctx context.Context, lost func() bool, warmUp int, delays []int32) error {
	for i := range delays {
		delays[i] = Missed
	}
	l.lost, l.now, l.warmUp, l.delays = lost, 0, warmUp, delays
	var interrupted error
	sent := 0
	for end := l.place(warmUp+len(delays)-1) + l.deadline; l.now <= end && interrupted == nil; sent++ {
		if sent%pollInterval == 0 {
			interrupted = ctx.Err()
		}
		// The sender leaves out repair packets that cover no source, as the first few may.
		for ; l.now < l.place(sent); l.now++ {
			lost()
		}
		if err := l.sender.Send(nil); err != nil {
			return err
		}
	}
	l.lost, l.first = nil, l.first+uint32(sent)
	l.receiver.Finish()
	return cmp.Or(l.sender.Flush(), interrupted)
}

// Sources returns how many of the first packets of a code's stream are source packets.
func Sources(c *code.Code, packets int) int {
	return packets/c.N()*c.K() + min(packets%c.N(), c.K())
}

// Play is [Link.Run] for a stream whose losses follow a trace from its start,
// over and over. It fills in the delays of the source packets from first on.
func (l *Link) Play(ctx context.Context, trace *channel.Trace, first int64, delays []int32) error {
	k, n := int64(l.code.K()), int64(l.code.N())
	block := max(first-int64(l.Steady()), 0) / k // where the warm-up starts
	return l.Run(ctx, trace.Start(block*n), int(first-block*k), delays)
}

// LongestBurst returns the most consecutive packets whose loss is always
// repaired by the deadline, wherever it starts, if no others are lost. With an
// error, it returns the most that it has shown to be repaired.
func (l *Link) LongestBurst(ctx context.Context) (int, error) {
	// Losing a packet more never helps, so the answer can be bisected.
	repaired, failed := 0, l.deadline+1
	for failed-repaired > 1 {
		burst, ok := (repaired+failed)/2, true
		for start := 0; start < l.code.N() && ok; start++ {
			// The burst comes after the first μ+1 blocks, whose repair packets cover fewer sources.
			from, at := (l.code.Memory()+1)*l.code.N()+start, -1
			delays := make([]int32, l.code.K()+burst)
			if err := l.Run(ctx, func() bool { at++; return at >= from && at < from+burst }, l.Span(), delays); err != nil {
				return repaired, err
			}
			ok = !slices.Contains(delays, Missed)
		}
		if ok {
			repaired = burst
		} else {
			failed = burst
		}
	}
	return repaired, nil
}
