package decode_test

import (
	"math/rand/v2"
	"testing"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/naive"
)

// wrongSymbols counts the places in which two words differ.
func wrongSymbols(got, sent []gf.Elem) int {
	wrong := 0
	for i := range sent {
		if got[i] != sent[i] {
			wrong++
		}
	}
	return wrong
}

// errorsBesidePlainWindow returns the wrong symbols of a window, and those of one that never
// stops early. That one does every iteration at every position, and does not look back.
func errorsBesidePlainWindow(t *testing.T, c *code.Code, window, blocks int, ebn0 float64) (wrong, plain int) {
	sent, soft := transmit(c, blocks, channel.EsN0(ebn0, 0.5), rand.New(rand.NewPCG(6, 6)))
	count := func(config decode.Config) int {
		d := naive.Must(decode.NewTerminated(c, len(sent)/c.N(), config))
		got, _, _ := d.Decode(t.Context(), nil, soft)
		return wrongSymbols(got, sent)
	}
	return count(decode.Config{Window: window}), count(decode.Config{Window: window, NoEarlyStop: true})
}

// The channel is too noisy for the uncoupled code, so a wave that is left behind does not return.
func TestWindowLooksBackForItsWave(t *testing.T) {
	c := lifted(naive.Field(2), 256, 8, rand.New(rand.NewPCG(5, 5)))
	wrong, plain := errorsBesidePlainWindow(t, c, 24, 600, 1.05)
	if 2*wrong >= plain {
		t.Errorf("%d wrong symbols with looking back, and %d without", wrong, plain)
	}
}

// With a short window and a small lift, wrong words often satisfy the first rows.
func TestWindowDoesNotStopTooEarly(t *testing.T) {
	c := lifted(naive.Field(2), 24, 8, rand.New(rand.NewPCG(6, 6)))
	wrong, plain := errorsBesidePlainWindow(t, c, 16, 10000, 2.2)
	if wrong > plain {
		t.Errorf("%d wrong symbols with an early stop, and %d without", wrong, plain)
	}
}
