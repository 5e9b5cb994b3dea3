package sim

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tricode-fec/tricode/internal/ranges"
)

// A MergeError says which two of [Merge]'s arguments do not go together.
type MergeError struct {
	First, Second int
	Err           error
}

func (e *MergeError) Error() string {
	return fmt.Sprintf("results %d and %d: %v", e.First+1, e.Second+1, e.Err)
}

func (e *MergeError) Unwrap() error { return e.Err }

// Merge adds up shards of one run. They must agree in all but their limits.
//
// No frame is counted twice. Of two copies of one shard, the one that got
// further counts, since it holds the other's frames; any other overlap is a
// [MergeError]. Shards may be missing: see [Result.Missing].
func Merge(results ...*Result) (*Result, error) {
	if len(results) == 0 {
		return nil, errors.New("there are no results to merge")
	}
	merged := results[0].clone()
	owner := map[int]int{}     // the first result that holds each shard
	parts := map[int][]Point{} // the counts to take from such a result
	for i, r := range results {
		if err := r.check(len(r.Points)); err != nil {
			return nil, fmt.Errorf("result %d: %w", i+1, err)
		}
		if err := differences(results[0], r); err != nil {
			return nil, &MergeError{0, i, err}
		}
		merged.addBuilds(r)
		if first, seen := owner[r.Have[0]]; seen && len(r.Have) == 1 && len(results[first].Have) == 1 {
			for j, p := range r.Points {
				if p.Frames > parts[first][j].Frames {
					parts[first][j] = p
				}
			}
			continue
		}
		for _, shard := range r.Have {
			if first, seen := owner[shard]; seen {
				return nil, &MergeError{first, i, fmt.Errorf("both hold shard %d (%s and %s), which would be counted twice",
					shard, ranges.Format(results[first].Have), ranges.Format(r.Have))}
			}
			owner[shard] = i
		}
		parts[i] = slices.Clone(r.Points)
	}

	merged.Have, merged.Points = slices.Sorted(maps.Keys(owner)), parts[0]
	for i := 1; i < len(results); i++ {
		for j, p := range parts[i] {
			merged.Points[j] = merged.Points[j].add(p)
		}
	}
	return merged, nil
}

func (r *Result) addBuilds(other *Result) {
	union := func(a, b []string) []string { return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))) }
	r.Tricode, r.Kernels = union(r.Tricode, other.Tricode), union(r.Kernels, other.Kernels)
}

// SameRun returns nil if two results are of one run, perhaps in other shards or
// with other limits, and otherwise an error that names each difference.
func (r *Result) SameRun(other *Result) error { return differences(r, other) }

// differences returns an error that names each way in which two results are not of one run.
func differences(a, b *Result) error {
	if a.Code.SHA256 != b.Code.SHA256 {
		return fmt.Errorf("the codes differ: a %s with the hash %.8s, and a %s with %.8s",
			a.Code.Description, a.Code.SHA256, b.Code.Description, b.Code.SHA256)
	}
	// Comparing the stored form leaves out no setting.
	var settings [2]map[string]json.RawMessage
	for i, r := range []*Result{a, b} {
		data, err := json.Marshal(r.Settings)
		if err == nil {
			err = json.Unmarshal(data, &settings[i])
		}
		if err != nil {
			return err
		}
		settings[i]["shards"] = fmt.Append(nil, r.Shards)
	}
	keys := slices.AppendSeq(slices.Collect(maps.Keys(settings[0])), maps.Keys(settings[1]))
	slices.Sort(keys)
	var found []string
	for _, key := range slices.Compact(keys) {
		if x, y := settings[0][key], settings[1][key]; !bytes.Equal(x, y) {
			found = append(found, fmt.Sprintf("%s is %.60s, then %.60s", key, cmp.Or(string(x), "unset"), cmp.Or(string(y), "unset")))
		}
	}
	if found != nil {
		return fmt.Errorf("the settings differ: %s", strings.Join(found, "; "))
	}
	return nil
}
