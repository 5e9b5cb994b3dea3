package report

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

func (v *view) addCode(c *code.Code, cert *analysis.Certificate) error {
	s := cert.Structure
	degree := strconv.Itoa(s.Degree)
	if !s.Exact {
		degree = "≤ " + degree
	}
	v.Summary = c.String() + fieldNote(c.Field())
	if s.Rank < c.Checks() {
		v.Summary += fmt.Sprintf(" Rows of H(z) are dependent, so the true k is %d.", s.N-s.Rank)
	}
	v.Facts = []fact{
		{"Rate", big.NewRat(int64(s.N-s.Rank), int64(s.N)).RatString()}, {"Field", c.Field().String()},
		{"Memory μ", strconv.Itoa(c.Memory())}, {"Degree δ", degree},
		{"Free distance", distance(cert.FreeDistance.Distance)}, {"Girth", girth(cert.Graph)},
	}
	v.Triangles = newTriangles(c.Recipe().Sets)

	cycle, verdict := chooseCycle(cert.Graph)
	cycle = earliest(c, cycle)
	v.Grid, v.Sliding = codeGrid(c, cycle), true
	v.Cycle = newCycleView(cert.Graph, cycle, verdict, c.Field(), func(row, col int) gf.Elem {
		column := c.Column(nil, col)
		return column[slices.IndexFunc(column, func(e sparse.Entry) bool { return e.Row == row })].Value
	})

	v.Tables = []table{
		algebraTable(cert), cycleTable("Cycles per period", cert.Graph), minorTable(cert.Minors),
		thresholdTable(cert.Thresholds, c.Field()), weightTable("Weights per period", s.ColumnWeights, s.RowWeights),
	}
	v.Paper = groupStatements(cert.Paper)
	if len(cert.ColumnDistances) == 0 {
		return nil
	}
	profile, err := newFigure(profileChart(cert), describeProfile(cert.ColumnDistances))
	v.Profile = &profile
	return err
}

func (v *view) addMatrix(m *sparse.Matrix, cert *analysis.MatrixCertificate, punctured int) {
	rank, rate := "unknown", "unknown"
	if cert.Rank >= 0 && punctured < m.Cols() {
		rank, rate = strconv.Itoa(cert.Rank), fmt.Sprintf("%.4g", float64(m.Cols()-cert.Rank)/float64(m.Cols()-punctured))
	}
	v.Summary = fmt.Sprintf("%d×%d matrix over %v with %d entries", m.Rows(), m.Cols(), m.Field(), len(m.Entries()))
	if punctured > 0 {
		v.Summary += fmt.Sprintf(" and %d punctured columns", punctured)
	}
	v.Summary += fieldNote(m.Field())
	v.Facts = []fact{
		{"Rate", rate}, {"Field", m.Field().String()}, {"Rows", strconv.Itoa(m.Rows())}, {"Columns", strconv.Itoa(m.Cols())},
		{"Rank", rank}, {"Girth", girth(cert.Graph)},
	}
	cycle, verdict := chooseCycle(cert.Graph)
	v.Grid, v.Cycle = matrixGrid(m, cycle), newCycleView(cert.Graph, cycle, verdict, m.Field(), m.At)
	v.Tables = []table{cycleTable("Cycles", cert.Graph), weightTable("Weights", cert.ColumnWeights, cert.RowWeights)}
}

type statementGroup struct {
	Title      string
	Statements []analysis.Statement
}

func groupStatements(paper []analysis.Statement) []statementGroup {
	groups := []statementGroup{{Title: "Guaranteed for this code"}, {Title: "Not promised for this code"}, {Title: "False as printed"}}
	for _, s := range paper {
		g := &groups[1]
		if s.Guaranteed() {
			g = &groups[0]
		} else if s.Flaw != "" {
			g = &groups[2]
		}
		g.Statements = append(g.Statements, s)
	}
	return slices.DeleteFunc(groups, func(g statementGroup) bool { return g.Statements == nil })
}

func fieldNote(f *gf.Field) string {
	switch {
	case f.Size() == 2:
		return "."
	case f.Degree() == 1:
		return fmt.Sprintf(". α is %d.", f.Alpha())
	case f.AlphaIsX():
		return fmt.Sprintf(". The modulus is %s, and α is x.", f.ModulusString())
	}
	return fmt.Sprintf(". The modulus is %s, and α is the element %d.", f.ModulusString(), f.Alpha())
}

func atLeast[T int | int64](n T, exact bool) string {
	if exact {
		return fmt.Sprint(n)
	}
	return fmt.Sprint("≥ ", n)
}

func distance(d analysis.Distance) string {
	if d.Exact() || d.Upper == 0 {
		return atLeast(d.Lower, d.Exact())
	}
	return fmt.Sprintf("%d to %d", d.Lower, d.Upper)
}

