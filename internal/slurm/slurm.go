// Package slurm runs the shards of a job as Slurm job arrays, followed by a job
// that merges them. Slurm does all the scheduling; the shards share only files.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tricode-fec/tricode/internal/atomicfile"
	"github.com/tricode-fec/tricode/internal/ranges"
)

// A Job is a command cut into shards.
type Job struct {
	// Command is the program and its arguments, to be run in WorkDir. Each
	// task adds --shard, -o and --resume, and --threads unless HasThreads.
	Command    []string
	HasThreads bool
	WorkDir    string
	Shards     int
	// Output is the absolute path of the merged result.
	Output string
	// Options are the user's own for sbatch, which gets them unchanged.
	Options []string
	// Throttle, if positive, is the most shards that run at once.
	Throttle int
	// Notify is told what the user should know, such as each warning of sbatch, once.
	Notify func(string)

	warned []string
}

// Dir returns the directory of the shards' results and logs.
func (j *Job) Dir() string { return j.Output + ".shards" }

// ShardFile returns the path of a shard's result.
func (j *Job) ShardFile(shard int) string {
	return filepath.Join(j.Dir(), fmt.Sprintf("shard-%d.json", shard))
}

// TaskPath returns the path of the last array's batch script.
func (j *Job) TaskPath() string { return filepath.Join(j.Dir(), "task.sh") }

// quote makes one word of the shell out of any text.
func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

func (j *Job) script(lines ...string) string {
	// sbatch reads #SBATCH lines up to the first command, so no text of the user's comes before one.
	return "#!/bin/sh\nset -eu\ncd " + quote(j.WorkDir) + "\n" + strings.Join(lines, "\n") + "\n"
}

// TaskScript returns the batch script of an array. Its optional argument is
// added to the task's index, which Slurm limits, to give the shard.
func (j *Job) TaskScript() string {
	words := make([]string, len(j.Command))
	for i, word := range j.Command {
		words[i] = quote(word)
	}
	command := fmt.Sprintf("exec %s \\\n  --shard \"$shard/%d\" --resume -o %s\"/shard-$shard.json\"", strings.Join(words, " "), j.Shards, quote(j.Dir()))
	if !j.HasThreads {
		command += ` --threads "${SLURM_CPUS_PER_TASK:-1}"`
	}
	return j.script("shard=$((SLURM_ARRAY_TASK_ID + ${1:-0}))", "mkdir -p "+quote(j.Dir()), command)
}

// MergeScript returns the batch script that merges whatever the shards have saved.
func (j *Job) MergeScript() string {
	return j.script(fmt.Sprintf("exec %s merge -o %s %s", quote(j.Command[0]), quote(j.Output), quote(j.Dir())))
}

