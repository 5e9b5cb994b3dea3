package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/design"
	"github.com/tricode-fec/tricode/sim"
)

// noiseOutput is how a code fares at the delay that it was designed for.
type noiseOutput struct {
	Modulation channel.Modulation `json:"modulation"`
	Window     int                `json:"window"`
	DelayBits  int                `json:"delay_bits"`
	Candidates int                `json:"candidates"`
	Measured   *measuredOutput    `json:"measured"`
}

// measuredOutput is one simulated point.
type measuredOutput struct {
	EbN0         float64 `json:"ebn0"`
	EsN0         float64 `json:"esn0"`
	Rate         float64 `json:"rate"`
	ShannonLimit float64 `json:"shannon_limit"`
	Blocks       int     `json:"blocks"`
	Frames       int64   `json:"frames"`
	Bits         int64   `json:"bits"`
	BitErrors    int64   `json:"bit_errors"`
	BER          float64 `json:"ber"`
	DecodeMbps   float64 `json:"decode_mbps"`
}

// delayFlags adds the flags of a design for a delay, which fill in the request that it returns.
func delayFlags(cmd *cobra.Command) *design.DelayRequest {
	req := new(design.DelayRequest)
	positiveFlag(cmd, &req.Delay, "delay", "design for Gaussian noise, with a decoding window of at most this many coded bits")
	modulationFlag(cmd, &req.Modulation, "with --delay, the constellation")
	return req
}

// leastSignal takes the limit of --time, or 0.
func (j *designJob) leastSignal(req design.DelayRequest, limit time.Duration) (designed, error) {
	if req.Delay == 0 {
		return designed{}, usageError(j.cmd, "--modulation goes with --delay")
	}
	for _, name := range []string{"weight", "family", "form", "memory", "lift", "period", "girth", "absorbing"} {
		if j.cmd.Flags().Changed(name) {
			return designed{}, usageError(j.cmd, fmt.Sprintf("--delay chooses the code's shape itself, so it takes no --%s; 'tricode build' lifts sets of your own", name))
		}
	}
	for _, name := range []string{"deadline", "p", "burst", "trace"} {
		if j.cmd.Flags().Changed(name) {
			return designed{}, usageError(j.cmd, fmt.Sprintf("--delay is for a noisy channel, and --%s for a packet link; give one of them", name))
		}
	}
	req.N, req.K = j.request.N, j.request.K
	req.Seed = j.request.Seed
	req.Progress = j.request.Progress
	if j.set.field || j.cmd.Flags().Changed("poly") {
		req.Field = j.request.Field
	}
	req.Time = limit - min(limit/5, 5*time.Second) // the rest is for the certificate
	result, err := design.ForDelay(j.cmd.Context(), req)
	if err != nil {
		return designed{}, err
	}

	c := result.Code
	out := &noiseOutput{
		Modulation: req.Modulation,
		Window:     c.Window(),
		DelayBits:  c.Window() * c.N() * c.Field().Degree(),
		Candidates: result.Candidates,
		Measured:   newMeasuredOutput(result.Measured),
	}
	return designed{code: c, noise: out, lines: out.lines(c.Field().Size())}, nil
}

func newMeasuredOutput(r *sim.Result) *measuredOutput {
	if r == nil {
		return nil
	}
	p := r.Points[0]
	ebn0, esn0 := r.SNR(p)
	return &measuredOutput{
		EbN0:         ebn0,
		EsN0:         esn0,
		Rate:         r.Rate,
		ShannonLimit: r.Settings.Modulation.ShannonLimit(channel.AWGN, r.Rate),
		Blocks:       r.Settings.Blocks,
		Frames:       p.Frames,
		Bits:         p.Frames * r.FrameBits,
		BitErrors:    p.BitErrors,
		BER:          r.BER(p),
		DecodeMbps:   r.DecodeMbps(p),
	}
}

// lines says in words how a code over a field of q elements fares.
func (o *noiseOutput) lines(q uint64) []string {
	lines := []string{"", fmt.Sprintf("The window is %d blocks, a delay of %d bits. The code is the best of %s.",
		o.Window, o.DelayBits, quantity(int64(o.Candidates), "candidate"))}
	m := o.Measured
	if m == nil {
		return append(lines, "There was no time to measure its error rate; 'tricode sim' does.")
	}
	errorRate := fmt.Sprintf("a bit error rate of %.1e (%d of %.2g bits)", m.BER, m.BitErrors, float64(m.Bits))
	if m.BitErrors == 0 {
		errorRate = fmt.Sprintf("no error in %.2g bits", float64(m.Bits))
	}
	lines = append(lines,
		fmt.Sprintf("Measured with %s at Eb/N0 = %.2f dB (Es/N0 = %.2f dB): %s.", o.Modulation, m.EbN0, m.EsN0, errorRate),
		fmt.Sprintf("Frames of %d blocks have the true rate %.4f, whose Shannon limit is %.2f dB.", m.Blocks, m.Rate, m.ShannonLimit),
		"So short a run can miss a rare stall, which spoils many bits; 'tricode sim' goes deeper.",
		fmt.Sprintf("The decoder ran at %.2g Mbit/s of coded bits on each core.", m.DecodeMbps))
	if q > 2 {
		lines = append(lines, "A smaller --field has a cheaper decoder, and needs more signal.")
	}
	if o.Modulation != channel.BPSK {
		lines = append(lines, fmt.Sprintf("Give --modulation %s to 'tricode sim' and 'tricode channel' too.", o.Modulation))
	}
	return lines
}
