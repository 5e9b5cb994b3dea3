package main

import (
	"context"
	"net/netip"
	"os/exec"
	"strings"
	"time"
)

const (
	// startTime is long enough for a process to open its sockets.
	startTime = 300 * time.Millisecond
	// maxLife ends a process that the benchmark has lost track of.
	maxLife = 5 * time.Minute
)

// A process is one end of a tunnel.
type process struct {
	args   []string
	cmd    *exec.Cmd
	cancel context.CancelFunc
}

func startProcess(template []string, listen, to netip.AddrPort) *process {
	p := new(process)
	addresses := strings.NewReplacer("{listen}", listen.String(), "{to}", to.String())
	for _, arg := range template {
		p.args = append(p.args, addresses.Replace(arg))
	}
	p.start()
	return p
}

func (p *process) start() {
	var ctx context.Context
	ctx, p.cancel = context.WithTimeout(context.Background(), maxLife)
	p.cmd = exec.CommandContext(ctx, p.args[0], p.args[1:]...)
	check(p.cmd.Start())
}

// kill ends the process without warning, and returns all the CPU time that it used, its start included.
func (p *process) kill() time.Duration {
	p.cancel()
	_ = p.cmd.Wait() // It was killed, or has been waited for already.
	return p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime()
}

// A rig is a tunnel's client, a relay and the tunnel's server, in a row.
type rig struct {
	*relay
	entry          netip.AddrPort
	client, server *process
}

func newRig(p product, target netip.AddrPort, loss float64, delay time.Duration) *rig {
	serverAddr := freeAddress()
	r := &rig{relay: newRelay(serverAddr, loss, delay), entry: freeAddress()}
	r.server = startProcess(p.server, serverAddr, target)
	r.client = startProcess(p.client, r.entry, addressOf(r.front))
	time.Sleep(startTime)
	return r
}

// cpuTime ends both processes, and returns the CPU time that they used.
func (r *rig) cpuTime() time.Duration { return r.client.kill() + r.server.kill() }

func (r *rig) close() {
	r.cpuTime()
	r.relay.close()
}
