package sim

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
)

// Bounds that keep sums of counts from overflowing.
const (
	maxCount  = 1 << 50
	maxShards = 1 << 20
)

// A Result is the counts of a run, with all that is needed to repeat it.
type Result struct {
	// Tricode and Kernels list the versions and the CPU paths that did the work.
	Tricode []string `json:"tricode"`
	Kernels []string `json:"kernels"`

	Code     Subject  `json:"code"`
	Settings Settings `json:"settings"`
	Limits   Limits   `json:"limits"`
	// Have lists, in order, which of the run's Shards are counted here.
	Shards int   `json:"shards"`
	Have   []int `json:"have_shards"`

	// Rate is the true rate: tail, rank and puncturing included.
	Rate float64 `json:"rate"`
	// FrameBits is the information bits of a frame, or its information symbols
	// in odd characteristic. CodedBits is all its symbols, in bits.
	FrameBits int64   `json:"frame_bits"`
	CodedBits float64 `json:"coded_bits"`

	Points []Point `json:"-"`
}

// A Subject identifies the code of a result.
type Subject struct {
	Name        string `json:"name,omitempty"`
	Description string `json:"description"`
	// SHA256 is the hash of the field and the entries, whatever file they came from.
	SHA256 string `json:"sha256"`
	// Q is the size of the field.
	Q uint64 `json:"q"`
	// N and K are those of a block of a convolutional code, and 0 for a matrix.
	N int `json:"n,omitempty"`
	K int `json:"k,omitempty"`
	// Code is the code itself, if it is convolutional.
	Code *code.Code `json:"-"`
}

// A Point is the counts at one level.
type Point struct {
	// Level is as in [Settings.Levels].
	Level float64
	// A frame is in error if any of its information bits is.
	Frames, FrameErrors, BitErrors int64
	// Undetected are the frame errors in which the decoder ended on a codeword.
	Undetected int64
	// Effort sums the iterations of all frames, or the delays of all repairs,
	// and Worked counts the frames that took any.
	Effort, Worked int64
	// LossEvents counts the clusters of missed packets: each takes in the
	// 4k(μ+1) packets from its first miss on.
	LossEvents int64
	// Seconds is the time that the point has run, summed over shards.
	Seconds float64
	// Decoded counts the frames behind DecodeSeconds, the threads' time in the decoder.
	Decoded       int64
	DecodeSeconds float64
	// Done is set once the point has reached a limit, in every shard counted.
	Done bool

	patterns *patternCounts
}

func (p *Point) count(o outcome) {
	p.Frames++
	if o.effort > 0 {
		p.Effort, p.Worked = p.Effort+int64(o.effort), p.Worked+1
	}
	if o.wrong > 0 {
		p.FrameErrors, p.BitErrors = p.FrameErrors+1, p.BitErrors+int64(o.wrong)
	}
	if o.undetected {
		p.Undetected++
	}
	if o.newEvent {
		p.LossEvents++
	}
	p.patterns = p.patterns.with(o.patterns)
}

func (p Point) add(q Point) Point {
	return Point{
		p.Level, p.Frames + q.Frames, p.FrameErrors + q.FrameErrors, p.BitErrors + q.BitErrors, p.Undetected + q.Undetected,
		p.Effort + q.Effort, p.Worked + q.Worked, p.LossEvents + q.LossEvents,
		p.Seconds + q.Seconds, p.Decoded + q.Decoded, p.DecodeSeconds + q.DecodeSeconds, p.Done && q.Done,
		p.patterns.with(q.patterns.all()),
	}
}

func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// FER returns the frame error rate, which on the packet channel is the residual loss.
func (p Point) FER() float64 { return ratio(float64(p.FrameErrors), float64(p.Frames)) }

// MeanEffort returns the mean iterations of a frame, or the mean delay of a repair in time.
func (p Point) MeanEffort() float64 { return ratio(float64(p.Effort), float64(p.Worked)) }

// Interval returns the 95% Clopper-Pearson interval of the frame error rate.
//
// Packets are missed in clusters, which would make that interval too narrow. So
// theirs is that of the loss events, times the mean size of one, and is approximate.
func (p Point) Interval() [2]float64 {
	const tail = 0.025
	errors, frames := float64(p.FrameErrors), float64(p.Frames)
	if p.LossEvents > 0 {
		errors, frames = float64(p.LossEvents), frames*float64(p.LossEvents)/errors
	}
	interval := [2]float64{0, 1}
	if errors > 0 {
		interval[0] = betaQuantile(errors, frames-errors+1, tail)
	}
	if errors < frames {
		interval[1] = betaQuantile(errors+1, frames-errors, 1-tail)
	}
	return interval
}

