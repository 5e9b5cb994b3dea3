package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/internal/report"
	"github.com/tricode-fec/tricode/internal/tanner"
)

func init() { register("", reportCommand) }

// reportSteps is the work allowed to each part of a report's analysis, so that a large code's page comes quickly.
const reportSteps = analysis.DefaultSteps / 8

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report CODE [RESULT...] -o FILE",
		GroupID: groupShare,
		Short:   "Show a code or a matrix on one HTML page",
		Long: `Show a code on one HTML page that needs no network: its difference triangles, its
sliding matrix with a failing cycle, its smallest absorbing set, its column distances,
its certificate beside the paper's claims, and the curves of any result files. CODE
may be a finite matrix.

A figure that is out of quick reach is shown as proved bounds. --time allows more work.`,
		Example: `  tricode report code.json -o page.html
  tricode report code.json awgn.json packet.json --cycles 10 -o page.html`,
		Args: arguments(1, -1),
	}
	opt := analysis.Options{Steps: reportSteps, NoInformation: true, Absorbing: analysis.AbsorbingSize{A: 6, B: 4}}
	absorbingFlag(cmd, &opt.Absorbing, "count the absorbing sets up to this size (default 6,4)")
	title := cmd.Flags().String("title", "", "heading of the page (default the name of the code or of its file)")
	output := cmd.Flags().StringP("output", "o", standard, "HTML file to write")
	readEffort, load, useThreads := effortFlags(cmd, &opt, 8), sourceFlags(cmd), coresFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		useThreads()
		// Reading a large file counts against the time.
		ctx, cancel := withTime(cmd, readEffort())
		defer cancel()
		src, err := load(args[0])
		if err != nil {
			return err
		}
		page := report.Page{Code: src.code, Matrix: src.matrix, Punctured: len(src.punctured), Absorbing: opt.Absorbing}
		if page.Results, err = loadResults(cmd, args[1:]); err != nil {
			return err
		}
		for i, r := range page.Results {
			if own := r.Code.Code; (own == nil) != (src.code == nil) || own != nil && !slices.Equal(own.Spec().Terms, src.code.Spec().Terms) {
				notice(cmd, fmt.Sprintf("%s is of another code, a %s; it is drawn for comparison", args[1+i], r.Code.Description))
			}
		}
		var status statusLine
		opt.Progress = status.show
		if src.code != nil {
			page.Title = src.code.Name()
			page.Certificate, err = analysis.Certify(ctx, src.code, opt)
		} else {
			page.MatrixCertificate, err = analysis.CertifyMatrix(ctx, src.matrix, opt)
		}
		status.clear()
		if err != nil {
			return err
		}
		page.Title = cmp.Or(*title, page.Title, filepath.Base(src.name))
		// After Ctrl-C the page still shows what has been proved.
		drawing, stop := tanner.WithGrace(ctx)
		defer stop()
		return writeOutput(cmd, *output, func(w io.Writer) error { return page.Write(drawing, w) })
	}
	return cmd
}
