package design

import (
	"slices"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
)

// This file draws the codes that enter a race. A mark is a row of the base
// matrix: one repair packet that covers the column's source packets.

const (
	// maxShortReach is the most rows of a short code. Its marks are few enough
	// that their places matter, so many sets are raced. In a long code any evenly
	// spread marks serve about equally well, and only weight and memory are raced.
	maxShortReach = 12
	// maxLinkWeight is the weight beyond which more costs time and gains next to nothing.
	maxLinkWeight = 16
	// minLongWeight is the least weight that a long code is given unasked. A
	// lighter one has an error floor that a race is too short to see.
	minLongWeight = 8

	shortEntrants = 96
	longEntrants  = 9
)

func (r *race) isLong() bool { return r.reach[0] > maxShortReach }

// heaviest returns the greatest weight that the race tries unasked.
func (r *race) heaviest() int { return min(maxLinkWeight, r.reach[0], dts.MaxMarks/r.K) }

// entrants returns the codes of the first heat. The first is a safe choice, in case the race is cut short.
func (r *race) entrants() ([]racer, error) {
	count := shortEntrants
	if r.isLong() {
		count = longEntrants
	}
	racers := make([]racer, count)
	for i := range racers {
		weight, shorten := r.shape(i)
		sets := make(dts.Family, r.K)
		for col := range sets {
			sets[col] = r.drawSet(col, weight, shorten)
		}
		var err error
		if racers[i], err = r.enter(sets); err != nil {
			return nil, err
		}
	}
	return racers, nil
}

// shape returns the weight of an entrant, and by how many eighths its sets are
// shorter than the deadline allows. A mark that comes well before the deadline
// can also serve the repairs of other packets.
func (r *race) shape(entrant int) (weight, shorten int) {
	shorten = entrant % 4
	if r.isLong() {
		shorten = (1 + entrant/3) % 3
	}
	heaviest := r.heaviest()
	switch {
	case !r.anyWeight:
		return r.Weight, shorten
	case r.isLong():
		return heaviest - entrant%3*max(heaviest-minLongWeight, 0)/2, shorten
	}
	return heaviest - entrant%(heaviest-min(3, heaviest)+1), shorten
}

// drawSet draws a set for a column, with distinct differences if it can. Its
// first mark is in the first block, for a short delay.
func (r *race) drawSet(col, weight, shorten int) []int {
	rows := max(weight, r.reach[col]*(8-shorten)/8)
	// Distinct differences need at least as many rows as there are differences.
	tries := 400
	if weight*(weight-1)/2 >= r.reach[col] && r.isLong() {
		tries = 1
	}
	var set []int
	for try := 0; try < tries && (try == 0 || r.ctx.Err() == nil); try++ {
		switch {
		case r.isLong():
			set = r.spreadMarks(weight, rows)
		case try < tries/2:
			set = r.scatterMarks(weight, rows)
		default:
			set = r.scatterMarks(weight, r.reach[col])
		}
		if kind, _ := (dts.Family{set}).Check(); kind == dts.Strict {
			break
		}
	}
	return set
}

func (r *race) firstMark(weight, rows int) int { return r.rng.IntN(min(r.r, rows-weight+1)) }

// scatterMarks returns marks anywhere in the rows.
func (r *race) scatterMarks(weight, rows int) []int {
	first := r.firstMark(weight, rows)
	set := []int{first}
	for _, step := range r.rng.Perm(rows - first - 1)[:weight-1] {
		set = append(set, first+1+step)
	}
	slices.Sort(set)
	return set
}

// spreadMarks returns one mark in each of some stretches of rows, so that no
// burst takes many of them. The stretches grow along the set: the early marks
// repair single losses soon, and the late ones outlast long bursts.
func (r *race) spreadMarks(weight, rows int) []int {
	first := r.firstMark(weight, rows)
	set := []int{first}
	stretches := weight - 1
	spare := rows - first - 1 - stretches
	// Stretch i begins after i rows and a share of the spare ones, which is the mean of a line and a parabola.
	start := func(i int) int { return first + 1 + i + spare*i*(i+stretches)/(2*stretches*stretches) }
	for i := range stretches {
		set = append(set, start(i)+r.rng.IntN(start(i+1)-start(i)))
	}
	return set
}

func (r *race) enter(sets dts.Family) (racer, error) {
	c, err := code.Build(r.Field, r.N, r.K, code.Recipe{Sets: sets, Labels: code.Random, Seed: r.rng.Uint64() >> 32})
	return racer{code: c}, err
}

// mutate returns a code with one of its sets drawn anew.
func (r *race) mutate(parent racer) (racer, error) {
	sets := parent.code.Recipe().Sets
	col := r.rng.IntN(r.K)
	sets[col] = r.drawSet(col, len(sets[col]), r.rng.IntN(4))
	return r.enter(sets)
}