func girth(c analysis.Census) string {
	if c.Girth == 0 && c.GirthExact {
		return "no cycles"
	}
	return atLeast(c.Girth, c.GirthExact)
}

// algebraTable lists the Forney indices, the properties of G(z), and the bounds that the distances reach.
func algebraTable(cert *analysis.Certificate) table {
	t := table{Title: "Algebraic properties"}
	add := func(name, value string) { t.Rows = append(t.Rows, []string{name, value}) }
	if indices := cert.Structure.ForneyIndices; indices != nil {
		items := make([]string, len(indices))
		for i, index := range indices {
			items[i] = strconv.Itoa(index)
		}
		add("Forney indices", list(items))
	}
	if g := cert.Structure.Generator; g != nil {
		add("G(z) is catastrophic", string(g.Catastrophic))
		add("G(z) is basic", string(g.Basic))
		add("G(z) is reduced", string(g.Reduced))
	}
	if best := cert.Optimality; best.SingletonBound > 0 {
		add("Singleton bound", strconv.Itoa(best.SingletonBound))
		add("MDS", string(best.MDS))
		add("MDP", string(best.MDP))
		add("Strongly MDS", string(best.StronglyMDS))
	}
	return t
}

func cycleTable(title string, c analysis.Census) table {
	t := table{
		Title: title, Head: []string{"Length", "Cycles", "Failing", "Unavoidable"},
		Note: "A cycle fails if the matrix of its own entries is singular. It is unavoidable if no labels can mend that.",
	}
	for _, n := range c.Cycles {
		t.Rows = append(t.Rows, []string{strconv.Itoa(n.Length), atLeast(n.Count, n.Exact), atLeast(n.Failing, n.Exact), atLeast(n.Unavoidable, n.Exact)})
	}
	return t
}

func minorTable(minors []analysis.Minors) table {
	t := table{Title: "Minors of the truncated matrix", Head: []string{"Size", "Vanishing"}, Note: "A minor vanishes if it is zero although one of its terms is not."}
	for _, m := range minors {
		t.Rows = append(t.Rows, []string{fmt.Sprintf("%d×%[1]d", m.Size), atLeast(m.Vanishing, m.Exact)})
	}
	return t
}

func thresholdTable(th analysis.Thresholds, f *gf.Field) table {
	t := table{
		Title: "Decoding thresholds of an endless lift", Head: []string{"Channel", "Coupled", "Uncoupled"},
		Note: "Of the graph as the lift grows without bound. They are not this code's, which may need a far better channel.",
	}
	if f.Size() > 2 {
		t.Note += " The Gaussian figures are for the binary code with the same graph."
	}
	if th.Cautious() {
		t.Note += fmt.Sprintf(" The coupled figures are cautious: the chain got only %d iterations.", th.Iterations)
	}
	if th.Floor {
		t.Note += " It has columns of weight 1, so these are only the points at which the error rate passes 1e-5."
	}
	if e := th.Erasure; e != nil {
		t.Rows = append(t.Rows, []string{"Erasure, p", fmt.Sprintf("%.4f", e.Coupled), fmt.Sprintf("%.4f", e.Uncoupled)})
	}
	if g := th.Gaussian; g != nil {
		t.Rows = append(t.Rows, []string{"Gaussian, Eb/N0", fmt.Sprintf("%.2f dB", g.Coupled), fmt.Sprintf("%.2f dB", g.Uncoupled)})
	}
	return t
}

// maxListed is the most numbers that a line of text lists.
const maxListed = 40

func list(items []string) string {
	if len(items) > maxListed {
		items = append(items[:maxListed-1:maxListed-1], "…", items[len(items)-1])
	}
	return strings.Join(items, ", ")
}

func weightTable(title string, columns, rows []analysis.WeightCount) table {
	words := func(weights []analysis.WeightCount) string {
		var items []string
		for _, w := range weights {
			items = append(items, fmt.Sprintf("%d\u00a0of\u00a0weight\u00a0%d", w.Count, w.Weight))
		}
		return list(items)
	}
	return table{Title: title, Rows: [][]string{{"Columns", words(columns)}, {"Rows", words(rows)}}}
}

// profileChart draws the column distances. Those that are not exact have a bar up to their upper bound.
func profileChart(cert *analysis.Certificate) chart {
	all, free := cert.ColumnDistances, cert.FreeDistance
	profile, top := newSeries(0, "column distance"), free.Lower
	sparsely := len(all) > maxListed
	for j, d := range all {
		if top = max(top, d.Lower, d.Upper); !d.Exact() {
			profile.name = "column distance: proved, with a bar to the lightest word found"
		}
		// A long profile keeps only the ends of its level stretches.
		if !sparsely || j == 0 || j == len(all)-1 || all[j-1].Lower != all[j+1].Lower {
			profile.points = append(profile.points, point{x: float64(j), y: float64(d.Lower), low: float64(d.Lower), high: float64(d.Upper)})
		}
	}
	c := chart{
		x: linearAxis(label{italic("j")}, 0, float64(len(all)-1), 1),
		y: linearAxis(label{upright("Weight")}, 0, float64(top+1), 1),
	}
	limit := series{name: "free distance", stroke: floorStroke, points: []point{{x: c.x.low, y: float64(free.Lower)}, {x: c.x.high, y: float64(free.Lower)}}}
	if !free.Exact() {
		limit.name += ", at least"
	}
	c.series = []series{profile, limit}
	return c
}

