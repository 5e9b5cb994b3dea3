// Package code builds, stores and encodes convolutional codes that are given
// by a sparse parity-check matrix H(z) = H₀ + H₁z + … + H_μ z^μ.
//
// [Build] makes the codes of Alfarano, Lieb and Rosenthal, "Construction of
// LDPC convolutional codes via difference triangle sets", whose numbering the
// comments follow. [Parse] reads an H(z) as it is typed, and [New] takes any
// other, lifted and periodic ones included. [FromGenerator] and [ParseGenerator]
// start from a generator matrix G(z) instead. All give the same [Code].
package code

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// Limits on a code.
const (
	// MaxColumns is the most columns of H(z), before lifting.
	MaxColumns = 1024
	// MaxLift is the largest size of a circulant.
	MaxLift = 1 << 13
	// MaxPeriod is the longest period, in blocks.
	MaxPeriod = 256
	// MaxSize bounds both the nonzero entries in one period and the symbols
	// in μ+1 blocks, after lifting.
	MaxSize = 1 << 24
)

// A Term is the summand Value·z^Delay in one entry of H(z).
type Term struct {
	Row, Col, Delay int
	Value           gf.Elem

	// In a lifted code the term stands for Value times a circulant, which
	// has the 1 of its row i in column (i+Shift) mod Lift.
	Shift int
	// In a periodic code the term belongs to the columns of the blocks t
	// with t mod Period = Phase.
	Phase int
}

// A Spec is everything that defines a code.
type Spec struct {
	// Name is the user's own text. It may be empty.
	Name  string
	Field *gf.Field
	// Rows and Cols are the shape of H(z) before lifting; Rows < Cols.
	Rows, Cols int
	// Lift is the size of the circulants and Period the number of blocks after
	// which the terms repeat. 0 means 1 for both. A lifted code needs a field
	// GF(2^m) of at most 256 elements.
	Lift, Period int
	Terms        []Term
	Recipe       Recipe
	// Window, if not 0, is the decoding window in blocks that the code was designed
	// for. It is above the memory, and decoders take it as their default.
	Window int
	// Generator, if not nil, is the G(z) that encoders use. It must generate the code of Terms.
	Generator Generator
}

// A Code is a convolutional code: the streams of blocks of n symbols that its
// endless sliding matrix maps to zero. It never changes once made, and is safe
// for concurrent use. The zero value is not valid.
type Code struct {
	spec    Spec // with Terms by phase, column, delay, row and shift
	memory  int
	byCol   [][]Term // indexed by phase·Cols + Col
	byRow   [][]Term // indexed by (Phase+Delay) mod Period · Rows + Row, by column of the sliding matrix
	planner *planner

	reduction Reduction
}

// New checks a specification and returns its code. The caller keeps the slices.
//
// If H₀ lacks full rank, the rows of H(z) hide the code's dimension, its memory or its
// column distances. New then takes another H(z) of the same code, whose H₀ has full
// rank; see [Code.Reduction]. It leaves a lifted or periodic code as it is, and one
// with a recipe, and one for which that would take more than about a second.
func New(spec Spec) (*Code, error) {
	c, err := newReduced(spec)
	if err != nil {
		return nil, err
	}
	if err := c.checkGenerator(); err != nil {
		return nil, err
	}
	return c, nil
}

func newReduced(spec Spec) (*Code, error) {
	c, err := newAsGiven(spec)
	if err != nil || c.Lift() > 1 || c.Period() > 1 || c.spec.Recipe.Sets != nil || c.IsSystematic() {
		return c, err
	}
	reduced, reduction := reduce(c.spec)
	if reduction == (Reduction{}) {
		return c, nil
	}
	c, err = newAsGiven(reduced)
	if err != nil {
		return nil, err
	}
	c.reduction = reduction
	return c, nil
}

func newAsGiven(spec Spec) (*Code, error) {
	spec = spec.clone()
	spec.Lift, spec.Period = cmp.Or(spec.Lift, 1), cmp.Or(spec.Period, 1)
	if err := spec.checkShape(); err != nil {
		return nil, err
	}
	slices.SortFunc(spec.Terms, comparePlaces)

	c := &Code{
		spec:  spec,
		byCol: make([][]Term, spec.Period*spec.Cols),
		byRow: make([][]Term, spec.Period*spec.Rows),
	}
	for i, t := range spec.Terms {
		if err := spec.checkTerm(t); err != nil {
			return nil, err
		}
		if i > 0 && comparePlaces(t, spec.Terms[i-1]) == 0 {
			return nil, fmt.Errorf("%s is given twice", t.place())
		}
		c.memory = max(c.memory, t.Delay)
		col, row := t.Phase*spec.Cols+t.Col, (t.Phase+t.Delay)%spec.Period*spec.Rows+t.Row
		c.byCol[col], c.byRow[row] = append(c.byCol[col], t), append(c.byRow[row], t)
	}
	for _, row := range c.byRow {
		slices.SortStableFunc(row, func(a, b Term) int { return cmp.Or(b.Delay-a.Delay, a.Col-b.Col) })
	}
	if spec.Window != 0 && (spec.Window <= c.memory || spec.Window > MaxSize) {
		return nil, fmt.Errorf("the window is %d blocks; it must be from μ+1 = %d to %d", spec.Window, c.memory+1, MaxSize)
	}
	if err := c.checkRecipe(); err != nil {
		return nil, err
	}
	c.planner = &planner{turn: make(chan struct{}, 1)}
	return c, nil
}

