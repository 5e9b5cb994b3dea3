package analysis

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/primes"
)

// A Statement is one of the paper's claims, held against one code.
type Statement struct {
	// Name is the paper's, such as "Theorem 6, ℓ=3".
	Name string
	// Hypothesis is in words, or empty if there is none. Met says whether this code meets all of it.
	Hypothesis string
	Met        Answer
	// Unmet names the parts of the hypothesis that fail, if Met is No.
	Unmet string
	// Bound is the number that the hypothesis asks q to exceed, or nil.
	Bound *Bound
	// Claim is what the paper concludes, and Computed what is so for this code.
	// Holds says whether the two agree, be the hypothesis met or not.
	Claim, Computed string
	Holds           Answer
	// Flaw, if not empty, says why the statement is false as printed. It then promises nothing.
	Flaw string
}

// Guaranteed reports whether the paper proves the claim for this code.
func (s Statement) Guaranteed() bool { return s.Met == Yes && s.Flaw == "" }

// A finding is what was computed, and whether it bears a claim out.
type finding struct {
	text  string
	holds Answer
}

func (f finding) and(g finding) finding { return finding{f.text + "; " + g.text, f.holds.and(g.holds)} }

// A review holds a certificate against the paper.
type review struct {
	shape
	*Certificate
	hypotheses
	field   *gf.Field
	recipe  code.Recipe
	clashes []dts.Clash
	list    []Statement
}

func (j *job) statements(cert *Certificate, h hypotheses) []Statement {
	s, ok := j.paperShape()
	if !ok {
		return nil
	}
	v := &review{shape: s, Certificate: cert, hypotheses: h, field: j.code.Field(), recipe: j.code.Recipe()}
	_, v.clashes = s.sets.Check()
	v.reviewStructure()
	v.reviewDistances()
	v.reviewMinors()
	v.reviewSupports()
	for _, count := range cert.Graph.Cycles {
		v.reviewLength(count.Length / 2)
	}
	return v.list
}

// add completes a statement with its hypothesis, its bound on the field and a finding.
func (v *review) add(s Statement, hypothesis condition, f finding) {
	if s.Bound != nil {
		hypothesis = allOf(hypothesis, v.fieldAbove(s.Bound))
	}
	s.Hypothesis = hypothesis.text
	s.Met = hypothesis.met
	s.Unmet = strings.Join(hypothesis.unmet, "; ")
	s.Computed = f.text
	s.Holds = f.holds
	v.list = append(v.list, s)
}

func (v *review) reviewStructure() {
	s := v.Structure
	top, blocks := s.Memory*v.r, s.Memory+1
	degree := func(holds bool) finding {
		if !s.Exact || s.LastRank < 0 {
			return finding{fmt.Sprintf("δ ≤ %d", s.Degree), Unknown}
		}
		return finding{fmt.Sprintf("δ = %d, H_μ has rank %d of %d", s.Degree, s.LastRank, v.r), answer(holds)}
	}
	v.add(Statement{
		Name:  "Proposition 1",
		Claim: fmt.Sprintf("%d ≤ δ ≤ %d, and δ = %[2]d just if H_μ has full rank", s.Memory, top),
	}, v.weakSets(), degree(s.Memory <= s.Degree && s.Degree <= top && (s.Degree == top) == (s.LastRank == v.r)))

	density := big.NewRat(int64(v.w*v.k+v.r), int64(v.r)*int64(s.Memory+blocks)*int64(s.N))
	v.add(Statement{
		Name:  "Proposition 2",
		Claim: fmt.Sprintf("density %v over μ+1 blocks", density),
	}, v.weakSets(), finding{fmt.Sprintf("density %v", s.Density(blocks)), answer(density.Cmp(s.Density(blocks)) == 0)})

	lastRows := map[int]bool{}
	for _, mark := range slices.Concat(v.sets...) {
		if mark/v.r == s.Memory {
			lastRows[mark] = true
		}
	}
	hypothesis := allOf(
		v.theorems3And4(),
		require("no zero row in H_μ", answer(len(lastRows) == v.r), "H_μ has a zero row"),
		require("n-k ≤ min(3,k)", answer(v.r <= min(3, v.k)), fmt.Sprintf("n-k = %d is above %d", v.r, min(3, v.k))),
	)
	v.add(Statement{
		Name: "Remark 5", Claim: fmt.Sprintf("δ = %d", top), Flaw: "the rows of H_μ can all lie in one column",
	}, hypothesis, degree(s.Degree == top))
}

func (v *review) freeAtLeast(least int) finding {
	d := v.FreeDistance
	return finding{fmt.Sprintf("d_free = %v", d.Distance), unless(d.Upper < least, d.Lower >= least)}
}

