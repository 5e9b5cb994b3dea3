package design

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// The work of a search for labels.
const (
	labelSteps   = 1 << 27
	labelLongest = 8 // the longest cycles that it looks at
)

// SearchLabels returns the (n, k) code of the recipe's form and sets, with the
// best labels that it finds from the recipe's seed. In order of rank it wants
// few failing 4-cycles, a high free distance, few codewords of that weight, and
// few failing 6- and 8-cycles. If ctx ends, it returns its best so far and no error.
func SearchLabels(ctx context.Context, field *gf.Field, n, k int, recipe code.Recipe) (*code.Code, error) {
	l, err := newLabelling(field, n, k, recipe)
	if err != nil {
		return nil, err
	}
	l.polish(tanner.NewBudget(ctx, 2*labelSteps))
	return l.code, nil
}

// A labelling is a code whose labels are being improved.
type labelling struct {
	labelled
	spec    code.Spec
	rng     *rand.Rand
	sets    int // the terms of the sets come first, and are this many
	ceiling int // a weight that the free distance cannot exceed
}

// A labelled is one choice of labels, and its merits.
type labelled struct {
	code      *code.Code
	exponents []int
	failing   int   // 4-cycles
	distance  int   // the free distance, at least; 0 until it is measured
	words     int64 // of that weight, or MaxInt64 if they were not counted
	cost      int64 // of all failing cycles
	lightest  []int // the terms of one of those words
}

func (a *labelled) compare(b *labelled) int {
	return cmp.Or(cmp.Compare(a.failing, b.failing), cmp.Compare(b.distance, a.distance), cmp.Compare(a.words, b.words), cmp.Compare(a.cost, b.cost))
}

// exponents says which exponents of α are tried, and which alternating sum makes
// a cycle fail. In a large field they stay so small that no sum goes round the
// group, or half way round it: only the sum 0 can fail.
func exponents(f *gf.Field) (modulus int, failing func(*tanner.Cycle) (int, bool)) {
	modulus, large := int(min(f.Size()-1, 1<<16)), f.Size() > 1<<16
	if large {
		modulus = 1 << 12
	}
	return modulus, func(c *tanner.Cycle) (int, bool) {
		if len(c.In)%2 == 1 && f.Characteristic() != 2 {
			return modulus / 2, !large
		}
		return 0, !c.Balanced()
	}
}

func newLabelling(field *gf.Field, n, k int, recipe code.Recipe) (*labelling, error) {
	recipe.Labels, recipe.Prime = code.Ones, 0
	c, err := code.Build(field, n, k, recipe)
	if err != nil {
		return nil, err
	}
	l := &labelling{spec: c.Spec(), rng: newRand(recipe.Seed), ceiling: tanner.MaxWeight}
	l.sets = len(slices.Concat(recipe.Sets...))
	if w, _ := recipe.Sets.Weight(); c.IsSystematic() {
		l.ceiling = min(l.ceiling, w+1)
	}
	if field.Size() > 2 {
		l.spec.Recipe.Labels = code.Searched
	}
	modulus, _ := exponents(field)
	l.exponents = l.draw(modulus)
	l.code = l.build(l.exponents)
	return l, nil
}

// draw returns random exponents for the sets, and 0 for the identity.
func (l *labelling) draw(modulus int) []int {
	exponents := make([]int, len(l.spec.Terms))
	for term := range l.sets {
		exponents[term] = l.rng.IntN(modulus)
	}
	return exponents
}

func (l *labelling) build(exponents []int) *code.Code {
	for term, e := range exponents {
		l.spec.Terms[term].Value = l.spec.Field.Exp(uint64(e))
	}
	return mustBuild(l.spec)
}

// mustBuild returns the code of a spec that differs from a valid one only in its shifts and its nonzero labels.
func mustBuild(spec code.Spec) *code.Code {
	c, err := code.New(spec)
	if err != nil {
		panic(err)
	}
	return c
}

func graphOf(c *code.Code) *tanner.Graph {
	g, err := tanner.OfCode(c)
	if err != nil {
		panic(err) // only a lifted code can be too large, and lift checks for that
	}
	return g
}

// polish improves the labels with the longer cycles in view. It loses no merit.
func (l *labelling) polish(b *tanner.Budget) {
	if l.spec.Field.Size() > 2 {
		l.improve(labelLongest, b, b.Left())
	}
}

// improve first clears the cycles up to a length, as far as it can, and then
// changes one label at a time in some lightest codeword. It starts nothing new
// after it has spent its share of the budget.
func (l *labelling) improve(longest int, b *tanner.Budget, share int64) {
	stop := b.Left() - share
	modulus, failing := exponents(l.spec.Field)
	s := newResidues(modulus, slices.Clone(l.exponents), l.rng)
	known := s.gather(graphOf(l.code), longest, b.Part(share/4), failing) >= 4
	try := func() (gained bool) {
		next := labelled{exponents: slices.Clone(s.values), failing: s.broken(4), cost: s.cost}
		if !known {
			next.failing++ // some 4-cycle that was not met may fail
		}
		if l.distance > 0 && next.failing > l.failing {
			return false
		}
		next.code = l.build(next.exponents)
		l.measure(&next, b)
		order := next.compare(&l.labelled)
		if l.distance == 0 || order <= 0 {
			l.labelled = next
		}
		return order < 0
	}
	l.cost = s.cost
	s.solve(b.Part(share / 4))
	try()
	for idle := 0; idle < 2*longest*l.sets && modulus > 1 && b.Left() > stop; idle++ {
		s.setAll(l.exponents)
		switch {
		case len(l.lightest) == 0 && l.cost == 0:
			return
		case idle >= 4*l.sets && idle%2 == 0:
			// Single changes have stopped helping, so start afresh, from labels that are more or less good.
			s.setAll(l.draw(modulus))
			s.solve(b.Part(min(share/64, int64(256*len(s.rules))>>l.rng.IntN(16))))
		case len(l.lightest) > 0 && (idle%4 < 3 || l.cost == 0):
			s.move(l.lightest[l.rng.IntN(len(l.lightest))], true, b)
		default:
			s.move(l.rng.IntN(l.sets), idle%2 == 0, b)
		}
		if try() {
			idle = 0
		}
	}
}

// measure finds the free distance of a choice of labels, and its lightest words.
func (l *labelling) measure(m *labelled, b *tanner.Budget) {
	g := graphOf(m.code)
	finder := tanner.NewFinder(g)
	b.Spend(256*len(l.spec.Terms) + len(l.spec.Terms)*len(l.spec.Terms)/g.Rows)
	for m.distance = 1; ; m.distance++ {
		mendable := 0
		query := tanner.Query{Weight: m.distance, Starts: g.Cols, Limit: tanner.Endless}
		complete := finder.Find(query, b, func(cols []int, _ []gf.Elem) bool {
			m.words++
			var terms []int
			labelled := 0
			for _, col := range cols {
				if _, edges := g.Column(col); int(edges[0].Term) < l.sets {
					labelled++
					for _, e := range edges {
						terms = append(terms, int(e.Term))
					}
				}
			}
			// No labels mend the word of a single information symbol.
			if labelled > 1 {
				if mendable++; l.rng.IntN(mendable) == 0 {
					m.lightest = terms
				}
			}
			return b.Spend(8 * len(terms))
		})
		if !complete {
			m.words = math.MaxInt64
		}
		if m.words > 0 || m.distance == l.ceiling {
			return
		}
	}
}
