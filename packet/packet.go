// Package packet protects a stream of packets against loss, with a
// convolutional code over GF(256) or GF(2).
//
// A [Sender] passes each packet on at once behind a small header, and adds n-k
// repair packets after every k. A [Receiver] hands over each packet as soon as
// those it has received determine it, which for a single loss is a few packets
// later. Neither does any I/O, and neither allocates per packet.
//
// The link may lose, repeat and reorder packets. It must not alter them: the
// header has a check of its own, but the payload relies on the link's checksum,
// such as UDP's. Nothing here is authenticated.
package packet

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/erasure"
)

// Limits on a stream.
const (
	// Overhead is the most bytes by which a packet on the wire is longer than
	// the longest payload that it protects.
	Overhead = repairHeader + lengthSize
	// MaxPayload is the longest payload. Its repair packets just fit a UDP datagram.
	MaxPayload = 65507 - Overhead
	// MaxWindow is the largest window, and so bounds k(μ+1) of the code.
	MaxWindow = 1 << 13
)

var (
	// ErrMalformed is returned for bytes that are not a packet of this stream.
	// The receiver carries on as if they were lost.
	ErrMalformed = errors.New("malformed packet")
	// ErrRestarted is returned once a whole window of packets in a row has come
	// too late. The sender has probably started again and is sending the same
	// payloads, which look like duplicates; [Receiver.Finish] makes the receiver
	// follow it. A sender that starts again with other payloads is followed unasked.
	ErrRestarted = errors.New("the sender seems to have restarted")
	// ErrTooLong is returned for a payload longer than [MaxPayload].
	ErrTooLong = errors.New("payload too long")
)

// A Config describes a stream. The zero value is ready to use. Sender and
// receiver must agree on Code and Stream.
type Config struct {
	// Code is a systematic code over GF(256) or GF(2). If nil, it is [DefaultCode].
	Code *code.Code
	// Stream tells this stream from others that may reach the receiver, such
	// as that of the same sender before a restart. Their packets are malformed.
	Stream uint64
	// First is the sequence number of the first packet. A receiver that hears
	// the stream within a window of it counts losses from there; one that joins
	// later counts them from the first packet it hears.
	First uint32
	// Window is for how many source packets the receiver waits for a missing
	// one, and keeps the others. It is at least k(μ+1). If 0, it is four times
	// that, but from 128 to [MaxWindow]; and a source packet that comes up to
	// 1024 packets later than that is still delivered.
	Window int
}

// DefaultCode returns the code of a zero [Config], which will never change: rate
// 3/4 over GF(256), from a weak difference triangle set of weight 4 and memory 7.
func DefaultCode() *code.Code { return defaultCode() }

var defaultCode = sync.OnceValue(func() *code.Code {
	field, err := gf.New(256)
	if err != nil {
		panic(err)
	}
	c, err := code.Build(field, 4, 3, code.Recipe{Sets: dts.Family{{0, 1, 4, 6}, {0, 2, 5, 6}, {0, 1, 3, 7}}})
	if err != nil {
		panic(err)
	}
	return c
})

// A tap is one source packet of a repair packet.
type tap struct {
	back   int // how far before the end of the repair's block it is, from 1
	factor byte
}

// A scheme is a code in the form that both ends use.
type scheme struct {
	field   *erasure.Field
	k, span int     // span is k(μ+1), the reach of a repair packet
	rows    [][]tap // for each repair packet of a block, oldest source first
	window  int
	key     uint64 // of the header check; depends on the code and the stream
}

func newScheme(config Config) (*scheme, error) {
	c := config.Code
	if c == nil {
		c = DefaultCode()
	}
	f := c.Field()
	s := &scheme{k: c.K(), span: c.K() * (c.Memory() + 1), key: mix(config.Stream, f.Modulus())}
	s.window = cmp.Or(config.Window, min(max(4*s.span, 128), MaxWindow))
	switch {
	case f.Size() != 256 && f.Size() != 2:
		return nil, fmt.Errorf("packets need a code over GF(256) or GF(2), not %v", f)
	case !c.IsSystematic() || c.Lift() > 1 || c.Period() > 1:
		return nil, errors.New("packets need a code in the systematic form, neither lifted nor periodic")
	case s.span > MaxWindow:
		return nil, fmt.Errorf("a repair packet of this code spans k(μ+1) = %d packets; the limit is %d", s.span, MaxWindow)
	case s.window < s.span || s.window > MaxWindow:
		return nil, fmt.Errorf("the window is %d packets; for this code it must be from %d to %d", s.window, s.span, MaxWindow)
	}
	s.field = erasure.NewField(f)
	s.rows = make([][]tap, c.Checks())
	s.key = mix(s.key, uint64(s.k))
	for i := range s.rows {
		for _, e := range c.Row(nil, i) {
			if block, col := (e.Col+c.Memory()*c.N())/c.N(), (e.Col+c.Memory()*c.N())%c.N(); col < s.k {
				t := tap{back: s.span - block*s.k - col, factor: byte(e.Value)}
				s.rows[i] = append(s.rows[i], t)
				s.key = mix(s.key, uint64(i)<<32|uint64(t.back)<<8|uint64(t.factor))
			}
		}
	}
	return s, nil
}
