package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
)

// A shape holds the -n and -k of a command that takes sets or a whole code.
type shape struct {
	cmd  *cobra.Command
	n, k int
}

func shapeFlags(cmd *cobra.Command) *shape {
	s := &shape{cmd: cmd}
	cmd.Flags().IntVarP(&s.n, "n", "n", 0, "symbols in a block (default one more than the number of sets)")
	cmd.Flags().IntVarP(&s.k, "k", "k", 0, "information symbols in a block, each of which takes a set (default the number of sets)")
	return s
}

// blockLength returns the n of a code with so many sets.
func (s *shape) blockLength(sets int) (int, error) {
	if s.cmd.Flags().Changed("k") && s.k != sets {
		return 0, fmt.Errorf("-k is %d, but there must be one set for each information symbol, and the number of sets is %d", s.k, sets)
	}
	if s.cmd.Flags().Changed("n") {
		return s.n, nil
	}
	return sets + 1, nil
}

// of returns the n and the k of a code with so many sets, in either form.
func (s *shape) of(form code.Form, sets int) (n, k int, err error) {
	given := s.cmd.Flags().Changed
	switch {
	case form == code.Systematic:
		n, err = s.blockLength(sets)
		return n, sets, err
	case given("n") && s.n != sets:
		return 0, 0, fmt.Errorf("-n is %d, but in the regular form there must be one set for each symbol, and the number of sets is %d", s.n, sets)
	case given("k"):
		return sets, s.k, nil
	}
	return sets, sets - 1, nil
}

// check refuses an n or a k that is not the code's.
func (s *shape) check(c *code.Code) error {
	if given := s.cmd.Flags().Changed; given("n") && s.n != c.N() || given("k") && s.k != c.K() {
		return fmt.Errorf("this is a (%d,%d) code, which is not what -n and -k say", c.N(), c.K())
	}
	return nil
}

// noteReduction says so if the code's H(z) is not the one that the user gave.
func noteReduction(cmd *cobra.Command, c *code.Code) {
	if c == nil || c.Reduction() == (code.Reduction{}) {
		return
	}
	var steps []string
	if rows := c.Reduction().DependentRows; rows > 0 {
		steps = append(steps, "dropping "+quantity(int64(rows), "dependent row"))
	}
	if c.Reduction().Divided {
		steps = append(steps, "dividing rows, or combinations of rows, by powers of z")
	}
	notice(cmd, fmt.Sprintf("H_0 lacked full rank, so H(z) was reduced by %s; the code is the same", strings.Join(steps, " and ")))
}

// noteCatastrophic warns if the code encodes with a catastrophic G(z).
func noteCatastrophic(cmd *cobra.Command, c *code.Code) {
	if g := analysis.DescribeGenerator(cmd.Context(), c); g != nil && g.Catastrophic == analysis.Yes {
		notice(cmd, "G(z) is catastrophic: a few channel errors can spoil all the rest of a message; "+
			"'tricode convert --part generator' gives another G(z) of this code that is not")
	}
}
