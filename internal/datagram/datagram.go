// Package datagram reads and writes a [net.PacketConn] in batches.
//
// A UDP socket on Linux moves a whole batch with one system call, and allocates
// nothing. Any other connection works too, a datagram at a time.
package datagram

import (
	"errors"
	"io"
	"net"
	"net/netip"
)

// maxSize is the size of the largest datagram.
const maxSize = 1 << 16

// An Address is where a datagram comes from or goes to. Two addresses are the same if their keys are equal.
type Address struct {
	Key   Key
	other net.Addr // the address itself, unless it is UDP's
}

// A Key identifies an address, and can index a map.
type Key struct {
	udp  netip.AddrPort
	name string
}

// AddressOf converts an address. An IPv4 address is the same whether or not it is mapped into IPv6.
func AddressOf(addr net.Addr) Address {
	switch addr := addr.(type) {
	case nil:
		return Address{}
	case *net.UDPAddr:
		return udpAddress(addr.AddrPort())
	}
	return Address{Key: Key{name: addr.Network() + " " + addr.String()}, other: addr}
}

func udpAddress(udp netip.AddrPort) Address {
	return Address{Key: Key{udp: netip.AddrPortFrom(udp.Addr().Unmap(), udp.Port())}}
}

// NetAddr returns the address in the form of package net.
func (a Address) NetAddr() net.Addr {
	if a.other != nil {
		return a.other
	}
	return net.UDPAddrFromAddrPort(a.Key.udp)
}

func (a Address) String() string { return a.NetAddr().String() }

// A Message is a datagram and the address of its other end.
type Message struct {
	Data []byte
	Addr Address
}

// A Socket is a connection that is read and written in batches. One goroutine may
// receive while others send, but [Socket.TrySend] and [Socket.Send] must not overlap themselves.
type Socket struct {
	conn      net.PacketConn
	connected net.Conn // the same connection, if it has one fixed peer
	batch     *batcher // nil where there are no batched calls
}

// NewSocket returns the socket of a connection, which the caller still has to close.
func NewSocket(conn net.PacketConn) *Socket {
	s := &Socket{conn: conn}
	if udp, ok := conn.(*net.UDPConn); ok {
		if udp.RemoteAddr() != nil {
			s.connected = udp
		}
		s.batch = newBatcher(udp)
	}
	return s
}

// maxFailures is how many reads in a row may fail before the connection counts as broken.
// Single failures are normal: a connected socket reports each refusal by its peer's host.
const maxFailures = 1000

// Receive calls handle with each batch of datagrams, until the connection is closed or
// broken, and returns that error. The handler may change the messages, but not keep them.
//
// Sockets that share a gate take turns, as many at a time as the gate has room
// for, and so share the memory for their batches. The gate may be nil.
func (s *Socket) Receive(gate chan struct{}, handle func([]Message)) error {
	if s.batch != nil {
		return s.batch.receive(gate, handle)
	}
	buffer := make([]byte, maxSize)
	messages := make([]Message, 1)
	for failures := 0; ; {
		n, addr, err := s.conn.ReadFrom(buffer)
		if err != nil {
			failures++
			if errors.Is(err, net.ErrClosed) || errors.Is(err, io.EOF) || failures == maxFailures {
				return err
			}
			continue
		}
		failures = 0
		messages[0] = Message{Data: buffer[:n], Addr: AddressOf(addr)}
		handle(messages)
	}
}

// An Outcome says what became of the messages that a socket dealt with.
type Outcome struct {
	// Done counts those messages, from the first on, and Failed those of them that could not be sent.
	Done, Failed int
	// Err is the reason for the last failure.
	Err error
}

// TrySend sends as many of the messages as it can without waiting, which may be none.
func (s *Socket) TrySend(messages []Message) Outcome {
	if s.batch == nil {
		return Outcome{}
	}
	return s.batch.trySend(messages)
}

// Send sends all the messages, and waits for the connection if it must.
func (s *Socket) Send(messages []Message) Outcome {
	outcome := Outcome{Done: len(messages)}
	for _, m := range messages {
		var err error
		if s.connected != nil {
			_, err = s.connected.Write(m.Data)
		} else {
			_, err = s.conn.WriteTo(m.Data, m.Addr.NetAddr())
		}
		if err != nil {
			outcome.Failed++
			outcome.Err = err
		}
	}
	return outcome
}
