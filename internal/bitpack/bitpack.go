// Package bitpack converts between bits that have a byte each, as decoders keep
// them, and bits that are packed.
package bitpack

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Multiplying eight bytes of 0 or 1 by one of these gathers them in the top byte.
const (
	firstHighest = 0x8040201008040201
	firstLowest  = 0x0102040810204080
)

// spread holds, for each byte, its bits as eight bytes, the least significant first.
var spread = func() (table [256]uint64) {
	for b := range table {
		for bit := range 8 {
			table[b] |= uint64(b>>bit&1) << (8 * bit)
		}
	}
	return table
}()

// extend returns dst with n more elements, and those elements.
func extend[T uint8 | uint64](dst []T, n int) (all, added []T) {
	all = slices.Grow(dst, n)[:len(dst)+n]
	return all, all[len(dst):]
}

// Pack appends a byte for each whole eight bits of src, the first most significant.
func Pack(dst []byte, src []uint8) []byte {
	dst, packed := extend(dst, len(src)/8)
	eight := func(bits []uint8) byte { return byte(binary.LittleEndian.Uint64(bits) * firstHighest >> 56) }
	for ; len(packed) >= 4 && len(src) >= 32; packed, src = packed[4:], src[32:] {
		packed[0], packed[1], packed[2], packed[3] = eight(src[:8]), eight(src[8:16]), eight(src[16:24]), eight(src[24:32])
	}
	for i := range packed {
		packed[i] = eight(src[8*i:])
	}
	return dst
}

// Unpack is the inverse of [Pack].
func Unpack(dst []uint8, src []byte) []uint8 {
	dst, unpacked := extend(dst, 8*len(src))
	for i, b := range src {
		binary.LittleEndian.PutUint64(unpacked[8*i:], spread[bits.Reverse8(b)])
	}
	return dst
}

// PackWords appends a word for each whole 64 bits of src, the first least significant.
func PackWords(dst []uint64, src []uint8) []uint64 {
	dst, words := extend(dst, len(src)/64)
	for i := range words {
		row := (*[64]uint8)(src[64*i:])
		var word uint64
		for at := 0; at < 64; at += 8 {
			word |= binary.LittleEndian.Uint64(row[at:]) * firstLowest >> 56 << at
		}
		words[i] = word
	}
	return dst
}

// UnpackWords is the inverse of [PackWords].
func UnpackWords(dst []uint8, src []uint64) []uint8 {
	dst, unpacked := extend(dst, 64*len(src))
	for i, word := range src {
		row := (*[64]uint8)(unpacked[64*i:])
		for at := 0; at < 64; at += 8 {
			binary.LittleEndian.PutUint64(row[at:], spread[uint8(word>>at)])
		}
	}
	return dst
}
