package job

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/internal/atomicfile"
	"github.com/tricode-fec/tricode/sim"
)

// A Run is a simulation or a search that a user has asked for, in any number of shards.
type Run interface {
	// match returns an error that names how a result is of another run.
	match(r Result) error
	// finished reports whether a result shows one shard to have reached this run's
	// limits. It is an error if that shard cannot be resumed from it.
	finished(r Result, shard int) (bool, error)
}

// A Simulation is a [Run], given by any one of its shards.
type Simulation struct{ *sim.Simulation }

func (s Simulation) match(r Result) error {
	if r.Sim == nil {
		return errors.New("it is the result of a search, not of a simulation")
	}
	return r.Sim.SameRun(s.Result())
}

func (s Simulation) finished(r Result, shard int) (bool, error) {
	if err := s.match(r); err != nil {
		return false, err
	}
	part, err := s.Shard(shard)
	if err != nil {
		return false, err
	}
	err = part.Resume(r.Sim)
	return err == nil && part.Result().Done(), err
}

// A Search is a [Run].
type Search dts.Job

func (s Search) match(r Result) error {
	if r.Search == nil {
		return errors.New("it is the result of a simulation, not of a search")
	}
	return r.Search.Match(dts.Job(s))
}

func (s Search) finished(r Result, shard int) (bool, error) {
	if err := s.match(r); err != nil {
		return false, err
	}
	switch parts := r.Search.Parts; {
	case len(parts) > 1:
		return false, fmt.Errorf("it is a merge of %d shards", len(parts))
	case parts[0].Shard != shard:
		return false, fmt.Errorf("its shard is %d, not %d", parts[0].Shard, shard)
	}
	return r.Finished(), nil
}

// loadShard returns what a file holds of one shard of a run, or nil if there is no file, and whether that is finished.
func loadShard(path string, run Run, shard int) (earlier *Result, finished bool, err error) {
	if !atomicfile.IsPlain(path) {
		return nil, false, fmt.Errorf("cannot resume from %s: it is not a plain file", path)
	}
	r, err := load(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, fmt.Errorf("cannot resume from %w", err)
	}
	if finished, err = run.finished(r, shard); err != nil {
		return nil, false, fmt.Errorf("cannot resume from %s: %w", path, err)
	}
	return &r, finished, nil
}
