package design

// This file makes the codes that race for a delay.
//
// At a short delay the limit is not the threshold, but the stretches of strong noise that
// stall the decoding wave. The further apart a column's checks lie, the more of them are
// outside such a stretch. But if they lie too far apart, the window does not see enough of
// them, and leaves a floor, which its threshold shows. So each candidate has the widest
// sets found whose threshold in the window is still near the knee.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/exit"
	"github.com/tricode-fec/tricode/internal/kernel"
)

const (
	// A long window stalls less often, but its lift is smaller, and so its floor is higher. A short
	// one is tried only where that lift is below ampleLift, since each candidate takes time from the others.
	longWindow  = 22
	shortWindow = 15
	ampleLift   = 32
	// shortestWindow, in blocks, is the least in which columns of weight 4 decode.
	shortestWindow = 8
	smallestLift   = 2
	// floorMultiple says how far above the rate a window's threshold may lie: see capacityAt.
	floorMultiple = 13.44
	// One search for sets tries up to wideningMoves, and evaluates windows with up to wideningEdges in all.
	wideningMoves = 1 << 13
	wideningEdges = 1 << 16
	// delayPeriod is longer than a window. With the small lifts of a short delay, shifts
	// that repeat within the window leave more codewords of low weight, and a higher floor.
	delayPeriod = 31
)

// A plan is all that is chosen for a candidate before its sets.
type plan struct {
	field        *gf.Field
	lift, window int
	// heavy is how many columns have weight 4. The others have weight 3.
	heavy int
}

// candidates returns at least one code, the most promising first.
func (d *delayDesigner) candidates() ([]*code.Code, error) {
	plans, err := d.plans()
	if err != nil {
		return nil, err
	}
	models := map[*gf.Field]*exit.Model{}
	rng := newRand(d.Seed)
	var codes []*code.Code
	for i, p := range plans {
		if i > 0 && d.isPast(candidatesEnd) {
			break
		}
		d.report(fmt.Sprintf("sets and shifts of candidate %d of %d", i+1, len(plans)))
		if models[p.field] == nil {
			models[p.field] = exit.NewModel(int(p.field.Size()))
		}
		c, err := d.build(p, d.widestSets(p, models[p.field], rng))
		if err != nil {
			return nil, err
		}
		codes = append(codes, c)
	}
	return codes, nil
}

