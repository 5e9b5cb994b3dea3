package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tricode-fec/tricode/codec"
)

// writeLLRs writes what Gaussian noise makes of that many random codewords.
func writeLLRs(c *codec.Codec, path string, frames int) {
	messages, random := make([]uint8, frames*c.K()), rand.New(rand.NewPCG(1, 1))
	for i := range messages {
		messages[i] = uint8(random.IntN(2))
	}
	words, file := bytes.NewReader(must(c.Encode(nil, messages))), must(os.Create(path))
	must(c.TransmitFile(context.Background(), file, words, codec.Noise{Level: 5, EbN0: true}, codec.FileOptions{Input: codec.U8, Output: codec.FormatOf(path)}))
	check(file.Close())
}

// fileTable times the whole process of the command, from a file that the system has cached.
func fileTable() {
	dir := must(os.MkdirTemp("", "tricode-bench"))
	defer func() { check(os.RemoveAll(dir)) }()
	program, build := filepath.Join(dir, "tricode"), exec.Command("go", "build", "-C", "..", "-o", dir, "./cmd/tricode")
	if out, err := build.CombinedOutput(); err != nil {
		log.Panicf("cannot build the command: %v\n%s", err, out)
	}
	h := loadMatrix(wimaxFile)
	c := must(codec.ForMatrix(context.Background(), h, codec.Options{}))

	fmt.Println("tricode decode on WiMAX in int8, with its messages written to a file as bytes.")
	fmt.Println("\n| Input | Frames | Coded Mbit/s | Share of the decoder's speed | Two threads over one |")
	fmt.Println("|---|---|---|---|---|")
	for _, input := range []struct {
		name   string
		frames int
	}{{"llrs.f32", 1_000_000}, {"llrs.i8", 2_000_000}, {"llrs.txt", 50_000}} {
		path := filepath.Join(dir, input.name)
		writeLLRs(c, path, input.frames)
		command := func(threads int) task {
			return func() float64 {
				cmd := exec.Command(program, "decode", filepath.Join(*shared, wimaxFile), "-i", path, "--output-format", "bytes",
					"--precision", "int8", "--iterations", fmt.Sprint(iterations), "--no-early-stop", "--threads", fmt.Sprint(threads))
				out := must(os.CreateTemp(dir, "out"))
				cmd.Stdout, cmd.Env = out, append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads))
				if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != 1 { // which a frame in a million may cause
					log.Panic(err)
				}
				frames := must(out.Stat()).Size() * 8 / int64(c.K())
				check(out.Close())
				check(os.Remove(out.Name()))
				return float64(frames) * float64(c.N())
			}
		}
		r := rates(contenders()[0].task(h), command(1), command(2))
		decoder := r[0] / iterations / float64(len(h.Entries())) * float64(c.N())
		fmt.Printf("| %s | %d | %.4g | %.0f%% | %.2f |\n", codec.FormatOf(path), input.frames, r[1]/1e6, 100*r[1]/decoder, r[2]/r[1])
		check(os.Remove(path))
	}
}
