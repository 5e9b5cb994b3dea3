// Package design turns requirements into a code: it picks the sets, the labels
// and the circulant shifts.
//
// Every search here is bounded by a count of steps, not by the clock, so that
// equal requests give equal codes on any machine. Only [ForDelay] races against the clock.
package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
)

// ErrUnmet is wrapped by the error for a valid request that no code was found
// to meet. Its text says what to relax.
var ErrUnmet = errors.New("no such code was found")

// A Family says which sets a design may use.
type Family string

// The families.
const (
	// Auto is the better of Weak and Compact in the systematic form, and Compact in the regular one.
	Auto Family = "auto"
	// Strict is a difference triangle set.
	Strict Family = "dts"
	// Weak is a weak difference triangle set. The labels, or the lift, must mend its 4-cycles.
	Weak Family = "weak"
	// Compact is any family without 4-cycles. For n-k = 1 it is the same as Strict.
	Compact Family = "compact"
	// Dense is any sets at all, even ones that repeat a difference. As with Weak, the
	// labels or the lift must keep their 4-cycles from failing, which takes a larger field.
	Dense Family = "dense"
)

// DefaultPeriod is the number of blocks after which the shifts of a lifted code repeat.
const DefaultPeriod = 8

// CommandSeed is the Request.Seed of "tricode design" without --seed.
const CommandSeed = 1

// A Request says what code is wanted.
type Request struct {
	// N and K are the symbols and the information symbols in a block, before
	// lifting, and Weight is the number of marks in each set.
	N, K, Weight int
	Field        *gf.Field
	// Family is Auto if empty, and Form is systematic.
	Family Family
	Form   code.Form
	// MaxMemory, if not 0, is the most memory that will do.
	MaxMemory int
	// Lift, if above 1, is the size of the circulants. Their shifts repeat every
	// Period blocks, or every [DefaultPeriod] if that is 0.
	Lift, Period int
	// Girth, if not 0, is the least girth that will do: 6, 8, 10 or 12. The code must not be lifted.
	Girth int
	// Absorbing, unless it is zero, ranks the candidates by their absorbing sets up to
	// that size too, and then applies [AvoidAbsorbingSets] to the winner.
	Absorbing analysis.AbsorbingSize
	// Seed is behind every random choice, and 0 is a seed like any other.
	// To get the code that the command designs without --seed, give [CommandSeed].
	Seed uint64
	// Progress, if not nil, is told in a few words what is being worked on.
	Progress func(string)
}

// A Result is a code, and what is known about how small its memory could be.
type Result struct {
	Code *code.Code
	// LowerBound is a memory below which the request's family has no such code.
	// The memory is proved least if it equals the bound.
	LowerBound int
	// ProvedBy credits the published proof that LowerBound rests on. It is empty
	// if the bound was computed here.
	ProvedBy string
	// FieldLimited says that LowerBound holds only for families whose 4-cycles
	// this field's labels can mend, with the help of the lift in the regular
	// form. A larger field may allow less memory.
	FieldLimited bool
}

// A designer works on one request, with its defaults filled in.
type designer struct {
	Request
	ctx  context.Context
	r    int // n-k
	sets int // how many columns take one
	rng  *rand.Rand
}

// Design returns the code of least memory that it finds in the request's family of sets.
// Sets that repeat a difference, which only the family [Dense] has, may need less.
//
// In the systematic form that code has free distance Weight+1 and no failing
// 4-cycle. Ties go to fewer codewords of that weight, and then to higher early
// column distances. In the regular form they go to the better decoding threshold.
//
// If ctx ends, Design returns the best code so far, or the context's error if it has none.
func Design(ctx context.Context, req Request) (Result, error) {
	d, err := newDesigner(ctx, req)
	if err != nil {
		return Result{}, err
	}
	var result Result
	switch {
	case d.Girth > minGirth:
		result, err = d.withGirth()
	case d.Form == code.Regular:
		result, err = d.regular()
	default:
		result, err = d.systematic()
	}
	if err != nil {
		return Result{}, cmp.Or(ctx.Err(), err)
	}
	result.FieldLimited = d.mayBeWeak() && result.LowerBound > d.rulerMemory()
	if d.MaxMemory > 0 && result.Code.Memory() > d.MaxMemory {
		return Result{}, cmp.Or(ctx.Err(), d.tooLong(result))
	}
	if d.Lift > 1 {
		if result.Code, err = d.lift(result.Code); err != nil {
			return Result{}, err
		}
	}
	if d.avoidsAbsorbingSets() {
		d.report(fmt.Sprintf("absorbing sets up to %v", d.Absorbing))
		result.Code, err = AvoidAbsorbingSets(ctx, result.Code, d.Absorbing)
	}
	return result, err
}

