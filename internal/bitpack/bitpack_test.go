package bitpack

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestAgainstShifts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		src := rapid.SliceOfN(rapid.Uint8Range(0, 1), 128, 128).Draw(t, "bits")
		bytes, words := make([]byte, 16), make([]uint64, 2)
		for i, bit := range src {
			bytes[i/8] |= bit << (7 - i%8)
			words[i/64] |= uint64(bit) << (i % 64)
		}
		if !slices.Equal(Pack(nil, src), bytes) || !slices.Equal(Unpack(nil, bytes), src) {
			t.Error("bytes differ")
		}
		if !slices.Equal(PackWords(nil, src), words) || !slices.Equal(UnpackWords(nil, words), src) {
			t.Error("words differ")
		}
	})
}
