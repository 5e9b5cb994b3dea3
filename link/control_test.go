package link

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/tricode-fec/tricode/channel"
)

// A phase is what became of the payloads of some seconds.
type phase struct {
	overhead float64 // the datagrams both ways, for each payload
	lost     float64
}

func (p *pair) measure(perSecond int, length time.Duration) phase {
	before := p.sentBy(alice) + p.sentBy(bob)
	first, end := p.stream(p.alice, bob, perSecond, length)
	sent := p.sentBy(alice) + p.sentBy(bob) - before
	p.stream(p.alice, bob, perSecond, 200*time.Millisecond) // so that the last are repaired as usual
	return phase{
		overhead: float64(sent) / float64(end-first),
		lost:     float64(p.missing(first, end)) / float64(end-first),
	}
}

func TestAutoRateFollowsTheLoss(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPair(t, Config{})
		defer p.stop()
		for _, step := range []struct{ loss, maxOverhead float64 }{{0, 1.1}, {0.2, 2.05}, {0.02, 1.3}, {0, 1.1}} {
			p.setLoss(step.loss)
			p.stream(p.alice, bob, 2000, 2*time.Second)
			got := p.measure(2000, 3*time.Second)
			t.Logf("at %v loss: %+v", step.loss, got)
			if got.lost >= 0.001 || got.overhead > step.maxOverhead {
				t.Fail()
			}
		}
	})
}

// On a clean link a lone payload goes without a copy, but only until the first loss is known.
func TestSparseTrafficOnACleanLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPair(t, Config{})
		defer p.stop()
		p.stream(p.alice, bob, 5, 100*time.Second)
		if got := p.measure(5, 100*time.Second); got.overhead > 1.1 {
			t.Errorf("on the clean link: %+v", got)
		}
		p.setLoss(1)
		p.stream(p.alice, bob, 5, 200*time.Millisecond)
		p.setLoss(0)
		p.stream(p.alice, bob, 5, time.Second)
		if got := p.measure(5, 2*time.Second); got.overhead < 2 {
			t.Errorf("a second after a loss: %+v", got)
		}
	})
}

func TestBurstsGetMoreRedundancy(t *testing.T) {
	skipIfShort(t)
	var results []phase
	for _, burst := range []float64{0, 4} {
		synctest.Test(t, func(t *testing.T) {
			p := newPair(t, Config{})
			defer p.stop()
			lost := channel.Loss{P: 0.03, Burst: burst}.Start(channel.NewSource(1, 0))
			p.setFate(func(f flight) []time.Duration {
				if f.from == alice && lost() {
					return nil
				}
				return arrives
			})
			p.stream(p.alice, bob, 2000, 2*time.Second)
			results = append(results, p.measure(2000, 3*time.Second))
		})
	}
	t.Logf("independent losses: %+v; bursts: %+v", results[0], results[1])
	if results[1].overhead < results[0].overhead+0.1 || results[1].lost > 0.002 {
		t.Fail()
	}
}

func TestCeiling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPair(t, Config{Ceiling: Rate{K: 7, N: 10}})
		defer p.stop()
		p.setLoss(0.2)
		if got := p.measure(2000, 2*time.Second); got.overhead > 1.36 || p.alice.Stats().Rate != 0.75 {
			t.Errorf("%+v, at rate %v", got, p.alice.Stats().Rate)
		}
	})
}

// bottleneck makes Alice's datagrams pass through a queue that serves so many a second.
func (n *network) bottleneck(perSecond int, queue time.Duration, loss float64) {
	var free time.Time // when the queue will be empty
	lost := channel.Loss{P: loss}.Start(channel.NewSource(1, 0))
	n.setFate(func(f flight) []time.Duration {
		if f.from != alice {
			return arrives
		}
		wait := max(time.Until(free), 0)
		if wait > queue {
			return nil
		}
		free = time.Now().Add(wait + time.Second/time.Duration(perSecond))
		if lost() {
			return nil
		}
		return []time.Duration{latency + wait}
	})
}

func TestCongestionIsNotFed(t *testing.T) {
	skipIfShort(t)
	for _, link := range []struct {
		perSecond         int
		queue             time.Duration
		loss, maxOverhead float64
	}{
		{perSecond: 400, queue: 10 * time.Millisecond, maxOverhead: 1.2},
		{perSecond: 900, queue: 5 * time.Millisecond, maxOverhead: 1.2},
		{perSecond: 900, queue: 200 * time.Millisecond, maxOverhead: 1.2},
		{perSecond: 1250, queue: 20 * time.Millisecond, loss: 0.08, maxOverhead: 1.4},
	} {
		synctest.Test(t, func(t *testing.T) {
			p := newPair(t, Config{})
			defer p.stop()
			p.bottleneck(link.perSecond, link.queue, link.loss)
			p.stream(p.alice, bob, 1000, 3*time.Second)
			got := p.measure(1000, 12*time.Second)
			t.Logf("%+v: %+v", link, got)
			if got.overhead > link.maxOverhead {
				t.Fail()
			}
		})
	}
}

// The rate changes at every fifth payload, and each eighth datagram is lost.
func TestChangeOfRateLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPair(t, threeQuarters)
		defer p.stop()
		p.connect()
		p.dropWhere(func(count int) bool { return count%8 == 0 })
		for i := range 400 {
			p.alice.mu.Lock()
			p.alice.fixed = &ladder[i*4%len(ladder)]
			p.alice.mu.Unlock()
			p.stream(p.alice, bob, 2000, 2500*time.Microsecond)
		}
		time.Sleep(time.Second)
		if late := p.slowerThan(inTime, 0, p.count()); late > 0 {
			t.Errorf("%d payloads were late", late)
		}
	})
}

// Each code must cover each source with its own block's repair packets, since the timer counts on that.
func TestLadder(t *testing.T) {
	for i, r := range ladder {
		if i > 0 && r.rate.overhead() <= ladder[i-1].rate.overhead() {
			t.Errorf("rate %v is out of order", r.rate)
		}
		for _, code := range r.codes {
			var block mask
			for _, row := range code.rows {
				for back := range row.oldestFirst() {
					block.add(back)
				}
			}
			block.limit(r.rate.K)
			if block != fullMask(r.rate.K) || len(code.rows) != r.rate.N-r.rate.K {
				t.Errorf("rate %v, span %d: the rows %x do not cover the block", r.rate, code.span, code.rows)
			}
		}
	}
	if got := ladder[firstRung].rate; got != threeQuarters.Rate {
		t.Errorf("the first rate is %v", got)
	}
}