func describeProfile(all []analysis.Distance) string {
	items := make([]string, len(all))
	for j, d := range all {
		items[j] = distance(d)
	}
	return fmt.Sprintf("The column distances for j from 0 to %d are %s.", len(all)-1, list(items))
}

// A verdict says why a cycle is shown.
type verdict string

const (
	shortest    verdict = "shortest"
	failing     verdict = "failing"
	unavoidable verdict = "unavoidable"
)

// chooseCycle returns the shortest failing cycle that was met, or else a shortest one, or nil.
func chooseCycle(c analysis.Census) (*analysis.Cycle, verdict) {
	for _, n := range c.Cycles {
		if n.Witness != nil && n.Unavoidable > 0 {
			return n.Witness, unavoidable
		} else if n.Witness != nil {
			return n.Witness, failing
		}
	}
	return c.Shortest, shortest
}

// A cycleView is a cycle in words, and the matrix of its own entries.
type cycleView struct {
	Verdict verdict
	Length  int
	// Sound is the length up to which it is proved that no cycle fails, or 0.
	Sound   int
	Columns []int // from 1
	Rows    []cycleRow
}

type cycleRow struct {
	Number  int // from 1
	Entries []element
}

// An element is written as α to the power Exponent, or as Text if that is empty.
type element struct{ Text, Exponent string }

func newElement(f *gf.Field, a gf.Elem) element {
	if e, ok := f.Log(a); ok && e > 0 {
		return element{Exponent: strconv.FormatUint(e, 10)}
	}
	return element{Text: strconv.FormatUint(uint64(a), 10)}
}

func newCycleView(census analysis.Census, cycle *analysis.Cycle, why verdict, f *gf.Field, at func(row, col int) gf.Elem) *cycleView {
	if cycle == nil {
		return nil
	}
	n := len(cycle.Rows)
	v := &cycleView{Verdict: why, Length: 2 * n}
	for i := 0; i < len(census.Cycles) && census.Cycles[i].Exact && census.Cycles[i].Failing == 0; i++ {
		v.Sound = census.Cycles[i].Length
	}
	ratio := gf.Elem(1) // of the two terms of the determinant; it is 1 if they cancel
	for i, row := range cycle.Rows {
		entries, next := make([]element, n), (i+1)%n
		a, b := at(row, cycle.Columns[i]), at(row, cycle.Columns[next])
		entries[i], entries[next] = newElement(f, a), newElement(f, b)
		ratio = f.Mul(ratio, f.Neg(f.Div(a, b)))
		v.Columns, v.Rows = append(v.Columns, cycle.Columns[i]+1), append(v.Rows, cycleRow{row + 1, entries})
	}
	if why == shortest && ratio == 1 { // it is longer than the cycles that were counted
		v.Verdict = failing
	}
	return v
}

// maxDifferences is the most that a page shows.
const maxDifferences = 1500

// triangles shows the differences of a code's sets.
type triangles struct {
	Kind    dts.Kind
	Scope   int // as the paper counts, from 1
	Sets    []triangle
	Omitted int // sets
}

type triangle struct {
	Marks string // from 1
	Rows  [][]difference
}

// A difference's Repeat is "within" if its own set has it again, "across" if only another does, and otherwise empty.
type difference struct {
	Value  int
	Repeat string
}

func newTriangles(sets dts.Family) *triangles {
	if sets == nil {
		return nil
	}
	kind, clashes := sets.Check()
	repeated := map[int]bool{}
	for _, clash := range clashes {
		repeated[clash.Difference] = true
	}
	t, shown := &triangles{Kind: kind, Scope: sets.Scope() + 1}, 0
	for _, set := range sets.Shift(1) {
		if shown += len(set) * (len(set) + 1) / 2; shown > maxDifferences {
			t.Omitted++
			continue
		}
		rows, own := dts.Triangle(set), map[int]int{}
		for _, d := range slices.Concat(rows...) {
			own[d]++
		}
		out := triangle{Marks: strings.ReplaceAll(dts.Family{set}.String(), ",", ", "), Rows: make([][]difference, len(rows))}
		for i, row := range rows {
			for _, d := range row {
				cell := difference{Value: d}
				if own[d] > 1 {
					cell.Repeat = "within"
				} else if repeated[d] {
					cell.Repeat = "across"
				}
				out.Rows[i] = append(out.Rows[i], cell)
			}
		}
		t.Sets = append(t.Sets, out)
	}
	return t
}
