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
	if g := c.Generator(); g != nil && len(g.String()) <= maxShownMatrix {
		fmt.Fprintf(w, "  G(z)   %s\n", strings.ReplaceAll(g.String(), "\n", "\n         "))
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
	if o.distance != nil {
		printSection(w, "Distance", o.printDistance)
	}
	printCensus(w, "Cycles", o.CensusSummary)
	printAbsorbingSets(w, "in total", o.absorbing, o.AbsorbingSets, o.Q)
}

func (o matrixOutput) printDistance(w io.Writer) {
	if o.distance.Lower == 0 {
		printFact(w, "minimum distance", "none; the zero word is the only codeword")
		return
	}
	printFact(w, "minimum distance", boundsInWords(*o.distance))
	if o.distance.Upper == 0 {
		return
	}
	printFact(w, "witness, columns", columnsAsRanges(o.MinimumDistance.Support))
	if o.Q > 2 && o.distance.Upper <= maxShownWeight {
		var symbols []string
		for _, symbol := range o.distance.Witness {
			symbols = append(symbols, fmt.Sprint(symbol.Value))
		}
		printFact(w, "its symbols", strings.Join(symbols, ","))
	}
}
