package cli

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/internal/ranges"
	"github.com/tricode-fec/tricode/sim"
)

// A column is one figure of a point, in the table and in CSV.
type column struct {
	title, key string // an empty title leaves it out of the table
	format     string
	value      float64
	bound      float64 // shown as "<bound" in place of a zero
}

// columns returns the figures of a point. The first ones are in AFF3CT's order.
func columns(r *sim.Result, p sim.Point) []column {
	count := func(title, key string, width int, n int64) column {
		return column{title, key, fmt.Sprintf("%%%d.0f", width), float64(n), 0}
	}
	low, high := p.Interval()[0], p.Interval()[1]
	level := []column{{"p", "p", "%8.4g", p.Level, 0}}
	if r.Settings.Channel.HasSNR() {
		ebn0, esn0 := r.SNR(p)
		level = []column{{"Es/N0", "esn0", "%7.2f", esn0, 0}, {"Eb/N0", "ebn0", "%6.2f", ebn0, 0}}
	}
	seconds := column{"time/s", "seconds", "%7.1f", p.Seconds, 0}
	if r.Settings.Channel != sim.Packet {
		return append(level,
			count("FRA", "frames", 11, p.Frames), count("", "bits", 0, p.Frames*r.FrameBits),
			count("BE", "bit_errors", 8, p.BitErrors), count("FE", "frame_errors", 6, p.FrameErrors),
			column{"BER", "ber", "%9.2e", r.BER(p), 0}, column{"FER", "fer", "%9.2e", p.FER(), high},
			column{"Mbit/s", "decode_mbps", "%7.1f", r.DecodeMbps(p), 0}, seconds,
			column{"FER low", "fer_low", "%8.2e", low, 0}, column{"FER high", "fer_high", "%8.2e", high, 0},
			count("undet", "undetected", 5, p.Undetected), column{"iter", "mean_iterations", "%5.1f", p.MeanEffort(), 0})
	}
	all := level
	all = append(all,
		count("packets", "packets", 11, p.Frames), count("missed", "missed", 8, p.FrameErrors),
		column{"residual", "residual_loss", "%9.2e", p.FER(), high},
		column{"low", "residual_low", "%8.2e", low, 0}, column{"high", "residual_high", "%8.2e", high, 0},
		column{"delay", "mean_delay", "%6.2f", p.MeanEffort(), 0}, seconds)
	if rs, ok := r.ReedSolomon(p); ok {
		all = append(all, column{"RS residual", "rs_residual_loss", "%11.2e", rs.ResidualLoss, 0}, column{"RS delay", "rs_mean_delay", "%8.2f", rs.MeanDelay, 0})
	}
	return all
}

func (c column) String() string {
	text := fmt.Sprintf(c.format, c.value)
	if c.value == 0 && c.bound > 0 {
		return fmt.Sprintf("%*s", len(text), fmt.Sprintf("<%.2e", c.bound))
	}
	return text
}

// A table prints a result's points as they finish.
type table struct {
	w       io.Writer
	printed int
}

