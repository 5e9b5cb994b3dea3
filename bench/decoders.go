package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sim"
	"github.com/tricode-fec/tricode/sparse"
)

const (
	wimaxFile  = "public/alist/WIMAX_288_576.alist"
	gf64File   = "public/nonbinary/kl_rows/N576_K288_GF64.txt"
	iterations = 10
)

// A contender is one row of the decoder tables.
type contender struct {
	name, file string
	config     decode.Config
}

func contenders() []contender {
	all := []contender{
		{"int8 min-sum", wimaxFile, decode.Config{Precision: decode.Int8}},
		{"float min-sum", wimaxFile, decode.Config{Algorithm: decode.MinSum}},
		{"float sum-product", wimaxFile, decode.Config{}},
		{"GF(64) sum-product", gf64File, decode.Config{}},
	}
	for i := range all {
		all[i].config.Iterations, all[i].config.NoEarlyStop = iterations, true
	}
	return all
}

func loadFile(name string, opt matrixio.Options) matrixio.File {
	file, _, err := matrixio.Read(bytes.NewReader(must(os.ReadFile(filepath.Join(*shared, name)))), opt)
	check(err)
	return file
}

func loadMatrix(name string) *sparse.Matrix { return loadFile(name, matrixio.Options{}).Matrix }

// itpp returns the coded Mbit/s of IT++'s min-sum on the WiMAX matrix.
func itpp() float64 {
	source := must(os.ReadFile(filepath.Join(*shared, "yardstick/itpp_minsum.cpp")))
	out := runWithITPP(source, nil, filepath.Join(*shared, wimaxFile))
	return must(strconv.ParseFloat(string(bytes.TrimSpace(out)), 64))
}

// runWithITPP compiles a C++ program that uses IT++, runs it, and returns its output.
func runWithITPP(source []byte, input io.Reader, args ...string) []byte {
	dir := must(os.MkdirTemp("", "tricode-bench"))
	defer func() { check(os.RemoveAll(dir)) }()
	program := filepath.Join(dir, "itpp")
	check(os.WriteFile(program+".cpp", source, 0o600))
	if out, err := exec.Command("g++", "-O2", program+".cpp", "-litpp", "-o", program).CombinedOutput(); err != nil {
		log.Panicf("cannot build the IT++ yardstick: %v\n%s", err, out)
	}
	run := exec.Command(program, args...)
	run.Stdin = input
	return must(run.Output())
}

// decoding returns a task that decodes noise at Es/N0 = -1 dB, from float LLRs to
// hard decisions, and counts the edge updates that the decoder reports.
func decoding(d *decode.Decoder, f *gf.Field, edges int) task {
	b := d.NewBatch()
	must(channel.New(channel.AWGN, f, -1)).Transmit(b.Soft, make([]uint8, len(b.Hard)), d.Lanes(), channel.NewSource(1, 0))
	return func() (updates float64) {
		waiting := b
		check(d.Run(context.Background(), func() (next *decode.Batch) {
			next, waiting = waiting, nil
			return next
		}, func(b *decode.Batch) { updates = float64(len(b.Status) * b.Status[0].Iterations * edges) }))
		return updates
	}
}

func (c contender) task(h *sparse.Matrix) task {
	return decoding(must(decode.New(h, c.config)), h.Field(), len(h.Entries()))
}

func decoderTable() {
	yardstick := itpp()
	fmt.Printf("IT++ min-sum: %.3f coded Mbit/s\n\n", yardstick)
	fmt.Println("| Decoder | Path | Coded Mbit/s | Million edge updates/s | Times IT++ |")
	fmt.Println("|---|---|---|---|---|")
	defer kernel.Use(kernel.Path())
	for _, c := range contenders() {
		h := loadMatrix(c.file)
		for _, path := range slices.Backward(kernel.Paths()) {
			kernel.Use(path)
			updates := rates(c.task(h))[0] / 1e6
			mbps := updates / iterations / float64(len(h.Entries())) * float64(h.Cols()*h.Field().Degree())
			fmt.Printf("| %s | %s | %.4g | %.1f | %.4g |\n", c.name, path, mbps, updates, mbps/yardstick)
		}
	}
}

