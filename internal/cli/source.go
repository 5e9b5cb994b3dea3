package cli

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/ranges"
	"github.com/tricode-fec/tricode/internal/textio"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sparse"
)

// A source is what a command's CODE argument holds. Exactly one of code and matrix is set.
type source struct {
	name   string // of the file, for messages
	code   *code.Code
	matrix *sparse.Matrix
	// Columns of the matrix, from 0: those that are not sent, and those that the user chose for the message.
	punctured, information []int
}

func (s source) field() *gf.Field {
	if s.code != nil {
		return s.code.Field()
	}
	return s.matrix.Field()
}

// noteCaveat warns if an iterative decoder does not suit the code.
func (s source) noteCaveat(cmd *cobra.Command, config decode.Config) {
	var caveat string
	switch {
	case config.Iterations == 0:
	case s.code != nil:
		caveat = decode.CodeCaveat(s.code)
	default:
		caveat = decode.Caveat(s.matrix)
	}
	if caveat != "" {
		notice(cmd, caveat)
	}
}

// matrixFlags are the flags that say how to read a finite matrix.
var matrixFlags = []string{"from", "transpose", "field", "poly", "lift", "rows", "variable", "information-columns"}

// sourceFlags adds the flags for reading a matrix, and returns the function
// that loads a code file, or a matrix in any format.
func sourceFlags(cmd *cobra.Command) func(path string) (source, error) {
	var opt matrixio.Options
	flags := cmd.Flags()
	readable := slices.DeleteFunc(append(matrixio.Formats(), matrixio.NPY, matrixio.MAT), func(f matrixio.Format) bool { return !f.Readable() })
	choiceFlag(cmd, &opt.Format, "from", "format of a matrix, where its content cannot tell", readable...)
	flags.BoolVar(&opt.Transpose, "transpose", false, "exchange a matrix's rows and columns, as for Radford Neal's alists")
	flags.StringVar(&opt.Field, "field", "", "size of a matrix's field, where its file does not say")
	flags.StringVar(&opt.Modulus, "poly", "", "modulus of a matrix's field, where its file does not say")
	positiveFlag(cmd, &opt.Lift, "lift", "size of the circulants, for a table of shifts that does not state it")
	positiveFlag(cmd, &opt.Rows, "rows", "keep this many block rows of a table of shifts, and the columns that they use")
	flags.StringVar(&opt.Variable, "variable", "", "name of the matrix, in a file that holds several (default H)")
	information := flags.String("information-columns", "", "columns of a matrix that hold the message, from 1, such as 1-27,29")

	return func(path string) (source, error) {
		src := source{name: inputName(path)}
		if err := refuseOverwrite(cmd, path); err != nil {
			return src, err
		}
		err := readInput(cmd, path, func(r io.Reader) error {
			read, err := promptly(cmd.Context(), func() (source, error) { return src.read(cmd, r, opt) })
			src = read
			return err
		})
		noteReduction(cmd, src.code)
		if err == nil && flags.Changed("information-columns") {
			src.information, err = parseColumns("information-columns", *information, src.matrix)
		}
		return src, err
	}
}

// parseColumns reads a flag's list of columns, and returns them counted from 0.
func parseColumns(flag, text string, m *sparse.Matrix) ([]int, error) {
	columns, err := ranges.Parse(text, 1, m.Cols())
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	for i := range columns {
		columns[i]--
	}
	return columns, nil
}

func (s source) read(cmd *cobra.Command, r io.Reader, opt matrixio.Options) (source, error) {
	in := bufio.NewReaderSize(r, 1<<16)
	head, err := in.Peek(in.Size())
	r = in
	if errors.Is(err, io.EOF) {
		r = bytes.NewReader(head)
	} else if err != nil {
		return s, err
	}
	if textio.IsJSON(head) {
		err = s.readCode(cmd, r)
	} else {
		err = s.readMatrix(cmd, r, opt)
	}
	return s, err
}

func (s *source) readCode(cmd *cobra.Command, r io.Reader) error {
	if at := slices.IndexFunc(matrixFlags, cmd.Flags().Changed); at >= 0 {
		return fmt.Errorf("this is a code file, and --%s is only for matrices", matrixFlags[at])
	}
	text, err := textio.ReadAll(r, code.MaxFileSize)
	if err == nil {
		s.code, err = code.Unmarshal(text)
	}
	return err
}

func (s *source) readMatrix(cmd *cobra.Command, r io.Reader, opt matrixio.Options) error {
	file, notes, err := matrixio.Read(r, opt)
	if err != nil {
		return withFlagAdvice(err)
	}
	s.matrix, s.punctured = file.Matrix, file.Punctured
	if rows, cols := s.matrix.Rows(), s.matrix.Cols(); rows > cols && !opt.Transpose {
		notes = append(notes, fmt.Sprintf("the matrix has more rows (%d) than columns (%d); if its file puts rows first, add --transpose", rows, cols))
	}
	for _, note := range notes {
		notice(cmd, s.name+": "+note)
	}
	return nil
}

// withFlagAdvice names the flag that supplies what a file leaves open. Where
// several might, it says which is for what, so as not to lead to a misreading.
func withFlagAdvice(err error) error {
	choices, ambiguous := errors.AsType[*matrixio.AmbiguousError](err)
	_, several := errors.AsType[*matrixio.VariableError](err)
	switch {
	case ambiguous:
		return fmt.Errorf("%w; choose with --from\nTo tell which, %s", err, choices.Hint())
	case several:
		return fmt.Errorf("%w; choose with --variable", err)
	case errors.Is(err, matrixio.ErrNoLift):
		return fmt.Errorf("%w; give it with --lift", err)
	case errors.Is(err, matrixio.ErrNoField):
		return fmt.Errorf("%w; give it with --field if the numbers are elements of a field, or give --lift if they are shifts of circulants", err)
	}
	return err
}
