package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sparse"
)

const baseGraphFile = "public/dialects/NR_1_1_384.txt"

// noise returns the LLRs of that many zero bits at Es/N0 = -1 dB.
func noise(bits int) []float32 {
	llrs := make([]float32, bits)
	must(channel.New(channel.AWGN, must(gf.New(2)), -1)).Transmit(llrs, make([]uint8, bits), 1, channel.NewSource(1, 0))
	return llrs
}

// loneFrames returns a task that decodes one frame with each call of Decode, and counts the edge updates.
func loneFrames(h *sparse.Matrix, config decode.Config) task {
	d, llrs := must(decode.New(h, config)), noise(h.Cols())
	var word []gf.Elem
	return func() (updates float64) {
		for range 16 {
			decoded, status, err := d.Decode(context.Background(), word[:0], llrs)
			check(err)
			word = decoded
			updates += float64(status.Iterations * len(h.Entries()))
		}
		return updates
	}
}

// fromBytes returns a task that decodes frames of int8 LLRs to codewords, both
// laid out one after another, and counts the coded bits.
func fromBytes(h *sparse.Matrix, config decode.Config) task {
	c := must(codec.ForMatrix(context.Background(), h, codec.Options{Decoder: config, Codewords: true, Threads: 1}))
	llrs := make([]int8, 64*h.Cols())
	kernel.Quantize(llrs, noise(len(llrs)), 1/codec.DefaultStep, math.MaxInt8)
	var words []uint8
	return func() float64 {
		var err error
		words, _, err = c.DecodeInt8(context.Background(), words[:0], llrs, codec.DefaultStep)
		check(err)
		return float64(len(words))
	}
}

func frameTable() {
	wimax, baseGraph := loadMatrix(wimaxFile), loadFile(baseGraphFile, matrixio.Options{Lift: 384}).Matrix
	paths := slices.DeleteFunc(kernel.Paths(), func(path string) bool { return path == "go" && len(kernel.Paths()) > 1 })
	defer kernel.Use(kernel.Path())

	fmt.Println("One frame to a call, and its edge rate as a share of the same decoder's on batches of WiMAX.")
	fmt.Println("\n| Decoder | Path | 5G, Z = 384: µs | Share | WiMAX 576: µs |")
	fmt.Println("|---|---|---|---|---|")
	for _, c := range contenders() {
		if c.file != wimaxFile {
			continue
		}
		for _, path := range slices.Backward(paths) {
			kernel.Use(path)
			r := rates(c.task(wimax), loneFrames(baseGraph, c.config), loneFrames(wimax, c.config))
			microseconds := func(h *sparse.Matrix, rate float64) float64 {
				return 1e6 * iterations * float64(len(h.Entries())) / rate
			}
			fmt.Printf("| %s | %s | %.3g | %.0f%% | %.3g |\n", c.name, path, microseconds(baseGraph, r[1]), 100*r[1]/r[0], microseconds(wimax, r[2]))
		}
	}

	fmt.Println("\nCodec.DecodeInt8 on 64 frames of WiMAX, in coded Mbit/s.")
	fmt.Println("\n| Path | Offset min-sum | Normalised min-sum |")
	fmt.Println("|---|---|---|")
	normalised := contenders()[0].config
	offset := normalised
	offset.Offset = 0.5
	for _, path := range slices.Backward(paths) {
		kernel.Use(path)
		r := rates(fromBytes(wimax, offset), fromBytes(wimax, normalised))
		fmt.Printf("| %s | %.4g | %.4g |\n", path, r[0]/1e6, r[1]/1e6)
	}
}
