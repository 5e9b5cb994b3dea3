package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// listen returns a socket on loopback, with buffers for a burst.
func listen() *net.UDPConn {
	conn := must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	check(conn.SetReadBuffer(4 << 20))
	return conn
}

func addressOf(conn *net.UDPConn) netip.AddrPort { return conn.LocalAddr().(*net.UDPAddr).AddrPort() }

// freeAddress returns an address on loopback that nothing uses just now.
func freeAddress() netip.AddrPort {
	conn := listen()
	defer func() { check(conn.Close()) }()
	return addressOf(conn)
}

// A relay is a link between one client and a server. It loses datagrams
// independently in both directions, and delays the others.
type relay struct {
	front, back *net.UDPConn
	delay       time.Duration
	loss        atomic.Uint64 // the bits of a float64
	client      atomic.Pointer[netip.AddrPort]
	up, down    atomic.Int64 // the datagrams offered, lost ones included
	workers     sync.WaitGroup
}

// seeds gives each direction of each relay its own losses.
var seeds atomic.Uint64

func newRelay(server netip.AddrPort, loss float64, delay time.Duration) *relay {
	r := &relay{front: listen(), back: listen(), delay: delay}
	r.setLoss(loss)
	seed := seeds.Add(2)
	r.workers.Go(func() {
		r.carry(r.front, r.back, &r.up, seed, func(from netip.AddrPort) netip.AddrPort {
			r.client.Store(&from)
			return server
		})
	})
	r.workers.Go(func() {
		r.carry(r.back, r.front, &r.down, seed+1, func(netip.AddrPort) netip.AddrPort { return *r.client.Load() })
	})
	return r
}

func (r *relay) setLoss(loss float64) { r.loss.Store(math.Float64bits(loss)) }

// datagrams returns the count of both directions.
func (r *relay) datagrams() int64 { return r.up.Load() + r.down.Load() }

// carry serves one direction until its socket is closed. A datagram that cannot be sent is one more loss.
func (r *relay) carry(in, out *net.UDPConn, count *atomic.Int64, seed uint64, route func(from netip.AddrPort) netip.AddrPort) {
	type delayed struct {
		data []byte
		to   netip.AddrPort
		due  time.Time
	}
	queue := make(chan delayed, 1<<15)
	defer close(queue)
	r.workers.Go(func() {
		for d := range queue {
			time.Sleep(time.Until(d.due))
			_, _ = out.WriteToUDPAddrPort(d.data, d.to)
		}
	})

	rng := rand.New(rand.NewPCG(seed, 0))
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := in.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		count.Add(1)
		to := route(from)
		switch {
		case rng.Float64() < math.Float64frombits(r.loss.Load()):
		case r.delay == 0:
			_, _ = out.WriteToUDPAddrPort(buffer[:n], to)
		default:
			queue <- delayed{data: bytes.Clone(buffer[:n]), to: to, due: time.Now().Add(r.delay)}
		}
	}
}

func (r *relay) close() {
	check(r.front.Close())
	check(r.back.Close())
	r.workers.Wait()
}
