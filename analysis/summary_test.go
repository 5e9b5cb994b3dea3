package analysis_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"testing"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/naive"
)

func ExampleCertificate_Summary() {
	field, err := gf.New(2)
	if err != nil {
		log.Fatal(err)
	}
	c, err := code.Parse(field, "1+z+z^2, 1+z^2")
	if err != nil {
		log.Fatal(err)
	}
	cert, err := analysis.Certify(context.Background(), c, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	summary := cert.Summary(c, analysis.DefaultDensityBlocks)
	data, err := json.Marshal(summary.FreeDistance)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(data))
	// Output: {"count":1,"lower":5,"upper":5,"witness":[[1,1],[0,1],[1,1]]}
}

// A lifted code is not reduced, so the analysis itself must keep its figures true.
func TestLiftedCodeWithDeficientH0(t *testing.T) {
	spec := naive.Must(code.Parse(naive.Field(2), "1+z+z^2, 1+z^2, 1+z")).Spec()
	spec.Lift, spec.Rows = 2, 2
	for i, term := range spec.Terms {
		spec.Terms[i].Delay++
		term.Delay++
		term.Row = 1
		spec.Terms = append(spec.Terms, term)
	}
	c := naive.Must(code.New(spec))
	cert := naive.Must(analysis.Certify(t.Context(), c, analysis.Options{NoThresholds: true}))
	summary := cert.Summary(c, 1)
	if summary.K != 4 || !summary.DeficientH0 || summary.Thresholds.ShannonErasure > 0.34 {
		t.Errorf("got k = %d, deficient %v and %+v", summary.K, summary.DeficientH0, summary.Thresholds)
	}
	// Every codeword starts with two symbols or more, although H_0^c maps a single one to zero.
	if d := cert.ColumnDistances[0]; d.Upper == 1 || d.Lower > 2 {
		t.Errorf("d_0 is given as %v, but it is 2", d)
	}
}
