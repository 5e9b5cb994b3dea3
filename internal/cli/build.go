package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/fieldnote"
	"github.com/tricode-fec/tricode/internal/textio"
)

func init() { register("", buildCommand) }

func buildCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "build",
		GroupID: groupCodes,
		Short:   "Make a code from your own sets, H(z) or G(z)",
		Long: `Make a code from your own sets, as the paper does, or from any parity-check
matrix H(z) or generator matrix G(z).

Each set lists the nonzero rows of one column of the base matrix, counted from 1
(from 0 if any set holds a 0). The other n-k columns are the identity. The sets
need not be a difference triangle set; a note says what they are.

With --form regular there is no identity: all n columns take a set, of any size,
and k is n-1 unless given. --lift Z replaces each entry by a Z×Z circulant, with
shifts that leave few short cycles. The two together default to --labels search.

A matrix may be typed as papers print it, or pasted from LaTeX. A comment in it
such as '# field GF(8) modulus x^3+x+1' stands for --field and --poly.

A code built from G(z) encodes with that G(z). --octal follows MATLAB's
poly2trellis: the highest bit of a row is the coefficient of z^0, a semicolon
parts the rows, and the field is GF(2) unless --field names another.`,
		Example: `  tricode build -n 3 --sets '1,2,6;1,2,4' --field 13 -o code.json
  tricode build --sets '0,3,8;0,2,6,7' --form regular --lift 48 --field 16 -o radio.json
  tricode build --matrix '1+z+z^2, 1+z^2' --field 2 -o classic.json
  tricode build --generator '1+z+z^2, 1+z^2' --field 2 -o textbook.json
  tricode build --octal 133,171 -o nasa.json`,
		Args: arguments(0, 0),
	}
	flags := cmd.Flags()
	shape := shapeFlags(cmd)
	sets := flags.String("sets", "", "the sets, such as '1,2,6;1,2,4', or @FILE")
	matrix := flags.String("matrix", "", "H(z), such as '1+z+z^2, 1+z^2', or @FILE")
	generator := flags.String("generator", "", "G(z), such as '1+z+z^2, 1+z^2', or @FILE")
	octal := flags.String("octal", "", "G(z) in octal, such as 133,171 or '23,35,0;0,5,13', or @FILE")
	lengths := flags.IntSlice("constraint-length", nil, "binary digits in each row of --octal, such as 5,4 (default those of its largest number)")
	name := flags.String("name", "", "a name to store with the code")
	output := flags.StringP("output", "o", standard, "code file to write")
	fromSetsOptions := setsFlags(cmd)
	field := fieldFlags(cmd, "")
	cmd.MarkFlagsOneRequired("sets", "matrix", "generator", "octal")
	cmd.MarkFlagsMutuallyExclusive("sets", "matrix", "generator", "octal")
	for _, matrixFlag := range []string{"matrix", "generator", "octal"} {
		for _, setsFlag := range setsFlagNames {
			cmd.MarkFlagsMutuallyExclusive(matrixFlag, setsFlag)
		}
	}

	fromSets := func() (*code.Code, error) {
		f, err := field()
		if err != nil {
			return nil, err
		}
		return fromSetsOptions.build(f, *sets, shape)
	}
	fromText := func(argument string, fieldOfFlags func() (*gf.Field, error), parse func(*gf.Field, string) (*code.Code, error)) (*code.Code, error) {
		return parseWithComments(cmd, argument, func(text string) (*code.Code, error) {
			f, err := matrixField(cmd, text, fieldOfFlags)
			if err != nil {
				return nil, err
			}
			c, err := promptly(cmd.Context(), func() (*code.Code, error) { return parse(f, text) })
			if err != nil {
				return nil, err
			}
			noteReduction(cmd, c)
			return c, shape.check(c)
		})
	}
	fieldOrBinary := func() (*gf.Field, error) {
		if flags.Changed("field") || flags.Changed("poly") {
			return field()
		}
		return gf.New(2)
	}
	parseOctal := func(f *gf.Field, text string) (*code.Code, error) {
		g, err := code.ParseOctal(text, *lengths)
		if err != nil {
			return nil, err
		}
		return code.FromGenerator(f, g)
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if flags.Changed("constraint-length") && !flags.Changed("octal") {
			return usageError(cmd, "--constraint-length goes with --octal")
		}
		var c *code.Code
		switch {
		case flags.Changed("matrix"):
			c, err = fromText(*matrix, field, code.Parse)
		case flags.Changed("generator"):
			c, err = fromText(*generator, field, code.ParseGenerator)
		case flags.Changed("octal"):
			c, err = fromText(*octal, fieldOrBinary, parseOctal)
		default:
			c, err = fromSets()
		}
		if err != nil {
			return err
		}
		if err := saveCode(cmd, *output, *name, c); err != nil {
			return err
		}
		summary := "built a " + c.String()
		if sets := c.Recipe().Sets; sets != nil {
			kind, _ := sets.Check()
			summary += fmt.Sprintf("; its sets are %s", kindNames[kind])
		}
		notice(cmd, summary)
		noteCatastrophic(cmd, c)
		return nil
	}
	return cmd
}

// parseWithComments is parseArgument for a text whose comments matter. Those of a file are put at its end.
func parseWithComments(cmd *cobra.Command, argument string, parse func(string) (*code.Code, error)) (c *code.Code, err error) {
	path, isFile := strings.CutPrefix(argument, "@")
	if !isFile {
		return parse(argument)
	}
	err = readInput(cmd, path, func(r io.Reader) error {
		decoded, err := textio.Decode(r)
		if err != nil {
			return err
		}
		var whole strings.Builder
		text, err := textio.ReadAll(io.TeeReader(decoded, &whole), maxArgumentFile)
		if err != nil {
			return err
		}
		c, err = parse(string(text) + "\n" + strings.Join(fieldnote.Comments(whole.String()), "\n"))
		return err
	})
	return c, err
}

// matrixField returns the field that the comments of a typed matrix and the flags name together.
func matrixField(cmd *cobra.Command, text string, fromFlags func() (*gf.Field, error)) (*gf.Field, error) {
	_, note, err := fieldnote.Cut(text)
	if err != nil {
		return nil, err
	}
	size, modulus := cmd.Flag("field").Value.String(), cmd.Flag("poly").Value.String()
	if note.Size == "" && (note.Modulus == "" || size == "") {
		return fromFlags()
	}
	return note.Field(size, modulus)
}
