package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
)

func init() { register("", fieldCommand) }

type fieldOutput struct {
	Cycles         int                `json:"cycles"`
	Smallest       *uint64            `json:"smallest"`
	SmallestBinary *uint64            `json:"smallest_binary"`
	Exact          bool               `json:"exact"`
	Obstacle       *analysis.Cycle    `json:"obstacle,omitempty"`
	BinaryObstacle *analysis.Cycle    `json:"binary_obstacle,omitempty"`
	PaperBounds    []paperBoundOutput `json:"paper_bounds"`
}

type paperBoundOutput struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
	analysis.BoundSummary
	Condition string          `json:"condition"`
	Met       analysis.Answer `json:"met"`
	Flaw      string          `json:"flaw,omitempty"`

	bound analysis.Bound
}

func fieldCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "field [CODE]",
		GroupID: groupCodes,
		Short:   "Find the smallest field in which the paper's labels fail no short cycle",
		Long: `Find the smallest field in which the paper's labels α^(il) leave no cycle of the
endless Tanner graph, up to some length, failing the full rank condition. Show it
beside the paper's bounds, or show the cycle that no field can mend.
Give the sets with --sets, or give a code file that was built from sets.

Not every larger field works too. To keep a field of your own, let
'tricode build --labels search' choose the labels instead.`,
		Example: `  tricode field -n 3 --sets '1,2,6;1,2,4' --cycles 6
  tricode field code.json --cycles 8`,
		Args: arguments(0, 1),
	}
	var opt analysis.Options
	shape := shapeFlags(cmd)
	setsText := cmd.Flags().String("sets", "", "the sets, such as '1,2,6;1,2,4', or @FILE")
	readEffort, asJSON := effortFlags(cmd, &opt, 6), jsonFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var sets dts.Family
		var n int
		switch given := cmd.Flags().Changed("sets"); {
		case given == (len(args) == 1):
			return usageError(cmd, "give either a code file or --sets")
		case given:
			sets, n, err = typedSets(cmd, *setsText, shape)
		default:
			sets, n, err = storedSets(cmd, args[0], shape)
		}
		if err != nil {
			return err
		}
		var status statusLine
		opt.Progress = status.show
		ctx, cancel := withTime(cmd, readEffort())
		defer cancel()
		found, err := analysis.SmallestField(ctx, n, sets, opt)
		status.clear()
		if err != nil {
			return err
		}
		return printFindings(cmd, newFieldOutput(found, opt.Cycles), *asJSON)
	}
	return cmd
}

func typedSets(cmd *cobra.Command, text string, shape *shape) (sets dts.Family, n int, err error) {
	sets, _, err = parseSets(cmd, text)
	if err != nil {
		return nil, 0, err
	}
	n, err = shape.blockLength(len(sets))
	return sets, n, err
}

func storedSets(cmd *cobra.Command, path string, shape *shape) (sets dts.Family, n int, err error) {
	c, err := loadCode(cmd, path)
	if err != nil {
		return nil, 0, err
	}
	recipe := c.Recipe()
	if recipe.Form != code.Systematic || c.Lift() > 1 {
		return nil, 0, fmt.Errorf("%s: the paper's labels are for a systematic code that is built from sets and not lifted, and this is none", inputName(path))
	}
	if recipe.Labels != code.Power {
		notice(cmd, "the code has other labels than α^(il); only its sets and its n are used")
	}
	return recipe.Sets, c.N(), shape.check(c)
}

func newFieldOutput(found analysis.FieldSearch, cycles int) fieldOutput {
	out := fieldOutput{
		Cycles:         cycles,
		Exact:          found.Exact,
		Obstacle:       found.Obstacle.FromOne(),
		BinaryObstacle: found.BinaryObstacle.FromOne(),
		PaperBounds:    []paperBoundOutput{},
	}
	if found.Smallest > 0 {
		out.Smallest = &found.Smallest
	}
	if found.SmallestBinary > 0 {
		out.SmallestBinary = &found.SmallestBinary
	}
	for _, b := range found.Paper {
		out.PaperBounds = append(out.PaperBounds, paperBoundOutput{
			Name: b.Name, Length: b.Length, BoundSummary: b.Bound.Summary(),
			Condition: b.Condition, Met: b.Met, Flaw: b.Flaw, bound: b.Bound,
		})
	}
	return out
}

func (o fieldOutput) complete() bool { return o.Exact }

func (o fieldOutput) print(w io.Writer) {
	is := "is"
	if !o.Exact {
		is = "is at least"
	}
	if o.Obstacle != nil {
		fmt.Fprintf(w, "No field will do. With the labels α^(il), this %d-cycle fails in all of them:\n  %s\n", 2*len(o.Obstacle.Rows), cycleInWords(o.Obstacle))
	} else {
		fmt.Fprintf(w, "The smallest field without a failing cycle of length %d or less %s GF(%d).\n", o.Cycles, is, *o.Smallest)
		if o.BinaryObstacle != nil {
			fmt.Fprintf(w, "No field GF(2^m) will do. This %d-cycle fails in all of them:\n  %s\n", 2*len(o.BinaryObstacle.Rows), cycleInWords(o.BinaryObstacle))
		} else {
			fmt.Fprintf(w, "The smallest of characteristic 2 %s GF(%d).\n", is, *o.SmallestBinary)
		}
	}
	fmt.Fprintln(w, "That holds for the labels α^(il). Those of 'tricode build --labels search' may do better.")
	if len(o.PaperBounds) == 0 {
		return
	}
	printSection(w, "The paper's bounds", func(w io.Writer) {
		fmt.Fprintln(w, "length\tstatement\tq above\tapplies\tcondition")
		for _, b := range o.PaperBounds {
			applies := string(b.Met)
			if b.Flaw != "" {
				applies = "false as printed"
			}
			fmt.Fprintf(w, "%d\t%s\t%v\t%s\t%s\n", b.Length, b.Name, b.bound, applies, b.Condition)
		}
	})
}
