package link

import (
	"math"
	"time"
)

const (
	// minSample is how many datagrams must be reported at a rate before it may change.
	minSample = 90
	// lossMemory and burstMemory are over how many datagrams the loss and the
	// length of its bursts are averaged, and rungMemory the loss at one rate.
	lossMemory  = 2000
	burstMemory = 8000
	rungMemory  = 600
	// climbLength is for how many datagrams after a step up the loss is compared with that before.
	climbLength = 1500

	// significant is the standard deviations by which two losses must differ to count as different.
	significant = 3.5
	// margin is the standard deviations of the losses within a code's span that its repair packets must cover.
	margin = 3.3

	// calmTime is how long less redundancy must have been enough before the rate steps down.
	calmTime = time.Second
	// minHold and maxHold bound how long redundancy stays capped after congestion is found.
	minHold = 5 * time.Second
	maxHold = 40 * time.Second

	// A link is clean once cleanRun datagrams in a row have arrived. A lone payload then needs no copy.
	cleanRun = 500
)

// A controller chooses the rung of the ladder for one peer, from that peer's reports.
//
// It takes the least redundancy that covers the loss. But if the loss comes from
// a full queue, more repair packets only cause more. The two are told apart by
// experiment: random loss does not depend on how much is sent, and congestion
// does. So when the loss rises after a step up, the controller tries a rate that
// fits what got through. If the loss falls there, it stays for a while.
type controller struct {
	delay   time.Duration
	ceiling int // the highest rung allowed

	rung      int
	changedAt uint64 // the counter of the first datagram at this rung
	neededAt  instant

	last        report
	lossAt      uint64 // the position of the last report that showed a loss
	lastTime    instant
	lastSources uint64
	pace        float64 // the sources sent within one delay

	recent sample // at any rung
	long   sample // for the length of bursts
	atRung sample
	// beforeClimb is the loss from before the last steps up. Its count is 0 if those are long past.
	beforeClimb sample

	// suspect is the loss that looks like congestion, while a lower rung is on trial. Otherwise its count is 0.
	suspect     sample
	cappedUntil instant
	hold        time.Duration
	nextTrial   instant // the earliest time for a trial that no step up has prompted
}

// firstRung is that of rate 3/4, which serves until the first reports.
const firstRung = 3

func newController(config *Config) *controller {
	c := &controller{delay: config.Delay, hold: minHold, neededAt: -calmTime}
	for c.ceiling+1 < len(ladder) && ladder[c.ceiling+1].rate.overhead() <= config.Ceiling.overhead() {
		c.ceiling++
	}
	c.rung = min(firstRung, c.ceiling)
	return c
}

// usesTimer reports whether sparse traffic is to get repair packets beyond the code's.
func (c *controller) usesTimer() bool {
	clean := c.last.position-c.lossAt >= cleanRun
	overloaded := c.rung == 0 && c.lastTime < c.cappedUntil
	return !clean && !overloaded
}

// update takes a report. The session has sent so many sources, and datagrams up to counter.
func (c *controller) update(now instant, r report, sources, counter uint64) {
	if r.position <= c.last.position || r.position > counter {
		return
	}
	s := sample{
		count:  float64(r.position - c.last.position),
		lost:   float64(r.lost - c.last.lost),
		bursts: float64(r.bursts - c.last.bursts),
	}
	straddles := c.last.position < c.changedAt
	if now > c.lastTime {
		c.pace = float64(sources-c.lastSources) * float64(c.delay) / float64(now-c.lastTime)
	}
	if s.lost > 0 {
		c.lossAt = r.position
	}
	c.last = r
	c.lastTime = now
	c.lastSources = sources
	if straddles || s.lost > s.count || s.bursts > s.lost {
		return
	}
	c.learn(s)
	if c.atRung.count < minSample {
		return
	}
	if r.position-c.changedAt > climbLength {
		c.beforeClimb = sample{}
	}
	if rung := c.decide(now); rung != c.rung {
		c.rung = rung
		c.changedAt = counter
		c.atRung = sample{}
	}
}

