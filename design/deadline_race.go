package design

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/linksim"
)

// A heat is one round of the race between codes. Residual losses of 1e-5 are too
// rare to rank many codes by, so the link is made worse until the leader misses
// the given share, and less so as fewer codes remain.
type heat struct {
	residual float64
	packets  int // for each code, before the race's cost is taken into account
	keep     int
	mutants  int // new codes to breed from each that is kept
}

var (
	shortHeats = []heat{
		{residual: 1e-2, packets: 30_000, keep: 8, mutants: 5},
		{residual: 4e-3, packets: 80_000, keep: 16},
		{residual: 1e-3, packets: 400_000, keep: 5},
		{residual: 2e-4, packets: 1_500_000, keep: 1},
	}
	longHeats = []heat{
		{residual: 1e-3, packets: 1_000_000, keep: 4},
		{residual: 2e-4, packets: 3_000_000, keep: 1},
	}
)

const (
	// The winner is measured on this many streams of this many packets.
	finalStreams = 16
	finalPackets = 1_000_000
	// lastWord is how long the figures of a race that was cut short may take.
	lastWord = 400 * time.Millisecond
)

// A race chooses a code for a link.
type race struct {
	*designer
	link      Link
	trace     *channel.Trace // if not nil, the link is its model
	reach     []int          // for each column, the rows of the base matrix that come by its deadline
	anyWeight bool
	cost      int // the time that a packet takes, relative to a light code
}

// A racer is a code in the race, with the counts of its last run.
type racer struct {
	code *code.Code
	counts
}

// counts says what became of some source packets.
type counts struct {
	packets, missed, repaired int64
	waited                    int64 // the sum of the repairs' delays
}

func (c *counts) add(other counts) {
	c.packets += other.packets
	c.missed += other.missed
	c.repaired += other.repaired
	c.waited += other.waited
}

// A course fills in the delays of some source packets on a link.
type course func(ctx context.Context, link *linksim.Link, delays []int32) error

func modelCourse(loss channel.Loss, seed uint64) course {
	return func(ctx context.Context, link *linksim.Link, delays []int32) error {
		return link.Run(ctx, loss.Start(channel.NewSource(seed, 0)), link.Steady(), delays)
	}
}

// traceCourse plays a trace from the given source packet on.
func traceCourse(trace *channel.Trace, first int64) course {
	return func(ctx context.Context, link *linksim.Link, delays []int32) error {
		return link.Play(ctx, trace, first, delays)
	}
}

// capacity returns the share of losses beyond which no code of the rate can help.
func (r *race) capacity() float64 { return float64(r.r) / float64(r.N) }

func (r *race) choose() (LinkResult, error) {
	racers, err := r.entrants()
	if err != nil {
		return LinkResult{}, err
	}
	heats := shortHeats
	if r.isLong() {
		heats = longHeats
	}
	leader := racers[0].code
	for i, h := range heats {
		r.report(fmt.Sprintf("racing %d codes, heat %d of %d", len(racers), i+1, len(heats)))
		racers, err = r.runHeat(racers, h)
		if r.ctx.Err() != nil {
			break
		}
		if err != nil {
			return LinkResult{}, err
		}
		leader = racers[0].code
	}
	r.report("measuring the winner")
	return r.measure(leader)
}

// runHeat runs all codes through the same losses, and returns the best and their mutants.
func (r *race) runHeat(racers []racer, h heat) ([]racer, error) {
	losses, packets, err := r.layCourse(racers[0].code, h)
	if err != nil {
		return nil, err
	}
	err = inParallel(len(racers), func(i int) (err error) {
		racers[i].counts, err = r.run(r.ctx, racers[i].code, losses, packets)
		return err
	})
	if err != nil {
		return nil, err
	}
	// Each unit of weight costs arithmetic, so it must buy 2% less loss.
	score := func(x racer) int64 { return x.missed * int64(50+len(x.code.Recipe().Sets[0])) }
	slices.SortStableFunc(racers, func(a, b racer) int {
		return cmp.Or(cmp.Compare(score(a), score(b)), cmp.Compare(a.waited, b.waited))
	})

	racers = racers[:h.keep]
	for i := range h.keep * h.mutants {
		mutant, err := r.mutate(racers[i%h.keep])
		if err != nil {
			return nil, err
		}
		racers = append(racers, mutant)
	}
	return racers, nil
}