// optimalDistances compares the distances with w+1 and w_j+1, which bound them from above.
func (v *review) optimalDistances() finding {
	marks := make([]int, v.k) // by set: those in the first j+1 blocks
	columns := finding{"every d_j = w_j+1", Yes}
	blocks := map[int][]int{}
	for i, set := range v.sets {
		for _, mark := range set {
			blocks[mark/v.r] = append(blocks[mark/v.r], i)
		}
	}
	want := 1
	for j, d := range v.ColumnDistances {
		for _, i := range blocks[j] {
			marks[i]++
			want = slices.Min(marks) + 1
		}
		if d.Upper < want {
			columns = finding{fmt.Sprintf("d_%d = %v, below w_j+1 = %d", j, d, want), No}
			break
		}
		if d.Lower < want && columns.holds == Yes {
			columns = finding{fmt.Sprintf("d_%d = %v", j, d), Unknown}
		}
	}
	return v.freeAtLeast(v.w + 1).and(columns)
}

func (v *review) reviewDistances() {
	claim, optimal := fmt.Sprintf("d_free = %d, d_j = w_j+1", v.w+1), v.optimalDistances()
	hypothesis := v.oneSize()
	if v.uniform {
		hypothesis = require("", v.theorem2, "on its own rows, a column is in the span of w-1 later ones")
	}
	hypothesis = hypothesis.called("sets of one size w; on its own rows, no column is in the span of w-1 later ones")
	v.add(Statement{Name: "Theorem 2", Claim: claim}, hypothesis, optimal)
	v.add(Statement{
		Name: "Theorem 2, below w", Claim: fmt.Sprintf("d_free ≥ %d", v.w),
		Flaw: "fewer than w rows never hold a whole column, so the hypothesis is empty",
	}, v.weightAtLeast(2).called("the same on w-1 rows"), v.freeAtLeast(v.w))
	v.add(Statement{Name: "Corollary 1", Claim: claim}, v.strictSets(), optimal)
	v.add(Statement{Name: "Remark 4", Claim: "no 4-cycle, " + claim}, v.remark4Sets(), v.girthAbove(4).and(optimal))
}

// girthAbove finds whether no cycle is that short.
func (v *review) girthAbove(length int) finding {
	switch g := v.Graph; {
	case !g.GirthExact:
		return finding{fmt.Sprintf("girth ≥ %d", g.Girth), unless(false, g.Girth > length)}
	case g.Girth == 0:
		return finding{"no cycle at all", Yes}
	default:
		return finding{fmt.Sprintf("girth %d", g.Girth), answer(g.Girth > length)}
	}
}

func atLeast(exact bool) string {
	if exact {
		return ""
	}
	return "at least "
}

func (v *review) noneVanishing(size int) finding {
	if size-2 >= len(v.Minors) {
		return finding{fmt.Sprintf("%d×%[1]d minors not tested", size), Unknown}
	}
	m := v.Minors[size-2]
	return finding{fmt.Sprintf("vanishing %d×%[1]d minors: %s%d", size, atLeast(m.Exact), m.Vanishing), unless(m.Vanishing > 0, m.Exact)}
}

func (v *review) noneFailing(length int) finding {
	if length/2-2 >= len(v.Graph.Cycles) {
		return finding{fmt.Sprintf("%d-cycles not counted", length), Unknown}
	}
	c := v.Graph.Cycles[length/2-2]
	return finding{fmt.Sprintf("failing %d-cycles: %s%d", length, atLeast(c.Exact), c.Failing), unless(c.Failing > 0, c.Exact)}
}

// noneFailingAtAll finds whether no cycle of any length fails.
func (v *review) noneFailingAtAll() finding {
	for _, c := range v.Graph.Cycles {
		if c.Failing > 0 {
			return v.noneFailing(c.Length)
		}
	}
	f := v.girthAbove(0)
	return finding{f.text, unless(false, v.Graph.Girth == 0)}
}

func (v *review) reviewMinors() {
	v.add(Statement{Name: "Theorem 3", Bound: v.theorem3(), Claim: "no vanishing 2×2 minor"}, v.definition3(), v.noneVanishing(2))
	v.add(Statement{Name: "Theorem 4", Bound: v.theorem4Bound(), Claim: "no vanishing 3×3 minor"}, v.theorem4Code(), v.noneVanishing(3))
	v.add(Statement{
		Name: "Theorem 4, case IV", Bound: v.caseIV(), Claim: "no failing 6-cycle",
	}, allOf(v.definition3(), v.oddField()), v.noneFailing(6))
	v.add(Statement{
		Name: "Corollary 2", Claim: "d_free ≥ 3, no failing 4- or 6-cycle",
	}, v.theorems3And4(), v.freeAtLeast(3).and(v.noneFailing(4)).and(v.noneFailing(6)))
}

