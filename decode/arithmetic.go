package decode

import (
	"bytes"
	"crypto/subtle"

	"github.com/tricode-fec/tricode/gf"
)

// arithmetic is a small field on bytes, for checking hard decisions.
type arithmetic struct {
	sum, product [][MaxField]uint8
	xor          bool // addition is exclusive or
}

func newArithmetic(f *gf.Field) *arithmetic {
	q := gf.Elem(f.Size())
	t := &arithmetic{make([][MaxField]uint8, q), make([][MaxField]uint8, q), f.Characteristic() == 2}
	for a := range q {
		for b := range q {
			t.sum[a][b], t.product[a][b] = uint8(f.Add(a, b)), uint8(f.Mul(a, b))
		}
	}
	return t
}

// addScaled adds label·src[i] to dst[i].
func (t *arithmetic) addScaled(dst, src []uint8, label uint8) {
	if t.xor && label == 1 {
		subtle.XORBytes(dst, dst, src)
		return
	}
	product := &t.product[label]
	for i, a := range src {
		dst[i] = t.sum[dst[i]][product[a]]
	}
}

// satisfies reports whether decisions satisfy a check in all lanes, and leaves
// its syndrome in sum. Each column of hard has as many lanes as sum.
func (t *arithmetic) satisfies(sum, hard []uint8, links check) bool {
	clear(sum)
	for _, k := range links {
		column := hard[k.column*len(sum):][:len(sum)]
		t.addScaled(sum, column[k.shift:], k.label)
		t.addScaled(sum[len(sum)-k.shift:], column[:k.shift], k.label)
	}
	return bytes.Count(sum, []byte{0}) == len(sum)
}