// newTable prints the heading. A table that is not live prints only the status line.
func newTable(w io.Writer, r *sim.Result, live bool) *table {
	if !live {
		w = io.Discard
	}
	s := r.Settings
	fmt.Fprintf(w, "# code:    %s; true rate %.4f\n", strings.TrimPrefix(strconv.Quote(r.Code.Name)+", ", `"", `)+r.Code.Description, r.Rate)
	if s.Channel == sim.Packet {
		losses := "independent losses"
		if s.Burst > 0 {
			losses = fmt.Sprintf("bursts of mean length %g", s.Burst)
		}
		if s.Trace != nil {
			losses = describeTrace(s.Trace.TraceSummary)
		}
		fmt.Fprintf(w, "# channel: packet, %s, deadline %d packets\n", losses, s.Deadline)
		if rs, ok := r.ReedSolomon(r.Points[0]); ok {
			fmt.Fprintf(w, "# RS:      Reed-Solomon %d+%d, computed exactly\n", rs.Source, rs.Repair)
		}
		if s.Trace != nil && r.Limits.Frames > int64(s.Trace.Packets) {
			fmt.Fprintln(w, "# note:    the trace is played again and again, so the interval is narrower than its length warrants")
		}
	} else {
		frame := fmt.Sprintf("%d information bits", r.FrameBits)
		if r.Code.Q%2 == 1 {
			frame += " (symbols, in odd characteristic)"
		}
		if s.Blocks > 0 {
			frame = fmt.Sprintf("%d blocks, %s", s.Blocks, frame)
		}
		noise := string(s.Channel)
		if s.Modulation != "" {
			noise += ", " + string(s.Modulation)
		}
		fmt.Fprintf(w, "# channel: %s, frames of %s\n# decoder: %s\n", noise, frame, describeDecoder(s.Config))
	}
	fmt.Fprintf(w, "# run:     %s\n", describeRun(r))

	var heading strings.Builder
	for _, c := range columns(r, sim.Point{Level: r.Points[0].Level}) {
		if c.title != "" {
			fmt.Fprintf(&heading, " %*s", len(c.String()), c.title)
		}
	}
	fmt.Fprintln(w, "#"+heading.String()[1:])
	return &table{w: w}
}

func describeRun(r *sim.Result) string {
	var stops []string
	unit := map[bool]string{false: "frames", true: "packets"}[r.Settings.Channel == sim.Packet]
	if r.Limits.Errors > 0 {
		stops = append(stops, fmt.Sprintf("%d errors", r.Limits.Errors))
	}
	if r.Limits.Frames > 0 {
		stops = append(stops, fmt.Sprintf("%d %s", r.Limits.Frames, unit))
	}
	if r.Limits.Time > 0 {
		stops = append(stops, r.Limits.Time.String())
	}
	if stops == nil {
		stops = []string{"Ctrl-C"}
	}
	text := fmt.Sprintf("until %s; seed %d; %s kernels; 95%% intervals", strings.Join(stops, " or "), r.Settings.Seed, strings.Join(r.Kernels, ", "))
	if r.Shards > 1 {
		text += fmt.Sprintf("; shard %s of %d", ranges.Format(r.Have), r.Shards)
	}
	return text
}

func row(r *sim.Result, p sim.Point) string {
	var line strings.Builder
	for _, c := range columns(r, p) {
		if c.title != "" {
			line.WriteString(" " + c.String())
		}
	}
	return line.String()
}

// update prints the points that have finished, and shows the one that is running.
func (t *table) update(r *sim.Result, status *statusLine) {
	for ; t.printed < len(r.Points); t.printed++ {
		p := r.Points[t.printed]
		if !p.Done {
			status.show(row(r, p))
			return
		}
		status.clear()
		fmt.Fprintln(t.w, row(r, p))
	}
}

// finish prints the remaining points that have any frames.
func (t *table) finish(r *sim.Result) {
	for _, p := range r.Points[t.printed:] {
		if p.Done {
			fmt.Fprintln(t.w, row(r, p))
		} else if p.Frames > 0 {
			fmt.Fprintln(t.w, row(r, p), " # unfinished")
		}
	}
	printPatterns(t.w, r)
}

func csvFlag(cmd *cobra.Command) *bool {
	asCSV := cmd.Flags().Bool("csv", false, "print the points as CSV")
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
	return asCSV
}

func printResult(cmd *cobra.Command, r *sim.Result, asJSON, asCSV bool) error {
	if asJSON {
		return printJSON(cmd, r)
	}
	if !asCSV {
		newTable(cmd.OutOrStdout(), r, true).finish(r)
		return nil
	}
	var records [][]string
	var keys []string
	for _, p := range r.Points {
		var record []string
		keys = keys[:0]
		for _, c := range columns(r, p) {
			style := map[bool]byte{false: 'g', true: 'f'}[strings.HasSuffix(c.format, ".0f")]
			keys, record = append(keys, c.key), append(record, strconv.FormatFloat(c.value, style, -1, 64))
		}
		records = append(records, record)
	}
	return csv.NewWriter(cmd.OutOrStdout()).WriteAll(slices.Insert(records, 0, keys))
}