func (v *review) truncationSuffices() finding {
	if v.Truncated == nil {
		return finding{"cycles inside H_μ^c not counted", Unknown}
	}
	for i, c := range v.Graph.Cycles {
		if inside := v.Truncated.Cycles[i]; c.Failing > 0 && inside.Exact && inside.Failing == 0 {
			return finding{v.noneFailing(c.Length).text + " per period, none inside H_μ^c", No}
		}
	}
	return finding{"no counterexample among the cycles counted", Unknown}
}

// reviewSupports takes the statements that hold for any labels.
func (v *review) reviewSupports() {
	always := condition{met: Yes}
	v.add(Statement{
		Name: "Section 3", Claim: "H has a failing cycle of some length only if H_μ^c has one",
		Flaw: "a cycle can span more than μ+1 blocks of rows",
	}, always, v.truncationSuffices())

	longest := 2 * min(v.rows, (v.Structure.Memory+1)*v.k)
	long := finding{"longer cycles not counted", Unknown}
	if v.Graph.Girth == 0 {
		long = v.girthAbove(0)
	}
	for _, c := range v.Graph.Cycles {
		if c.Length > longest && c.Count > 0 {
			long = finding{fmt.Sprintf("%d-cycles: %s%d", c.Length, atLeast(c.Exact), c.Count), No}
			break
		}
	}
	v.add(Statement{
		Name: "Remark 6", Claim: fmt.Sprintf("no cycle longer than %d", longest),
		Flaw: "the bound is for H_μ^c alone",
	}, always, long)

	meeting := finding{"none does", Yes}
	if i := v.firstMeetingItself(); i >= 0 {
		meeting = finding{fmt.Sprintf("that of set %d does", i+1), No}
	}
	v.add(Statement{Name: "Proposition 3", Claim: "no column meets its own shifts"}, v.proposition3Sets(), meeting)

	other := slices.IndexFunc(v.sets, func(set []int) bool { return !slices.Equal(set, v.sets[0]) })
	equal := require("equal sets", answer(other < 0), fmt.Sprintf("sets 1 and %d differ", other+1))
	v.add(Statement{
		Name: "Corollary 3", Claim: "no failing cycle", Flaw: "equal columns make 4-cycles, which fail over GF(2)",
	}, allOf(v.proposition3Sets().called("Proposition 3"), equal), v.noneFailingAtAll())

	apart := require("n-k divides no nonzero difference of any two marks", answer(v.apart(slices.Concat(v.sets...))),
		fmt.Sprintf("n-k = %d divides a difference of two marks", v.r))
	v.add(Statement{Name: "Theorem 5", Claim: "no failing cycle"}, allOf(v.strictSets(), v.setsStartAtOne(), apart), v.noneFailingAtAll())
}

// theorem8Flaw is why Theorem 8 promises nothing.
const theorem8Flaw = "shifts repeat an entry, so some cycles fail for every P and q"

// reviewLength takes the statements about 2ℓ-cycles.
func (v *review) reviewLength(l int) {
	claim, found := fmt.Sprintf("no failing %d-cycle", 2*l), v.noneFailing(2*l)
	if l%2 == 1 {
		v.add(Statement{
			Name: fmt.Sprintf("Theorem 6, ℓ=%d", l), Bound: v.theorem6(l), Claim: claim,
		}, allOf(v.definition3(), v.oddField()), found)
	} else {
		hypothesis := allOf(v.proposition3Sets().called("Proposition 3"), v.labelled(code.Power))
		// The exponents were looked at only if the rest of the hypothesis is met.
		exponents := Unknown
		if hypothesis.met == Yes {
			exponents = v.hypotheses.theorem7[l]
		}
		hypothesis = allOf(hypothesis, require("f(i,s) ≠ 0 on every cycle", exponents, fmt.Sprintf("f(i,s) = 0 on some %d-cycle", 2*l)))
		v.add(Statement{Name: fmt.Sprintf("Theorem 7, ℓ=%d", l), Bound: v.shape.theorem7(l), Claim: claim}, hypothesis, found)
	}
	prime := v.recipe.Prime
	if v.recipe.Labels != code.PrimePower {
		prime = primes.Above(l * v.k)
	}
	largePrime := require(fmt.Sprintf("P > %d", l*v.k), answer(prime > uint64(l*v.k)), fmt.Sprintf("P is %d", prime))
	v.add(Statement{
		Name: fmt.Sprintf("Theorem 8, ℓ=%d", l), Bound: v.theorem8(l, prime), Claim: claim, Flaw: theorem8Flaw,
	}, allOf(v.strictSets(), v.setsStartAtOne(), v.labelled(code.PrimePower), largePrime), found)
}
