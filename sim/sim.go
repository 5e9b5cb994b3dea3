// Package sim measures error rates by Monte Carlo simulation.
//
// Frames are random codewords. They are made in batches, each from a seed of its
// own, and counted in order. So the counts depend on the settings alone: not on
// the number of threads, nor on stops and resumptions, nor on how a run with a
// fixed number of frames was cut into shards.
package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/internal/ranges"
	"github.com/tricode-fec/tricode/internal/version"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sparse"
)

// Packet is the channel that loses whole packets of package packet's stream. A
// frame is then one source packet, and is in error if it misses its deadline.
const Packet channel.Kind = "packet"

// MaxPoints is the most levels in one run.
const MaxPoints = 1000

// Settings are what the counts depend on, besides the code.
type Settings struct {
	// Channel is channel.AWGN if empty.
	Channel channel.Kind `json:"channel"`
	// Modulation is BPSK if empty. It goes with channel.AWGN and channel.Rayleigh.
	Modulation channel.Modulation `json:"modulation,omitempty"`
	// Levels are the points to simulate: Eb/N0 in dB, or Es/N0 per point if EsN0 is set,
	// or on the other channels the probability of a flip, an erasure or a loss.
	Levels []float64 `json:"levels"`
	EsN0   bool      `json:"esn0,omitempty"`
	Seed   uint64    `json:"seed"`

	// Config chooses the decoder. On channel.BEC the default is decode.Erasure.
	decode.Config
	// Blocks is the length of a frame of a convolutional code, tail included.
	// The default is 1000, or 200 for a lifted code, or 100 windows for a code
	// that has a window of its own; and at least 20(μ+1).
	Blocks   int        `json:"blocks,omitempty"`
	Puncture Puncturing `json:"puncture,omitzero"`
	// Information is as in [codec.Options]. Errors are counted in those columns.
	Information []int `json:"information_columns,omitempty"`
	// Patterns asks for the sizes of the errors that the decoder leaves; see [Point.Patterns].
	Patterns bool `json:"patterns,omitempty"`

	// On the packet channel, Burst is as in [channel.Loss], and Deadline is how
	// many later packets of the coded stream a repair may take: by default
	// n(μ+1)-1, the reach of the code.
	Burst    float64 `json:"burst,omitempty"`
	Deadline int     `json:"deadline,omitempty"`
	// Trace describes the job's trace, if it has one. [New] fills it in.
	Trace *TraceSettings `json:"trace,omitempty"`
}

// Limits end a point, at the first that is reached. Zero is no limit.
type Limits struct {
	// Errors counts frame errors. Each of N shards stops at its N-th part, rounded up.
	Errors int64 `json:"errors"`
	// Frames counts the frames of all shards together.
	Frames int64 `json:"frames"`
	// Time is for one point in one shard, resumptions included.
	Time time.Duration `json:"nanoseconds"`
}

// A Job is a simulation to run.
type Job struct {
	// Exactly one of Code, Matrix and File is set. For a matrix that was read from
	// a file, set File, which also keeps the columns that the file says are punctured.
	Code   *code.Code
	Matrix *sparse.Matrix
	File   *matrixio.File
	// Name labels the result. The default is the code's own.
	Name string
	// Trace, if not nil, gives the losses of the packet channel, in place of
	// Settings.Levels and Settings.Burst. It is played once, unless
	// Limits.Frames asks for another number of source packets.
	Trace *channel.Trace

	Settings Settings
	Limits   Limits
	// Shard, from 0, of Shards takes every Shards-th batch. Shards is 1 if 0.
	Shard, Shards int
	// Threads is all cores if 0.
	Threads int
}

// A Simulation is a checked job and its counts so far.
type Simulation struct {
	job       Job
	result    *Result
	workers   []worker
	newWorker func() (worker, error)
}

// New checks a job and prepares its encoder and decoder, which can take some
// seconds for a large matrix.
func New(ctx context.Context, job Job) (*Simulation, error) {
	job.Shards, job.Threads = cmp.Or(job.Shards, 1), cmp.Or(job.Threads, runtime.GOMAXPROCS(0))
	if err := cmp.Or(job.adoptFile(), job.adoptTrace()); err != nil {
		return nil, err
	}
	job.Settings.Channel = cmp.Or(job.Settings.Channel, channel.AWGN)
	if job.Settings.Modulation == channel.BPSK {
		job.Settings.Modulation = "" // so that the two spellings are one run
	}
	job.Settings.Levels = slices.Clone(job.Settings.Levels)
	if err := job.check(); err != nil {
		return nil, err
	}
	s := &Simulation{job: job, result: &Result{
		Tricode: []string{version.String()}, Kernels: []string{kernel.Path()}, Code: describe(job),
		Limits: job.Limits, Shards: job.Shards, Have: []int{job.Shard},
	}}
	var err error
	if job.Settings.Channel == Packet {
		err = s.preparePackets()
	} else {
		err = s.prepareFrames(ctx)
	}
	if err != nil {
		return nil, err
	}
	s.result.Settings = s.job.Settings
	s.result.Points = make([]Point, len(job.Settings.Levels))
	for i, level := range job.Settings.Levels {
		s.result.Points[i].Level = level
	}
	return s, nil
}

