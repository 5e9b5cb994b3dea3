package codec_test

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/naive"
)

// certain returns the LLRs, one for each nonzero value of a symbol, of a word that has met no noise.
func certain(word []uint8, q int) []float32 {
	var llrs []float32
	for _, symbol := range word {
		values := slices.Repeat([]float32{20}, q)
		values[symbol] = 0
		for _, value := range values[1:] {
			llrs = append(llrs, value-values[0])
		}
	}
	return llrs
}

// The generators include delayed and catastrophic ones, whose inverses look ahead and feed back.
func TestDecodeReturnsTheMessageOfAGenerator(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := naive.DrawField(t, 2, 3, 4)
		conv := naive.Must(code.FromGenerator(f, naive.DrawGenerator(t, f, 2, 4, 3)))
		algorithm := rapid.SampledFrom([]decode.Algorithm{decode.SumProduct, decode.Viterbi}).Draw(t, "decoder")
		opt := codec.Options{Decoder: decode.Config{Algorithm: algorithm, SymbolLLRs: true}}
		rng := naive.DrawRand(t)

		frames := naive.Must(codec.ForCode(t.Context(), conv, 30, opt))
		message := randomSymbols(rng, f, frames.K())
		word := naive.Must(frames.Encode(nil, message))
		llrs := certain(word, int(f.Size()))
		got, _, err := frames.Decode(t.Context(), nil, llrs)
		if err != nil || !bytes.Equal(got, message) {
			t.Fatalf("%v: the frame gives %v, %v, want %v", conv.Generator(), got, err, message)
		}

		sideBySide, want := make([]uint8, 3*len(word)), make([]uint8, 3*len(message))
		for i, symbol := range word {
			sideBySide[3*i+1] = symbol
		}
		for i, symbol := range message {
			want[3*i+1] = symbol
		}
		if got := naive.Must(frames.Messages(nil, sideBySide, 3)); !bytes.Equal(got, want) {
			t.Fatalf("%v: side by side, the messages are %v, want %v", conv.Generator(), got, want)
		}

		opt.Decoder.Window = 3 * (max(conv.Memory(), conv.Generator().Memory()) + 1)
		stream := naive.Must(codec.NewStream(t.Context(), conv, opt))
		for range 2 {
			got = nil
			for piece := range slices.Chunk(llrs, 1+rng.IntN(20)) {
				got = naive.Must(stream.Decode(t.Context(), got, piece))
			}
			got, _, err = stream.Finish(t.Context(), got)
			if err != nil || !bytes.Equal(got, message) {
				t.Fatalf("%v: the stream gives %v, %v, want %v", conv.Generator(), got, err, message)
			}
		}
	})
}
