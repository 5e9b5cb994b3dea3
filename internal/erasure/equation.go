package erasure

import (
	"encoding/binary"
	"math/bits"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// An equation says that multiples of some missing sources add up to its body.
//
// factors[i] multiplies the source base+i. The base is a multiple of the vector
// length, and both slices hold whole vectors, so that one kernel serves for the
// factors and for the body. The pivot is the oldest source with a factor, and in
// a [System] that factor is 1.
type equation struct {
	base    int64
	pivot   int64
	factors []byte
	body    []byte
}

// reset makes the left side the sum of the unknowns, which are in order of age.
func (e *equation) reset(unknowns []Unknown) {
	e.pivot = unknowns[0].Seq
	e.base = e.pivot &^ (kernel.RowBytes - 1)
	newest := unknowns[len(unknowns)-1].Seq
	e.factors = extend(e.factors[:0], Padded(int(newest-e.base)+1))
	for _, u := range unknowns {
		e.factors[u.Seq-e.base] = u.Factor
	}
}

// factor returns the factor of a source, which is 0 if the equation lacks it.
func (e *equation) factor(seq int64) byte {
	if place := uint64(seq - e.base); place < uint64(len(e.factors)) {
		return e.factors[place]
	}
	return 0
}

// firstFrom returns the oldest source from seq on that has a factor, and reports whether there is one.
func (e *equation) firstFrom(seq int64) (int64, bool) {
	const wordBytes = 8
	place := int(seq - e.base)
	skipped := place % wordBytes
	for place -= skipped; place < len(e.factors); place += wordBytes {
		word := binary.LittleEndian.Uint64(e.factors[place:]) >> (8 * skipped)
		if word != 0 {
			return e.base + int64(place+skipped+bits.TrailingZeros64(word)/8), true
		}
		skipped = 0
	}
	return 0, false
}

// isSolved reports whether the pivot is the only unknown, so that the body is that source.
func (e *equation) isSolved() bool {
	_, more := e.firstFrom(e.pivot + 1)
	return !more
}

// findPivot moves the pivot on to the oldest source that still has a factor, and
// reports whether there is one. It drops the vectors of zeros before the pivot.
func (e *equation) findPivot() bool {
	pivot, ok := e.firstFrom(e.pivot)
	if !ok {
		return false
	}
	e.pivot = pivot
	if base := pivot &^ (kernel.RowBytes - 1); base > e.base {
		kept := copy(e.factors, e.factors[base-e.base:])
		e.factors = e.factors[:kept]
		e.base = base
	}
	return true
}

// extend pads a vector with zeros to at least the given size.
func extend(vector []byte, size int) []byte {
	old := len(vector)
	switch {
	case size > cap(vector):
		// Factors grow a vector at a time, so some room is left for the next.
		grown := kernel.Aligned[byte](Padded(max(size, old+old/4)))
		copy(grown, vector)
		return grown[:size]
	case size > old:
		vector = vector[:size]
		clear(vector[old:])
	}
	return vector
}