// layCourse returns the losses of a heat, and for how many source packets they last.
func (r *race) layCourse(leader *code.Code, h heat) (course, int, error) {
	packets := h.packets / r.cost
	if r.trace == nil {
		loss, err := r.worsen(leader, h)
		return modelCourse(loss, r.rng.Uint64()), packets, err
	}
	// A trace's outages may all lie in one part of it, so even the first heat plays a long stretch.
	sources := linksim.Sources(leader, r.trace.Len())
	packets = min(sources, max(4*packets, 1<<18))
	return traceCourse(r.trace, r.rng.Int64N(int64(sources-packets+1))), packets, nil
}

// worsen returns the link, with its loss raised until a code misses about the heat's share.
func (r *race) worsen(c *code.Code, h heat) (channel.Loss, error) {
	low, high := r.link.Loss, r.link.Loss
	high.P = r.capacity()
	if r.isLong() {
		// Near capacity a long code holds thousands of equations: slow, and no guide to the true link.
		high.P = max(low.P, min(2*low.P, 0.7*high.P))
	}
	if high.Burst > 0 {
		high.P = min(high.P, high.Burst/(1+high.Burst))
	}
	packets := h.packets / 4 / r.cost
	for step := 0; step < 5 && low.P < high.P; step++ {
		middle := channel.Loss{P: (low.P + high.P) / 2, Burst: low.Burst}
		trial, err := r.run(r.ctx, c, modelCourse(middle, 0), packets)
		if err != nil {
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

// inParallel calls do for each i < n, on all cores, and returns the first error.
func inParallel(n int, do func(i int) error) error {
	var wg sync.WaitGroup
	errs := make([]error, n)
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range n {
		cores <- struct{}{}
		wg.Go(func() {
			errs[i] = do(i)
			<-cores
		})
	}
	wg.Wait()
	return cmp.Or(errs...)
}

// run sends source packets of a code through some losses.
func (r *race) run(ctx context.Context, c *code.Code, losses course, packets int) (counts, error) {
	if err := ctx.Err(); err != nil {
		return counts{}, err
	}
	link, err := linksim.New(c, r.link.Deadline)
	if err != nil {
		return counts{}, err
	}
	delays := make([]int32, packets)
	if err := losses(ctx, link, delays); err != nil {
		return counts{}, err
	}
	total := counts{packets: int64(packets)}
	for _, delay := range delays {
		if delay == linksim.Missed {
			total.missed++
		} else if delay > 0 {
			total.repaired++
			total.waited += int64(delay)
		}
	}
	return total, nil
}

// measure returns the winner with its figures. Once the race's context has ended, it gives them only a moment more.
func (r *race) measure(c *code.Code) (LinkResult, error) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(r.ctx))
	defer cancel()
	stop := context.AfterFunc(r.ctx, func() { time.AfterFunc(lastWord, cancel) })
	defer stop()

	link, err := linksim.New(c, r.link.Deadline)
	if err != nil {
		return LinkResult{}, err
	}
	result := LinkResult{Code: c}
	result.LongestBurst, err = link.LongestBurst(ctx)
	var total counts
	if err == nil {
		total, err = r.finalCounts(ctx, c)
	}
	if err != nil && ctx.Err() == nil {
		return LinkResult{}, err
	}
	result.Packets = total.packets
	result.Missed = total.missed
	result.MeanDelay = float64(total.waited) / float64(max(total.repaired, 1))
	result.Interrupted = r.ctx.Err() != nil
	return result, nil
}

// finalCounts runs a code through fresh losses, or once through the trace. With
// an error, it returns the counts of the streams that were finished.
func (r *race) finalCounts(ctx context.Context, c *code.Code) (counts, error) {
	seed := r.rng.Uint64()
	each := finalPackets / r.cost
	all := finalStreams * each
	if r.trace != nil {
		all = linksim.Sources(c, r.trace.Len())
	}
	streams := make([]counts, (all+each-1)/each)
	err := inParallel(len(streams), func(i int) (err error) {
		losses := modelCourse(r.link.Loss, seed+uint64(i))
		if r.trace != nil {
			losses = traceCourse(r.trace, int64(i*each))
		}
		streams[i], err = r.run(ctx, c, losses, min(each, all-i*each))
		return err
	})
	var total counts
	for _, stream := range streams {
		total.add(stream)
	}
	return total, err
}
