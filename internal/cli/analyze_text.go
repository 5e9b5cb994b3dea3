package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/poly"
	"github.com/tricode-fec/tricode/internal/ranges"
)

// The longest things that the text writes out. JSON has them whole.
const (
	maxShownWeight  = 32
	maxShownMatrix  = 400
	maxShownColumns = 24
)

// printSection prints a heading, and below it the lines that fill writes, aligned at their tabs.
func printSection(w io.Writer, heading string, fill func(w io.Writer)) {
	fmt.Fprintf(w, "\n%s\n", heading)
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fill(table)
	_ = table.Flush() // a Builder does not fail
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(w, " ", strings.TrimRight(line, " \n"))
	}
}

func quantity(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func lowerBounded(n int64, exact bool) string {
	if exact {
		return fmt.Sprint(n)
	}
	return fmt.Sprint("≥", n)
}

func boundsInWords(d analysis.Distance) string {
	switch {
	case d.Exact():
		return fmt.Sprint(d.Lower)
	case d.Upper == 0:
		return fmt.Sprint("at least ", d.Lower)
	}
	return fmt.Sprintf("at least %d and at most %d", d.Lower, d.Upper)
}

func (o codeOutput) columnsInBrief() string {
	columns := o.cert.ColumnDistances
	var parts []string
	if len(columns) <= maxShownColumns {
		for _, d := range columns {
			parts = append(parts, d.String())
		}
	} else {
		for _, run := range o.ColumnRuns {
			parts = append(parts, fmt.Sprintf("%v from j=%d", columns[run.From], run.From))
		}
	}
	return strings.Join(parts, ", ")
}

func girthInWords(c analysis.CensusSummary) string {
	switch {
	case c.Girth == nil:
		return "none; it is proved that there is no cycle of any length"
	case !c.GirthExact:
		return fmt.Sprint("at least ", *c.Girth)
	}
	return fmt.Sprint(*c.Girth)
}

func weightsInWords(weights []analysis.WeightCount) string {
	parts := make([]string, len(weights))
	for i, w := range weights {
		parts[i] = fmt.Sprintf("%d (×%d)", w.Weight, w.Count)
	}
	return strings.Join(parts, ", ")
}

func placeInWords(rows, cols []int) string {
	if rows == nil {
		return ""
	}
	return fmt.Sprintf("rows %v, columns %v", dts.Family{rows}, dts.Family{cols})
}

func cycleInWords(c *analysis.Cycle) string {
	if c == nil {
		return ""
	}
	return placeInWords(c.Rows, c.Columns)
}

// wordInWords writes v(z), or the nonzero entries of a long one, as 'build --matrix' reads polynomials.
func wordInWords(word analysis.Word, n int) string {
	if len(word) > maxShownWeight {
		return "see --json"
	}
	entries := make([]string, n)
	for _, s := range word {
		entries[s.Position%n] += "+" + poly.Monomial(s.Value, "z", s.Position/n)
	}
	var parts []string
	for i, entry := range entries {
		switch {
		case n > maxShownColumns && entry != "":
			parts = append(parts, fmt.Sprintf("v%d = %s", i+1, entry[1:]))
		case entry != "":
			parts = append(parts, entry[1:])
		case n <= maxShownColumns:
			parts = append(parts, "0")
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (o codeOutput) printCode(w io.Writer) {
	c, f := o.code, o.code.Field()
	if c.Name() != "" {
		fmt.Fprintf(w, "%q: ", c.Name())
	}
	fmt.Fprint(w, c)
	if o.K != c.K() {
		fmt.Fprintf(w, "; rows of H(z) are dependent, so the true k is %d", o.K)
	}
	fmt.Fprintln(w)
	if o.Sets != nil {
		kind := kindNames[o.Kind]
		if o.Kind != dts.Strict && c.Recipe().Sets.IsCompact(c.Checks()/c.Lift()) {
			kind = "a compact family"
		}
		fmt.Fprintf(w, "  sets   %v (%s, %s form)\n", o.Sets, kind, o.Form)
	}
	if text, err := c.Polynomials(); err == nil && len(text) <= maxShownMatrix {
		fmt.Fprintf(w, "  H(z)   %s\n", strings.ReplaceAll(text, "\n", "\n         "))
	}
	if f.Degree() > 1 {
		fmt.Fprintf(w, "  field  modulo %s, α = %d\n", f.ModulusString(), f.Alpha())
	} else if o.Labels == code.Power || o.Labels == code.PrimePower {
		fmt.Fprintf(w, "  field  α = %d\n", f.Alpha())
	}
}

func (o codeOutput) print(w io.Writer) {
	o.printCode(w)
	printSection(w, "Structure", o.printStructure)
	printSection(w, "Distances", o.printDistances)
	if o.Truncated {
		printCensus(w, "Cycles inside H_μ^c", o.CensusSummary)
	} else {
		printCensus(w, "Cycles of the endless graph, per period", o.CensusSummary)
	}
	if len(o.Minors) > 0 {
		printSection(w, "Vanishing minors of H_μ^c", func(w io.Writer) {
			for _, m := range o.Minors {
				fmt.Fprintf(w, "%d×%[1]d\t%s\t%s\n", m.Size, lowerBounded(m.Vanishing, m.Exact), placeInWords(m.Rows, m.Columns))
			}
		})
	}
	printSection(w, "Decoding thresholds of an endless lift", o.printThresholds)
	if len(o.Paper) > 0 {
		o.printPaper(w)
	}
}

func (o codeOutput) printStructure(w io.Writer) {
	s, yes := o.cert.Structure, map[bool]string{true: "yes", false: "no"}
	fmt.Fprintf(w, "memory μ\t%d\n", s.Memory)
	if s.Exact {
		fmt.Fprintf(w, "degree δ\t%d\nbasic\t%s\nreduced\t%s\n", s.Degree, yes[s.Basic], yes[s.Reduced])
	} else {
		fmt.Fprintf(w, "degree δ\tat most %d\n", s.Degree)
	}
	if s.Rank < s.N-s.K {
		fmt.Fprintf(w, "rank of H(z)\t%d of %d, so the true k is %d\n", s.Rank, s.N-s.K, s.N-s.Rank)
	}
	if s.LastRank >= 0 {
		fmt.Fprintf(w, "rank of H_μ\t%d of %d\n", s.LastRank, s.N-s.K)
	}
	fmt.Fprintf(w, "density\t%v = %.3g over %s\n", s.Density(o.DensityBlocks), o.Density, quantity(int64(o.DensityBlocks), "block"))
	fmt.Fprintf(w, "column weights\t%s\nrow weights\t%s\n", weightsInWords(s.ColumnWeights), weightsInWords(s.RowWeights))
}

func (o codeOutput) printDistances(w io.Writer) {
	free, columns := o.cert.FreeDistance, o.cert.ColumnDistances
	fmt.Fprintf(w, "free distance\t%s\n", boundsInWords(free.Distance))
	if free.Upper > 0 {
		fmt.Fprintf(w, "witness v(z)\t%s\n", wordInWords(free.Witness, o.N))
	}
	if free.Count > 0 {
		fmt.Fprintf(w, "lightest codewords\t%d, up to shifts and multiples\n", free.Count)
	}
	fmt.Fprintf(w, "column distances\t%s\n", o.columnsInBrief())
	for _, run := range o.ColumnRuns {
		if d := columns[run.To]; d.Upper > 0 && d.Upper <= maxShownWeight {
			span := fmt.Sprint(run.From)
			if run.To > run.From {
				span += fmt.Sprint("..", run.To)
			}
			fmt.Fprintf(w, "  j = %s\t%v, by %s\n", span, d, wordInWords(d.Witness, o.N))
		}
	}
	if o.DeficientH0 {
		fmt.Fprintln(w, "H_0 is not known to have full rank, so H_j^c only bounds the column distances, and k may be higher.")
	}
}

func printCensus(w io.Writer, heading string, census analysis.CensusSummary) {
	printSection(w, heading, func(w io.Writer) {
		fmt.Fprintf(w, "girth %s", girthInWords(census))
		if census.Shortest != nil {
			fmt.Fprintf(w, ": %s", cycleInWords(census.Shortest))
		}
		fmt.Fprintln(w)
		if census.Girth == nil || len(census.Cycles) == 0 {
			return
		}
		fmt.Fprintln(w, "length\tcount\tfailing\tunavoidable\ta failing one")
		for _, c := range census.Cycles {
			fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%s\n", c.Length,
				lowerBounded(c.Count, c.Exact), lowerBounded(c.Failing, c.Exact), lowerBounded(c.Unavoidable, c.Exact), cycleInWords(c.Witness))
		}
	})
}

// thresholdCaveat keeps the thresholds from being taken for those of the code itself.
func (o codeOutput) thresholdCaveat() string {
	own := "It is not lifted, and may need a far better channel"
	if o.Lift > 1 {
		own = fmt.Sprintf("With its lift of %d it needs a better channel", o.Lift)
	}
	return "These thresholds are the limits for an endless lift, not this code's.\n" + own + "; 'tricode sim' measures it."
}

func (o codeOutput) printThresholds(w io.Writer) {
	t := o.Thresholds
	row := func(name, format string, threshold *analysis.Threshold, limit float64) {
		if threshold == nil {
			fmt.Fprintf(w, "%s\tnot found\tnot found\t"+format+"\n", name, limit)
		} else {
			fmt.Fprintf(w, "%s\t"+strings.Repeat(format+"\t", 3)+"\n", name, threshold.Coupled, threshold.Uncoupled, limit)
		}
	}
	fmt.Fprintln(w, "\tcoupled\tuncoupled\tShannon limit")
	row("erasure probability", "%.4f", t.Erasure, t.ShannonErasure)
	row("Gaussian noise, Eb/N0", "%.2f dB", t.Gaussian, t.ShannonGaussian)
	fmt.Fprintln(w, o.thresholdCaveat())
	if o.Q > 2 {
		fmt.Fprintln(w, "The Gaussian figures are for the binary code with the same graph.")
	}
	if t.Cautious() {
		fmt.Fprintf(w, "The coupled figures are cautious: the chain is long, and got only %d iterations.\n", t.Iterations)
	}
	if t.Floor {
		fmt.Fprintln(w, "Columns of weight 1 leave no sharp threshold: here the error rate passes 1e-5.")
	}
}

// printPaper gives the statements whose hypothesis is met first.
func (o codeOutput) printPaper(w io.Writer) {
	outcome := map[analysis.Answer]string{analysis.Yes: "true", analysis.No: "false", analysis.Unknown: "not decided"}
	section := func(heading string, belongs func(analysis.StatementSummary) bool) {
		for _, s := range o.Paper {
			if !belongs(s) {
				continue
			}
			if heading != "" {
				fmt.Fprintf(w, "\n%s\n", heading)
				heading = ""
			}
			met := map[analysis.Answer]string{analysis.Yes: "met", analysis.No: "not met", analysis.Unknown: "not decided"}[s.Met]
			fmt.Fprintf(w, "  %s: %s\n", s.Name, s.Claim)
			if s.Hypothesis != "" {
				fmt.Fprintf(w, "      hypothesis %s: %s\n", met, s.Hypothesis)
			}
			fmt.Fprintf(w, "      %s here: %s\n", outcome[s.Holds], s.Computed)
			if s.Flaw != "" {
				fmt.Fprintf(w, "      flaw: %s\n", s.Flaw)
			}
		}
	}
	section("What the paper guarantees for this code", func(s analysis.StatementSummary) bool { return s.Guaranteed })
	section("What the paper does not promise for this code", func(s analysis.StatementSummary) bool { return !s.Guaranteed && s.Flaw == "" })
	section("Statements that are false as printed, and guarantee nothing", func(s analysis.StatementSummary) bool { return s.Flaw != "" })
}

// columnsAsRanges writes columns as --information-columns reads them, if that is short.
func columnsAsRanges(columns []int) string {
	text := ranges.Format(columns)
	switch {
	case columns == nil:
		return "out of reach"
	case len(columns) == 0:
		return "none"
	case len(text) > maxShownMatrix:
		return text[:strings.LastIndex(text[:maxShownMatrix], ",")] + ",…; see --json"
	}
	return text
}

func (o matrixOutput) print(w io.Writer) {
	fmt.Fprintf(w, "%d×%d matrix over %v\n", o.Rows, o.Columns, o.matrix.Field())
	printSection(w, "Structure", func(w io.Writer) {
		if o.Rank == nil {
			fmt.Fprintln(w, "rank\tout of reach")
		} else {
			k, sent := o.Columns-*o.Rank, o.Columns-o.Punctured
			fmt.Fprintf(w, "rank\t%d\nrate\t%d/%d = %.4f\n", *o.Rank, k, sent, float64(k)/float64(sent))
		}
		fmt.Fprintf(w, "information columns\t%s\n", columnsAsRanges(o.Information))
		if o.Punctured > 0 {
			fmt.Fprintf(w, "punctured\t%s\n", quantity(int64(o.Punctured), "column"))
		}
		fmt.Fprintf(w, "density\t%.3g\n", float64(len(o.matrix.Entries()))/float64(o.Rows)/float64(o.Columns))
		fmt.Fprintf(w, "column weights\t%s\nrow weights\t%s\n", weightsInWords(o.ColumnWeights), weightsInWords(o.RowWeights))
	})
	printCensus(w, "Cycles", o.CensusSummary)
}
