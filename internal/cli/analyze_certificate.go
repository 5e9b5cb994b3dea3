package cli

// This file writes a code's certificate for a person: the results first, and the rest only if asked.

import (
	"fmt"
	"io"
	"strings"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
)

// labelWidth is where the values of a certificate's facts begin, in every section.
const labelWidth = 20

// printFact prints one line of a section that lists facts.
func printFact(w io.Writer, label, value string) {
	fmt.Fprintf(w, "%-*s%s\n", labelWidth, label+"  ", value)
}

// showsThresholds reports whether the thresholds are among the results of a code. They are
// limits for an endless lift, which matter for a code that is lifted, or made to be.
func showsThresholds(c *code.Code) bool { return c.Lift() > 1 || c.Recipe().Form == code.Regular }

func (o codeOutput) print(w io.Writer) {
	o.printCode(w)
	printSection(w, "Distances", o.printDistances)
	if o.Spectrum != nil {
		printSection(w, "Distance spectrum: error events, up to multiples", o.printSpectrum)
	}
	if o.Truncated {
		printCensus(w, "Cycles inside H_μ^c", o.CensusSummary)
	} else {
		printCensus(w, "Cycles of the endless graph, per period", o.CensusSummary)
	}
	printAbsorbingSets(w, "per period", o.absorbing, o.AbsorbingSets, o.Q)
	if len(o.Minors) > 0 {
		printSection(w, "Vanishing minors of H_μ^c", o.printMinors)
	}
	printSection(w, "Structure", o.printStructure)
	if o.full || showsThresholds(o.code) {
		printSection(w, "Decoding thresholds of an endless lift", o.printThresholds)
	}
	o.printPaper(w)
}

func (o codeOutput) printDistances(w io.Writer) {
	free := o.cert.FreeDistance
	printFact(w, "free distance", boundsInWords(free.Distance))
	if free.Upper > 0 {
		printFact(w, "witness v(z)", wordInWords(free.Witness, o.N))
	}
	if free.Count > 0 {
		printFact(w, "multiplicity", quantity(free.Count, "codeword")+" of that weight, up to shifts and multiples")
	}
	printFact(w, "column distances", o.columnsInBrief())
	if o.full {
		o.printColumnWitnesses(w)
	}
	if o.DeficientH0 {
		fmt.Fprintln(w, "H_0 is not known to have full rank, so H_j^c only bounds the column distances, and k may be higher.")
	}
	if o.SingletonBound != nil {
		o.printOptimality(w)
	}
}

func (o codeOutput) printColumnWitnesses(w io.Writer) {
	for _, run := range o.ColumnRuns {
		d := o.cert.ColumnDistances[run.To]
		if d.Upper == 0 || d.Upper > maxShownWeight {
			continue
		}
		span := fmt.Sprint(run.From)
		if run.To > run.From {
			span += fmt.Sprint("..", run.To)
		}
		printFact(w, "  j = "+span, fmt.Sprintf("%v, by %s", d, wordInWords(d.Witness, o.N)))
	}
}

func (o codeOutput) printOptimality(w io.Writer) {
	best := o.cert.Optimality
	printFact(w, "Singleton bound", fmt.Sprint(best.SingletonBound))
	printFact(w, "MDS", verdictInWords(best.MDS, "the free distance", best.SingletonBound))
	printFact(w, "MDP", verdictInWords(best.MDP, fmt.Sprint("d_", best.L), (o.N-o.K)*(best.L+1)+1))
	printFact(w, "strongly MDS", verdictInWords(best.StronglyMDS, fmt.Sprint("d_", best.M), best.SingletonBound))
}

// verdictInWords says whether a distance reaches its upper bound.
func verdictInWords(verdict analysis.Answer, distance string, bound int) string {
	switch verdict {
	case analysis.Yes:
		return fmt.Sprintf("yes: %s is %d", distance, bound)
	case analysis.No:
		return fmt.Sprintf("no: %s is below %d", distance, bound)
	}
	return fmt.Sprintf("not decided: %s would have to be %d", distance, bound)
}

func (o codeOutput) printSpectrum(w io.Writer) {
	if len(o.Spectrum) > 0 {
		fmt.Fprintln(w, "weight\tcount\tinformation weight")
	}
	for _, term := range o.Spectrum {
		information := "not known"
		if term.InformationWeight != nil {
			information = fmt.Sprint(*term.InformationWeight)
		}
		fmt.Fprintf(w, "%d\t%d\t%s\n", term.Weight, term.Count, information)
	}
	if missing := o.spectrumTerms - len(o.Spectrum); missing > 0 {
		fmt.Fprintf(w, "Out of reach: %d of the %s.\n", missing, quantity(int64(o.spectrumTerms), "term"))
	}
}

