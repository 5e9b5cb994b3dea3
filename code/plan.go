package code

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
)

// maxRecursiveState bounds μ(n-k), before lifting, for a code whose parity
// symbols feed back. Finding its tail takes time cubic in that.
const maxRecursiveState = 512

// A tap adds value times the Z symbols from src, rotated left by shift, to those from dst.
type tap struct {
	dst, src, shift int
	value           gf.Elem
}

// A plan is what every encoder of one code shares.
type plan struct {
	code        *Code
	information []int // the columns of H(z), before lifting, that carry the message
	phases      []phasePlan
	tail        int // in blocks

	// generator leads from the message to this block and the next ones, if the code was
	// made from G(z). The taps of the phases are then not used, and information may be nil.
	generator []tap
}

// bufferShape returns how many symbols a stream keeps for each block to come, and for how many blocks.
func (p *plan) bufferShape() (symbols, blocks int) {
	if p.generator != nil {
		return p.code.N(), p.tail + 1
	}
	return p.code.Checks(), p.code.memory + 1
}

// newGeneratorPlan returns the plan of a feedforward encoder, which multiplies by G(z).
func newGeneratorPlan(c *Code) *plan {
	g := c.spec.Generator
	p := &plan{code: c, information: g.identityColumns(), phases: make([]phasePlan, 1), tail: g.Memory()}
	for _, t := range g.Terms() {
		p.generator = append(p.generator, tap{dst: t.Delay*c.N() + t.Col, src: t.Row, value: t.Value})
	}
	return p
}

// A phasePlan encodes the blocks of one phase.
type phasePlan struct {
	information []tap // from the information symbols to the syndrome
	parity      []tap // from the oldest block of the syndrome to the parity symbols
	feedback    []tap // from the parity symbols to later blocks of the syndrome

	// closer finds the tail of a stream whose next block would have this
	// phase. Its columns are the tail's information columns, last block first.
	// It is nil if zeros will do.
	closer solver
}

// A planner makes a code's plan once, unless that is interrupted.
type planner struct {
	turn chan struct{} // holds a token while someone is at the fields below
	plan *plan
	err  error
}

func (p *planner) get(ctx context.Context, c *Code) (*plan, error) {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if p.plan == nil && p.err == nil {
		plan, err := newPlan(ctx, c)
		if ctx.Err() != nil { // the solvers have given up, so neither result holds
			return nil, ctx.Err()
		}
		p.plan, p.err = plan, err
	}
	return p.plan, p.err
}

func newPlan(ctx context.Context, c *Code) (*plan, error) {
	s := &c.spec
	if s.Generator != nil {
		return newGeneratorPlan(c), nil
	}
	newSolver := newSolvers(s.Field, s.Lift)
	p := &plan{code: c, phases: make([]phasePlan, s.Period), tail: c.memory}

	// The parity columns are the last that are independent in H₀.
	var parity []int
	span := newSolver(s.Rows)
	for col := s.Cols - 1; col >= 0; col-- {
		if !span.full() && span.add(ctx, c.leadingColumn(0, col)) {
			parity = append(parity, col)
		} else {
			p.information = append(p.information, col)
		}
	}
	slices.Reverse(p.information)

	recursive := false
	for phase := range p.phases {
		if err := p.planPhase(ctx, newSolver(s.Rows), phase, parity); err != nil {
			return nil, err
		}
		recursive = recursive || len(p.phases[phase].feedback) > 0
	}
	if !recursive {
		return p, nil
	}
	if state := c.memory * s.Rows; state > maxRecursiveState {
		return nil, fmt.Errorf("cannot encode: the code is not systematic and μ(n-k) is %d; the limit is %d", state, maxRecursiveState)
	}
	p.tail = 0
	for phase := range p.phases {
		p.planTail(ctx, newSolver(c.memory*s.Rows), phase)
	}
	return p, nil
}

// leadingColumn returns one column of H₀. Rotating left by s is multiplying by x^-s.
func (c *Code) leadingColumn(phase, col int) []gf.Elem {
	z := c.spec.Lift
	column := make([]gf.Elem, c.Checks())
	for _, t := range c.byCol[phase*c.spec.Cols+col] {
		if t.Delay == 0 {
			column[t.Row*z+(z-t.Shift)%z] = t.Value
		}
	}
	return column
}

func (p *plan) planPhase(ctx context.Context, solver solver, phase int, parity []int) error {
	c, z, ph := p.code, p.code.spec.Lift, &p.phases[phase]
	for _, col := range parity {
		solver.add(ctx, c.leadingColumn(phase, col))
	}
	if len(parity) != c.spec.Rows || !solver.full() {
		return errors.New("cannot encode: H(0) has no invertible set of n-k columns, so a block does not fix its own parity symbols; " +
			"divide rows of H(z) by z, or remove dependent rows")
	}
	for row := range c.spec.Rows {
		unit := make([]gf.Elem, c.Checks())
		unit[row*z] = 1
		for i, value := range solver.cancel(unit) {
			if value != 0 {
				ph.parity = append(ph.parity, tap{parity[i/z] * z, row * z, (z - i%z) % z, value})
			}
		}
	}
	for col := range c.spec.Cols {
		_, informative := slices.BinarySearch(p.information, col)
		for _, t := range c.byCol[phase*c.spec.Cols+col] {
			next := tap{t.Delay*c.Checks() + t.Row*z, col * z, t.Shift, t.Value}
			if informative {
				ph.information = append(ph.information, next)
			} else if t.Delay > 0 {
				ph.feedback = append(ph.feedback, next)
			}
		}
	}
	return nil
}

// planTail finds how many blocks can cancel any syndrome that a stream leaves,
// if it ends just before the given phase. It goes back from the end, adding the
// syndrome that each information column leaves there. Once a whole period of
// blocks adds nothing, no earlier block can.
func (p *plan) planTail(ctx context.Context, closer solver, end int) {
	c := p.code
	impulse, block := make([]gf.Elem, c.K()), make([]gf.Elem, c.N())
	for back, needed := 1, 0; back <= needed+c.spec.Period && !closer.full() && ctx.Err() == nil; back++ {
		for i := range p.information {
			s := newStream[gf.Elem](p)
			_, s.phase = floorDivMod(end-back, c.spec.Period)
			impulse[i*c.spec.Lift] = 1
			s.step(block, impulse)
			clear(impulse)
			if closer.add(ctx, s.coast(back-1)) {
				needed = back
			}
		}
		p.tail = max(p.tail, needed)
	}
	p.phases[end].closer = closer
}
