package sim

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/jsonfile"
	"github.com/tricode-fec/tricode/internal/linksim"
	"github.com/tricode-fec/tricode/internal/ranges"
)

// MaxFileSize is the size in bytes of the largest result file.
const MaxFileSize = 2 * code.MaxFileSize

var fileHeader = jsonfile.Header{Format: "tricode-result", Version: 2}

// file is the result file, which docs/formats.md describes. Rates and intervals
// are there for other programs; reading takes only the counts.
type file[P framePoint | packetPoint | eitherPoint] struct {
	jsonfile.Header
	resultFields
	MissingShards string          `json:"missing_shards,omitempty"`
	FilePoints    []P             `json:"points"`
	CodeFile      json.RawMessage `json:"code_file,omitempty"`
}

// resultFields is a Result without its methods, which would otherwise stand for the whole file.
type resultFields Result

type filePoint struct {
	EbN0    *float64 `json:"ebn0,omitempty"`
	EsN0    *float64 `json:"esn0,omitempty"`
	P       *float64 `json:"p,omitempty"`
	Seconds float64  `json:"seconds"`
	Done    bool     `json:"done"`

	Patterns []Pattern `json:"patterns,omitempty"`
}

// A point is written with the counts of its channel, and read with those of either.
type (
	framePoint struct {
		filePoint
		frameCounts
	}
	packetPoint struct {
		filePoint
		packetCounts
	}
	eitherPoint struct {
		filePoint
		frameCounts
		packetCounts
	}
)

type frameCounts struct {
	Frames         int64      `json:"frames"`
	FrameErrors    int64      `json:"frame_errors"`
	Bits           int64      `json:"bits"`
	BitErrors      int64      `json:"bit_errors"`
	BER            float64    `json:"ber"`
	FER            float64    `json:"fer"`
	Interval       [2]float64 `json:"fer_interval"`
	Undetected     int64      `json:"undetected"`
	Iterations     int64      `json:"iterations"`
	MeanIterations float64    `json:"mean_iterations"`
	DecodeMbps     float64    `json:"decode_mbps"`
	Decoded        int64      `json:"decoded_frames"`
	DecodeSeconds  float64    `json:"decode_seconds"`
}

type packetCounts struct {
	Packets      int64          `json:"packets"`
	Missed       int64          `json:"missed"`
	ResidualLoss float64        `json:"residual_loss"`
	Interval     [2]float64     `json:"residual_interval"`
	LossEvents   int64          `json:"loss_events"`
	Repaired     int64          `json:"repaired"`
	Delay        int64          `json:"total_delay"`
	MeanDelay    float64        `json:"mean_delay"`
	ReedSolomon  *channel.Block `json:"reed_solomon"`
}

// MarshalJSON returns the result file, as [Marshal] does.
func (r Result) MarshalJSON() ([]byte, error) {
	if err := r.check(len(r.Points)); err != nil {
		return nil, fmt.Errorf("not the result of a simulation: %w", err)
	}
	return Marshal(&r)
}

// UnmarshalJSON reads a result file, as [Unmarshal] does.
func (r *Result) UnmarshalJSON(data []byte) error {
	if jsonfile.IsNull(data) {
		return nil
	}
	stored, err := Unmarshal(data)
	if err == nil {
		*r = *stored
	}
	return err
}

// Marshal returns the result file of r.
func Marshal(r *Result) ([]byte, error) {
	if r.Settings.Channel != Packet {
		return marshal(r, func(common filePoint, p Point) framePoint {
			return framePoint{common, frameCounts{
				p.Frames, p.FrameErrors, p.Frames * r.FrameBits, p.BitErrors, r.BER(p), p.FER(), p.Interval(),
				p.Undetected, p.Effort, p.MeanEffort(), r.DecodeMbps(p), p.Decoded, p.DecodeSeconds,
			}}
		})
	}
	return marshal(r, func(common filePoint, p Point) packetPoint {
		counts := packetCounts{p.Frames, p.FrameErrors, p.FER(), p.Interval(), p.LossEvents, p.Worked, p.Effort, p.MeanEffort(), nil}
		if block, ok := r.ReedSolomon(p); ok {
			counts.ReedSolomon = &block
		}
		return packetPoint{common, counts}
	})
}

