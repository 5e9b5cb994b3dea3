package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
	"github.com/tricode-fec/tricode/sparse"
)

// firstTry is the work that the search over supports gets before a trellis has its turn.
const firstTry = 1 << 22

// A Symbol is a nonzero symbol of a word. Block t has the positions from t·n.
type Symbol struct {
	Position int     `json:"position"`
	Value    gf.Elem `json:"value"`
}

// A Word lists the nonzero symbols of a stream, in order. Its length is its weight.
type Word []Symbol

func newWord(cols []int, values []gf.Elem) Word {
	w := make(Word, len(cols))
	for i, col := range cols {
		w[i] = Symbol{col, values[i]}
	}
	return w.sorted()
}

func (w Word) sorted() Word {
	slices.SortFunc(w, func(a, b Symbol) int { return a.Position - b.Position })
	return w
}

// before returns the symbols before a position.
func (w Word) before(position int) Word {
	i, _ := slices.BinarySearchFunc(w, position, func(s Symbol, p int) int { return s.Position - p })
	return w[:i:i]
}

// Blocks writes the word out in blocks of n symbols, up to its last nonzero one.
// It returns nil unless n is positive.
func (w Word) Blocks(n int) [][]gf.Elem {
	if len(w) == 0 || n < 1 {
		return nil
	}
	symbols := make([]gf.Elem, (w[len(w)-1].Position/n+1)*n)
	for _, s := range w {
		symbols[s.Position] = s.Value
	}
	return slices.Collect(slices.Chunk(symbols, n))
}

// A Distance is a least weight, between two proved bounds.
type Distance struct {
	// Upper is the weight of Witness. It is 0 if no word is known, which takes a
	// very large code that is not systematic.
	Lower, Upper int
	// Witness may share its memory with other witnesses.
	Witness Word
}

// Exact reports whether the bounds meet.
func (d Distance) Exact() bool { return d.Lower == d.Upper }

// String returns "5" if the distance is exact, and otherwise "4..6" or "4..".
func (d Distance) String() string {
	switch {
	case d.Exact():
		return fmt.Sprint(d.Lower)
	case d.Upper == 0:
		return fmt.Sprintf("%d..", d.Lower)
	}
	return fmt.Sprintf("%d..%d", d.Lower, d.Upper)
}

// offer takes w as the witness if it is lighter.
func (d *Distance) offer(w Word) {
	if len(w) > 0 && (d.Upper == 0 || len(w) < d.Upper) {
		d.Upper, d.Witness = len(w), w
	}
}

// A FreeDistance is the least weight of a nonzero codeword.
type FreeDistance struct {
	Distance
	// Count is the number of codewords of that weight, up to shifts by a period
	// and nonzero multiples. It is 0 if the work was cut short.
	Count int64
}

// ColumnDistances returns the column distances of [Certify], alone.
func ColumnDistances(ctx context.Context, c *code.Code, opt Options) ([]Distance, error) {
	j, err := newJob(ctx, c, opt)
	if err != nil {
		return nil, err
	}
	columns, _ := j.columnDistances(knownWords(ctx, c), j.Columns)
	return columns, nil
}

// reconcile lets the distances bound each other.
func reconcile(c *code.Code, columns []Distance, free *FreeDistance) {
	if c.Period() == 1 {
		free.Lower = max(free.Lower, columns[len(columns)-1].Lower)
	}
	capColumnDistances(columns, free.Witness, c.N())
}

// capColumnDistances offers the beginnings of a codeword as witnesses.
func capColumnDistances(columns []Distance, w Word, n int) {
	if len(w) > 0 && w[0].Position < n {
		for j := range columns {
			columns[j].offer(w.before((j + 1) * n))
		}
	}
}

func (j *job) freeDistance(known []Word) FreeDistance {
	d := FreeDistance{Distance: Distance{Lower: 1}}
	for _, w := range known {
		d.offer(w)
	}
	b, finder := tanner.NewBudget(j.ctx, j.distanceSteps), tanner.NewFinder(j.graph)
	if steps, ok := j.stepsBeforeTrellis(); ok {
		j.searchFree(&d, finder, b.Part(steps))
		if d.Count > 0 {
			return d
		}
		if diagram := j.minimalDiagram(); diagram != nil {
			diagram.free(&d, b)
		} else if t := newTrellis(j); t != nil {
			t.free(&d, b.Part(b.Left()/4*3))
		}
	}
	j.searchFree(&d, finder, b)
	return d
}

