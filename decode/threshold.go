package decode

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

// threshold is the decoder of Massey, "Threshold decoding" (1963). Without
// 4-cycles, no other symbol is in two of a symbol's w checks. So with at most
// ⌊w/2⌋ errors, more than half of them show its error if it has one, and no more
// than half show any if it has none. Each correction is fed back to the syndrome.
//
// The output is no decision, and is not reported as a codeword, if several
// symbols could take the blame for a check, or if the erased ones are not determined.
type threshold struct {
	h, columns *sparse.Matrix
	syndrome   []gf.Elem
	erasure    *erasure
	zeros      []gf.Elem
}

// maxCycleSteps bounds the search for a 4-cycle.
const maxCycleSteps = 1 << 30

func newThreshold(h *sparse.Matrix, config Config) (engine, error) {
	t := &threshold{h: h, erasure: newErasureSolver(h), zeros: make([]gf.Elem, h.Cols())}
	t.columns = t.erasure.columns
	met := make([]int, h.Cols()) // 1 + the last column that shared a check with each
	steps := 0
	for col := range h.Cols() {
		if len(t.columns.Row(col)) < 2 {
			continue
		}
		for _, in := range t.columns.Row(col) {
			if steps += len(h.Row(in.Col)); steps > maxCycleSteps {
				return nil, errors.New("the rows are too heavy for threshold decoding: their squared weights add up to over 2^30")
			}
			for _, e := range h.Row(in.Col) {
				if e.Col != col && met[e.Col] == col+1 {
					return nil, fmt.Errorf("threshold decoding needs a code without 4-cycles, and columns %d and %d share two checks; "+
						"use sum-product, or build the code from a strict DTS", col+1, e.Col+1)
				}
				met[e.Col] = col + 1
			}
		}
	}
	e := newOneByOne(h.Field(), h.Cols(), config)
	e.correct = t.correct
	return e, nil
}

func (t *threshold) correct(ctx context.Context, word []gf.Elem, erased []bool) (bool, error) {
	t.syndrome = t.h.Syndrome(t.syndrome[:0], word)
	for col := range word {
		if checks := t.columns.Row(col); len(checks) > 1 {
			t.vote(&word[col], checks)
		}
	}
	decided := true
	for row, sum := range t.syndrome {
		if sum != 0 && !t.blame(word, erased, row) {
			decided = false
		}
	}
	if !decided || !slices.Contains(erased, true) {
		return decided, ctx.Err()
	}
	// Which erasures are determined does not depend on the word.
	clear(t.zeros)
	return t.erasure.correct(ctx, t.zeros, erased)
}

// vote corrects a symbol by the error that most of its checks show, if there is
// one. The checks are a row of the transpose, so their Col is the check.
func (t *threshold) vote(symbol *gf.Elem, checks []sparse.Entry) {
	f := t.h.Field()
	for _, candidate := range checks[:(len(checks)+1)/2] { // a majority has a member among these
		if t.syndrome[candidate.Col] == 0 {
			continue
		}
		shown, votes := f.Div(t.syndrome[candidate.Col], candidate.Value), 0
		for _, e := range checks {
			if t.syndrome[e.Col] == f.Mul(shown, e.Value) {
				votes++
			}
		}
		if 2*votes > len(checks) {
			*symbol = f.Sub(*symbol, shown)
			for _, e := range checks {
				t.syndrome[e.Col] = f.Sub(t.syndrome[e.Col], f.Mul(shown, e.Value))
			}
			return
		}
	}
}

// blame puts what is left in a check down to a symbol that is in no other, and
// to an erased one if it can. It reports whether there was just one to choose.
func (t *threshold) blame(word []gf.Elem, erased []bool, row int) bool {
	var culprit sparse.Entry
	candidates := 0
	for _, e := range t.h.Row(row) {
		switch {
		case len(t.columns.Row(e.Col)) != 1:
		case candidates == 0 || erased[e.Col] && !erased[culprit.Col]:
			culprit, candidates = e, 1
		case erased[e.Col] == erased[culprit.Col]:
			candidates++
		}
	}
	if candidates > 0 {
		f := t.h.Field()
		word[culprit.Col] = f.Sub(word[culprit.Col], f.Div(t.syndrome[row], culprit.Value))
	}
	return candidates == 1
}
