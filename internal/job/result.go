// Package job owns the result files of long runs, which are simulations and searches.
// It keeps one run from overwriting another, saves a run as it goes, resumes it,
// merges its shards, and has Slurm run those. docs/cluster.md is its manual.
package job

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/jsonfile"
	"github.com/tricode-fec/tricode/internal/textio"
	"github.com/tricode-fec/tricode/sim"
)

// MaxFileSize is the size in bytes of the largest result file.
const MaxFileSize = 256 << 20

// The "format" of each kind of file.
const (
	simFormat    = "tricode-result"
	searchFormat = "tricode-dts-search"
)

// A Result is what a result file holds. Exactly one field is set.
type Result struct {
	Sim    *sim.Result
	Search *dts.SearchResult
}

// Parse reads a result file of either kind.
func Parse(data []byte) (r Result, err error) {
	if header, _ := jsonfile.Peek(data); header.Format == searchFormat { // sim reports what is wrong with any other
		r.Search = new(dts.SearchResult)
		return r, r.Search.UnmarshalJSON(data)
	}
	r.Sim, err = sim.Unmarshal(data)
	return r, err
}

// readText returns the text of a plain file.
func readText(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer func() { _ = f.Close() }() // nothing was written
	return textio.ReadAll(f, MaxFileSize)
}

// load reads a plain file, and puts its name before any error.
func load(path string) (r Result, err error) {
	data, err := readText(path)
	if err == nil {
		r, err = Parse(data)
	}
	if err != nil {
		return r, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (r Result) marshal() ([]byte, error) {
	if r.Sim != nil {
		return sim.Marshal(r.Sim)
	}
	return r.Search.MarshalJSON()
}

// Finished reports whether every shard that is present has run to its end.
func (r Result) Finished() bool {
	if r.Sim != nil {
		return r.Sim.Done()
	}
	return r.Search.Finished()
}

// Missing returns the shards that are not present, and how many the run has in all.
func (r Result) Missing() (missing []int, of int) {
	if r.Sim != nil {
		return r.Sim.Missing(), r.Sim.Shards
	}
	return r.Search.Missing, r.Search.Shards
}

var errKinds = errors.New("one is a simulation, and the other a search")

// Merge joins results of one run, which messages call by the given names.
func Merge(results []Result, names []string) (Result, error) {
	clash := func(i, j int, err error) (Result, error) {
		return Result{}, fmt.Errorf("cannot merge %s and %s: %w", names[i], names[j], err)
	}
	var simulations []*sim.Result
	var parts []dts.SearchPart
	for i, r := range results {
		switch first := results[0]; {
		case (r.Sim == nil) != (first.Sim == nil):
			return clash(0, i, errKinds)
		case r.Sim != nil:
			simulations = append(simulations, r.Sim)
		case r.Search.Job != first.Search.Job:
			return Result{}, fmt.Errorf("cannot merge %s with %s: %w", names[i], names[0], r.Search.Match(first.Search.Job))
		default:
			parts = append(parts, r.Search.Parts...)
		}
	}
	if parts != nil {
		joined, err := dts.JoinParts(parts...)
		return Result{Search: joined}, err
	}
	merged, err := sim.Merge(simulations...)
	if which, ok := errors.AsType[*sim.MergeError](err); ok {
		return clash(which.First, which.Second, which.Err)
	}
	return Result{Sim: merged}, err
}

// covers reports whether r is of the same run as other, and has come at least as far in everything.
func (r Result) covers(other Result) bool {
	missing, _ := r.Missing()
	lacked, _ := other.Missing()
	for _, shard := range missing {
		if _, alsoLacked := slices.BinarySearch(lacked, shard); !alsoLacked {
			return false
		}
	}
	switch {
	case r.Sim != nil && other.Sim != nil:
		return r.Sim.SameRun(other.Sim) == nil &&
			slices.EqualFunc(r.Sim.Points, other.Sim.Points, func(own, earlier sim.Point) bool { return own.Frames >= earlier.Frames })
	case r.Search != nil && other.Search != nil:
		both, err := dts.JoinParts(slices.Concat(r.Search.Parts, other.Search.Parts)...)
		return err == nil && slices.EqualFunc(both.Parts, r.Search.Parts, func(a, b dts.SearchPart) bool {
			return a.Scope == b.Scope && a.Cleared == b.Cleared && a.Task == b.Task
		})
	}
	return false
}
