package matrixio

import (
	"fmt"
	"io"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/fieldnote"
)

// WritePolynomial writes the H(z) of a code that is neither lifted nor periodic.
// The format is MATLAB, Sage, LaTeX, or Dense for the text that [code.Parse] reads.
func WritePolynomial(w io.Writer, format Format, c *code.Code) error {
	text, err := c.Polynomials()
	if err != nil {
		return err
	}
	p := newPrinter(w)
	switch format {
	case Dense:
		p.printf("# %s\n%s\n", fieldnote.Format(c.Field()), text)
	case MATLAB:
		err = polynomialMATLAB(p, c)
	case Sage:
		polynomialSage(p, c)
	case LaTeX:
		err = polynomialLaTeX(p, c)
	default:
		err = fmt.Errorf("it holds no polynomials; choose %s", either([]Format{Dense, MATLAB, Sage, LaTeX}))
	}
	if err != nil {
		return fmt.Errorf("cannot write H(z) as %s: %w", format, err)
	}
	return p.out.Flush()
}
