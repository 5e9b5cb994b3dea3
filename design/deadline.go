package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/linksim"
)

// A Link is a packet link that a code must serve.
type Link struct {
	channel.Loss
	// Deadline is how many later packets of the coded stream a repair may take.
	Deadline int
}

// A LinkResult is a code, and how it fares on its link. The counts come from a
// simulation that played no part in choosing it.
type LinkResult struct {
	Code *code.Code
	// Missed of Packets source packets were still missing at their deadline.
	Packets, Missed int64
	// MeanDelay is that of the repairs in time, in packets of the coded stream.
	MeanDelay float64
	// LongestBurst is the longest run of losses that is always repaired in
	// time, if no other packet is lost. It is exact.
	LongestBurst int
}

// A heat is one round of the race between codes. Residual losses of 1e-5 are too
// rare to rank many codes by, so the link is made worse until the leader misses
// the given share, and less so as the field narrows.
type heat struct {
	residual float64
	packets  int // for each code
	keep     int
	mutants  int // new codes to breed from each that is kept
}

var heats = [...]heat{{1e-2, 30_000, 8, 5}, {4e-3, 80_000, 16, 0}, {1e-3, 400_000, 5, 0}, {2e-4, 1_500_000, 1, 0}}

const (
	entrants = 96
	// The final estimate runs this many streams of this many packets.
	finalStreams, finalPackets = 16, 1_000_000
	// Beyond these, more weight or memory costs time and gains next to nothing.
	maxLinkWeight, maxLinkRows = 8, 96
)

// A racer is a code in the race, with its last counts.
type racer struct {
	code                     *code.Code
	missed, repaired, waited int64
}

// A race chooses a code for a link.
type race struct {
	*designer
	link      Link
	reach     []int // for each column, the rows of the base matrix that come by its deadline
	anyWeight bool
	cost      int // of a packet, relative to a short code
}

// ForLink returns the systematic code that leaves the least loss on a link,
// among those it tries: it races some hundred through the real packet receiver.
// The field is GF(256) or GF(2). If the request's Weight is 0 it is chosen too,
// up to 8. The sets are a weak DTS wherever the deadline leaves room for one.
// If ctx ends, the error is the context's: a code is of no use without its figures.
func ForLink(ctx context.Context, req Request, link Link) (LinkResult, error) {
	r, err := newRace(ctx, req, link)
	if err != nil {
		return LinkResult{}, err
	}
	return r.choose()
}

func (r *race) choose() (_ LinkResult, err error) {
	lightest, heaviest := r.Weight, r.Weight
	if r.anyWeight {
		heaviest = min(maxLinkWeight, r.reach[0])
		lightest = min(3, heaviest)
	}
	field := make([]racer, entrants)
	for i := range field {
		sets := make(dts.Family, r.K)
		for col := range sets {
			sets[col] = r.drawSet(col, lightest+i%(heaviest-lightest+1), i%4)
		}
		if field[i], err = r.enter(sets); err != nil {
			return LinkResult{}, err
		}
	}
	for i, h := range heats {
		r.report(fmt.Sprintf("racing %d codes, heat %d of %d", len(field), i+1, len(heats)))
		if field, err = r.runHeat(field, h); err != nil {
			return LinkResult{}, err
		}
	}
	r.report("measuring the winner")
	return r.measure(field[0].code)
}

func newRace(ctx context.Context, req Request, link Link) (*race, error) {
	given := req.Weight
	req.Weight = cmp.Or(req.Weight, 1)
	d, err := newDesigner(ctx, req)
	if err := cmp.Or(err, link.Validate()); err != nil {
		return nil, err
	}
	switch {
	case d.Family != Auto || d.Form != code.Systematic || d.Lift > 1:
		return nil, errors.New("a code for a deadline is systematic and chooses its own family; it takes no family, form or lift")
	case link.Deadline < 1 || link.Deadline > linksim.MaxDeadline:
		return nil, fmt.Errorf("the deadline is %d packets; it must be from 1 to %d", link.Deadline, linksim.MaxDeadline)
	case link.P == 0 || link.P >= float64(d.r)/float64(d.N):
		return nil, fmt.Errorf("the loss is %v; for rate %d/%d it must be above 0 and below %.3g, the share of repair packets",
			link.P, d.K, d.N, float64(d.r)/float64(d.N))
	}
	r := &race{designer: d, link: link, anyWeight: given == 0, reach: make([]int, d.K)}
	place := func(row int) int { return row/d.r*d.N + d.K + row%d.r }
	rows := min(max(maxLinkRows, given), linksim.MaxDeadline/d.K*d.r)
	if d.MaxMemory > 0 {
		rows = min(rows, (min(d.MaxMemory, rows)+1)*d.r)
	}
	for col := range r.reach {
		for r.reach[col] < rows && place(r.reach[col])-col <= link.Deadline {
			r.reach[col]++
		}
	}
	if r.reach[0] < req.Weight {
		return nil, fmt.Errorf("%w: weight %d needs a deadline of %d and a memory of %d; allow those, or lower the weight or the rate",
			ErrUnmet, req.Weight, place(req.Weight-1), (req.Weight-1)/d.r)
	}
	r.cost = 1 + r.reach[0]/32 + cmp.Or(given, maxLinkWeight)/8
	return r, nil
}

