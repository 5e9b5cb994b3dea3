package cli

import (
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
)

func init() { register("", analyzeCommand) }

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze CODE",
		GroupID: groupCodes,
		Short:   "Certify a code: distances, spectrum, cycles, minors, structure and the paper's claims",
		Long: `Certify a code: its free and column distances, whether it is MDS, MDP or strongly
MDS, the cycles of its Tanner graph, its vanishing minors, its degree and its
Forney indices, with witnesses. Of a G(z) that it was built from, say whether
that is catastrophic, basic and reduced. For a code built as in the paper, give
what the paper guarantees. Of a finite matrix, give the rank, the information
columns, the weights and the cycles.

--absorbing A,B counts the absorbing sets of up to A columns and B odd rows, on
which iterative decoders get stuck. --distance gives the minimum distance of a
finite matrix, or both bounds and the lowest-weight codeword found.

--full adds the density, the weights, a witness for each column distance, the
decoding thresholds of an endless lift, and the paper's other statements, each
with the part of its hypothesis that fails. --json always holds all of that.

A number is exact unless it is shown as bounds. Without --time, each part gets
a fixed amount of work, a few seconds' worth or half a minute's for --absorbing,
and the result is the same on any machine. With --time, all parts go on until
they are done or the time is up.

Rows, columns and the symbols of a block count from 1, and blocks from 0.`,
		Example: `  tricode analyze code.json
  tricode analyze nasa.json --spectrum 7 --column-distances 30
  tricode analyze code.json --cycles 12 --truncated --json
  tricode analyze WIMAX_288_576.alist --cycles 6
  tricode analyze WIMAX_288_576.alist --absorbing 6,2 --distance`,
		Args: arguments(1, 1),
	}
	var opt analysis.Options
	flags := cmd.Flags()
	readEffort := effortFlags(cmd, &opt, 8)
	flags.IntVar(&opt.Minors, "minors", 3, "size of the largest minors to test, 2 or 3; 0 for none")
	flags.BoolVar(&opt.Truncated, "truncated", false, "count the cycles inside H_μ^c, instead of per period")
	blocks := flags.Int("blocks", analysis.DefaultDensityBlocks, "length of the stream, for the density of its matrix")
	positiveFlag(cmd, &opt.Spectrum, "spectrum", "count the error events of this many weights, from the free distance up")
	lastColumn := flags.Int("column-distances", 0, "give the column distances d_j for j from 0 to this (default the memory)")
	absorbingFlag(cmd, &opt.Absorbing, "count the absorbing sets up to this size, such as 8,4")
	flags.BoolVar(&opt.Distance, "distance", false, "find the minimum distance of a finite matrix")
	full := flags.Bool("full", false, "print the whole certificate, and not just its results")
	load, asJSON, useThreads := sourceFlags(cmd), jsonFlag(cmd), coresFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		useThreads()
		if *blocks < 1 {
			return usageError(cmd, "--blocks must be at least 1")
		}
		if flags.Changed("column-distances") {
			if *lastColumn < 0 || *lastColumn >= code.MaxSize {
				return usageError(cmd, fmt.Sprintf("--column-distances must be from 0 to %d", code.MaxSize-1))
			}
			opt.Columns = *lastColumn + 1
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
			if opt.Truncated || slices.ContainsFunc([]string{"minors", "blocks", "spectrum", "column-distances"}, flags.Changed) {
				return fmt.Errorf("%s is a finite matrix; --truncated, --minors, --blocks, --spectrum and --column-distances are for convolutional codes", src.name)
			}
			cert, err := analysis.CertifyMatrix(ctx, src.matrix, opt)
			status.clear()
			if err != nil {
				return err
			}
			out := newMatrixOutput(src, cert)
			out.absorbing = opt.Absorbing
			return printFindings(cmd, out, *asJSON)
		}
		if opt.Distance {
			notice(cmd, "--distance is for a finite matrix; the free distance of a convolutional code is always given")
		}
		// --blocks is for the density, which only the full text shows.
		*full = *full || flags.Changed("blocks")
		opt.NoThresholds = !*full && !*asJSON && !showsThresholds(src.code)
		cert, err := analysis.Certify(ctx, src.code, opt)
		status.clear()
		if err != nil {
			return err
		}
		out := newCodeOutput(src.code, cert, *blocks)
		out.full = *full
		out.absorbing = opt.Absorbing
		out.spectrumTerms = opt.Spectrum
		if len(cert.Spectrum) < opt.Spectrum {
			defer notice(cmd, fmt.Sprintf("the spectrum stops after %s; --time may allow more, but counts end at 2^63, "+
				"and a code with too many states gets no weight from twice its free distance up",
				quantity(int64(len(cert.Spectrum)), "term")))
		}
		return printFindings(cmd, out, *asJSON)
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
