package job

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tricode-fec/tricode/internal/atomicfile"
	"github.com/tricode-fec/tricode/internal/ranges"
	"github.com/tricode-fec/tricode/internal/slurm"
)

// A Submission is a run whose shards go to Slurm.
type Submission struct {
	Slurm *slurm.Job
	Run   Run
	// Settings is all that the shards' work depends on, limits too, by the names that the user knows.
	Settings map[string]string
}

// A ClusterError is a failure of Slurm or of the shards, as opposed to a refusal of what was asked.
type ClusterError struct{ error }

func (e ClusterError) Unwrap() error { return e.error }

// Files lists the result files that some paths name. A directory stands for the .json files in it.
func Files(paths ...string) (files []string, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		inside, err := resultsIn(path)
		if err != nil {
			return nil, err
		}
		if inside == nil {
			return nil, fmt.Errorf("%s holds no .json files", path)
		}
		files = append(files, inside...)
	}
	return files, nil
}

func resultsIn(dir string) (files []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".json") {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	return files, err
}

// Submit submits the shards that are neither finished nor still in the queue, and
// reports whether any is unfinished. It refuses to mix this run with another.
func (s *Submission) Submit(ctx context.Context) (pending bool, err error) {
	if !atomicfile.IsPlain(s.Slurm.Output) {
		return false, fmt.Errorf("%s is not a plain file, so a job on the cluster cannot merge into it", s.Slurm.Output)
	}
	// The queue is read first, so that a shard that ends meanwhile is not taken for lost.
	queue, err := s.Slurm.Queue(ctx)
	if err != nil {
		return false, ClusterError{err}
	}
	if err := s.checkQueued(queue); err != nil {
		return false, err
	}
	shards, err := s.unfinished()
	if err != nil {
		return false, err
	}
	if len(shards) == 0 {
		s.Slurm.Notify("every shard is finished")
		return false, nil
	}
	ofThisRun := func(earlier Result) bool { return s.Run.match(earlier) == nil }
	if err := NewFile(s.Slurm.Output, s.Slurm.Notify).guard(ofThisRun); err != nil {
		return false, err
	}

	shards = slices.DeleteFunc(shards, func(shard int) bool { return queue.Shards[shard] })
	if len(shards) == 0 && queue.MergeJobs != nil {
		s.Slurm.Notify("every unfinished shard is still in the queue")
		return true, nil
	}
	if err := s.recordSettings(); err != nil {
		return false, err
	}
	ids, err := s.Slurm.Submit(ctx, shards, queue.Arrays)
	if err != nil {
		return false, ClusterError{err}
	}
	s.Slurm.Notify(fmt.Sprintf("submitted shards %s of %d as jobs %s; the last merges them into %s, and logs go to %s",
		cmp.Or(ranges.Format(shards), "none"), s.Slurm.Shards, strings.Join(ids, ", "), s.Slurm.Output, s.Slurm.Dir()))
	return true, nil
}

// settingsPath is where the settings of the last submission are kept. Its name does not end as a result's does.
func (s *Submission) settingsPath() string { return filepath.Join(s.Slurm.Dir(), "settings.txt") }

func (s *Submission) recordSettings() error {
	data, err := json.MarshalIndent(s.Settings, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(s.Slurm.Dir(), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(s.settingsPath(), append(data, '\n'))
}

// checkQueued refuses to pass off queued shards as this run's if they were submitted with other settings.
func (s *Submission) checkQueued(queue slurm.Queue) error {
	if queue.Arrays == nil {
		return nil
	}
	differences, err := s.differences()
	if err != nil || differences == nil {
		return err
	}
	return fmt.Errorf("the queue holds another job for %s: %s; wait for it, choose another -o, or cancel it with 'scancel %s'",
		s.Slurm.Output, strings.Join(differences, "; "), strings.Join(slices.Concat(queue.MergeJobs, queue.Arrays), " "))
}

// differences lists how the settings differ from those of the last submission.
func (s *Submission) differences() (found []string, err error) {
	data, err := os.ReadFile(s.settingsPath())
	if errors.Is(err, fs.ErrNotExist) { // then only its script tells
		if script, _ := os.ReadFile(s.Slurm.TaskPath()); string(script) != s.Slurm.TaskScript() {
			found = []string{"its command is in " + s.Slurm.TaskPath()}
		}
		return found, nil
	}
	var queued map[string]string
	if err := cmp.Or(err, json.Unmarshal(data, &queued)); err != nil {
		return nil, fmt.Errorf("%s: %w", s.settingsPath(), err)
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(queued)), maps.Keys(s.Settings))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if queued[name] != s.Settings[name] {
			found = append(found, fmt.Sprintf("%s is %.60s there, and %.60s here", name, cmp.Or(queued[name], "unset"), cmp.Or(s.Settings[name], "unset")))
		}
	}
	return found, nil
}

// unfinished returns the shards that still need work. It is an error if the
// directory holds a result of another run, which the merge would stumble over.
func (s *Submission) unfinished() (shards []int, err error) {
	own := map[string]bool{}
	for shard := range s.Slurm.Shards {
		_, finished, err := loadShard(s.Slurm.ShardFile(shard), s.Run, shard)
		if err != nil {
			return nil, err
		}
		if !finished {
			shards = append(shards, shard)
		}
		own[s.Slurm.ShardFile(shard)] = true
	}
	files, _ := resultsIn(s.Slurm.Dir()) // which need not exist yet
	if at := slices.IndexFunc(files, func(path string) bool { return !own[path] }); at >= 0 {
		return nil, fmt.Errorf("%s is no shard of this run; move it away, or choose another -o", files[at])
	}
	return shards, nil
}

// Wait returns when the queue is empty, and tells progress how far that is. It is
// an error if a shard is then unfinished.
func (s *Submission) Wait(ctx context.Context, progress func(string)) error {
	for began := time.Now(); ; {
		queue, err := s.Slurm.Queue(ctx)
		if err != nil {
			return ClusterError{fmt.Errorf("%w; the jobs carry on", err)}
		}
		if len(queue.Shards) == 0 && queue.MergeJobs == nil {
			break
		}
		progress(fmt.Sprintf("%d of %d shards are out of the queue after %v", s.Slurm.Shards-len(queue.Shards), s.Slurm.Shards, time.Since(began).Round(time.Second)))
		// The pause grows to half a minute, to spare the controller.
		select {
		case <-time.After(min(time.Second/2+time.Since(began)/20, 30*time.Second)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	shards, err := s.unfinished()
	if err == nil && len(shards) > 0 {
		err = ClusterError{fmt.Errorf("shards %s are unfinished; see the logs in %s, and run the same command to carry them on", ranges.Format(shards), s.Slurm.Dir())}
	}
	return err
}