// drawSet draws a set for a column. Its first mark is in the first block, for a
// short delay; and it is shortened by so many eighths, since a mark that comes
// well before the deadline can also serve the repairs of other packets.
func (r *race) drawSet(col, weight, shorten int) (set []int) {
	rows := max(weight, r.reach[col]*(8-shorten)/8)
	for try := range 400 {
		if try == 200 {
			rows = r.reach[col]
		}
		set = append(set[:0], r.rng.IntN(min(r.r, rows-weight+1)))
		for _, step := range r.rng.Perm(rows - set[0] - 1)[:weight-1] {
			set = append(set, set[0]+1+step)
		}
		slices.Sort(set)
		if kind, _ := (dts.Family{set}).Check(); kind == dts.Strict {
			break
		}
	}
	return set
}

func (r *race) enter(sets dts.Family) (racer, error) {
	c, err := code.Build(r.Field, r.N, r.K, code.Recipe{Sets: sets, Labels: code.Random, Seed: r.rng.Uint64() >> 32})
	return racer{code: c}, err
}

// runHeat runs all codes through the same losses, and returns the best and their mutants.
func (r *race) runHeat(field []racer, h heat) ([]racer, error) {
	loss, err := r.worsen(field[0].code, h)
	if err != nil {
		return nil, err
	}
	seed := r.rng.Uint64()
	if err := r.runAll(field, loss, h.packets/r.cost, func(int) uint64 { return seed }); err != nil {
		return nil, err
	}
	// Each unit of weight costs arithmetic, so it must buy 2% less loss.
	score := func(x racer) int64 { return x.missed * int64(50+len(x.code.Recipe().Sets[0])) }
	slices.SortStableFunc(field, func(a, b racer) int { return cmp.Or(cmp.Compare(score(a), score(b)), cmp.Compare(a.waited, b.waited)) })

	field = field[:h.keep]
	for i := range h.keep * h.mutants {
		sets, col := field[i%h.keep].code.Recipe().Sets, r.rng.IntN(r.K)
		sets[col] = r.drawSet(col, len(sets[col]), r.rng.IntN(4))
		mutant, err := r.enter(sets)
		if err != nil {
			return nil, err
		}
		field = append(field, mutant)
	}
	return field, nil
}

// worsen returns the link, with its loss raised until a code misses about the heat's share.
func (r *race) worsen(c *code.Code, h heat) (channel.Loss, error) {
	low, high := r.link.Loss, r.link.Loss
	high.P = float64(r.r) / float64(r.N)
	if high.Burst > 0 {
		high.P = min(high.P, high.Burst/(1+high.Burst))
	}
	packets := h.packets / 4 / r.cost
	for range 5 {
		middle, trial := channel.Loss{P: (low.P + high.P) / 2, Burst: low.Burst}, racer{code: c}
		if err := r.run(&trial, middle, packets, 0); err != nil {
			return low, err
		}
		if float64(trial.missed) < h.residual*float64(packets) {
			low = middle
		} else {
			high = middle
		}
	}
	return low, nil
}

func (r *race) runAll(field []racer, loss channel.Loss, packets int, seed func(i int) uint64) error {
	var wg sync.WaitGroup
	errs, cores := make([]error, len(field)), make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range field {
		cores <- struct{}{}
		wg.Go(func() {
			errs[i] = r.run(&field[i], loss, packets, seed(i))
			<-cores
		})
	}
	wg.Wait()
	return cmp.Or(errs...)
}

func (r *race) run(x *racer, loss channel.Loss, packets int, seed uint64) error {
	link, err := linksim.New(x.code, r.link.Deadline)
	if err := cmp.Or(err, r.ctx.Err()); err != nil {
		return err
	}
	delays := make([]int32, packets)
	err = link.Run(r.ctx, loss.Start(channel.NewSource(seed, 0)), link.Steady(), delays)
	*x = racer{code: x.code}
	for _, delay := range delays {
		if delay == linksim.Missed {
			x.missed++
		} else if delay > 0 {
			x.repaired, x.waited = x.repaired+1, x.waited+int64(delay)
		}
	}
	return err
}

func (r *race) measure(c *code.Code) (LinkResult, error) {
	streams, seed, packets := slices.Repeat([]racer{{code: c}}, finalStreams), r.rng.Uint64(), finalPackets/r.cost
	link, err := linksim.New(c, r.link.Deadline)
	if err := cmp.Or(err, r.runAll(streams, r.link.Loss, packets, func(i int) uint64 { return seed + uint64(i) })); err != nil {
		return LinkResult{}, err
	}
	result := LinkResult{Code: c, Packets: finalStreams * int64(packets)}
	var repaired, waited int64
	for _, s := range streams {
		result.Missed, repaired, waited = result.Missed+s.missed, repaired+s.repaired, waited+s.waited
	}
	result.MeanDelay = float64(waited) / float64(max(repaired, 1))
	result.LongestBurst, err = link.LongestBurst(r.ctx)
	return result, err
}
