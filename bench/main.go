// Bench prints the tables of docs/performance.md, with the peers timed in the same run.
//
//	go run -C bench . [-shared DIR] [-time 1s] [packets] [decoders] [codes] [chain] [modulations] [frames] [files] [viterbi]
//
// DIR holds the public matrices and the IT++ timing program, which needs g++ and
// libitpp-dev. Run it on an idle machine.
package main

import (
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"time"

	"github.com/tricode-fec/tricode/internal/kernel"
)

var (
	shared = flag.String("shared", "../../shared", "directory with public/ and yardstick/")
	budget = flag.Duration("time", time.Second, "time for each figure")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	tables := map[string]func(){
		"packets": packetTable, "decoders": decoderTable, "codes": codeTable, "chain": chainTable,
		"modulations": modulationTable, "frames": frameTable, "files": fileTable, "viterbi": viterbiTable,
	}
	names := flag.Args()
	if len(names) == 0 {
		names = []string{"packets", "decoders", "codes", "chain", "modulations", "frames", "files", "viterbi"}
	}
	fmt.Printf("%s, %s kernels, %d cores\n", runtime.Version(), kernel.Path(), runtime.NumCPU())
	for _, name := range names {
		if tables[name] == nil {
			log.Fatalf("unknown table %q", name)
		}
		fmt.Println()
		tables[name]()
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A task does a piece of work and returns its amount.
type task func() float64

// rates returns each task's median amount per second. The tasks take turns, so
// that a change in the machine's speed hits them alike.
func rates(tasks ...task) []float64 {
	samples := make([][]float64, len(tasks))
	const rounds = 7
	for _, t := range tasks {
		t() // warm up
	}
	for range rounds {
		for i, t := range tasks {
			for end := time.Now().Add(*budget / rounds); time.Now().Before(end); {
				start := time.Now()
				amount := t()
				samples[i] = append(samples[i], amount/time.Since(start).Seconds())
			}
		}
	}
	medians := make([]float64, len(tasks))
	for i, s := range samples {
		slices.Sort(s)
		medians[i] = s[len(s)/2]
	}
	return medians
}
