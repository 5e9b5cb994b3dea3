package link

import (
	"slices"
	"sync"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/erasure"
)

//go:generate go run ./internal/mkladder

// field is GF(256), modulo x^8+x^4+x^3+x^2+1.
var field = sync.OnceValue(func() *erasure.Field {
	f, err := gf.New(256)
	if err != nil {
		panic(err) // There is such a field.
	}
	return erasure.NewField(f)
})

// A rung is the codes of one rate. The ladder lists rungs from the least
// redundancy to the most, with sets that package design found.
type rung struct {
	rate  Rate
	codes []pattern // from the shortest to the longest
}

// A pattern says which sources each repair packet of a block covers: it is a
// systematic convolutional code without its labels, which [factorOf] supplies.
type pattern struct {
	span int // how far back the repair packets reach, at most
	rows []mask
}

// newPattern returns the pattern of the code of block length n that has these sets.
func newPattern(n int, sets [][]int) pattern {
	k := len(sets)
	p := pattern{rows: make([]mask, n-k)}
	for column, set := range sets {
		for _, mark := range set {
			// The mark's row of the base matrix comes so many blocks after the source's own.
			blocks := mark / (n - k)
			back := blocks*k + k - column
			p.rows[mark%(n-k)].add(back)
			p.span = max(p.span, back)
		}
	}
	return p
}

// fullMask returns the mask of all the last span sources.
func fullMask(span int) mask {
	var m mask
	for i := range m {
		m[i] = 0xff
	}
	m.limit(span)
	return m
}

// rungFor returns the codes of a fixed rate. One that is not on the ladder gets
// dense codes, which protect as well and take more arithmetic.
func rungFor(rate Rate) *rung {
	for i := range ladder {
		if ladder[i].rate == rate {
			return &ladder[i]
		}
	}
	dense := &rung{rate: rate}
	for _, span := range []int{24, 72} {
		span = max(span, rate.K)
		dense.codes = append(dense.codes, pattern{span: span, rows: slices.Repeat([]mask{fullMask(span)}, rate.N-rate.K)})
	}
	return dense
}
