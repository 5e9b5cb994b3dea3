package cli

// This file holds what several commands share about absorbing sets: the flag, and the table of counts.

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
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

// absorbingInBrief lists the counts in one line, such as "465 (4,4), 155 (5,3)".
func absorbingInBrief(counts []analysis.AbsorbingCount) string {
	var parts []string
	for _, c := range counts {
		if c.Count > 0 {
			parts = append(parts, fmt.Sprintf("%s of size %v", lowerBounded(c.Count, c.Exact), c.AbsorbingSize))
		}
	}
	return strings.Join(parts, ", ")
}
