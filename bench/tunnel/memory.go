package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tricode-fec/tricode/link"
)

// memoryTable measures the server's peak memory under junk, and then under many clients.
func memoryTable() {
	const junk, clients = 1_000_000, 1000
	target := listen()
	defer func() { check(target.Close()) }()
	go echo(target)
	addr, statsFile := freeAddress(), filepath.Join(filepath.Dir(keyFile), "stats")
	server := startProcess(append(tricode("auto").server, "--stats", statsFile), addr, addressOf(target))
	defer server.kill()

	fmt.Println("| Server | Peak resident memory, MiB | Sessions | Rejected |\n|---|---|---|---|")
	row := func(name string) {
		time.Sleep(1200 * time.Millisecond) // for a line of statistics
		lines := bytes.Split(bytes.TrimSpace(must(os.ReadFile(statsFile))), []byte("\n"))
		var stats link.Stats
		check(json.Unmarshal(lines[len(lines)-1], &stats))
		fmt.Printf("| %s | %.0f | %d | %d |\n", name, peakMemory(server), stats.Sessions, stats.Rejected)
	}
	row("Idle")
	sendJunk(addr, junk)
	row("After a million junk datagrams")
	sent, answered := runClients(addr, clients)
	row(fmt.Sprintf("After 1,000 clients, which had %d of %d payloads echoed", answered, sent))
}

func echo(conn *net.UDPConn) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		_, _ = conn.WriteToUDPAddrPort(buffer[:n], from) // A failure shows as a loss.
	}
}

// peakMemory returns the most memory that a process has had resident, in MiB.
func peakMemory(p *process) float64 {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))
	kibibytes := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]
	return must(strconv.ParseFloat(string(kibibytes), 64)) / 1024
}

// sendJunk sends random datagrams that begin like real ones, so that the server must try the key on each.
func sendJunk(to netip.AddrPort, count int) {
	const perSecond = 100_000
	conn := listen()
	defer func() { check(conn.Close()) }()
	source := rand.NewChaCha8([32]byte{})
	start := time.Now()
	datagram := make([]byte, 300)
	for i := range count {
		if i%100 == 0 {
			time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / perSecond)))
		}
		must(source.Read(datagram))
		datagram[0] = 1
		must(conn.WriteToUDPAddrPort(datagram[:50+i%250], to))
	}
}

// runClients runs clients in this process. Each sends ten payloads a second for ten seconds.
func runClients(server netip.AddrPort, count int) (sent, answered int64) {
	const payloads, interval = 100, 100 * time.Millisecond
	var echoed atomic.Int64
	var clients sync.WaitGroup
	for i := range count {
		conn := must(link.New(listen(), link.Config{Key: key}))
		local, program := listen(), listen()
		ctx, cancel := context.WithCancel(context.Background())
		clients.Go(func() {
			check(link.Forward(ctx, conn, local, net.UDPAddrFromAddrPort(server)))
			check(conn.Close())
		})
		clients.Go(func() {
			for buffer := make([]byte, payloadSize); ; echoed.Add(1) {
				if _, err := program.Read(buffer); err != nil {
					return
				}
			}
		})
		clients.Go(func() {
			defer cancel()
			time.Sleep(interval * time.Duration(i) / time.Duration(count))
			payload := make([]byte, payloadSize)
			for range payloads {
				must(program.WriteToUDPAddrPort(payload, addressOf(local)))
				time.Sleep(interval)
			}
			settle()
			check(program.Close())
		})
	}
	clients.Wait()
	return int64(count * payloads), echoed.Load()
}
