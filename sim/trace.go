package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/internal/linksim"
)

// TraceSettings are what a result keeps of the trace that gave its losses.
type TraceSettings struct {
	channel.TraceSummary
	// ReedSolomon is how that code fares on the trace, at the same rate and
	// deadline. It is zero if no block fits the deadline.
	ReedSolomon channel.Block `json:"reed_solomon,omitzero"`
}

// adoptTrace fills in what follows from the job's trace: the channel, the one
// level, which is the trace's share of losses, and the default limit.
func (j *Job) adoptTrace() error {
	settings := &j.Settings
	if j.Trace == nil {
		if settings.Trace != nil {
			return errors.New("the settings describe a trace, but the job has none")
		}
		return nil
	}
	if j.Trace.Len() == 0 {
		return errors.New("the trace is empty")
	}
	settings.Channel = cmp.Or(settings.Channel, Packet)
	settings.Trace = &TraceSettings{TraceSummary: j.Trace.Summary()}
	if len(settings.Levels) == 0 {
		settings.Levels = []float64{j.Trace.Model().P}
	}
	j.Limits = j.traceLimits(j.Limits)
	return nil
}

// traceLimits returns limits that end the job's trace after one pass, unless they count packets already.
func (j *Job) traceLimits(l Limits) Limits {
	if j.Trace != nil && j.Code != nil && l.Frames == 0 {
		l.Frames = int64(linksim.Sources(j.Code, j.Trace.Len()))
	}
	return l
}

// checkTrace checks settings that have a trace.
func (s Settings) checkTrace() error {
	trace := s.Trace
	switch {
	case s.Channel != Packet:
		return fmt.Errorf("a trace belongs to the packet channel, not to %s", s.Channel)
	case trace.Packets < 1 || trace.Lost > trace.Packets || trace.Bursts < 0 || trace.Bursts > trace.Lost:
		return errors.New("the counts of the trace are impossible")
	case s.Burst != 0 || !slices.Equal(s.Levels, []float64{float64(trace.Lost) / float64(trace.Packets)}):
		return errors.New("a trace gives the losses itself, and takes no levels or burst")
	}
	return nil
}