// run returns what a program prints, and its warnings.
func run(ctx context.Context, program string, args ...string) (out, warnings string, err error) {
	cmd := exec.CommandContext(ctx, program, args...)
	// These set squeue's filters and format, and so could hide a job or list a finished one.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "SQUEUE_") })
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	printed, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", "", fmt.Errorf("%s is not on the PATH; run this on a node that can submit to Slurm", program)
	case ctx.Err() != nil:
		return "", "", ctx.Err()
	case err != nil:
		return "", "", fmt.Errorf("%s failed (%w): %s", program, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(printed), stderr.String(), nil
}

// arrayLimit returns how many indices an array may use.
func arrayLimit(ctx context.Context) int {
	config, _, _ := run(ctx, "scontrol", "show", "config") // without it, Slurm's default stands
	limit := 0
	for _, m := range regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)([1-9]\d*)`).FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(m[1]); err == nil && (limit == 0 || n < limit) {
			limit = n
		}
	}
	return cmp.Or(limit, 1001)
}

// mergeOffset marks the merge job in the record of submissions.
const mergeOffset = -1

func (j *Job) recordPath() string { return filepath.Join(j.Dir(), "jobs.txt") }

// record returns the lines "ID OFFSET" of the jobs submitted so far.
func (j *Job) record() ([]byte, error) {
	record, err := os.ReadFile(j.recordPath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return record, err
}

// A Queue is what Slurm still holds of a job's submissions.
type Queue struct {
	Shards    map[int]bool // pending or running
	Arrays    []string     // the IDs of their arrays
	MergeJobs []string     // the IDs of those that wait or run
}

// Queue asks Slurm what is left of earlier submissions.
func (j *Job) Queue(ctx context.Context) (Queue, error) {
	q := Queue{Shards: map[int]bool{}}
	record, err := j.record()
	if err != nil || record == nil {
		return q, err
	}
	offsets := map[string]int{}
	for line := range strings.Lines(string(record)) {
		var id string
		var offset int
		if _, err := fmt.Sscan(line, &id, &offset); err != nil {
			return q, fmt.Errorf("%s: cannot read the line %.40q", j.recordPath(), line)
		}
		offsets[id] = offset
	}
	listing, _, err := run(ctx, "squeue", "--user="+strconv.Itoa(os.Getuid()), "--all", "--noheader", "--array", "--format=%F %K")
	for line := range strings.Lines(listing) {
		id, index, _ := strings.Cut(strings.TrimSpace(line), " ")
		offset, ours := offsets[id]
		if task, err := strconv.Atoi(index); ours && offset == mergeOffset {
			q.MergeJobs = append(q.MergeJobs, id)
		} else if ours && err == nil {
			q.Shards[offset+task] = true
			if !slices.Contains(q.Arrays, id) {
				q.Arrays = append(q.Arrays, id)
			}
		}
	}
	return q, err
}

// Submit submits an increasing list of shards, and a merge job that waits for
// those and for the arrays named in after, however they end. It returns the IDs
// of the new jobs, with the merge job's last.
func (j *Job) Submit(ctx context.Context, shards []int, after []string) (ids []string, err error) {
	if err := os.MkdirAll(j.Dir(), 0o777); err != nil {
		return nil, err
	}
	for limit := arrayLimit(ctx); len(shards) > 0; {
		var indices []int
		offset := shards[0] / limit * limit
		for ; len(shards) > 0 && shards[0] < offset+limit; shards = shards[1:] {
			indices = append(indices, shards[0]-offset)
		}
		options := []string{"--array=" + ranges.Format(indices)}
		if j.Throttle > 0 {
			// Slurm throttles each array by itself, so they take turns.
			options[0] += "%" + strconv.Itoa(j.Throttle)
			if earlier := slices.Concat(after, ids); len(earlier) > 0 {
				options = append(options, afterAny(earlier))
			}
		}
		id, err := j.submit(ctx, "task", j.TaskScript(), offset, options...)
		if err != nil {
			return ids, err
		}
		ids = append(ids, id)
	}
	id, err := j.submit(ctx, "merge", j.MergeScript(), mergeOffset, afterAny(slices.Concat(after, ids)))
	if err != nil {
		return ids, err
	}
	return append(ids, id), nil
}

func afterAny(ids []string) string { return "--dependency=afterany:" + strings.Join(ids, ":") }

// logPattern returns the path of a log as a filename pattern of sbatch, in which
// % is special. A backslash cannot be written there at all, so then there is no log.
func (j *Job) logPattern(name string) string {
	if strings.Contains(j.Dir(), `\`) {
		return os.DevNull
	}
	return filepath.Join(strings.ReplaceAll(j.Dir(), "%", "%%"), name)
}

// submit hands one script to sbatch. Of two settings of an option the later
// holds, so the user's come after the defaults and before what must not change.
func (j *Job) submit(ctx context.Context, name, script string, offset int, options ...string) (string, error) {
	path := filepath.Join(j.Dir(), name+".sh")
	record, err := j.record()
	if err := cmp.Or(err, atomicfile.WriteBytes(path, []byte(script))); err != nil {
		return "", err
	}
	log := "task-%A_%a.log"
	if offset == mergeOffset {
		log = "merge-%j.log"
	}
	args := slices.Concat([]string{"--job-name=tricode-" + name, "--output=" + j.logPattern(log)}, j.Options,
		options, []string{"--parsable", path, strconv.Itoa(max(offset, 0))})
	out, warnings, err := run(ctx, "sbatch", args...)
	if err != nil {
		return "", err
	}
	for line := range strings.Lines(warnings) {
		if warning := strings.TrimSpace(line); warning != "" && !slices.Contains(j.warned, warning) {
			j.warned = append(j.warned, warning)
			j.Notify(warning)
		}
	}
	id := regexp.MustCompile(`(?m)^\d+`).FindString(out) // a cluster's name may follow it
	if id == "" {
		return "", fmt.Errorf("sbatch printed no job ID, but %.80q", out)
	}
	return id, atomicfile.WriteBytes(j.recordPath(), fmt.Appendln(record, id, offset))
}