func marshal[P framePoint | packetPoint](r *Result, convert func(filePoint, Point) P) (data []byte, err error) {
	out := file[P]{Header: fileHeader, resultFields: resultFields(*r), MissingShards: ranges.Format(r.Missing())}
	for _, p := range r.Points {
		common := filePoint{P: &p.Level, Seconds: p.Seconds, Done: p.Done, Patterns: p.Patterns()}
		if r.Settings.Channel.HasSNR() {
			ebn0, esn0 := r.SNR(p)
			common.EbN0, common.EsN0, common.P = &ebn0, &esn0, nil
		}
		out.FilePoints = append(out.FilePoints, convert(common, p))
	}
	if r.Code.Code != nil {
		if out.CodeFile, err = code.Marshal(r.Code.Code); err != nil {
			return nil, err
		}
	}
	out.Version = r.leastVersion()
	return jsonfile.Encode(&out)
}

// leastVersion returns the first version that can hold the result. A file is
// written as that version, so that earlier releases can read it if possible.
func (r *Result) leastVersion() int {
	s := r.Settings
	if s.Modulation != "" || s.Channel == channel.Rayleigh || s.Patterns {
		return 2
	}
	return 1
}

// Unmarshal returns the result in a result file.
func Unmarshal(data []byte) (*Result, error) {
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("the result file has %d bytes; the limit is %d", len(data), MaxFileSize)
	}
	var in file[eitherPoint]
	if err := jsonfile.Decode(data, fileHeader, &in); err != nil {
		return nil, err
	}
	r := (*Result)(&in.resultFields)
	if err := cmp.Or(r.Settings.check(), r.check(len(in.FilePoints))); err != nil {
		return nil, err
	}
	for i, stored := range in.FilePoints {
		p := Point{Level: r.Settings.Levels[i], Seconds: stored.Seconds, Done: stored.Done}
		if c := stored.frameCounts; r.Settings.Channel != Packet {
			p.Frames, p.FrameErrors, p.BitErrors, p.Undetected = c.Frames, c.FrameErrors, c.BitErrors, c.Undetected
			p.Effort, p.Worked, p.Decoded, p.DecodeSeconds = c.Iterations, c.Frames, c.Decoded, c.DecodeSeconds
		} else {
			c := stored.packetCounts
			p.Frames, p.FrameErrors, p.BitErrors = c.Packets, c.Missed, c.Missed
			p.Effort, p.Worked, p.LossEvents = c.Delay, c.Repaired, c.LossEvents
		}
		p.patterns = p.patterns.with(stored.Patterns)
		if !r.plausible(p) || slices.ContainsFunc(stored.Patterns, Pattern.impossible) {
			return nil, fmt.Errorf("the level or the counts of point %d are impossible", i+1)
		}
		r.Points = append(r.Points, p)
	}
	if in.CodeFile != nil {
		var err error
		if r.Code.Code, err = code.Unmarshal(in.CodeFile); err != nil {
			return nil, fmt.Errorf("code_file: %w", err)
		}
	}
	return r, nil
}

func (r *Result) check(points int) error {
	s := r.Settings
	switch {
	case points != len(s.Levels):
		return fmt.Errorf("there are %d points for %d levels", points, len(s.Levels))
	case !(r.Rate > 0 && r.Rate <= 1) || r.FrameBits < 1 || r.Code.Q < 2:
		return errors.New(`"rate", "frame_bits" or "q" is out of range`)
	case len(r.Have) == 0 || r.Have[0] < 0 || r.Have[len(r.Have)-1] >= r.Shards || r.Shards > maxShards ||
		!slices.IsSorted(r.Have) || len(slices.Compact(slices.Clone(r.Have))) < len(r.Have):
		return errors.New(`"have_shards" is not an increasing list of some of the "shards"`)
	case s.Channel == Packet && (r.Code.K < 1 || r.Code.N <= r.Code.K || r.Code.N > code.MaxColumns || s.Deadline < 1 || s.Deadline > linksim.MaxDeadline):
		return errors.New("the code or the deadline does not suit the packet channel")
	}
	return nil
}

func (r *Result) plausible(p Point) bool {
	if r.Settings.Channel == Packet && (channel.Loss{P: p.Level, Burst: r.Settings.Burst}).Validate() != nil {
		return false
	}
	return min(p.Undetected, p.LossEvents, p.Effort, p.Worked, p.Decoded) >= 0 && min(p.Seconds, p.DecodeSeconds) >= 0 &&
		max(p.Undetected, p.LossEvents) <= p.FrameErrors && p.FrameErrors <= min(p.Frames, p.BitErrors) &&
		p.Frames <= min(maxCount, math.MaxInt64/r.FrameBits) && p.BitErrors <= p.FrameErrors*r.FrameBits
}
