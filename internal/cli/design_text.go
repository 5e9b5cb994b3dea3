package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/design"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// designSteps bounds the certificate of a new code; analyze goes further.
const designSteps = analysis.DefaultSteps / 8

// designOutput is the short certificate of a new code.
type designOutput struct {
	codeOutput
	MemoryLowerBound *int         `json:"memory_lower_bound,omitempty"`
	MemoryLeast      bool         `json:"memory_least"`
	MemoryProvedBy   string       `json:"memory_proved_by,omitempty"`
	TailBlocks       *int         `json:"tail_blocks"`
	Link             *linkOutput  `json:"link,omitempty"`
	Noise            *noiseOutput `json:"noise,omitempty"`

	among string
	lines []string
}

func (j *designJob) certify(result designed) (designOutput, error) {
	c := result.code
	var status statusLine
	defer status.clear()
	opt := analysis.Options{Cycles: 6, Minors: 1, Steps: designSteps, NoThresholds: c.IsSystematic(), Progress: status.show}
	if c.Lift() > 1 {
		opt.Cycles = 8
	}
	opt.Absorbing = j.request.Absorbing
	cert, err := analysis.Certify(j.cmd.Context(), c, opt)
	if err != nil {
		return designOutput{}, err
	}
	status.clear()
	tail, err := tailBlocks(j.cmd.Context(), c)
	if err != nil {
		return designOutput{}, err
	}
	cert.Paper = nil
	out := designOutput{codeOutput: newCodeOutput(c, cert, c.Memory()+1), TailBlocks: tail, Link: result.link, Noise: result.noise, lines: result.lines}
	out.absorbing = opt.Absorbing
	if m := result.memory; m != nil {
		out.MemoryLowerBound, out.MemoryLeast, out.MemoryProvedBy = &m.LowerBound, m.LowerBound == c.Memory(), m.ProvedBy
		out.among = searchedFamilies(j.request, c, m.FieldLimited)
	}
	return out, nil
}

// searchedFamilies names the families for which the bound on the memory holds.
func searchedFamilies(req design.Request, c *code.Code, fieldLimited bool) string {
	among := "family without 4-cycles"
	switch {
	case req.Girth > 6:
		among = fmt.Sprintf("family of girth %d or more", req.Girth)
	case req.Family == design.Strict:
		among = "difference triangle set"
	case req.Family == design.Weak:
		among = "weak family"
	case req.Family == design.Dense:
		among = "family of this weight"
	case req.Family == design.Auto && req.Girth == 0 && c.IsSystematic():
		among = "weak or compact family"
	}
	if !fieldLimited {
		return among
	}
	means := "the labels"
	if c.Lift() > 1 && !c.IsSystematic() {
		means = "the lift and the labels"
	}
	return fmt.Sprintf("%s whose 4-cycles %s of %v can mend", among, means, c.Field())
}

// tailBlocks returns the length of a stream's tail, or nil if the context ends before that is known.
func tailBlocks(ctx context.Context, c *code.Code) (*int, error) {
	defer showWhile("making the encoder")()
	ctx, cancel := tanner.WithGrace(ctx)
	defer cancel()
	encoder, err := code.NewEncoderContext(ctx, c)
	switch {
	case errors.Is(err, context.Canceled):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return new(encoder.TailBlocks()), nil
}

func (o designOutput) print(w io.Writer) {
	o.printCode(w)
	fmt.Fprintln(w)
	switch {
	case o.MemoryLowerBound == nil:
	case o.MemoryLeast && o.MemoryProvedBy != "":
		fmt.Fprintf(w, "Memory %d is the least for any %s (proved by %s).\n", o.Memory, o.among, o.MemoryProvedBy)
	case o.MemoryLeast:
		fmt.Fprintf(w, "Memory %d is proved least for any %s.\n", o.Memory, o.among)
	default:
		fmt.Fprintf(w, "Memory %d is the least found; no %s has less than %d.\n", o.Memory, o.among, *o.MemoryLowerBound)
	}

	free := o.cert.FreeDistance
	fmt.Fprintf(w, "Free distance %s: any %s can be recovered", boundsInWords(free.Distance), quantity(int64(free.Lower-1), "lost symbol"))
	if errs := (free.Lower - 1) / 2; errs > 0 {
		fmt.Fprintf(w, ", or any %s corrected", quantity(int64(errs), "wrong one"))
	}
	fmt.Fprintln(w, ".")
	if free.Count > 0 {
		fmt.Fprintf(w, "Codewords of that weight: %d, up to shifts and multiples.\n", free.Count)
	}
	fmt.Fprintf(w, "Column distances: %s.\n", o.columnsInBrief())

	fmt.Fprintf(w, "Girth: %s.", girthInWords(o.CensusSummary))
	for _, c := range o.cert.Graph.Cycles {
		if c.Count > 0 {
			fmt.Fprintf(w, " Of %s %d-cycles per period, %s fail the full rank condition.", lowerBounded(c.Count, c.Exact), c.Length, lowerBounded(c.Failing, c.Exact))
			break
		}
	}
	fmt.Fprintln(w)
	if o.AbsorbingSets != nil {
		fmt.Fprintln(w, absorbingInBrief(o.absorbing, o.AbsorbingSets))
	}
	if o.TailBlocks == nil {
		fmt.Fprintln(w, "There was no time to find the length of a stream's tail.")
	} else {
		fmt.Fprintf(w, "A stream ends with a tail of %s.\n", quantity(int64(*o.TailBlocks), "block"))
	}
	if t := o.Thresholds; t.Gaussian != nil && o.Q == 2 {
		fmt.Fprintf(w, "Threshold on Gaussian noise: Eb/N0 = %.2f dB; the Shannon limit is %.2f dB.\n", t.Gaussian.Coupled, t.ShannonGaussian)
	}
	if t := o.Thresholds; t.Erasure != nil {
		fmt.Fprintf(w, "Threshold on erasures: %.4f; the Shannon limit is %.4f.\n", t.Erasure.Coupled, t.ShannonErasure)
	}
	if t := o.Thresholds; t.Erasure != nil && t.Cautious() {
		fmt.Fprintln(w, "That is a cautious estimate: the chain is long, and got few iterations.")
	}
	if t := o.Thresholds; t.Erasure != nil || t.Gaussian != nil && o.Q == 2 {
		fmt.Fprintln(w, o.thresholdCaveat())
	}
	for _, line := range o.lines {
		fmt.Fprintln(w, line)
	}
}
