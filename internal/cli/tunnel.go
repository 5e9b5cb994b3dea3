package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/link"
)

func init() {
	register("", tunnelCommand)
	register("tunnel", keygenCommand)
	register("tunnel", tunnelServerCommand)
	register("tunnel", tunnelClientCommand)
}

// maxKeyFile is the size in bytes of the largest key file, comments included.
const maxKeyFile = 1 << 12

func tunnelCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "tunnel",
		GroupID: groupData,
		Short:   "Carry UDP over a lossy link, and repair what it loses",
		Long: `Carry the UDP of other programs over a lossy link, and repair what it loses.

Make a key, and copy it to both machines. Run the server beside the program that
is to be reached, and point the other program at the client's --listen. The two
ends need agree on nothing but the key, and either may restart at any time.`,
		Example: `  tricode tunnel keygen -o tunnel.key
  tricode tunnel server --listen :4500 --target 127.0.0.1:51820 --key tunnel.key
  tricode tunnel client --listen 127.0.0.1:51821 --server vpn.example.org:4500 --key tunnel.key`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
}

func keygenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "keygen",
		Short:   "Make the key of a tunnel",
		Long:    "Make the key of a tunnel. Only its owner may read the file, and an existing one is never replaced.",
		Example: "  tricode tunnel keygen -o tunnel.key",
		Args:    arguments(0, 0),
	}
	output := cmd.Flags().StringP("output", "o", standard, "key file to write")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		text, err := link.NewKey().MarshalText()
		if err != nil {
			return err
		}
		text = append(text, '\n')
		if info, err := os.Stat(*output); *output == standard || err == nil && !info.Mode().IsRegular() {
			return writeBytes(cmd, *output, text)
		}
		return writeKeyFile(*output, text)
	}
	return cmd
}

func writeKeyFile(path string, text []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and a tunnel may depend on it; delete it first, or choose another name", path)
	} else if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err = cmp.Or(err, f.Sync(), f.Close()); err != nil {
		_ = os.Remove(path) // The first error is the one to report.
		return failure{err}
	}
	return nil
}

func tunnelServerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "server",
		Short: "Serve many clients, and pass their datagrams to one target",
		Long: `Serve any number of clients that have the key, and pass their datagrams to the one
target. The target sees each program behind a client as a port of its own.
A datagram without the key gets no reply.` + tunnelHelp,
		Example: "  tricode tunnel server --listen :4500 --target 127.0.0.1:51820 --key tunnel.key",
		Args:    arguments(0, 0),
	}
	o := tunnelFlags(cmd, "address and port at which clients reach the server")
	target := cmd.Flags().String("target", "", "address and port of the program to reach")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		to, err := resolvePeer(cmd, "target", *target)
		if err != nil {
			return err
		}
		conn, err := o.prepare(cmd)
		if err != nil {
			return err
		}
		greeting := fmt.Sprintf("listening on %v, for the target %v", conn.LocalAddr(), to)
		return o.run(cmd, conn, greeting, func(ctx context.Context, c *link.Conn) error { return link.Serve(ctx, c, to) })
	}
	return cmd
}

func tunnelClientCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "client",
		Short: "Carry the datagrams of local programs to a server",
		Long: `Carry the datagrams that local programs send to --listen to a tunnel's server.
Each program gets its replies from --listen. That port needs no key, so keep it
on 127.0.0.1 unless other machines are meant to use the tunnel.` + tunnelHelp,
		Example: "  tricode tunnel client --listen 127.0.0.1:51821 --server vpn.example.org:4500 --key tunnel.key",
		Args:    arguments(0, 0),
	}
	o := tunnelFlags(cmd, "address and port to which local programs send")
	server := cmd.Flags().String("server", "", "address and port of the tunnel's server")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		to, err := resolvePeer(cmd, "server", *server)
		if err != nil {
			return err
		}
		local, err := o.prepare(cmd)
		if err != nil {
			return err
		}
		// No local address is fixed, so that the client can move between networks.
		network := "udp"
		if to.IP.To4() != nil {
			network = "udp4"
		}
		conn, err := net.ListenUDP(network, nil)
		if err != nil {
			return failure{err}
		}
		greeting := fmt.Sprintf("listening on %v, for the server %v", local.LocalAddr(), to)
		return o.run(cmd, conn, greeting, func(ctx context.Context, c *link.Conn) error { return link.Forward(ctx, c, local, to) })
	}
	return cmd
}

const tunnelHelp = `

--rate, --ceiling, --delay and --mtu concern what this end sends; the other end
may differ. With --rate auto the redundancy follows the loss that the other end
reports. A one-way link needs a fixed rate. Ctrl-C or SIGTERM stops the tunnel cleanly.`

// tunnelOptions are the flags that both ends take.
type tunnelOptions struct {
	config        link.Config
	listen, key   string
	stats, record string
	memory        int // in MiB
}

