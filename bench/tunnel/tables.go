package main

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

const steadyHeading = `| Tunnel | Payloads a second | Datagrams a payload | Lost | Delay in ms: median | 99th percentile | Payloads per CPU second |
|---|---|---|---|---|---|---|`

func steadyTable() {
	fmt.Println(steadyHeading)
	for _, p := range withPeer(tricode("3/4")) {
		steadyRow(p, 2000, *steadyTime)
	}
}

func speedTable() {
	fmt.Println(steadyHeading)
	for _, perSecond := range []int{10_000, 40_000} {
		for _, p := range withPeer(tricode("3/4")) {
			steadyRow(p, perSecond, 5*time.Second)
		}
	}
}

// steadyRow measures even traffic at 5% loss. Datagrams count in both directions, and CPU time at both ends.
func steadyRow(p product, perSecond int, length time.Duration) {
	t := newTraffic()
	defer t.close()
	r := newRig(p, addressOf(t.target), 0.05, 0)
	defer r.close()
	sent := t.send(r.entry, perSecond, length)
	settle()
	delays, missing := t.sorted(sent), t.slowerThan(lost, sent)
	arrived := delays[:len(delays)-missing]
	fmt.Printf("| %s | %d | %.3f | %d of %d | %.2f | %.2f | %.0f |\n",
		p.name, perSecond, float64(r.datagrams())/sent.size(), missing, len(delays),
		milliseconds(arrived[len(arrived)/2]), milliseconds(arrived[len(arrived)*99/100]),
		float64(len(arrived))/r.cpuTime().Seconds())
}

// loneTable measures payloads that come further apart than the delay. Several
// tunnels run side by side, to count enough of them in reasonable time.
func loneTable() {
	const tunnels, perSecond, length, delay = 12, 25, 35 * time.Second, 20 * time.Millisecond
	fmt.Println("| Tunnel | Payloads | Datagrams a payload | And back | Lost | Lost, or over 20 ms |\n|---|---|---|---|---|---|")
	for _, p := range []product{tricode("3/4"), tricode("auto")} {
		var sent, up, down, missing, late atomic.Int64
		var runs []func()
		for i := range tunnels {
			t := newTraffic()
			r := newRig(p, addressOf(t.target), 0.05, 0)
			runs = append(runs, func() {
				time.Sleep(time.Duration(i) * time.Second / (perSecond * tunnels))
				all := t.send(r.entry, perSecond, length)
				settle()
				r.close()
				t.close()
				sent.Add(int64(all.size()))
				up.Add(r.up.Load())
				down.Add(r.down.Load())
				missing.Add(int64(t.slowerThan(lost, all)))
				late.Add(int64(t.slowerThan(delay, all)))
			})
		}
		var running sync.WaitGroup
		for _, run := range runs {
			running.Go(run)
		}
		running.Wait()
		share := func(count *atomic.Int64) float64 { return float64(count.Load()) / float64(sent.Load()) }
		fmt.Printf("| %s | %d | %.3f | %.3f | %.2f%% | %.2f%% |\n",
			p.name, sent.Load(), share(&up), share(&down), 100*share(&missing), 100*share(&late))
	}
}

// autoTable steps the loss under 2,000 payloads a second.
func autoTable() {
	const perSecond = 2000
	t := newTraffic()
	defer t.close()
	r := newRig(tricode("auto"), addressOf(t.target), 0, 0)
	defer r.close()
	type step struct {
		loss         float64
		first, later span
		datagrams    int64
	}
	steps := []step{{loss: 0}, {loss: 0.2}, {loss: 0.02}, {loss: 0}}
	for i := range steps {
		s := &steps[i]
		r.setLoss(s.loss)
		s.first = t.send(r.entry, perSecond, 2*time.Second)
		before := r.datagrams()
		s.later = t.send(r.entry, perSecond, 8*time.Second)
		s.datagrams = r.datagrams() - before
	}
	settle()
	fmt.Println("| Loss | Lost in the first 2 s | Lost in the next 8 s | Datagrams a payload then, reports included |\n|---|---|---|---|")
	for _, s := range steps {
		fmt.Printf("| %g%% | %d of %.0f | %d of %.0f | %.3f |\n", 100*s.loss,
			t.slowerThan(lost, s.first), s.first.size(), t.slowerThan(lost, s.later), s.later.size(), float64(s.datagrams)/s.later.size())
	}
}

// restartTable kills each end in turn, under 2,000 payloads a second.
func restartTable() {
	const perSecond, rounds = 2000, 5
	fmt.Println("| Tunnel | End killed | From its new start to the first payload, worst of 5, in ms |\n|---|---|---|")
	for _, p := range []product{tricode("3/4"), tricode("auto")} {
		t := newTraffic()
		r := newRig(p, addressOf(t.target), 0.05, 25*time.Millisecond)
		t.send(r.entry, perSecond, time.Second/2)
		for i, end := range []*process{r.client, r.server} {
			var worst time.Duration
			for range rounds {
				end.kill()
				t.send(r.entry, perSecond, time.Second/4)
				start := time.Now()
				end.start()
				worst = max(worst, t.firstArrival(t.send(r.entry, perSecond, time.Second)).Sub(start).Abs())
			}
			fmt.Printf("| %s | %s | %.0f |\n", p.name, []string{"Client", "Server"}[i], milliseconds(worst))
		}
		r.close()
		t.close()
	}
}
