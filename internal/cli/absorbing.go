package cli

// This file holds what several commands share about absorbing sets: the flag, and the table of counts.

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/dts"
)

// absorbingFlag adds --absorbing A,B. Without it the size stays zero.
func absorbingFlag(cmd *cobra.Command, size *analysis.AbsorbingSize, usage string) {
	cmd.Flags().Var(&parsedValue[analysis.AbsorbingSize]{value: size, kind: "A,B", parse: parseAbsorbingSize}, "absorbing", usage)
}

// parseAbsorbingSize reads "8,4" or "(8, 4)".
func parseAbsorbingSize(text string) (analysis.AbsorbingSize, error) {
	first, second, _ := strings.Cut(strings.Trim(text, "() "), ",")
	a, errA := strconv.Atoi(strings.TrimSpace(first))
	b, errB := strconv.Atoi(strings.TrimSpace(second))
	if errA != nil || errB != nil {
		return analysis.AbsorbingSize{}, errors.New("give the most columns and the most odd rows of a set, such as 8,4")
	}
	size := analysis.AbsorbingSize{A: a, B: b}
	return size, size.Validate()
}

func isCutShort(c analysis.AbsorbingCount) bool { return !c.Exact }

func allExact(counts []analysis.AbsorbingCount) bool { return !slices.ContainsFunc(counts, isCutShort) }

// cutShortAt says from which size on the counts are lower bounds, or returns "" if none is.
func cutShortAt(counts []analysis.AbsorbingCount) string {
	i := slices.IndexFunc(counts, isCutShort)
	if i < 0 {
		return ""
	}
	return fmt.Sprintf("From a = %d on the work was cut short, and there may be more sets.", counts[i].A)
}

// printAbsorbingSets prints the counts up to a size in a code over GF(q), unless they are nil.
func printAbsorbingSets(w io.Writer, per string, limit analysis.AbsorbingSize, counts []analysis.AbsorbingCount, q uint64) {
	if counts == nil {
		return
	}
	kind := "Absorbing sets"
	if q > 2 {
		kind = "Elementary absorbing sets"
	}
	met := slices.DeleteFunc(slices.Clone(counts), func(c analysis.AbsorbingCount) bool { return c.Count+c.Removed == 0 })
	printSection(w, fmt.Sprintf("%s up to %v, %s", kind, limit, per), func(w io.Writer) {
		switch {
		case len(counts) == 0:
			fmt.Fprintln(w, "none")
		case len(met) == 0:
			fmt.Fprintln(w, "none found")
		default:
			printAbsorbingTable(w, met, q > 2)
		}
		if note := cutShortAt(counts); note != "" {
			fmt.Fprintln(w, note)
		}
	})
}

func printAbsorbingTable(w io.Writer, counts []analysis.AbsorbingCount, labelled bool) {
	line := func(size, count, removed, witness string) {
		if labelled {
			count += "\t" + removed
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", size, count, witness)
	}
	line("(a,b)", "count", "removed by the labels", "the columns of one")
	var inGraph, removed int64
	for _, c := range counts {
		line(c.Size().String(), lowerBounded(c.Count, c.Exact), lowerBounded(c.Removed, c.Exact), dts.Family{c.Witness}.String())
		inGraph += c.Count + c.Removed
		removed += c.Removed
	}
	if labelled {
		fmt.Fprintf(w, "The labels have removed %d of these %d sets of the graph.\n", removed, inGraph)
	}
}

// absorbingInBrief gives the counts up to a size in a sentence or two.
func absorbingInBrief(limit analysis.AbsorbingSize, counts []analysis.AbsorbingCount) string {
	var parts []string
	for _, c := range counts {
		if c.Count > 0 {
			parts = append(parts, fmt.Sprintf("%s of size %v", lowerBounded(c.Count, c.Exact), c.Size()))
		}
	}
	list := cmp.Or(strings.Join(parts, ", "), "none")
	return strings.TrimSpace(fmt.Sprintf("Absorbing sets up to %v, per period: %s. %s", limit, list, cutShortAt(counts)))
}