// dtsCode returns the code of rate 2/3 from a DTS of weight 4.
func dtsCode(f *gf.Field) *code.Code {
	return must(code.Build(f, 3, 2, code.Recipe{Sets: dts.Family{{0, 8, 9, 12}, {0, 6, 11, 13}}}))
}

// liftedCode returns a regular code of rate 1/2, lifted by 512.
func liftedCode(f *gf.Field) *code.Code {
	spec := must(code.Build(f, 2, 1, code.Recipe{Form: code.Regular, Sets: dts.Family{{0, 1, 4}, {0, 2, 7}}})).Spec()
	terms, shifts := spec.Terms, channel.NewSource(1, 0)
	spec.Terms, spec.Lift, spec.Period = nil, 512, 8
	for phase := range spec.Period {
		for _, t := range terms {
			t.Phase, t.Shift = phase, int(shifts.Uint64()%uint64(spec.Lift))
			spec.Terms = append(spec.Terms, t)
		}
	}
	return must(code.New(spec))
}

func codeTable() {
	fmt.Println("Edge updates per second, as a share of the same decoder's on its matrix.")
	fmt.Println("\n| Decoder | Whole frame, 1,000 blocks | Window, 1,000 blocks | Window, 100,000 blocks | Lifted, one stream |")
	fmt.Println("|---|---|---|---|---|")
	for _, c := range contenders() {
		h := loadMatrix(c.file)
		f := h.Field()
		terminated := func(conv *code.Code, blocks, window, iterations int) task {
			config := c.config
			config.Window, config.Iterations = window, iterations
			return decoding(must(decode.NewTerminated(conv, blocks, config)), f, blocks*len(conv.Spec().Terms)*conv.Lift()/conv.Period())
		}
		conv, window := dtsCode(f), 6*14
		tasks := []task{c.task(h), terminated(conv, 1000, decode.WholeFrame, iterations), terminated(conv, 1000, window, 1)}
		if f.Size() == 2 { // over GF(64) these take minutes
			tasks = append(tasks, terminated(conv, 100_000, window, 1), terminated(liftedCode(f), 200, 64, 1))
		}
		r := rates(tasks...)
		fmt.Printf("| %s |", c.name)
		for _, rate := range r[1:] {
			fmt.Printf(" %.0f%% |", 100*rate/r[0])
		}
		fmt.Println(strings.Repeat(" |", 5-len(r)))
	}
}

func chainTable() {
	fmt.Println("| Decoder | Whole chain, coded Mbit/s | Share of the decoder's speed | Two threads over one |")
	fmt.Println("|---|---|---|---|")
	for _, c := range contenders() {
		h := loadMatrix(c.file)
		chain := func(threads int) task {
			job := sim.Job{Matrix: h, Settings: sim.Settings{Levels: []float64{2}, Config: c.config}, Threads: threads}
			s := must(sim.New(context.Background(), job))
			return func() float64 {
				before := s.Result().Points[0]
				check(s.SetLimits(sim.Limits{Time: time.Duration(before.Seconds*float64(time.Second)) + 200*time.Millisecond}))
				return float64(must(s.Run(context.Background(), nil)).Points[0].Frames - before.Frames)
			}
		}
		r := rates(c.task(h), chain(1), chain(2))
		frames := r[0] / iterations / float64(len(h.Entries()))
		fmt.Printf("| %s | %.4g | %.0f%% | %.2f |\n", c.name, r[1]*float64(h.Cols()*h.Field().Degree())/1e6, 100*r[1]/frames, r[2]/r[1])
	}
	source, samples := channel.NewSource(1, 0), make([]float32, 2048)
	fmt.Printf("\nGaussian source: %.0f million samples/s\n", rates(func() float64 {
		for range 100 {
			source.Normal(samples)
		}
		return 100 * float64(len(samples))
	})[0]/1e6)
}
