package main

// This file holds the Viterbi decoder to that of IT++, in speed and in errors, on the same frames.

import (
	"bytes"
	"context"
	_ "embed" // for the IT++ program
	"fmt"
	"slices"
	"strconv"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
)

//go:embed itpp/viterbi.cpp
var viterbiSource []byte

// The frames of the comparison.
const (
	viterbiFrames = 4096
	viterbiBits   = 1000 // in a message
	viterbiEbN0   = 3
)

// itppViterbi returns the messages that IT++ decodes, and its speed in Mbit/s of message.
func itppViterbi(llrs []float32) (messages []uint8, mbps float64) {
	out := runWithITPP(viterbiSource, bytes.NewReader(kernel.Bytes(llrs)), strconv.Itoa(viterbiBits))
	messages = out[:viterbiFrames*viterbiBits]
	seconds := must(strconv.ParseFloat(string(out[len(messages):]), 64))
	return messages, float64(len(messages)) / seconds / 1e6
}

func differences(a, b []uint8) int {
	count := 0
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}

func viterbiTable() {
	ctx, field := context.Background(), must(gf.New(2))
	conv := must(code.FromGenerator(field, must(code.ParseOctal("133,171", nil))))
	options := codec.Options{Decoder: decode.Config{Algorithm: decode.Viterbi}, Threads: 1}
	frames := must(codec.ForCode(ctx, conv, viterbiBits+conv.Memory(), options))

	source := channel.NewSource(1, 0)
	sent := make([]uint8, viterbiFrames*viterbiBits)
	for i := range sent {
		sent[i] = uint8(source.Uint64() & 1)
	}
	words := must(frames.Encode(nil, sent))
	llrs := make([]float32, len(words))
	must(channel.New(channel.AWGN, field, channel.EsN0(viterbiEbN0, frames.Rate()))).Transmit(llrs, words, 1, source)

	var decoded []uint8
	decodeFrames := func(count int) task {
		return func() float64 {
			var err error
			decoded, _, err = frames.Decode(ctx, decoded[:0], llrs[:count*frames.N()])
			check(err)
			return float64(len(decoded))
		}
	}
	// Frames that follow one another are one stream, since each ends in the zero state.
	stream := must(codec.NewStream(ctx, conv, options))
	decodeStream := func() float64 {
		decoded = must(stream.Decode(ctx, decoded[:0], llrs[:16*frames.N()]))
		return float64(len(decoded))
	}

	theirs, yardstick := itppViterbi(llrs)
	fmt.Printf("The code (133,171) at %v dB, in %d frames of %d bits.\n\n", viterbiEbN0, viterbiFrames, viterbiBits)
	fmt.Println("| Viterbi decoder | Frames, Mbit/s of message | Times IT++ | One stream, Mbit/s | Wrong bits | Bits that differ from IT++'s |")
	fmt.Println("|---|---|---|---|---|---|")
	fmt.Printf("| IT++ | %.3g | 1 | | %d | |\n", yardstick, differences(theirs, sent))
	defer kernel.Use(kernel.Path())
	for _, path := range slices.Backward(kernel.Paths()) {
		kernel.Use(path)
		r := rates(decodeFrames(256), decodeStream)
		decodeFrames(viterbiFrames)()
		fmt.Printf("| %s | %.3g | %.3g | %.3g | %d | %d |\n",
			path, r[0]/1e6, r[0]/1e6/yardstick, r[1]/1e6, differences(decoded, sent), differences(decoded, theirs))
	}
}
