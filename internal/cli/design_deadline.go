package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/design"
)

// linkOutput is how a code fares on the link that it was designed for.
type linkOutput struct {
	P            float64               `json:"p"`
	Burst        float64               `json:"burst,omitempty"`
	Trace        *channel.TraceSummary `json:"trace,omitempty"`
	Deadline     int                   `json:"deadline"`
	Packets      int64                 `json:"packets"`
	Missed       int64                 `json:"missed"`
	ResidualLoss float64               `json:"residual_loss"`
	MeanDelay    float64               `json:"mean_delay"`
	LongestBurst int                   `json:"longest_burst"`
	ReedSolomon  *channel.Block        `json:"reed_solomon"`
	Interrupted  bool                  `json:"interrupted,omitempty"`
}

// linkOptions are the flags that describe a packet link.
type linkOptions struct {
	design.Link
	loadTrace func() (*channel.Trace, error)
}

func linkFlags(cmd *cobra.Command) *linkOptions {
	link := new(linkOptions)
	positiveFlag(cmd, &link.Deadline, "deadline", "design for a packet link, on which a repair may take this many later packets")
	cmd.Flags().Float64Var(&link.P, "p", 0.05, "with --deadline, the share of packets that the link loses")
	cmd.Flags().Float64Var(&link.Burst, "burst", 0, "with --deadline, the mean length of a run of losses (default independent losses)")
	link.loadTrace = traceFlag(cmd, "with --deadline, design for the losses in this file", "p", "burst")
	return link
}

// given reports whether the user has described a link.
func (o *linkOptions) given(cmd *cobra.Command) bool {
	changed := cmd.Flags().Changed
	return o.Deadline > 0 || changed("p") || changed("burst") || changed("trace")
}

func (j *designJob) leastLoss(options *linkOptions) (designed, error) {
	if options.Deadline == 0 {
		return designed{}, usageError(j.cmd, "--p, --burst and --trace go with --deadline")
	}
	trace, err := options.loadTrace()
	if err != nil {
		return designed{}, err
	}
	req := j.request
	if !j.set.weight {
		req.Weight = 0
	}
	link := options.Link
	reedSolomon := link.ReedSolomon
	var result design.LinkResult
	if trace == nil {
		result, err = design.ForLink(j.cmd.Context(), req, link)
	} else {
		link.Loss = trace.Model()
		reedSolomon = trace.ReedSolomon
		result, err = design.ForTrace(j.cmd.Context(), req, trace, link.Deadline)
	}
	if err != nil {
		return designed{}, err
	}

	out := &linkOutput{
		P:            link.P,
		Burst:        link.Burst,
		Deadline:     link.Deadline,
		Packets:      result.Packets,
		Missed:       result.Missed,
		ResidualLoss: float64(result.Missed) / float64(max(result.Packets, 1)),
		MeanDelay:    result.MeanDelay,
		LongestBurst: result.LongestBurst,
		Interrupted:  result.Interrupted,
	}
	if block, ok := reedSolomon(req.K, req.N, link.Deadline); ok {
		out.ReedSolomon = &block
	}
	if trace != nil {
		out.Trace = new(trace.Summary())
	}
	return designed{code: result.Code, link: out, lines: append(out.lines(), out.caveat(req)...)}, nil
}

// lines says in words how the code fares.
func (o *linkOutput) lines() []string {
	link := fmt.Sprintf("At %.4g%% independent loss", 100*o.P)
	if o.Trace != nil {
		link = "On " + describeTrace(*o.Trace)
	} else if o.Burst > 0 {
		link = fmt.Sprintf("At %.4g%% loss in bursts of mean length %g", 100*o.P, o.Burst)
	}
	lines := []string{"", fmt.Sprintf("%s, with a deadline of %d packets:", link, o.Deadline)}

	delay := fmt.Sprintf("a repair takes %.1f packets on average", o.MeanDelay)
	switch {
	case o.Packets == 0:
		lines = append(lines, "There was no time to measure the residual loss; 'tricode sim --channel packet' does.")
	case o.Missed == 0:
		lines = append(lines, fmt.Sprintf("No residual loss was seen (0 of %d simulated packets); %s.", o.Packets, delay))
	default:
		lines = append(lines, fmt.Sprintf("Residual loss %.1e (%d of %d simulated packets); %s.", o.ResidualLoss, o.Missed, o.Packets, delay))
	}
	if o.LongestBurst > 0 || !o.Interrupted {
		lines = append(lines, fmt.Sprintf("A burst of up to %s is always repaired in time.", quantity(int64(o.LongestBurst), "packet")))
	}
	if rs := o.ReedSolomon; rs != nil {
		lines = append(lines, fmt.Sprintf("Reed-Solomon %d+%d leaves %.1e, and its repairs take %.1f.", rs.Source, rs.Repair, rs.ResidualLoss, rs.MeanDelay))
	}
	return lines
}

// caveat says what the figures cannot foresee.
func (o *linkOutput) caveat(req design.Request) []string {
	if o.Trace == nil {
		return []string{
			"These figures hold for a two-state model. It cannot foresee outages, or bursts that come in clusters,",
			"and on a real link those can leave a thousand times the loss. Record yours, and give it as --trace.",
		}
	}
	lines := []string{"The code was chosen on this trace; try it on another with 'tricode sim --trace'."}
	model := channel.Loss{P: o.P, Burst: o.Burst}
	if block, ok := model.ReedSolomon(req.K, req.N, o.Deadline); ok {
		lines = append(lines, fmt.Sprintf("A two-state model of the trace would have promised %.1e for Reed-Solomon.", block.ResidualLoss))
	}
	return lines
}
