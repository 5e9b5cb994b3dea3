package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sparse"
)

func init() { register("", convertCommand) }

// A matrixPart is one of the matrices of a convolutional code.
type matrixPart string

const (
	partTerminated matrixPart = "terminated"
	partTruncated  matrixPart = "truncated"
	partBase       matrixPart = "base"
	partPolynomial matrixPart = "polynomial"
	partGenerator  matrixPart = "generator"
)

// exportBlocks is the length of a terminated matrix without --blocks.
const exportBlocks = 100

// formatOfExtension stands in for --to.
var formatOfExtension = map[string]matrixio.Format{
	".alist": matrixio.Alist, ".qc": matrixio.QC, ".mtx": matrixio.MatrixMarket, ".csv": matrixio.Dense,
	".npz": matrixio.NPZ, ".m": matrixio.MATLAB, ".sage": matrixio.Sage, ".tex": matrixio.LaTeX,
}

func convertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "convert IN --to FORMAT",
		GroupID: groupShare,
		Short:   "Write a code or a matrix in another tool's format",
		Long: `Write a code or a matrix in another tool's format.

IN is a code file, or a matrix whose format is told from its content. Of a
convolutional code, --part chooses:

  terminated  the sliding matrix for codewords of --blocks blocks
  truncated   H_j^c, with j+1 = --blocks (default j = μ)
  base        H_0 to H_μ, one below the other
  polynomial  H(z), as matlab, sage, latex, or dense for what 'build --matrix' reads
  generator   a minimal basic G(z), in those formats; dense is for 'build --generator'`,
		Example: `  tricode convert code.json --to alist --blocks 200 -o code.alist
  tricode convert code.json --to latex --part polynomial
  tricode convert code.json --part generator
  tricode convert N96_K48_GF64 --from ubs -o matrix.mtx`,
		Args: arguments(1, 1),
	}
	var format matrixio.Format
	part := partTerminated
	choiceFlag(cmd, &format, "to", "format to write (default from the extension of -o, or dense for polynomials)", matrixio.Formats()...)
	choiceFlag(cmd, &part, "part", "which matrix of a code", partTerminated, partTruncated, partBase, partPolynomial, partGenerator)
	blocks := cmd.Flags().Int("blocks", 0, fmt.Sprintf("blocks of columns (default %d, or μ+1 if truncated or latex)", exportBlocks))
	output := cmd.Flags().StringP("output", "o", standard, "file to write")
	load := sourceFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if format == "" {
			format = formatOfExtension[strings.ToLower(filepath.Ext(*output))]
		}
		if format == "" && (part == partPolynomial || part == partGenerator) {
			format = matrixio.Dense
		}
		if format == "" {
			return usageError(cmd, "--to is needed")
		}
		src, err := load(args[0])
		if err != nil {
			return err
		}
		file := matrixio.File{Matrix: src.matrix, Format: format, Punctured: src.punctured}
		switch given := cmd.Flags().Changed; {
		case src.code == nil && (given("part") || given("blocks")):
			return fmt.Errorf("%s is a finite matrix; --part and --blocks are for convolutional codes", src.name)
		case given("blocks") && part != partTerminated && part != partTruncated:
			return errors.New("--blocks is for the terminated and truncated matrices")
		case part == partPolynomial:
			return writeOutput(cmd, *output, func(w io.Writer) error { return matrixio.WritePolynomial(w, format, src.code) })
		case part == partGenerator:
			return convertGenerator(cmd, src, format, *output)
		case src.code != nil:
			if !given("blocks") {
				*blocks = exportBlocks
				if part == partTruncated || format == matrixio.LaTeX {
					*blocks = src.code.Memory() + 1
				}
			}
			file.Matrix, err = promptly(cmd.Context(), func() (*sparse.Matrix, error) { return part.of(src.code, *blocks) })
			if err != nil {
				return err
			}
		}
		var notes []string
		fill := func(w io.Writer) (err error) {
			notes, err = matrixio.Write(w, file)
			return err
		}
		if err := writeOutput(cmd, *output, func(w io.Writer) error { return writePromptly(cmd.Context(), w, fill) }); err != nil {
			return err
		}
		for _, note := range notes {
			notice(cmd, note)
		}
		what := "matrix"
		if src.code != nil {
			what = part.describe(*blocks)
		}
		notice(cmd, fmt.Sprintf("wrote the %s: %d×%d over %v", what, file.Matrix.Rows(), file.Matrix.Cols(), file.Matrix.Field()))
		return nil
	}
	return cmd
}

// convertGenerator writes a minimal basic G(z).
func convertGenerator(cmd *cobra.Command, src source, format matrixio.Format, output string) error {
	g, err := src.code.MinimalGenerator(cmd.Context())
	if err != nil {
		return fmt.Errorf("%s: %w", src.name, err)
	}
	if err := writeOutput(cmd, output, func(w io.Writer) error { return matrixio.WriteGenerator(w, format, src.field(), g) }); err != nil {
		return err
	}
	if own := src.code.Generator(); own == nil || own.String() != g.String() {
		notice(cmd, fmt.Sprintf("this G(z) has the same codewords as %s, but 'tricode encode' may map messages to them differently", src.name))
	}
	return nil
}

func (p matrixPart) of(c *code.Code, blocks int) (*sparse.Matrix, error) {
	switch p {
	case partTruncated:
		return c.Truncated(blocks - 1)
	case partBase:
		return c.Base()
	}
	return c.Terminated(blocks)
}

func (p matrixPart) describe(blocks int) string {
	switch p {
	case partTruncated:
		return fmt.Sprintf("matrix H_%d^c", blocks-1)
	case partBase:
		return "base matrix"
	}
	return fmt.Sprintf("terminated matrix of %d blocks", blocks)
}
