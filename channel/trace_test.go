package channel_test

import (
	"bytes"
	"math"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/internal/naive"
	"github.com/tricode-fec/tricode/internal/testenv"
)

func TestReadTrace(t *testing.T) {
	want := naive.Must(channel.NewTrace([]bool{false, true, true, false, true})).Summary()
	if want.Packets != 5 || want.Lost != 3 || want.Bursts != 2 || want.LongestBurst != 2 {
		t.Fatalf("the summary is %+v", want)
	}
	for _, text := range []string{
		"\x00\x01\x01\x00\x01",
		"01101",
		"011\n01\n",
		"\ufefflost\r\n0\r\n1\r\n1\r\n0\r\n1\r\n",
		"# Wi-Fi\n[0, 1, 1, 0, 1]",
		"0.0e+00 1.0e+00 1.0e+00 0.0e+00 1.0e+00",
		"False\nTrue\nTrue\nFalse\nTrue",
		"0\x001\x001\x000\x001\x00", // UTF-16
	} {
		trace, err := channel.ReadTrace(strings.NewReader(text))
		if err != nil || trace.Summary() != want {
			t.Errorf("%q gives %+v, %v", text, trace, err)
		}
	}
	for text, want := range map[string]string{
		"":                          "empty",
		"lost\n":                    "empty",
		"\x00\x01\x00\x00\x02":      "byte 5 is 2",
		"seq,lost\n0,0\n1,0\n2,1\n": `line 4: "2"`,
		"0\n1\nmaybe\n":             `line 3: "maybe"`,
		"lost\nNaN\n1\n":            `line 2: "NaN"`,
		"lost\nabout 0\n1\n":        `line 2: "about"`,
		"0\n0.5\n":                  `line 2: "0.5"`,
	} {
		if _, err := channel.ReadTrace(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want an error with %q", text, err, want)
		}
	}
}

func TestPublicTrace(t *testing.T) {
	data := naive.Must(os.ReadFile(testenv.Shared(t, "public/traces/erasure70.bin")))
	model := naive.Must(channel.ReadTrace(bytes.NewReader(data))).Model()
	if math.Abs(model.P-0.036) > 0.001 || math.Abs(model.Burst-6.5) > 0.1 {
		t.Errorf("the model is %+v; the trace's source gives 3.6%% and 6.5", model)
	}
}

// The slow count decodes the block that starts at each place on its own.
func TestReedSolomonOnATrace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lost := rapid.SliceOfN(rapid.Bool(), 1, 60).Draw(t, "lost")
		k := rapid.IntRange(1, 3).Draw(t, "k")
		n := k + rapid.IntRange(1, 2).Draw(t, "n-k")
		trace := naive.Must(channel.NewTrace(lost))
		got, ok := trace.ReedSolomon(k, n, rapid.IntRange(n-1, 30).Draw(t, "deadline"))
		if !ok || trace.Model().Validate() != nil {
			t.Fatalf("no block fits, or the model %+v is not valid", trace.Model())
		}
		var unrepaired, repaired, waited float64
		for start := range lost {
			var missing []int
			next := trace.Start(int64(start))
			for place, arrived := 0, 0; place < got.Source+got.Repair && arrived < got.Source; place++ {
				if !next() {
					arrived++
				} else if place < got.Source {
					missing = append(missing, place)
				}
				for ; arrived == got.Source && len(missing) > 0; missing = missing[1:] {
					repaired++
					waited += float64(place - missing[0])
				}
			}
			unrepaired += float64(len(missing))
		}
		residual := unrepaired / float64(got.Source*len(lost))
		if delay := waited / max(repaired, 1); got.ResidualLoss != residual || got.MeanDelay != delay {
			t.Fatalf("got %+v, want the loss %v and the delay %v", got, residual, delay)
		}
	})
}

func FuzzReadTrace(f *testing.F) {
	f.Add([]byte{0, 1, 1, 0})
	f.Add([]byte("lost\n0,1;1.0 true\n0011"))
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, err := channel.ReadTrace(bytes.NewReader(data))
		if err != nil {
			return
		}
		if err := trace.Model().Validate(); err != nil || trace.Len() > len(data) {
			t.Errorf("%d bytes gave %+v, %v", len(data), trace.Summary(), err)
		}
	})
}