func (o codeOutput) printMinors(w io.Writer) {
	for _, m := range o.Minors {
		fmt.Fprintf(w, "%d×%[1]d\t%s\t%s\n", m.Size, lowerBounded(m.Vanishing, m.Exact), placeInWords(m.Rows, m.Columns))
	}
}

func (o codeOutput) printStructure(w io.Writer) {
	s := o.cert.Structure
	if s.Exact {
		printFact(w, "degree δ", fmt.Sprint(s.Degree))
	} else {
		printFact(w, "degree δ", fmt.Sprint("at most ", s.Degree))
	}
	if s.ForneyIndices != nil {
		printFact(w, "Forney indices", listInWords(s.ForneyIndices))
	}
	if g := s.Generator; g != nil {
		properties := []string{property(g.Catastrophic, "catastrophic"), property(g.Basic, "basic"), property(g.Reduced, "reduced")}
		printFact(w, "G(z)", strings.Join(properties, ", "))
		if g.Catastrophic == analysis.Yes {
			printFact(w, "", "All figures count the codewords of endless messages too.")
		}
	}
	if s.Exact {
		printFact(w, "H(z)", property(answerOf(s.Basic), "basic")+", "+property(answerOf(s.Reduced), "reduced"))
	}
	if s.Rank < s.N-s.K {
		printFact(w, "rank of H(z)", fmt.Sprintf("%d of %d, so the true k is %d", s.Rank, s.N-s.K, s.N-s.Rank))
	}
	if !o.full {
		return
	}
	if s.LastRank >= 0 {
		printFact(w, "rank of H_μ", fmt.Sprintf("%d of %d", s.LastRank, s.N-s.K))
	}
	printFact(w, "density", fmt.Sprintf("%v = %.3g over %s", s.Density(o.DensityBlocks), o.Density, quantity(int64(o.DensityBlocks), "block")))
	printFact(w, "column weights", weightsInWords(s.ColumnWeights))
	printFact(w, "row weights", weightsInWords(s.RowWeights))
}

func answerOf(yes bool) analysis.Answer {
	if yes {
		return analysis.Yes
	}
	return analysis.No
}

// property says whether an adjective applies.
func property(applies analysis.Answer, adjective string) string {
	switch applies {
	case analysis.Yes:
		return adjective
	case analysis.No:
		return "not " + adjective
	}
	return "perhaps " + adjective
}

func listInWords(numbers []int) string {
	var parts []string
	for _, number := range numbers[:min(len(numbers), maxShownColumns)] {
		parts = append(parts, fmt.Sprint(number))
	}
	if len(parts) < len(numbers) {
		parts = append(parts, "…; see --json")
	}
	return strings.Join(parts, ", ")
}

// printPaper gives the statements that the paper proves for this code, and those that the code refutes.
// A full certificate has all the others too.
func (o codeOutput) printPaper(w io.Writer) {
	var guaranteed, refuted, unmet, flawed []analysis.StatementSummary
	for _, s := range o.Paper {
		switch {
		case s.Guaranteed:
			guaranteed = append(guaranteed, s)
		case s.Flaw == "":
			unmet = append(unmet, s)
		case s.Met == analysis.Yes && s.Holds == analysis.No:
			refuted = append(refuted, s)
		default:
			flawed = append(flawed, s)
		}
	}
	printStatements(w, "What the paper guarantees for this code", guaranteed)
	printStatements(w, "Statements that this code refutes", refuted)
	switch others := len(unmet) + len(flawed); {
	case o.full:
		printStatements(w, "What the paper does not promise for this code", unmet)
		printStatements(w, "Statements that are false as printed, and guarantee nothing", flawed)
	case others > 0:
		fmt.Fprintf(w, "\nThe paper's other %d statements promise nothing here. --full says why, and adds further detail.\n", others)
	default:
		fmt.Fprintln(w, "\n--full adds further detail.")
	}
}

var outcomeNames = map[analysis.Answer]string{analysis.Yes: "true", analysis.No: "false", analysis.Unknown: "not decided"}

func printStatements(w io.Writer, heading string, statements []analysis.StatementSummary) {
	if len(statements) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s\n", heading)
	for _, s := range statements {
		fmt.Fprintf(w, "  %s: %s\n", s.Name, s.Claim)
		switch {
		case s.Hypothesis == "":
		case s.Met == analysis.Yes:
			fmt.Fprintf(w, "      hypothesis met: %s\n", s.Hypothesis)
		case s.Met == analysis.No:
			fmt.Fprintf(w, "      hypothesis: %s\n      not met: %s\n", s.Hypothesis, s.Unmet)
		default:
			fmt.Fprintf(w, "      hypothesis not decided: %s\n", s.Hypothesis)
		}
		fmt.Fprintf(w, "      %s here: %s\n", outcomeNames[s.Holds], s.Computed)
		if s.Flaw != "" {
			fmt.Fprintf(w, "      flaw: %s\n", s.Flaw)
		}
	}
}
