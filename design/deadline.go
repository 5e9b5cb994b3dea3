package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/linksim"
)

// A Link is a packet link that a code must serve.
type Link struct {
	channel.Loss
	// Deadline is how many later packets of the coded stream a repair may take.
	Deadline int
}

// A LinkResult is a code, and how it fares on its link. For a [Link], the counts
// come from a simulation that played no part in choosing it.
type LinkResult struct {
	Code *code.Code
	// Missed of Packets source packets were still missing at their deadline.
	Packets, Missed int64
	// MeanDelay is that of the repairs in time, in packets of the coded stream.
	MeanDelay float64
	// LongestBurst is the longest run of losses that is always repaired in
	// time, if no other packet is lost. It is exact unless Interrupted is set.
	LongestBurst int
	// Interrupted is set if the context ended first. The code is then the best
	// so far, Packets may be few or none, and LongestBurst is a lower bound.
	Interrupted bool
}

// ForLink returns the systematic code that leaves the least loss on a link,
// among those it tries: it races them through the real packet receiver. The
// field is GF(256) or GF(2). If the request's Weight is 0 it is chosen too, up to
// 16. The memory may be as long as the deadline. The sets are a weak DTS wherever
// a few hundred draws find one.
//
// If ctx ends during the race, ForLink returns the best code so far.
func ForLink(ctx context.Context, req Request, link Link) (LinkResult, error) {
	r, err := newRace(ctx, req, link)
	if err != nil {
		return LinkResult{}, err
	}
	return r.choose()
}

// ForTrace is [ForLink] for a link that is known by a record of its losses. The
// race is run on the trace, and the counts are those of playing it once, as
// package sim does. No other losses are at hand to measure the winner on, so on
// a short trace they flatter it.
func ForTrace(ctx context.Context, req Request, trace *channel.Trace, deadline int) (LinkResult, error) {
	if trace == nil || trace.Model().Burst == 0 {
		return LinkResult{}, errors.New("a trace to design for must have both lost packets and packets that arrived")
	}
	r, err := newRace(ctx, req, Link{Loss: trace.Model(), Deadline: deadline})
	if err != nil {
		return LinkResult{}, err
	}
	r.trace = trace
	return r.choose()
}

func newRace(ctx context.Context, req Request, link Link) (*race, error) {
	given := req.Weight
	req.Weight = cmp.Or(req.Weight, 1)
	d, err := newDesigner(ctx, req)
	if err := cmp.Or(err, link.Validate()); err != nil {
		return nil, err
	}
	r := &race{designer: d, link: link, anyWeight: given == 0, reach: make([]int, d.K)}
	switch {
	case d.Girth != 0:
		return nil, errors.New("a code for a deadline chooses its own sets; it takes no girth")
	case d.Family != Auto || d.Form != code.Systematic || d.Lift > 1:
		return nil, errors.New("a code for a deadline is systematic and chooses its own family; it takes no family, form or lift")
	case d.avoidsAbsorbingSets():
		return nil, errors.New("a code for a deadline is decoded by elimination, which absorbing sets do not trap; leave them out")
	case link.Deadline < 1 || link.Deadline > linksim.MaxDeadline:
		return nil, fmt.Errorf("the deadline is %d packets; it must be from 1 to %d", link.Deadline, linksim.MaxDeadline)
	case link.P == 0 || link.P >= r.capacity():
		return nil, fmt.Errorf("the loss is %.4g; for rate %d/%d it must be above 0 and below %.3g, the share of repair packets",
			link.P, d.K, d.N, r.capacity())
	}

	// place returns where the repair packet of a row of the base matrix is in the coded stream.
	place := func(row int) int { return row/d.r*d.N + d.K + row%d.r }
	for col := range r.reach {
		for row := 0; place(row)-col <= link.Deadline && (d.MaxMemory == 0 || row/d.r <= d.MaxMemory); row++ {
			r.reach[col]++
		}
	}
	if r.reach[0] < req.Weight {
		return nil, fmt.Errorf("%w: weight %d needs a deadline of %d and a memory of %d; allow those, or lower the weight or the rate",
			ErrUnmet, req.Weight, place(req.Weight-1), (req.Weight-1)/d.r)
	}
	r.cost = 1 + cmp.Or(given, r.heaviest())/8
	return r, nil
}
