package decode

import (
	"context"

	"github.com/tricode-fec/tricode/gf"
)

// oneByOne is the engine of the decoders that take hard decisions, a frame at a time.
type oneByOne struct {
	config  Config
	width   int
	word    []gf.Elem
	erased  []bool
	correct func(ctx context.Context, word []gf.Elem, erased []bool) (codeword bool, err error)
}

func newOneByOne(f *gf.Field, length int, config Config) *oneByOne {
	return &oneByOne{config: config, width: config.Width(f), word: make([]gf.Elem, length), erased: make([]bool, length)}
}

func (e *oneByOne) run(ctx context.Context, next func() *Batch, done func(*Batch)) error {
	for b := next(); b != nil; b = next() {
		for frame := range b.Status {
			for s := range e.word {
				e.word[s], e.erased[s] = e.harden(b.Soft[s*e.width*batchLanes+frame:])
			}
			codeword, err := e.correct(ctx, e.word, e.erased)
			if err != nil {
				return err
			}
			for s, symbol := range e.word {
				b.Hard[s*batchLanes+frame] = uint8(symbol)
			}
			b.Status[frame] = Status{codeword, 1}
		}
		done(b)
	}
	return nil
}

// harden returns the likeliest value of a symbol, and whether another is as likely.
func (e *oneByOne) harden(soft []float32) (symbol gf.Elem, erased bool) {
	var least float32
	for v := range e.width {
		switch llr := soft[v*batchLanes]; {
		case !e.config.SymbolLLRs && llr < 0:
			symbol |= 1 << v
		case llr == least:
			erased = true
		case llr < least:
			symbol, least, erased = gf.Elem(v+1), llr, false
		}
	}
	return symbol, erased
}