// fields returns those to try. A symbol should fill whole axes of the constellation,
// since two symbols that share an axis each see the other as noise.
func (d *delayDesigner) fields() ([]*gf.Field, error) {
	if d.Field != nil {
		return []*gf.Field{d.Field}, nil
	}
	sizes := []uint64{64, 16}
	switch d.Modulation.Bits() {
	case 3, 6:
		sizes = []uint64{64, 8}
	case 4, 8:
		sizes = []uint64{16}
	}
	var fields []*gf.Field
	for _, size := range sizes {
		f, err := gf.New(size)
		if err != nil {
			return nil, err
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// plans returns the choices of field, lift, window and weights that fit the delay.
func (d *delayDesigner) plans() ([]plan, error) {
	fields, err := d.fields()
	if err != nil {
		return nil, err
	}
	var plans []plan
	for _, blocks := range []int{longWindow, shortWindow} {
		for _, f := range fields {
			symbols := d.Delay / (d.N * f.Degree()) // of one column of H(z), in the whole window
			if blocks == shortWindow && liftNear(symbols, longWindow) >= ampleLift {
				continue
			}
			lift := liftNear(symbols, blocks)
			for _, heavy := range d.heavyColumns(f) {
				p := plan{field: f, lift: lift, window: symbols / lift, heavy: heavy}
				if p.window >= shortestWindow && !slices.Contains(plans, p) {
					plans = append(plans, p)
				}
			}
		}
	}
	if plans == nil {
		bits := shortestWindow * smallestLift * d.N
		f := slices.MinFunc(fields, func(a, b *gf.Field) int { return a.Degree() - b.Degree() })
		return nil, fmt.Errorf("%w: with n = %d the least delay is %d bits over %v, and %d bits over GF(2)", ErrUnmet, d.N, bits*f.Degree(), f, bits)
	}
	return plans, nil
}

// liftNear returns a lift that cuts so many symbols into about so many blocks.
// Where it can, it fills the decoder's vectors exactly.
func liftNear(symbols, blocks int) int {
	const row = kernel.FloatLanes
	lift := (symbols + blocks/2) / blocks
	if lift < 3*row/4 {
		return max(lift, smallestLift)
	}
	return min((lift+row/2)/row*row, code.MaxLift)
}

// heavyColumns returns the numbers of columns of weight 4 to try. Small fields need more.
func (d *delayDesigner) heavyColumns(f *gf.Field) []int {
	switch {
	case f.Size() <= 4:
		return []int{d.N / 2, d.N, 0}
	case f.Size() <= 16:
		return []int{0, d.N / 2}
	}
	return []int{0}
}

// widestSets starts from the narrowest sets, and moves entries to other delays.
// It keeps a move if the sets are wider and the window still decodes.
func (d *delayDesigner) widestSets(p plan, model *exit.Model, rng *rand.Rand) dts.Family {
	delays := make([][]int, d.N) // of each column's entries, from 0 upwards
	for col := range delays {
		delays[col] = []int{0, 1, 2}
		if col < p.heavy {
			delays[col] = append(delays[col], 3)
		}
	}
	windowOf := func(delays [][]int) exit.Window {
		return exit.Window{Sets: setsOf(delays, d.N-d.K), Rows: d.N - d.K, Blocks: p.window}
	}
	// The floor must have fallen away a little past the knee. If even the narrowest sets miss that, it cannot be helped.
	capacity := max(d.capacityAt(floorMultiple), model.Threshold(windowOf(delays)))
	if capacity == 1 {
		return windowOf(delays).Sets
	}

	memory := max(3*p.window/8, 4)
	windowEdges := p.window * (3*d.N + p.heavy)
	evaluations := wideningEdges / windowEdges
	for range wideningMoves {
		if d.ctx.Err() != nil || evaluations == 0 {
			break
		}
		// Two moves at once let one column grow as another shrinks.
		moved := moveEntry(delays, memory, rng)
		if rng.IntN(2) == 0 {
			moved = moveEntry(moved, memory, rng)
		}
		if width(moved) <= width(delays) || !isCoupled(moved) {
			continue
		}
		evaluations--
		if model.Decodes(windowOf(moved), capacity) {
			delays = moved
		}
	}
	return windowOf(delays).Sets
}

// moveEntry returns a copy in which one entry, other than the first of its column, has a new delay up to the memory.
func moveEntry(delays [][]int, memory int, rng *rand.Rand) [][]int {
	col := rng.IntN(len(delays))
	column := slices.Clone(delays[col])
	entry := 1 + rng.IntN(len(column)-1)
	for slices.Contains(delays[col], column[entry]) {
		column[entry] = 1 + rng.IntN(memory)
	}
	slices.Sort(column)
	moved := slices.Clone(delays)
	moved[col] = column
	return moved
}

// width sums the logarithms of the distances, in blocks, between the entries of each
// column. So it favours entries that are spread evenly, as well as far apart.
//
// A column that repeats an earlier one is charged for that. Equal columns leave the noise
// of a block to the same few blocks of checks, and stall several times as often.
func width(delays [][]int) float64 {
	const repeatCost = 0.5 // more than one block of memory adds to a column
	sum := 0.0
	for col, column := range delays {
		for i, later := range column {
			for _, earlier := range column[:i] {
				sum += math.Log(float64(later - earlier))
			}
		}
		if slices.ContainsFunc(delays[:col], func(other []int) bool { return slices.Equal(other, column) }) {
			sum -= repeatCost
		}
	}
	return sum
}

// isCoupled reports whether the delays have no common divisor. With one, the code
// would be several shorter ones, interleaved, and its threshold would not show that.
func isCoupled(delays [][]int) bool {
	divisor := 0
	for _, delay := range slices.Concat(delays...) {
		for delay != 0 {
			divisor, delay = delay, divisor%delay
		}
	}
	return divisor == 1
}

// setsOf deals each column's entries to the rows in turn. The last columns
// then start in different rows, which makes H₀ invertible.
func setsOf(delays [][]int, rows int) dts.Family {
	sets := make(dts.Family, len(delays))
	for col, column := range delays {
		for i, delay := range column {
			sets[col] = append(sets[col], delay*rows+(col+i)%rows)
		}
	}
	return sets
}

// build lifts the sets as the plan says.
func (d *delayDesigner) build(p plan, sets dts.Family) (*code.Code, error) {
	base, err := code.Build(p.field, d.N, d.K, code.Recipe{Form: code.Regular, Sets: sets, Labels: code.Random, Seed: d.Seed})
	if err != nil {
		return nil, err
	}
	spec := base.Spec()
	spec.Recipe.Labels = code.Searched
	spec.Window = p.window
	base, err = code.New(spec)
	if err != nil {
		return nil, err
	}
	lifter, err := newLifter(d.ctx, base, p.lift, delayPeriod, d.Seed)
	if err != nil {
		return nil, err
	}
	return lifter.drawLift(base)
}
