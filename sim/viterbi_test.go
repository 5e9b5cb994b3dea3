package sim_test

import (
	"testing"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/naive"
	"github.com/tricode-fec/tricode/sim"
)

// IT++ gives the code (133,171) a bit error rate of 3.7e-4 at 3 dB. With the systematic
// encoder of the same code it would be lower, so this also shows that the message of G(z) is counted.
func TestViterbiMatchesThePublishedRate(t *testing.T) {
	c := naive.Must(code.FromGenerator(naive.Field(2), naive.Must(code.ParseOctal("133,171", nil))))
	s := naive.Must(sim.New(t.Context(), sim.Job{Code: c, Settings: sim.Settings{Levels: []float64{3}}, Threads: 1}))
	if err := s.SetLimits(sim.Limits{Frames: 20000}); err != nil {
		t.Fatal(err)
	}
	r := naive.Must(s.Run(t.Context(), nil))
	if ber := r.BER(r.Points[0]); r.Settings.Algorithm != decode.Viterbi || ber < 3.3e-4 || ber > 4.1e-4 {
		t.Errorf("the %s decoder has a bit error rate of %.3g", r.Settings.Algorithm, ber)
	}
}