func comparePlaces(a, b Term) int {
	return cmp.Or(cmp.Compare(a.Phase, b.Phase), cmp.Compare(a.Col, b.Col), cmp.Compare(a.Delay, b.Delay),
		cmp.Compare(a.Row, b.Row), cmp.Compare(a.Shift, b.Shift))
}

func (t Term) place() string {
	return fmt.Sprintf("the entry at row %d, column %d (from 0) with delay %d", t.Row, t.Col, t.Delay)
}

func (s Spec) clone() Spec {
	s.Terms, s.Recipe = slices.Clone(s.Terms), s.Recipe.clone()
	s.Generator = s.Generator.trimmed()
	return s
}

func (s Spec) checkShape() error {
	switch {
	case s.Field == nil:
		return errors.New("the code has no field")
	case s.Rows < 1 || s.Cols <= s.Rows:
		return fmt.Errorf("H(z) is %d×%d; it needs at least one row, and more columns than rows", s.Rows, s.Cols)
	case s.Cols > MaxColumns:
		return fmt.Errorf("H(z) has %d columns; the limit is %d", s.Cols, MaxColumns)
	case s.Lift < 1 || s.Lift > MaxLift:
		return fmt.Errorf("the lift is %d; it must be from 1 to %d", s.Lift, MaxLift)
	case s.Lift > 1 && (s.Field.Characteristic() != 2 || s.Field.Size() > 256):
		return fmt.Errorf("a lifted code needs one of the fields GF(2), GF(4), … GF(256), not %v", s.Field)
	case s.Period < 1 || s.Period > MaxPeriod:
		return fmt.Errorf("the period is %d; it must be from 1 to %d", s.Period, MaxPeriod)
	case len(s.Terms) == 0:
		return errors.New("H(z) is zero")
	case len(s.Terms) > MaxSize/s.Lift:
		return fmt.Errorf("one period has %d×%d entries; the limit is %d", len(s.Terms), s.Lift, MaxSize)
	}
	return nil
}

func (s Spec) checkTerm(t Term) error {
	switch maxDelay := MaxSize/(s.Cols*s.Lift) - 1; {
	case t.Row < 0 || t.Row >= s.Rows || t.Col < 0 || t.Col >= s.Cols:
		return fmt.Errorf("%s is outside the %d×%d matrix", t.place(), s.Rows, s.Cols)
	case t.Delay < 0 || t.Delay > maxDelay:
		return fmt.Errorf("%s is out of range; with blocks of %d symbols, delays run from 0 to %d", t.place(), s.Cols*s.Lift, maxDelay)
	case t.Value == 0 || !s.Field.Contains(t.Value):
		return fmt.Errorf("%s is %d, which is not a nonzero element of %v", t.place(), t.Value, s.Field)
	case t.Shift < 0 || t.Shift >= s.Lift:
		return fmt.Errorf("%s has the shift %d; shifts run from 0 to %d", t.place(), t.Shift, s.Lift-1)
	case t.Phase < 0 || t.Phase >= s.Period:
		return fmt.Errorf("%s has the phase %d; phases run from 0 to %d", t.place(), t.Phase, s.Period-1)
	}
	return nil
}

// Spec returns a copy of the specification, with Lift and Period at least 1 and
// the terms ordered by phase, column, delay, row and shift. Change it and pass
// it to [New] to derive another code.
func (c *Code) Spec() Spec { return c.spec.clone() }

// Name returns the user's name for the code, which may be empty.
func (c *Code) Name() string { return c.spec.Name }

// Field returns the field of the symbols.
func (c *Code) Field() *gf.Field { return c.spec.Field }

// N returns the number of symbols in a block, after lifting.
func (c *Code) N() int { return c.spec.Cols * c.spec.Lift }

// K returns the number of information symbols in a block, after lifting.
func (c *Code) K() int { return c.N() - c.Checks() }

// Checks returns n-k, the number of rows of the sliding matrix to a block.
func (c *Code) Checks() int { return c.spec.Rows * c.spec.Lift }

// Memory returns μ, the highest power of z in H(z).
func (c *Code) Memory() int { return c.memory }

// Lift returns the size of the circulants, which is 1 unless the code is lifted.
func (c *Code) Lift() int { return c.spec.Lift }

// Period returns the number of blocks after which the sliding matrix repeats,
// which is 1 unless the code varies in time.
func (c *Code) Period() int { return c.spec.Period }

// Window returns the decoding window, in blocks, that the code was designed for, or 0 if there is none.
func (c *Code) Window() int { return c.spec.Window }

// Recipe returns how the code was made.
func (c *Code) Recipe() Recipe { return c.spec.Recipe.clone() }

// IsSystematic reports whether H(z) is [A(z) | I], as in the paper.
func (c *Code) IsSystematic() bool {
	k := c.spec.Cols - c.spec.Rows
	for i, terms := range c.byCol {
		phase, col := i/c.spec.Cols, i%c.spec.Cols
		if col >= k && !slices.Equal(terms, []Term{{Row: col - k, Col: col, Value: 1, Phase: phase}}) {
			return false
		}
	}
	return true
}

// String describes the code in a few words, such as "(4,3) code over GF(256), memory 6".
func (c *Code) String() string {
	s := fmt.Sprintf("(%d,%d) code over %v, memory %d", c.N(), c.K(), c.Field(), c.memory)
	if g := c.spec.Generator; g != nil && g.Memory() != c.memory {
		s += fmt.Sprintf(" in H(z) and %d in G(z)", g.Memory())
	}
	if c.Lift() > 1 {
		s += fmt.Sprintf(", lift %d", c.Lift())
	}
	if c.Period() > 1 {
		s += fmt.Sprintf(", period %d", c.Period())
	}
	return s
}