func newDesigner(ctx context.Context, req Request) (*designer, error) {
	d := &designer{Request: req, ctx: ctx, r: req.N - req.K, sets: req.K, rng: newRand(req.Seed)}
	d.Family, d.Form, d.Lift = cmp.Or(d.Family, Auto), cmp.Or(d.Form, code.Systematic), cmp.Or(d.Lift, 1)
	if d.Form == code.Regular {
		d.sets = d.N
	}
	switch {
	case d.Field == nil:
		return nil, errors.New("the request has no field")
	case d.K < 1 || d.N <= d.K || d.N > code.MaxColumns:
		return nil, fmt.Errorf("n is %d and k is %d; a code needs 1 ≤ k < n ≤ %d", d.N, d.K, code.MaxColumns)
	case d.Weight < 1 || d.Weight > dts.MaxWeight:
		return nil, fmt.Errorf("the weight is %d; it must be from 1 to %d", d.Weight, dts.MaxWeight)
	case d.sets*d.Weight > dts.MaxMarks:
		return nil, fmt.Errorf("%d sets of weight %d have over %d marks; lower the weight or n", d.sets, d.Weight, dts.MaxMarks)
	case !slices.Contains([]Family{Auto, Strict, Weak, Compact, Dense}, d.Family):
		return nil, fmt.Errorf("unknown family %q; choose auto, dts, weak, compact or dense", d.Family)
	case d.Form != code.Systematic && d.Form != code.Regular:
		return nil, fmt.Errorf("unknown form %q; choose systematic or regular", d.Form)
	case d.Form == code.Regular && d.Weight < 2:
		return nil, errors.New("the regular form needs a weight of 2 or more")
	case d.MaxMemory < 0:
		return nil, fmt.Errorf("the memory is %d; it must not be negative", d.MaxMemory)
	case d.Lift == 1 && d.Period != 0:
		return nil, errors.New("a period goes with a lift")
	}
	if err := d.Absorbing.Validate(); err != nil && d.avoidsAbsorbingSets() {
		return nil, err
	}
	if err := d.checkGirth(); err != nil {
		return nil, err
	}
	if d.Girth != 0 && d.Family == Auto {
		d.Family = Compact
	}
	if d.Lift != 1 {
		d.Period = cmp.Or(d.Period, DefaultPeriod)
	}
	// Refuse a bad lift before the search, not after.
	_, err := code.New(code.Spec{Field: d.Field, Rows: d.r, Cols: d.N, Lift: d.Lift, Period: d.Period, Terms: []code.Term{{Value: 1}}})
	return d, err
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x64657369676e)) }

func (d *designer) report(doing string) {
	if d.Progress != nil {
		d.Progress(doing)
	}
}

func (d *designer) recipe(sets dts.Family) code.Recipe {
	return code.Recipe{Form: d.Form, Sets: sets, Seed: d.Seed}
}

// mayBeWeak reports whether the request allows sets with 4-cycles.
func (d *designer) mayBeWeak() bool {
	return d.Family == Weak || d.Family == Dense || d.Family == Auto && d.Form == code.Systematic
}

// tooLong says what to relax when the best code has too much memory.
func (d *designer) tooLong(best Result) error {
	cause := fmt.Sprintf("the least memory found is %d", best.Code.Memory())
	if best.LowerBound > d.MaxMemory {
		cause = fmt.Sprintf("none has a memory below %d", best.LowerBound)
	}
	relax := fmt.Sprintf("allow a memory of %d, or lower the weight", best.Code.Memory())
	if d.rulerMemory() <= d.MaxMemory {
		switch {
		case d.Girth != 0:
			relax += " or the girth"
		case !d.mayBeWeak():
			relax += ", or take the weak family"
		case d.Form == code.Systematic:
			relax += ", or take a larger field"
		}
	}
	err := fmt.Errorf("%w: among %s, %s; %s", ErrUnmet, d.searched(best.FieldLimited), cause, relax)
	if d.Girth != 0 && d.Family == Compact || d.Family == Dense {
		return err
	}
	return fmt.Errorf("%w. %s", err, otherSets)
}

// otherSets keeps a bound for some families from being taken for a bound on all codes.
const otherSets = "Other sets were not searched, and may give such a code"

// searched names the families for which a bound on the memory holds.
func (d *designer) searched(fieldLimited bool) string {
	families := "families without 4-cycles"
	switch {
	case d.Girth > minGirth:
		families = fmt.Sprintf("families of girth %d or more", d.Girth)
	case d.Family == Dense:
		families = "all families"
	case d.Family == Strict:
		families = "difference triangle sets"
	case d.Family == Weak:
		families = "weak families"
	case d.mayBeWeak():
		families = "weak and compact families"
	}
	switch {
	case !fieldLimited:
		return families
	case d.Lift > 1 && d.Form == code.Regular:
		return fmt.Sprintf("%s whose 4-cycles the lift and the labels of %v can mend", families, d.Field)
	}
	return fmt.Sprintf("%s whose 4-cycles the labels of %v can mend", families, d.Field)
}