// stepsBeforeTrellis returns the work that the search over supports gets first, or false if the code
// suits neither trellis. The cost of the encoder's is known beforehand, and a sparse code often needs less.
func (j *job) stepsBeforeTrellis() (int64, bool) {
	// The first test spares a large code the search for its generator matrix.
	if c := j.code; c.Memory() <= maxTrellisWindow && math.Pow(float64(c.Field().Size()), float64(c.K())) <= maxBranches {
		if steps, ok := diagramSteps(c.Field(), j.minimalGenerator()); ok && steps <= j.Steps {
			return max(firstTry, steps/8), true
		}
	}
	return firstTry, newTrellis(j) != nil
}

// searchFree raises the lower bound one by one, until it has counted some words.
func (j *job) searchFree(d *FreeDistance, finder *tanner.Finder, b *tanner.Budget) {
	for d.Count == 0 && d.Lower <= tanner.MaxWeight {
		j.report(fmt.Sprintf("free distance: %v", d.Distance))
		var words tanner.Tally
		query := tanner.Query{Weight: d.Lower, Starts: j.graph.Cols, Limit: tanner.Endless}
		if !finder.Find(query, b, func(cols []int, values []gf.Elem) bool {
			if words.Add(1, j.graph.Share(cols)); !d.Exact() {
				d.offer(newWord(cols, values))
			}
			return true
		}) {
			return
		}
		if d.Count = words.Total(j.graph); d.Count == 0 {
			d.Lower++
		}
	}
}

func (j *job) columnDistances(known []Word, count int) (columns []Distance, deficientH0 bool) {
	c := j.code
	deficientH0 = !j.hasFullRankH0()
	columns = make([]Distance, count)
	b, finder := tanner.NewBudget(j.ctx, j.distanceSteps), tanner.NewFinder(j.graph)
	if steps, ok := j.stepsBeforeTrellis(); ok && !j.searchColumns(columns, finder, b.Part(steps)) {
		if diagram := j.minimalDiagram(); diagram != nil && !deficientH0 {
			diagram.columns(columns, b, j.report)
		} else if t := newTrellis(j); t != nil {
			t.columns(columns, b.Part(b.Left()/4*3))
		}
	}
	settled := j.searchColumns(columns, finder, b)
	if deficientH0 {
		// These witnesses need not start a codeword.
		for i, d := range columns {
			columns[i] = Distance{Lower: d.Lower}
		}
	}
	if !settled || deficientH0 {
		for _, w := range known[:min(len(known), 1+firstTry/len(columns))] {
			capColumnDistances(columns, w, c.N())
		}
	}
	return columns, deficientH0
}

// hasFullRankH0 reports whether H₀ is proved to have full rank in every phase. Every
// word that H_j^c maps to zero can then be continued, block by block.
func (j *job) hasFullRankH0() bool {
	c := j.code
	if c.IsSystematic() {
		return true
	}
	for phase := range c.Period() {
		var entries []sparse.Entry
		for col := range c.N() {
			base, edges := j.graph.Column(phase*c.N() + col)
			for _, e := range edges {
				if row := base + int(e.To) - phase*c.Checks(); row < c.Checks() {
					entries = append(entries, sparse.Entry{Row: row, Col: col, Value: e.Value})
				}
			}
		}
		h0, err := sparse.New(c.Field(), c.Checks(), c.N(), entries)
		if err != nil || j.rank(h0) != c.Checks() {
			return false
		}
	}
	return true
}

// searchColumns settles the column distances in turn, and reports whether it
// settled all. A witness serves for every j until it breaks a check.
func (j *job) searchColumns(columns []Distance, finder *tanner.Finder, b *tanner.Budget) bool {
	c, going := j.code, true
	last, broken := Distance{Lower: 1}, 0
	for i := range columns {
		d, limit := &columns[i], (i+1)*c.Checks()
		if d.Lower = max(d.Lower, last.Lower); limit <= broken {
			d.offer(last.Witness)
		}
		for going && !d.Exact() {
			j.report(fmt.Sprintf("column distance %d of %d: %v", i, len(columns)-1, d))
			query := tanner.Query{Weight: d.Lower, Starts: c.N(), Limit: limit}
			if d.Lower <= tanner.MaxWeight && finder.Find(query, b, func(cols []int, values []gf.Elem) bool {
				d.offer(newWord(cols, values))
				return false
			}) {
				d.Lower++
			} else {
				going = d.Exact()
			}
		}
		if last = *d; limit > broken && d.Exact() {
			broken = j.firstBroken(d.Witness)
		} else if !d.Exact() {
			broken = 0
		}
	}
	return going
}

// firstBroken returns the first row that a word does not satisfy.
func (j *job) firstBroken(w Word) int {
	first := tanner.Endless
	for row, value := range j.graph.Syndrome(w.split()) {
		if value != 0 {
			first = min(first, row)
		}
	}
	return first
}

func byWeight(a, b Word) int { return cmp.Compare(len(a), len(b)) }
