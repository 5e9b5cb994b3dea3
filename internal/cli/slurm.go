package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tricode-fec/tricode/internal/job"
	"github.com/tricode-fec/tricode/internal/slurm"
)

// maxSlurmShards bounds --slurm.
const maxSlurmShards = 100_000

type slurmOptions struct {
	shards, throttle  int
	wait, printScript bool
}

// slurmFlags adds the flags that send a command with --shard, -o and --resume to a cluster.
func slurmFlags(cmd *cobra.Command) *slurmOptions {
	o := new(slurmOptions)
	positiveFlag(cmd, &o.shards, "slurm", "run as this many shards on Slurm, and merge them into -o; options after -- go to sbatch")
	positiveFlag(cmd, &o.throttle, "throttle", "with --slurm, run at most this many shards at once")
	cmd.Flags().BoolVar(&o.wait, "wait", false, "with --slurm, wait for the shards and print the result")
	cmd.Flags().BoolVar(&o.printScript, "print-script", false, "with --slurm, print the batch script instead of submitting it")
	cmd.MarkFlagsMutuallyExclusive("slurm", "shard")
	cmd.MarkFlagsMutuallyExclusive("wait", "print-script")
	cmd.MarkFlagsMutuallyExclusive("throttle", "print-script")
	return o
}

// splitAtDash parts a command's own arguments from those for sbatch.
func splitAtDash(cmd *cobra.Command, args []string) (own, sbatch []string) {
	if at := cmd.ArgsLenAtDash(); at >= 0 && cmd.Flags().Changed("slurm") {
		return args[:at], args[at:]
	}
	return args, nil
}

func withSbatchOptions(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		own, _ := splitAtDash(cmd, args)
		return check(cmd, own)
	}
}

func (o *slurmOptions) check(cmd *cobra.Command, args []string, output string) error {
	own, sbatch := splitAtDash(cmd, args)
	trace := cmd.Flags().Lookup("trace")
	switch {
	case o.shards == 0 && (o.wait || o.printScript):
		return usageError(cmd, "--wait and --print-script go with --slurm")
	case o.shards == 0 && o.throttle > 0:
		return usageError(cmd, "--throttle goes with --slurm")
	case o.shards == 0:
		return nil
	case o.shards > maxSlurmShards:
		return fmt.Errorf("--slurm takes up to %d shards", maxSlurmShards)
	case output == "" || output == standard || slices.Contains(own, standard) || trace != nil && trace.Value.String() == standard:
		return usageError(cmd, "--slurm needs -o RESULT, and files that the nodes can reach instead of standard input")
	case o.printScript:
		return slurm.CheckOptions(sbatch)
	}
	return cmp.Or(slurm.CheckOptions(sbatch), slurm.CheckEnvironment())
}

// localFlags are about the submission, and are not passed on to its tasks.
var localFlags = []string{"slurm", "throttle", "wait", "print-script", "output", "resume", "json", "csv"}

// submission returns the command line that is running, cut into shards. inputs
// identifies the content of the files that it names.
func (o *slurmOptions) submission(cmd *cobra.Command, args []string, output string, run job.Run, inputs map[string]string) (*job.Submission, error) {
	program, errProgram := os.Executable()
	dir, errDir := os.Getwd()
	output, err := filepath.Abs(output)
	own, sbatch := splitAtDash(cmd, args)
	command := slices.Concat([]string{program}, strings.Fields(cmd.CommandPath())[1:], own)
	settings := map[string]string{"the command": cmd.CommandPath(), "--slurm": fmt.Sprint(o.shards)}
	maps.Copy(settings, inputs)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if slices.Contains(localFlags, f.Name) {
			return
		}
		command = append(command, "--"+f.Name+"="+f.Value.String())
		if f.Name != "threads" { // which changes no result
			settings["--"+f.Name] = f.Value.String()
		}
	})
	return &job.Submission{Run: run, Settings: settings, Slurm: &slurm.Job{
		Command: command, HasThreads: cmd.Flags().Changed("threads"), WorkDir: dir, Shards: o.shards, Throttle: o.throttle,
		Output: output, Options: sbatch, Notify: notifier(cmd),
	}}, cmp.Or(errProgram, errDir, err)
}

// run does what the flags ask with a submission.
func (o *slurmOptions) run(cmd *cobra.Command, args []string, output string, run job.Run, inputs map[string]string) error {
	s, err := o.submission(cmd, args, output, run, inputs)
	if err != nil {
		return err
	}
	if o.printScript {
		notice(cmd, fmt.Sprintf("submit it with sbatch --array=0-%d and your own options, then run tricode merge on %s", o.shards-1, s.Slurm.Dir()))
		return writeBytes(cmd, standard, []byte(s.Slurm.TaskScript()))
	}
	pending, err := s.Submit(cmd.Context())
	if err == nil && pending && o.wait {
		var status statusLine
		err, pending = s.Wait(cmd.Context(), status.show), false
		status.clear()
		if cmd.Context().Err() != nil {
			notice(cmd, "the jobs carry on; the same command picks them up again")
		}
	}
	if _, failed := errors.AsType[job.ClusterError](err); failed {
		return failure{err}
	}
	if err != nil || pending {
		return err
	}
	return mergeFiles(cmd, []string{s.Slurm.Dir()}, output)
}
