package erasure

import (
	"slices"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// An Unknown is a nonzero multiple of a missing source.
type Unknown struct {
	Seq    int64
	Factor byte
}

// A System is all that the repair packets say about the missing sources, in
// reduced row echelon form: no pivot occurs in another equation.
//
// So a source is determined exactly when an equation holds it alone. And since
// pivots are oldest, a source that leaves the window is in at most one equation,
// which says nothing about the others and can go with it.
//
// A System is not safe for concurrent use.
type System struct {
	combiner Combiner
	pending  []*equation
	solved   []*equation // each has one unknown, and waits for Drain
	spare    []*equation
	summands []Summand
}

// NewSystem returns a system without equations.
func NewSystem(f *Field) System { return System{combiner: Combiner{Field: f}} }

// Pending returns the number of equations that do not determine a source yet.
func (s *System) Pending() int { return len(s.pending) }

// Add takes in a repair packet, which says that the unknowns and the known
// summands add up to its body. There is at least one unknown, and they are in
// order of age. No known source is longer than the body.
//
// It works on the factors first, so that the body costs one pass, or none if the
// packet says nothing new.
func (s *System) Add(unknowns []Unknown, known []Summand, body []byte) {
	if len(s.spare) == 0 {
		s.spare = append(s.spare, new(equation))
	}
	e := s.spare[len(s.spare)-1]
	e.reset(unknowns)

	// Eliminate the pivots of the other equations.
	s.summands = append(s.summands[:0], known...)
	size := Padded(len(body))
	longest := size
	for _, other := range s.pending {
		if factor := e.factor(other.pivot); factor != 0 {
			s.addFactors(e, other, factor)
			s.summands = append(s.summands, Summand{Body: other.body, Factor: factor})
			longest = max(longest, len(other.body))
		}
	}
	if e.findPivot() {
		s.spare = s.spare[:len(s.spare)-1]
		// The copy overwrites all but the last vector, so only that needs clearing.
		e.body = e.body[:min(cap(e.body), size-kernel.RowBytes)]
		e.body = extend(e.body, longest)
		kernel.Copy(e.body, body)
		s.insert(e, s.summands)
	}
	clear(s.summands) // so that the bodies can be collected
}

// Substitute takes in a source that the equations may have been waiting for. Its body is padded.
func (s *System) Substitute(seq int64, body []byte) {
	for i, e := range s.pending {
		factor := e.factor(seq)
		if factor == 0 {
			continue
		}
		e.factors[seq-e.base] = 0
		s.addBody(e, body, factor)
		if seq == e.pivot {
			// No other equation has this source. And this one was not solved, so it has another.
			s.pending = slices.Delete(s.pending, i, i+1)
			e.findPivot()
			s.insert(e, nil)
			return
		}
	}
	s.collectSolved()
}

// insert adds an equation that holds no pivot of the others, once the summands are added to its body.
func (s *System) insert(e *equation, summands []Summand) {
	scale := s.combiner.inverse(e.factor(e.pivot))
	s.combiner.Combine(e.factors, scale, nil)
	s.combiner.Combine(e.body, scale, summands)
	for _, other := range s.pending {
		if factor := other.factor(e.pivot); factor != 0 {
			s.addFactors(other, e, factor)
			s.addBody(other, e.body, factor)
		}
	}
	s.pending = append(s.pending, e)
	s.collectSolved()
}

// addFactors adds a multiple of other's left side to e's. The pivot of other is no older than e's.
func (s *System) addFactors(e, other *equation, factor byte) {
	offset := int(other.base - e.base)
	e.factors = extend(e.factors, offset+len(other.factors))
	s.combiner.addMultiple(e.factors[offset:], other.factors, factor)
}

// addBody adds a multiple of a padded body to e's.
func (s *System) addBody(e *equation, body []byte, factor byte) {
	e.body = extend(e.body, len(body))
	s.combiner.addMultiple(e.body, body, factor)
}

func (s *System) collectSolved() { s.moveIf(&s.solved, (*equation).isSolved) }

// Solved reports whether some source waits for [System.Drain].
func (s *System) Solved() bool { return len(s.solved) > 0 }

// Drain calls take with each source that has been determined, and forgets it.
// The body is padded with zeros, and is valid only during the call.
func (s *System) Drain(take func(seq int64, body []byte)) {
	for _, e := range s.solved {
		take(e.pivot, e.body)
	}
	s.spare = append(s.spare, s.solved...)
	s.solved = s.solved[:0]
}

// Expire drops the equations that hold a source before the given one.
func (s *System) Expire(before int64) {
	if len(s.pending) > 0 {
		s.moveIf(&s.spare, func(e *equation) bool { return e.pivot < before })
	}
}

// moveIf moves the pending equations that meet a condition to another list.
func (s *System) moveIf(to *[]*equation, condition func(*equation) bool) {
	s.pending = slices.DeleteFunc(s.pending, func(e *equation) bool {
		moved := condition(e)
		if moved {
			*to = append(*to, e)
		}
		return moved
	})
}