// betaQuantile goes over to the Poisson limit where b is so large that the two
// agree to five digits, and the beta function's own algorithm loses them.
func betaQuantile(a, b, p float64) float64 {
	if b > 1e6*a {
		return mathext.GammaIncRegInv(a, p) / (a + b)
	}
	return mathext.InvRegIncBeta(a, b, p)
}

// BER returns the bit error rate at a point.
func (r *Result) BER(p Point) float64 {
	return ratio(float64(p.BitErrors), float64(p.Frames)*float64(r.FrameBits))
}

// DecodeMbps returns the coded megabits decoded in a second of one thread's time in the decoder.
func (r *Result) DecodeMbps(p Point) float64 {
	return ratio(float64(p.Decoded)*r.CodedBits/1e6, p.DecodeSeconds)
}

// SNR returns Eb/N0 and Es/N0, in dB, at a point of the Gaussian or the Rayleigh channel.
func (r *Result) SNR(p Point) (ebn0, esn0 float64) {
	if r.Settings.EsN0 {
		return r.Settings.Modulation.EbN0(p.Level, r.Rate), p.Level
	}
	return p.Level, r.Settings.Modulation.EsN0(p.Level, r.Rate)
}

// ReedSolomon returns the exact figures, at a point of the packet channel, of
// Reed-Solomon at the same rate and deadline. It reports false if no block fits.
// For a trace the figures are those on the trace, and exist only at its own level.
func (r *Result) ReedSolomon(p Point) (channel.Block, bool) {
	if trace := r.Settings.Trace; trace != nil {
		return trace.ReedSolomon, trace.ReedSolomon.Source > 0 && slices.Contains(r.Settings.Levels, p.Level)
	}
	return channel.Loss{P: p.Level, Burst: r.Settings.Burst}.ReedSolomon(r.Code.K, r.Code.N, r.Settings.Deadline)
}

// Missing returns the shards that are not counted.
func (r *Result) Missing() []int {
	var missing []int
	for shard := range r.Shards {
		if _, ok := slices.BinarySearch(r.Have, shard); !ok {
			missing = append(missing, shard)
		}
	}
	return missing
}

// Done reports whether every point has reached a limit, in the shards that are counted.
func (r *Result) Done() bool {
	return !slices.ContainsFunc(r.Points, func(p Point) bool { return !p.Done })
}

func (r *Result) clone() *Result {
	c := *r
	c.Tricode, c.Kernels, c.Have, c.Points = slices.Clone(r.Tricode), slices.Clone(r.Kernels), slices.Clone(r.Have), slices.Clone(r.Points)
	return &c
}

func describe(job Job) Subject {
	s := Subject{Name: job.Name, Code: job.Code}
	hash := sha256.New()
	var buffer []byte
	write := func(numbers ...int) {
		buffer = buffer[:0]
		for _, n := range numbers {
			buffer = binary.AppendVarint(buffer, int64(n))
		}
		hash.Write(buffer)
	}
	writeField := func(f *gf.Field) {
		s.Q = f.Size()
		fmt.Fprintln(hash, f.Size(), f.Modulus())
	}
	if c := job.Code; c != nil {
		spec := c.Spec()
		writeField(spec.Field)
		write(spec.Rows, spec.Cols, spec.Lift, spec.Period)
		for _, t := range spec.Terms {
			write(t.Row, t.Col, t.Delay, int(t.Value), t.Shift, t.Phase)
		}
		// Two encoders of one code have different bit error rates.
		for _, t := range spec.Generator.Terms() {
			write(-2, t.Row, t.Col, t.Delay, int(t.Value))
		}
		s.Name, s.Description, s.N, s.K = cmp.Or(s.Name, c.Name()), c.String(), c.N(), c.K()
	} else {
		h := job.Matrix
		writeField(h.Field())
		write(-1, h.Rows(), h.Cols())
		for _, e := range h.Entries() {
			write(e.Row, e.Col, int(e.Value))
		}
		s.Description = fmt.Sprintf("%d×%d matrix over %v", h.Rows(), h.Cols(), h.Field())
	}
	s.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return s
}
