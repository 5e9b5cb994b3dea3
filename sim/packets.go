package sim

import (
	"cmp"
	"context"
	"errors"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/linksim"
)

// packetBatch is the source packets of one stream, after its warm-up.
const packetBatch = 1 << 16

// A packetWorker sends streams through the real sender and receiver.
type packetWorker struct {
	link     *linksim.Link
	burst    float64
	trace    *channel.Trace // if not nil, it takes the place of the level and the burst
	delays   []int32
	outcomes []outcome
}

func (s *Simulation) preparePackets() error {
	c, settings := s.job.Code, &s.job.Settings
	switch {
	case c == nil:
		return errors.New("the packet channel needs a convolutional code, not a finite matrix")
	case settings.Config != decode.Config{} || settings.Blocks != 0 || settings.Puncture.Pattern != "" || settings.Puncture.Columns != nil:
		return errors.New("the packet channel has its own receiver, and takes no decoder settings, blocks or puncturing")
	}
	for _, p := range settings.Levels {
		if err := (channel.Loss{P: p, Burst: settings.Burst}).Validate(); err != nil {
			return err
		}
	}
	settings.Deadline = cmp.Or(settings.Deadline, min(c.N()*(c.Memory()+1)-1, linksim.MaxDeadline))
	if settings.Trace != nil {
		settings.Trace.ReedSolomon, _ = s.job.Trace.ReedSolomon(c.K(), c.N(), settings.Deadline)
	}
	s.result.Rate, s.result.FrameBits = float64(c.K())/float64(c.N()), 1
	s.newWorker = func() (worker, error) {
		link, err := linksim.New(c, settings.Deadline)
		return &packetWorker{
			link:     link,
			burst:    settings.Burst,
			trace:    s.job.Trace,
			delays:   make([]int32, packetBatch),
			outcomes: make([]outcome, packetBatch),
		}, err
	}
	first, err := s.newWorker()
	s.workers = []worker{first}
	return err
}

func (*packetWorker) size() int { return packetBatch }

func (w *packetWorker) run(ctx context.Context, p float64, seed uint64, l *ledger) error {
	for ctx.Err() == nil {
		batch, ok := l.next()
		if !ok {
			return nil
		}
		if err := w.send(ctx, p, seed, batch); err != nil {
			return err
		}
		w.judge()
		l.record(batch, w.outcomes, len(w.outcomes), 0)
	}
	return ctx.Err()
}

// send fills in the delays of one batch.
func (w *packetWorker) send(ctx context.Context, p float64, seed uint64, batch int64) error {
	if w.trace != nil {
		return w.link.Play(ctx, w.trace, batch*packetBatch, w.delays)
	}
	lost := channel.Loss{P: p, Burst: w.burst}.Start(channel.NewSource(seed, uint64(batch)))
	return w.link.Run(ctx, lost, w.link.Steady(), w.delays)
}

// judge turns the delays into outcomes, and groups the misses into loss events.
func (w *packetWorker) judge() {
	eventEnd := 0
	for i, delay := range w.delays {
		if delay != linksim.Missed {
			w.outcomes[i] = outcome{effort: delay}
			continue
		}
		w.outcomes[i] = outcome{wrong: 1, newEvent: i >= eventEnd}
		if i >= eventEnd {
			eventEnd = i + 4*w.link.Span()
		}
	}
}
