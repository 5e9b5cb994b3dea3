package sim

import (
	"context"
	"errors"
	"math"
	"sync"
	"time"
)

// An outcome is what became of one frame.
type outcome struct {
	wrong      int32 // information bits; 1 for a packet that missed its deadline
	effort     int32 // iterations, or the delay of a repair
	undetected bool  // wrong, yet a codeword
	newEvent   bool  // a missed packet that is not near an earlier one

	patterns []Pattern // if the settings ask for them
}

// A worker simulates batches on one thread.
type worker interface {
	// size is the number of frames in a batch.
	size() int
	// run simulates the batches that the ledger hands out.
	run(ctx context.Context, level float64, seed uint64, l *ledger) error
}

// A ledger hands out the batches of one point, and counts their frames in order
// however they come back.
type ledger struct {
	sim    *Simulation
	size   int64
	finish func() // called once a limit is reached

	mu      sync.Mutex
	point   Point
	began   time.Time // as if the point had run without a pause
	issued  int64     // of this shard's batches
	waiting map[int64][]outcome
	spare   [][]outcome
}

// share returns how many of the frames that the limit allows fall to this shard.
func (s *Simulation) share() int64 {
	if s.job.Limits.Frames == 0 {
		return math.MaxInt64
	}
	size, shard := int64(s.workers[0].size()), int64(s.job.Shard)
	round := size * int64(s.job.Shards)
	return s.job.Limits.Frames/round*size + min(max(s.job.Limits.Frames%round-shard*size, 0), size)
}

func (s *Simulation) enoughErrors(p *Point) bool {
	limit := s.job.Limits.Errors
	return limit > 0 && p.FrameErrors > (limit-1)/int64(s.job.Shards)
}

// reached reports whether a point has met a limit. The time limit waits for a first frame.
func (s *Simulation) reached(p Point) bool {
	limit := s.job.Limits.Time
	return p.Frames >= s.share() || s.enoughErrors(&p) || limit > 0 && p.Seconds >= limit.Seconds() && p.Frames > 0
}

// next returns the number, in the whole run, of another batch to simulate.
func (l *ledger) next() (batch int64, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.point.Done || l.issued > (l.sim.share()-1)/l.size {
		return 0, false
	}
	l.issued++
	return (l.issued-1)*int64(l.sim.job.Shards) + int64(l.sim.job.Shard), true
}

// wanted returns which frames of a batch are still to be counted: those from first up to end.
func (l *ledger) wanted(batch int64) (first, end int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	start := batch / int64(l.sim.job.Shards) * l.size
	return int(min(max(l.point.Frames-start, 0), l.size)), int(min(l.sim.share()-start, l.size))
}

// awaitsFirstFrame reports whether a time limit cannot act until a frame has been counted.
func (l *ledger) awaitsFirstFrame() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.sim.job.Limits.Time > 0 && l.point.Frames == 0
}

// record takes the outcomes of a batch's first frames, or of all, in place of any
// that it had. It adds the time that it took to decode the given number of them.
// The caller keeps the slice.
func (l *ledger) record(batch int64, outcomes []outcome, decoded int, decoding time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := &l.point
	p.DecodeSeconds, p.Decoded = p.DecodeSeconds+decoding.Seconds(), p.Decoded+int64(decoded)

	own := batch / int64(l.sim.job.Shards)
	kept := l.waiting[own]
	if n := len(l.spare); n > 0 && kept == nil {
		kept, l.spare = l.spare[n-1], l.spare[:n-1]
	}
	l.waiting[own] = append(kept[:0], outcomes...)
	for !p.Done {
		due, counted := l.waiting[p.Frames/l.size], p.Frames%l.size // a resumed run may start inside a batch
		if int64(len(due)) <= counted {
			break
		}
		if int64(len(due)) == l.size {
			delete(l.waiting, p.Frames/l.size)
			l.spare = append(l.spare, due)
		}
		due = due[counted:]
		for _, o := range due[:min(int64(len(due)), l.sim.share()-p.Frames)] {
			if p.count(o); o.wrong > 0 && l.sim.enoughErrors(p) {
				break
			}
		}
		l.check()
	}
}

// check brings the time up to date, and ends the point if it has reached a limit.
func (l *ledger) check() {
	l.point.Seconds = time.Since(l.began).Seconds()
	if l.point.Done = l.sim.reached(l.point); l.point.Done {
		l.finish()
	}
}

func (l *ledger) snapshot() Point {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.check()
	return l.point
}

// progressInterval is how often a running point reports.
const progressInterval = 200 * time.Millisecond

func (s *Simulation) runPoint(parent context.Context, point *Point, report func() error) error {
	if point.Done = s.reached(*point); point.Done {
		return report()
	}
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	l := &ledger{
		sim: s, size: int64(s.workers[0].size()), finish: cancel, point: *point, waiting: map[int64][]outcome{},
		began: time.Now().Add(-time.Duration(point.Seconds * float64(time.Second))),
	}
	l.issued = point.Frames / l.size

	threads := int(min(int64(s.job.Threads), (s.share()-1)/l.size+1-l.issued))
	for len(s.workers) < threads {
		w, err := s.newWorker()
		if err != nil {
			return err
		}
		s.workers = append(s.workers, w)
	}
	level, stopped := point.Level, make(chan error)
	for _, w := range s.workers[:threads] {
		go func() { stopped <- w.run(ctx, level, s.seed(level), l) }()
	}

	var failure error
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	for threads > 0 {
		var err error
		select {
		case err = <-stopped:
			if threads--; errors.Is(err, ctx.Err()) {
				err = nil
			}
		case <-ticker.C:
			if *point = l.snapshot(); failure == nil && !point.Done {
				err = report()
			}
		}
		if err != nil && failure == nil {
			failure = err
			cancel()
		}
	}
	if *point = l.snapshot(); failure != nil {
		return failure
	}
	if !point.Done {
		return parent.Err()
	}
	return report()
}