func tunnelFlags(cmd *cobra.Command, listenUsage string) *tunnelOptions {
	o := new(tunnelOptions)
	flags, config := cmd.Flags(), &o.config
	flags.StringVar(&o.listen, "listen", "", listenUsage)
	flags.StringVar(&o.key, "key", "", "key file, from 'tricode tunnel keygen'")
	flags.Var(&parsedValue[link.Rate]{value: &config.Rate, text: "auto", kind: "k/n", parse: parseLinkRate}, "rate", "code rate, such as 3/4, or auto")
	flags.Var(&parsedValue[link.Rate]{value: &config.Ceiling, text: "1/2", kind: "k/n", parse: parseLinkRate}, "ceiling", "the most redundancy that --rate auto may use, as a rate")
	durationFlag(cmd, &config.Delay, "delay", "20ms", "how long a repair may take")
	durationFlag(cmd, &config.IdleTimeout, "idle", "5m", "time without traffic after which a peer or a flow is forgotten")
	positiveFlag(cmd, &config.MTU, "mtu", "largest datagram to send, without the headers of UDP and IP; longer payloads are split (default 1420)")
	positiveFlag(cmd, &config.MaxSessions, "max-sessions", "most peers, and most flows (default 4096)")
	positiveFlag(cmd, &o.memory, "max-memory", "most MiB of packets to hold for repairs (default 64)")
	flags.StringVar(&o.stats, "stats", "", "file to which a line of JSON is added each second")
	flags.StringVar(&o.record, "record", "", "file to which the loss trace of incoming datagrams is added, for 'design --trace' and 'sim --trace'")
	return o
}

// durationFlag adds a flag for a time above zero. The library supplies the default that it shows.
func durationFlag(cmd *cobra.Command, value *time.Duration, name, shown, usage string) {
	cmd.Flags().Var(&parsedValue[time.Duration]{value: value, text: shown, kind: "duration", parse: func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil || d <= 0 {
			return 0, fmt.Errorf("give a time with its unit, such as %s", shown)
		}
		return d, nil
	}}, name, usage)
}

func parseLinkRate(text string) (link.Rate, error) {
	if strings.EqualFold(text, "auto") {
		return link.Rate{}, nil
	}
	k, n, err := parseRate(text)
	return link.Rate{K: k, N: n}, err
}

func resolveFlag(cmd *cobra.Command, name, text string) (*net.UDPAddr, error) {
	if text == "" {
		return nil, usageError(cmd, fmt.Sprintf("--%s is needed", name))
	}
	addr, err := net.ResolveUDPAddr("udp", text)
	if _, isLookup := errors.AsType[*net.DNSError](err); isLookup {
		return nil, failure{fmt.Errorf("--%s: %w", name, err)}
	} else if err != nil {
		return nil, fmt.Errorf("--%s: %w; give HOST:PORT, such as 127.0.0.1:4500 or [::1]:4500", name, err)
	}
	return addr, nil
}

// resolvePeer is resolveFlag for an address to send to. Without a host, that is this machine.
func resolvePeer(cmd *cobra.Command, name, text string) (*net.UDPAddr, error) {
	addr, err := resolveFlag(cmd, name, text)
	if err != nil {
		return nil, err
	}
	if addr.Port == 0 {
		return nil, fmt.Errorf("--%s: %s has no port to send to", name, text)
	}
	if addr.IP == nil {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	return addr, nil
}

// prepare reads the key, and returns the socket at --listen.
func (o *tunnelOptions) prepare(cmd *cobra.Command) (*net.UDPConn, error) {
	addr, err := resolveFlag(cmd, "listen", o.listen)
	if err != nil {
		return nil, err
	}
	if o.key == "" {
		return nil, usageError(cmd, "--key is needed; make one with 'tricode tunnel keygen -o KEY'")
	}
	o.config.Key, err = readText(cmd, o.key, maxKeyFile, func(text []byte) (key link.Key, err error) {
		err = key.UnmarshalText(text)
		return key, err
	})
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(o.key); err == nil && info.Mode().IsRegular() && info.Mode()&0o004 != 0 && runtime.GOOS != "windows" {
		notice(cmd, fmt.Sprintf("every user can read the key; run 'chmod 600 %s'", o.key))
	}
	conn, err := net.ListenUDP("udp", addr)
	if err != nil {
		return nil, failure{err}
	}
	return conn, nil
}

// run carries the traffic of one end over conn, until the command is interrupted.
func (o *tunnelOptions) run(cmd *cobra.Command, conn net.PacketConn, greeting string, carry func(context.Context, *link.Conn) error) error {
	logs, err := o.openLogs(cmd)
	if err != nil {
		return err
	}
	config := o.config
	config.MaxMemory = o.memory << 20
	config.Record = logs.record
	config.Notify = func(note string) { notice(cmd, note) }
	c, err := link.New(conn, config)
	if err != nil {
		return errors.Join(err, logs.close())
	}
	notice(cmd, greeting)

	stopStats := logs.startStats(cmd, c)
	err = carry(cmd.Context(), c)
	err = cmp.Or(err, c.Close())
	err = cmp.Or(err, stopStats(), logs.close())
	s := c.Stats()
	notice(cmd, fmt.Sprintf("stopped; sent %d payloads in %d datagrams, received %d, repaired %d, lost %d",
		s.Sent, s.SentWire, s.Received, s.Repaired, s.Lost))
	if err != nil {
		return failure{err}
	}
	return nil
}