// adoptFile moves what the job's file says to its matrix and its settings.
func (j *Job) adoptFile() error {
	if j.File == nil {
		return nil
	}
	if j.Code != nil || j.Matrix != nil {
		return errors.New("a simulation needs one of a code, a matrix and a file")
	}
	j.Matrix = j.File.Matrix
	j.Settings.Puncture = Puncturing(codec.Puncturing(j.Settings.Puncture).With(j.File.Punctured))
	j.File = nil
	return nil
}

func (j Job) check() error {
	switch l := j.Limits; {
	case (j.Code == nil) == (j.Matrix == nil):
		return errors.New("a simulation needs either a code or a matrix")
	case l.Errors < 0 || l.Frames < 0 || l.Time < 0 || j.Threads < 0:
		return errors.New("limits and threads cannot be negative")
	case l.Errors > maxCount || l.Frames > maxCount:
		return fmt.Errorf("a limit on errors or frames can be at most %g", float64(maxCount))
	case j.Shard < 0 || j.Shard >= j.Shards || j.Shards > maxShards:
		return fmt.Errorf("there is no shard %d of %d; shards count from 0, and there can be %d", j.Shard, j.Shards, maxShards)
	}
	return j.Settings.check()
}

func (s Settings) check() error {
	switch sorted := slices.Sorted(slices.Values(s.Levels)); {
	case len(s.Levels) < 1 || len(s.Levels) > MaxPoints:
		return fmt.Errorf("%d points; a run has from 1 to %d", len(s.Levels), MaxPoints)
	case len(slices.Compact(sorted)) < len(s.Levels):
		return errors.New("a point is given twice")
	case s.Modulation.Validate() != nil:
		return s.Modulation.Validate()
	case s.Modulation.Bits() > 1 && !s.Channel.HasSNR():
		return fmt.Errorf("the %s channel has no modulation", s.Channel)
	case s.EsN0 && !s.Channel.HasSNR():
		return fmt.Errorf("the %s channel has no Es/N0", s.Channel)
	case s.Channel != Packet && (s.Burst != 0 || s.Deadline != 0):
		return fmt.Errorf("burst and deadline belong to the packet channel, not to %s", s.Channel)
	case s.Channel == Packet && s.Information != nil:
		return errors.New("information columns belong to a finite matrix, not to the packet channel")
	case s.Channel == Packet && s.Patterns:
		return errors.New("error patterns belong to a decoder of frames, not to the packet channel")
	case s.Trace != nil:
		return s.checkTrace()
	}
	return nil
}

// Result returns a copy of the result so far, whose Settings have their defaults filled in.
func (s *Simulation) Result() *Result { return s.result.clone() }

// SetLimits replaces the job's limits.
func (s *Simulation) SetLimits(l Limits) error {
	job := s.job
	l = job.traceLimits(l)
	job.Limits = l
	if err := job.check(); err != nil {
		return err
	}
	s.job, s.result.Limits = job, l
	for i := range s.result.Points {
		s.result.Points[i].Done = s.reached(s.result.Points[i])
	}
	return nil
}

// Resume takes over the counts of an earlier run of the same shard. Its limits
// may differ, which extends it; any other difference is an error that names it.
func (s *Simulation) Resume(earlier *Result) error {
	if err := differences(earlier, s.result); err != nil {
		return err
	}
	if !slices.Equal(earlier.Have, s.result.Have) {
		return fmt.Errorf("it holds shard %s of %d, not shard %d", ranges.Format(earlier.Have), earlier.Shards, s.job.Shard)
	}
	s.result.Points = slices.Clone(earlier.Points)
	s.result.addBuilds(earlier)
	return s.SetLimits(s.job.Limits)
}

// Run simulates each point until it reaches a limit. It calls progress, if not
// nil, a few times a second and when a point ends. If that fails or the context
// ends, Run returns the error, and the result so far.
func (s *Simulation) Run(ctx context.Context, progress func(*Result) error) (*Result, error) {
	for i := range s.result.Points {
		if err := s.runPoint(ctx, &s.result.Points[i], func() error {
			if progress == nil {
				return nil
			}
			return progress(s.Result())
		}); err != nil {
			return s.Result(), err
		}
	}
	return s.Result(), nil
}

// seed returns the seed of a point. It depends on the point's level and not on
// its place in the list, so a point can be run alone.
func (s *Simulation) seed(level float64) uint64 {
	return channel.NewSource(s.job.Settings.Seed, math.Float64bits(level)).Uint64()
}

// Shard returns another shard of the same run, with no counts yet. The two share
// their decoders, so they must not run at the same time.
func (s *Simulation) Shard(shard int) (*Simulation, error) {
	other := *s
	other.job.Shard, other.result, other.workers = shard, s.Result(), slices.Clone(s.workers)
	other.result.Have = []int{shard}
	for i, p := range other.result.Points {
		other.result.Points[i] = Point{Level: p.Level}
	}
	return &other, other.SetLimits(s.job.Limits)
}