// learn adds a sample to the estimates, and starts them afresh if the link has changed.
func (c *controller) learn(s sample) {
	rose := c.exceeds(s, c.recent)
	if rose || c.exceeds(c.recent, s) {
		c.recent = sample{}
	}
	c.recent.add(s)
	c.recent.fadeTo(lossMemory)
	c.long.add(s)
	c.long.fadeTo(burstMemory)
	if rose && c.atRung.count > 0 {
		// The change came somewhere within this sample, so only the next shows the new loss.
		c.atRung = sample{}
		return
	}
	c.atRung.add(s)
	c.atRung.fadeTo(rungMemory)
}

// variance returns that of the number of losses, per datagram, on a two-state link with the loss p.
func (c *controller) variance(p float64) float64 {
	burst := (c.long.lost + 1) / (c.long.bursts + 1)
	return p * (1 - p) * max(2*burst*(1-p)-1, 1)
}

// exceeds reports whether the loss of a is significantly above that of b.
func (c *controller) exceeds(a, b sample) bool {
	if a.count == 0 || b.count == 0 {
		return false
	}
	pooled := (a.lost + b.lost) / (a.count + b.count)
	deviation := math.Sqrt(c.variance(pooled) * (1/a.count + 1/b.count))
	// The normal approximation makes too much of one or two losses.
	slack := 1 / min(a.count, b.count)
	return a.loss()-b.loss() > significant*deviation+slack
}

// decide returns the rung to use, once the loss at the present one is known.
func (c *controller) decide(now instant) int {
	if c.suspect.count > 0 {
		c.endTrial(now)
	}
	// carried is the datagrams that get through, for each payload.
	carried := ladder[c.rung].rate.overhead() * (1 - c.atRung.loss())
	hopeless := c.rung == c.ceiling && carried < 1 && now >= c.nextTrial
	if c.rung > 0 && (hopeless || c.exceeds(c.atRung, c.beforeClimb)) {
		return c.beginTrial(carried)
	}

	needed := c.needed()
	switch {
	case needed < c.rung && now-c.neededAt >= calmTime:
		c.beforeClimb = sample{}
		return needed
	case needed < c.rung:
		return c.rung
	}
	if c.recent.lost > 0 {
		c.neededAt = now
	}
	if needed == c.rung || now < c.cappedUntil {
		return c.rung
	}
	if c.beforeClimb.count == 0 {
		c.beforeClimb = c.atRung
	}
	return needed
}

// beginTrial returns a lower rung, whose datagrams would all get through a bottleneck that carries so many.
func (c *controller) beginTrial(carried float64) int {
	c.suspect = c.atRung
	c.beforeClimb = sample{}
	rung := c.rung - 1
	for rung > 0 && ladder[rung].rate.overhead() > carried {
		rung--
	}
	return rung
}

// endTrial caps the redundancy if the loss has fallen with it.
func (c *controller) endTrial(now instant) {
	if now > c.cappedUntil+maxHold {
		c.hold = minHold
	}
	if c.exceeds(c.suspect, c.atRung) {
		c.cappedUntil = now + c.hold
		c.hold = min(2*c.hold, maxHold)
	}
	c.nextTrial = now + minHold
	c.suspect = sample{}
}

// needed returns the lowest rung whose repair packets cover the losses that are likely within a delay.
func (c *controller) needed() int {
	// A little above the estimate, since too little redundancy costs more than too much.
	p := min((c.recent.lost+1+math.Sqrt(c.recent.lost))/c.recent.count, 1)
	// Slow traffic is repaired over several delays rather than not at all, and no code is longer than maxSpan.
	sources := min(max(c.pace, min(4*c.pace, 24), 12), maxSpan*3/4)
	for rung := range c.ceiling {
		overhead := ladder[rung].rate.overhead()
		if 1-1/overhead >= p+margin*math.Sqrt(c.variance(p)/(sources*overhead)) {
			return rung
		}
	}
	return c.ceiling
}
