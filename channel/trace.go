package channel

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
)

// MaxTrace is the most packets in a [Trace].
const MaxTrace = 1 << 26

// A Trace is the record of which packets a real link lost. It never changes
// once made, and is safe for concurrent use. The zero value is not valid.
type Trace struct {
	entries []byte // 1 for a packet that was lost, and 0 for one that arrived
	lost    int
	bursts  int
	longest int
}

// NewTrace returns the trace in which packet i is lost if lost[i] is true.
func NewTrace(lost []bool) (*Trace, error) {
	if len(lost) > MaxTrace {
		return nil, errLongTrace
	}
	entries := make([]byte, len(lost))
	for i := range lost {
		if lost[i] {
			entries[i] = 1
		}
	}
	return newTrace(entries)
}

var errLongTrace = fmt.Errorf("the trace has more than %d packets, which is the limit", MaxTrace)

func newTrace(entries []byte) (*Trace, error) {
	if len(entries) == 0 {
		return nil, errors.New("the trace is empty; it needs one entry for each packet, 1 for lost and 0 for arrived")
	}
	if len(entries) > MaxTrace {
		return nil, errLongTrace
	}
	t := &Trace{entries: entries}
	run := 0
	for _, entry := range entries {
		if entry == 0 {
			run = 0
			continue
		}
		if run == 0 {
			t.bursts++
		}
		run++
		t.lost++
		t.longest = max(t.longest, run)
	}
	return t, nil
}

// A TraceSummary identifies a trace and describes its losses.
type TraceSummary struct {
	// SHA256 is the hash of the entries as bytes, whatever file they came from.
	SHA256 string `json:"sha256"`
	// Packets is the length of the trace, and Lost counts those that were lost.
	Packets int `json:"packets"`
	Lost    int `json:"lost"`
	// Bursts counts the runs of consecutive losses, and LongestBurst is the length of the longest.
	Bursts       int `json:"bursts"`
	LongestBurst int `json:"longest_burst"`
}

// Summary returns the trace's hash and counts.
func (t *Trace) Summary() TraceSummary {
	hash := sha256.Sum256(t.entries)
	return TraceSummary{
		SHA256:       hex.EncodeToString(hash[:]),
		Packets:      len(t.entries),
		Lost:         t.lost,
		Bursts:       t.bursts,
		LongestBurst: t.longest,
	}
}

// Len returns the number of packets in the trace.
func (t *Trace) Len() int { return len(t.entries) }

// Model returns the two-state link with the trace's share of losses and mean
// burst. Real links have longer outages than this model, and their bursts come
// in clusters, so it usually promises far less residual loss than the trace leaves.
func (t *Trace) Model() Loss {
	model := Loss{P: float64(t.lost) / float64(len(t.entries))}
	if t.lost > 0 && t.lost < len(t.entries) {
		// A trace that begins and ends with a loss can have one burst more than the model allows.
		model.Burst = max(float64(t.lost)/float64(t.bursts), model.P/(1-model.P))
	}
	return model
}

// Start returns a function that tells whether each packet in turn is lost, from
// the packet with the given index on. After its end, the trace starts again.
func (t *Trace) Start(first int64) func() bool {
	length := int64(len(t.entries))
	next := (first%length + length) % length
	return func() bool {
		lost := t.entries[next] == 1
		next++
		if next == length {
			next = 0
		}
		return lost
	}
}

// ReedSolomon is [Loss.ReedSolomon] for the trace. The figures are the mean over
// every place at which a block can start, with the trace's end joined to its start.
func (t *Trace) ReedSolomon(k, n, deadline int) (Block, bool) {
	block, ok := longestBlock(k, n, deadline)
	if !ok {
		return Block{}, false
	}
	entry := func(place int64) int64 { return int64(t.entries[place%int64(len(t.entries))]) }
	source := int64(block.Source)
	length := source + int64(block.Repair)

	// The block that begins at start has lost missing of its source packets,
	// whose places add up to placeSum. It is complete when Source packets have
	// arrived, which is so just before the place end.
	var missing, placeSum, end, arrived int64
	for place := range source {
		missing += entry(place)
		placeSum += entry(place) * place
	}
	var unrepaired, repaired, waited int64
	for start := range int64(len(t.entries)) {
		for arrived < source && end < start+length {
			arrived += 1 - entry(end)
			end++
		}
		if arrived < source {
			unrepaired += missing
		} else {
			repaired += missing
			waited += missing*(end-1) - placeSum
		}
		arrived -= 1 - entry(start)
		missing += entry(start+source) - entry(start)
		placeSum += entry(start+source)*(start+source) - entry(start)*start
	}
	block.ResidualLoss = float64(unrepaired) / float64(source*int64(len(t.entries)))
	if repaired > 0 {
		block.MeanDelay = float64(waited) / float64(repaired)
	}
	return block, true
}
