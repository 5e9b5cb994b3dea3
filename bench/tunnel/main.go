// Tunnel prints the figures of docs/tunnel.md. It runs the tricode command's
// client and server as processes, with a lossy relay between them, all on loopback.
//
//	go run -C bench ./tunnel [steady] [speed] [lone] [auto] [quic] [restart] [memory]
//
// To time another tunnel in the same run, give the commands of its two ends, in
// which {listen} and {to} stand for addresses:
//
//	go run -C bench ./tunnel -peer-server 'CMD {listen} {to}' -peer-client 'CMD {listen} {to}' steady speed
//
// Run it on an idle machine. The memory table needs Linux.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tricode-fec/tricode/link"
)

var (
	command    = flag.String("tricode", "", "the command to measure (default: build it from this checkout)")
	peerServer = flag.String("peer-server", "", "command line of another tunnel's server")
	peerClient = flag.String("peer-client", "", "command line of its client")
	steadyTime = flag.Duration("time", 25*time.Second, "length of each run of the steady table")
)

// The key of the run, and the file that holds it.
var (
	key     = link.NewKey()
	keyFile string
)

var tables = map[string]func(){
	"steady":  steadyTable,
	"speed":   speedTable,
	"lone":    loneTable,
	"auto":    autoTable,
	"quic":    quicTable,
	"restart": restartTable,
	"memory":  memoryTable,
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	names := flag.Args()
	if len(names) == 0 {
		names = []string{"steady", "speed", "lone", "auto", "quic", "restart", "memory"}
	}
	for _, name := range names {
		if tables[name] == nil {
			log.Fatalf("unknown table %q", name)
		}
	}

	dir := must(os.MkdirTemp("", "tunnel-bench"))
	defer func() { check(os.RemoveAll(dir)) }()
	keyFile = filepath.Join(dir, "key")
	check(os.WriteFile(keyFile, must(key.MarshalText()), 0o600))
	if *command == "" {
		*command = filepath.Join(dir, "tricode.exe")
		build := exec.Command("go", "build", "-C", "..", "-o", *command, "./cmd/tricode")
		build.Stderr = os.Stderr
		check(build.Run())
	}

	fmt.Printf("%s, %d cores\n", runtime.Version(), runtime.NumCPU())
	for _, name := range names {
		fmt.Println()
		tables[name]()
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// check panics at an error, so that the deferred calls end the processes.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

// A product is a tunnel to measure: the command lines of its two ends.
type product struct {
	name           string
	server, client []string
}

func tricode(rate string) product {
	common := []string{"--listen", "{listen}", "--key", keyFile, "--rate", rate}
	return product{
		name:   "Tricode, rate " + rate,
		server: append([]string{*command, "tunnel", "server", "--target", "{to}"}, common...),
		client: append([]string{*command, "tunnel", "client", "--server", "{to}"}, common...),
	}
}

// withPeer returns the product, and the peer if the flags name one.
func withPeer(ours product) []product {
	if *peerServer == "" || *peerClient == "" {
		return []product{ours}
	}
	return []product{ours, {name: "Peer", server: strings.Fields(*peerServer), client: strings.Fields(*peerClient)}}
}
