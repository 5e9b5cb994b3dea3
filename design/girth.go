package design

// This file designs unlifted codes of a given girth, which is the aim of Section 4 of the paper.
// The problem is that of Battaglioni, Tasdighi, Cancellieri, Chiaraluce and Baldi, "Design and
// analysis of time-invariant SC-LDPC convolutional codes with small constraint length"
// (arXiv:1703.00332). It decides whether such a code exists, bounds its memory from below,
// and steers the searches of girth_search.go.
//
// The protograph of a family has a column for each set, n-k rows, and for each mark an edge to
// the row of its remainder modulo n-k. The Tanner graph is an endless cover of it.

import (
	"errors"
	"fmt"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// The girths that a request may ask for.
const (
	minGirth = 6
	maxGirth = 12
)

// The work of a design for girth.
const (
	maxGirthMarks = 1 << 14 // the rows of the base matrix
	firstSteps    = 1 << 19 // for each set of a first family, at one memory
	girthSteps    = 1 << 30 // for a first family, and again for shorter ones
	trialSteps    = 1 << 28 // for one memory
	proofSteps    = 1 << 29 // for ruling out less memory
)

func (d *designer) checkGirth() error {
	switch {
	case d.Girth == 0:
		return nil
	case d.Girth < minGirth || d.Girth > maxGirth || d.Girth%2 == 1:
		return fmt.Errorf("the girth is %d; it must be 6, 8, 10 or 12", d.Girth)
	case d.Lift > 1:
		return errors.New("a girth can be asked only of a code that is not lifted; a lift removes all the short cycles that it can")
	case d.Family == Weak || d.Family == Dense:
		return fmt.Errorf("the %s family has 4-cycles, so it does not go with a girth", d.Family)
	case d.Family == Strict && d.Girth > minGirth:
		return errors.New("a girth above 6 is searched among all sets without 4-cycles; leave out the family")
	}
	return nil
}

// inevitableCycle says why no family of the request's size has its girth, or returns nil if some
// family does. A closed walk of the protograph that takes each edge equally often in both
// directions is a cycle whatever the marks are, and marks that lie far apart leave no
// other. Kim, No, Chung and Shin list those walks in "Quasi-cyclic low-density parity-check codes
// with girth larger than 12" (IEEE Trans. Inf. Theory, 2007). Below length 12, each has a double edge.
func (d *designer) inevitableCycle() error {
	var reason string
	switch {
	case d.Weight <= d.r:
		return nil
	case d.Weight > 2*d.r:
		reason = "some three marks of a set are equal modulo n-k, and their shifts close a 6-cycle"
	case d.Girth < 10:
		return nil
	case d.Weight > d.r+1:
		reason = "a set has two pairs of marks that are equal modulo n-k, and their shifts close a cycle of length 8 or less"
	case d.sets > d.r:
		reason = "every set has two marks that are equal modulo n-k, two sets have those in the same row, and their shifts close a cycle of length 8 or less"
	case d.Girth == 12 && d.sets > 1:
		reason = "every set has two marks that are equal modulo n-k, and with a second set their shifts close a cycle of length 10 or less"
	default:
		return nil
	}
	weight := d.r
	if d.Girth == 8 {
		weight = 2 * d.r
	}
	return fmt.Errorf("%w: none of girth %d can exist with weight %d and n-k = %d, whatever its memory: %s. Lower the weight to %d, "+
		"or keep the rate and multiply n and k by %d, or lift a code",
		ErrUnmet, d.Girth, d.Weight, d.r, reason, weight, (d.Weight+weight-1)/weight)
}

// girthBound bounds the memory by counting, as Moore's bound does. Paths of less than half the girth
// that start from one node end in different nodes, and cannot reach further than the memory allows.
func (d *designer) girthBound() int {
	edges := d.sets * d.Weight
	// The pairs of edges that meet in a row are fewest if the rows have nearly equal weights.
	light, heavyRows := edges/d.r, edges%d.r
	pairsInRows := (d.r-heavyRows)*light*(light-1) + heavyRows*(light+1)*light
	onward := d.Weight - 1

	// A path of two edges from a row can end in r(2μ+1)-1 other rows, one of three edges
	// from a column in r(3μ+1) rows, and one of four edges from a row in r(4μ+1)-1 others.
	fits := func(memory int) bool {
		return d.r*(memory+1) >= d.Weight &&
			d.r*(d.r*(2*memory+1)-1) >= edges*onward &&
			d.sets*d.r*(3*memory+1) >= edges+pairsInRows*onward &&
			(d.Girth < 10 || d.r*(d.r*(4*memory+1)-1) >= edges*onward+pairsInRows*onward*onward)
	}
	memory := 0
	for !fits(memory) && memory < maxGirthMarks {
		memory++
	}
	return memory
}

// withGirth returns the code of least memory that it finds with a girth of 8 or more.
func (d *designer) withGirth() (Result, error) {
	if err := d.inevitableCycle(); err != nil {
		return Result{}, err
	}
	hunt := &girthHunt{designer: d, least: d.girthBound()}
	hunt.untried = hunt.least
	if !hunt.findAny() {
		return Result{}, fmt.Errorf("%w: a code of girth %d exists, with a memory of %d or more, but the search did not reach one; "+
			"lower the girth, the weight or the rate", ErrUnmet, d.Girth, hunt.least)
	}
	// A short exhaustive search settles a small request. For any other, a good code matters before a good bound.
	hunt.searchUpwards(proofSteps / 16)
	hunt.searchDownwards()
	hunt.searchUpwards(proofSteps)

	l, err := newLabelling(d.Field, d.N, d.K, d.recipe(hunt.best))
	if err != nil {
		return Result{}, err
	}
	l.polish(tanner.NewBudget(d.ctx, labelSteps))
	if err := d.checkEncodable(l.code); err != nil {
		return Result{}, err
	}
	return Result{Code: l.code, LowerBound: hunt.least}, nil
}

// A girthHunt closes in on the least memory from both sides.
type girthHunt struct {
	*designer
	best dts.Family
	// No family has a memory below least, and none that suits the form has one below untried.
	least, untried int
}

func (h *girthHunt) bestMemory() int { return h.best.Scope() / h.r }

// wander runs a local search within a memory, and reports whether it found a family.
func (h *girthHunt) wander(memory int, b *tanner.Budget) bool {
	h.report(fmt.Sprintf("girth %d with memory %d", h.Girth, memory))
	found := h.newGirthSearch(memory).wander(h.best, b)
	if found != nil {
		h.best = found
	}
	return found != nil
}

// findAny doubles the memory until a short search succeeds, and reports whether one did.
func (h *girthHunt) findAny() bool {
	b := tanner.NewBudget(h.ctx, girthSteps)
	longest := maxGirthMarks/h.r - 1
	for memory := h.least; memory <= longest && b.Spend(1); memory = min(2*memory+1, longest) {
		if memory == longest {
			return h.wander(memory, b)
		}
		if h.wander(memory, b.Part(min(firstSteps*int64(h.sets), b.Left()/8))) {
			return true
		}
	}
	return false
}

// searchDownwards lowers the memory until the local search fails. The stride shrinks
// with each failure, and only a stride of 1 gets the whole trial.
func (h *girthHunt) searchDownwards() {
	b := tanner.NewBudget(h.ctx, girthSteps)
	for stride := 1 + h.bestMemory()/8; stride > 0 && b.Spend(1); {
		var steps int64 = trialSteps
		if stride > 1 {
			steps /= 8
		}
		if memory := h.bestMemory() - stride; memory < h.untried || !h.wander(memory, b.Part(steps)) {
			stride /= 2
		}
	}
}

// searchUpwards tries every family of one memory after another, until it reaches the best or runs out of steps.
func (h *girthHunt) searchUpwards(steps int64) {
	b := tanner.NewBudget(h.ctx, steps)
	for ; h.untried < h.bestMemory(); h.untried++ {
		h.report(fmt.Sprintf("every family of girth %d with memory %d", h.Girth, h.untried))
		found, exists := h.newGirthSearch(h.untried).exhaust(b)
		switch {
		case found != nil:
			h.best = found
			return
		case b.Left() < 0:
			return
		case !exists:
			h.least = h.untried + 1
		}
	}
}
