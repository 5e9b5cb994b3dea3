package cli

import (
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
)

func init() { register("", analyzeCommand) }

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze CODE",
		GroupID: groupCodes,
		Short:   "Certify a code: degree, distances, cycles, minors, thresholds and the paper's claims",
		Long: `Certify a code: its degree, its column and free distances, the cycles of its
Tanner graph, its vanishing minors and its decoding thresholds, with witnesses.
For a code built as in the paper, hold each of the paper's claims against it.
Of a finite matrix, give the rank, the information columns, the weights and the
cycles. The thresholds are limits for an endless lift, not those of the code.

A number is exact unless it is shown as bounds. Without --time, each part gets
a fixed amount of work, a few seconds' worth, and the result is the same on any
machine. With --time, all parts go on until they are done or the time is up.

Rows, columns and the symbols of a block count from 1, and blocks from 0.`,
		Example: `  tricode analyze code.json
  tricode analyze code.json --cycles 12 --truncated --json
  tricode analyze WIMAX_288_576.alist --cycles 6`,
		Args: arguments(1, 1),
	}
	var opt analysis.Options
	flags := cmd.Flags()
	readEffort := effortFlags(cmd, &opt, 8)
	flags.IntVar(&opt.Minors, "minors", 3, "size of the largest minors to test, 2 or 3; 0 for none")
	flags.BoolVar(&opt.Truncated, "truncated", false, "count the cycles inside H_μ^c, instead of per period")
	blocks := flags.Int("blocks", analysis.DefaultDensityBlocks, "length of the stream, for the density of its matrix")
	load, asJSON, useThreads := sourceFlags(cmd), jsonFlag(cmd), coresFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		useThreads()
		if *blocks < 1 {
			return usageError(cmd, "--blocks must be at least 1")
		}
		if opt.Minors == 0 {
			opt.Minors = 1
		}
		// Reading a large file counts against the time.
		ctx, cancel := withTime(cmd, readEffort())
		defer cancel()
		src, err := load(args[0])
		if err != nil {
			return err
		}
		opt.Information = src.information
		var status statusLine
		opt.Progress = status.show

		if src.matrix != nil {
			if opt.Truncated || flags.Changed("minors") || flags.Changed("blocks") {
				return fmt.Errorf("%s is a finite matrix; --truncated, --minors and --blocks are for convolutional codes", src.name)
			}
			cert, err := analysis.CertifyMatrix(ctx, src.matrix, opt)
			status.clear()
			if err != nil {
				return err
			}
			return printFindings(cmd, newMatrixOutput(src, cert), *asJSON)
		}
		cert, err := analysis.Certify(ctx, src.code, opt)
		status.clear()
		if err != nil {
			return err
		}
		return printFindings(cmd, newCodeOutput(src.code, cert, *blocks), *asJSON)
	}
	return cmd
}

// effortFlags adds --cycles and --time, and returns the function that puts them in opt and gives the time.
func effortFlags(cmd *cobra.Command, opt *analysis.Options, cycles int) func() time.Duration {
	cmd.Flags().IntVar(&opt.Cycles, "cycles", cycles, "length of the longest cycles to look at; 0 for none")
	limit := timeFlag(cmd, "work until done, or for this long; 0 for no limit (default a fixed amount of work)")
	return func() time.Duration {
		if opt.Cycles == 0 {
			opt.Cycles = 2
		}
		if cmd.Flags().Changed("time") {
			opt.Steps = analysis.Unlimited
		}
		return *limit
	}
}

// coresFlag adds --threads to a command whose parts run side by side, and returns the function that applies it.
func coresFlag(cmd *cobra.Command) func() {
	threads := threadsFlag(cmd)
	return func() { runtime.GOMAXPROCS(*threads) }
}

// findings are the result of work that may have been cut short.
type findings interface {
	print(io.Writer)
	complete() bool
}

func printFindings[T findings](cmd *cobra.Command, out T, asJSON bool) error {
	if !out.complete() {
		defer notice(cmd, "some figures are only bounds, since the work was cut short; --time allows more, such as --time 10m")
	}
	if asJSON {
		return printJSON(cmd, out)
	}
	return writeOutput(cmd, standard, func(w io.Writer) error {
		out.print(w)
		return nil
	})
}
