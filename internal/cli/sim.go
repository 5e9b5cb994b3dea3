package cli

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/internal/job"
	"github.com/tricode-fec/tricode/sim"
)

func init() { register("", simCommand) }

// Limits for a user who gives none, so that a point without errors still ends.
const (
	defaultErrors  = 100
	defaultBits    = 1e9
	defaultPackets = 1e7
)

type simOptions struct {
	job           sim.Job
	shard         *shard
	output        string
	resume        bool
	asJSON, asCSV *bool
}

func countFlag(cmd *cobra.Command, value *int64, name, usage string) {
	cmd.Flags().Var(&parsedValue[int64]{value: value, kind: "count", parse: parseCount}, name, usage)
}

func simCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sim CODE",
		GroupID: groupSim,
		Short:   "Measure error rates by simulation",
		Long: `Measure the error rates of a code or a matrix, with random codewords.

--ebn0, --esn0 and --p take a value, a list, or from:step:to. A point stops at the
first of --errors, --frames and --time. With none of them, it stops at 100 frame
errors or 1e9 information bits; on the packet channel, after 1e7 packets.

--trace takes the losses of the packet channel from a record of a real link, and
plays it once, unless --packets asks for more.

--patterns splits the errors that the decoder leaves into connected parts, and
counts them by size: a wrong symbols, and b unsatisfied checks. It marks those
that are absorbing sets, which 'tricode analyze --absorbing' counts in the code.

The counts depend on the seed and the settings, not on the threads. With -o they
are saved as the run goes, and --resume carries on or extends it.`,
		Example: `  tricode sim code.json --ebn0 2:0.5:5 -o result.json
  tricode sim wimax.alist --ebn0 2 --decoder min-sum --precision int8 --errors 500
  tricode sim wimax.alist --modulation 64qam --channel rayleigh --esn0 13:1:17
  tricode sim code.json --channel packet --p 0.05 --deadline 31
  tricode sim code.json --channel packet --trace wifi.trace --deadline 255
  tricode sim code.json --ebn0 6 --frames 1e9 --errors 0 -o deep.json --slurm 100 -- --time=4:00:00`,
		Args: withSbatchOptions(arguments(1, 1)),
	}
	o := &simOptions{shard: shardFlag(cmd), asJSON: jsonFlag(cmd), asCSV: csvFlag(cmd)}
	flags, settings, limits := cmd.Flags(), &o.job.Settings, &o.job.Limits
	checkLevels := levelFlags(cmd, settings, channel.AWGN, channel.Rayleigh, channel.BSC, channel.QSC, channel.BEC, sim.Packet)
	decoderFlags(cmd, &settings.Config)
	positiveFlag(cmd, &settings.Blocks, "blocks", "blocks in a frame of a convolutional code, tail included (default 1000; 200 if lifted; 100 windows if the code has one)")
	positiveFlag(cmd, &settings.Deadline, "deadline", "packet channel: later packets that a repair may take (default the code's reach)")
	flags.Float64Var(&settings.Burst, "burst", 0, "packet channel: mean length of a run of losses (default independent losses)")
	flags.BoolVar(&settings.Patterns, "patterns", false, "report the sizes (a, b) of the error patterns on which the decoder ended")
	countFlag(cmd, &limits.Errors, "errors", "frame errors that end a point; 0 is no limit (default 100; none for packets)")
	countFlag(cmd, &limits.Frames, "frames", "frames that end a point")
	countFlag(cmd, &limits.Frames, "packets", "packet channel: source packets to send")
	cmd.MarkFlagsMutuallyExclusive("frames", "packets")
	cmd.MarkFlagsMutuallyExclusive("patterns", "csv")
	loadTrace := traceFlag(cmd, "packet channel: play the losses in this file", "p", "burst", "ebn0", "esn0")
	flags.StringVarP(&o.output, "output", "o", "", "result file, saved as the run goes")
	flags.BoolVar(&o.resume, "resume", false, "carry on from the result file, if there is one")
	flags.StringVar(&o.job.Name, "name", "", "label of the curve in plots (default the code's name, or its file's)")
	limit, seed, threads := timeFlag(cmd, "time that ends a point"), seedFlag(cmd), threadsFlag(cmd)
	load, puncture, cluster := sourceFlags(cmd), punctureFlags(cmd), slurmFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := cmp.Or(o.checkLosses(cmd, checkLevels), o.check(cmd), cluster.check(cmd, args, o.output)); err != nil {
			return err
		}
		src, err := load(args[0])
		if err != nil {
			return err
		}
		if o.job.Trace, err = loadTrace(); err != nil {
			return err
		}
		punctured, err := puncture(src)
		if err != nil {
			return err
		}
		settings.Puncture, settings.Information = sim.Puncturing(punctured), src.information
		if o.job.Name == "" && (src.code == nil || src.code.Name() == "") {
			o.job.Name = filepath.Base(src.name)
		}
		o.job.Code, o.job.Matrix, o.job.Threads, settings.Seed, limits.Time = src.code, src.matrix, *threads, *seed, *limit
		part := *o.shard
		if cluster.shards > 0 {
			part = shard{Index: 0, Count: cluster.shards}
		}
		s, err := o.prepare(cmd, part)
		if err != nil {
			return fmt.Errorf("%s: %w", src.name, err)
		}
		src.noteCaveat(cmd, s.Result().Settings.Config)
		if cluster.shards > 0 {
			return cluster.run(cmd, args, o.output, job.Simulation{Simulation: s}, inputHashes(s.Result()))
		}
		return o.run(cmd, s)
	}
	return cmd
}

// checkLosses checks the flags that give the levels, unless a trace takes their place.
func (o *simOptions) checkLosses(cmd *cobra.Command, checkLevels func() error) error {
	if !cmd.Flags().Changed("trace") {
		return checkLevels()
	}
	if cmd.Flags().Changed("channel") && o.job.Settings.Channel != sim.Packet {
		return usageError(cmd, "--trace goes with --channel packet")
	}
	o.job.Settings.Channel = sim.Packet
	return nil
}

func (o *simOptions) check(cmd *cobra.Command) error {
	switch {
	case o.resume && (o.output == "" || o.output == standard):
		return usageError(cmd, "--resume needs -o RESULT")
	case cmd.Flags().Changed("packets") && o.job.Settings.Channel != sim.Packet:
		return usageError(cmd, "--packets goes with --channel packet")
	}
	if o.output == standard {
		o.output, *o.asJSON = "", true
	}
	return nil
}

// prepare returns the simulation of one shard, with the default limits in place.
func (o *simOptions) prepare(cmd *cobra.Command, part shard) (*sim.Simulation, error) {
	o.job.Shard, o.job.Shards = part.Index, part.Count
	prepared := showWhile("preparing the encoder and the decoder")
	s, err := promptly(cmd.Context(), func() (*sim.Simulation, error) { return sim.New(cmd.Context(), o.job) })
	prepared()
	if err != nil {
		return nil, err
	}
	given, limits := cmd.Flags().Changed, o.job.Limits
	unlimited := !given("errors") && !given("frames") && !given("packets") && !given("time")
	if o.job.Settings.Channel == sim.Packet {
		if unlimited && o.job.Trace == nil {
			limits.Frames = defaultPackets
		}
		return s, s.SetLimits(limits)
	}
	if !given("errors") {
		limits.Errors = defaultErrors
	}
	if unlimited {
		limits.Frames = 1 + (defaultBits-1)/s.Result().FrameBits
	}
	return s, s.SetLimits(limits)
}

func loadResult(cmd *cobra.Command, path string) (*sim.Result, error) {
	return readText(cmd, path, sim.MaxFileSize, sim.Unmarshal)
}

// inputHashes identifies the files that a simulation has read.
func inputHashes(r *sim.Result) map[string]string {
	hashes := map[string]string{"the code's hash": r.Code.SHA256[:12]}
	if trace := r.Settings.Trace; trace != nil {
		hashes["the trace"] = fmt.Sprintf("%+v", *trace)
	}
	return hashes
}

func (o *simOptions) run(cmd *cobra.Command, s *sim.Simulation) error {
	file := job.NewFile(o.output, notifier(cmd))
	earlier, err := file.Begin(job.Simulation{Simulation: s}, o.shard.Index, o.resume)
	if earlier != nil {
		err = s.Resume(earlier.Sim)
	}
	if err != nil {
		return err
	}
	if err := file.Checkpoint(job.Result{Sim: s.Result()}); err != nil { // find out now if the file cannot be written
		return err
	}

	live := !*o.asJSON && !*o.asCSV
	table := newTable(cmd.OutOrStdout(), s.Result(), live)
	var status statusLine
	result, err := s.Run(cmd.Context(), func(r *sim.Result) error {
		table.update(r, &status)
		if !file.Due() {
			return nil
		}
		return file.Checkpoint(job.Result{Sim: r})
	})
	status.clear()
	if err == nil || cmd.Context().Err() != nil {
		err = cmp.Or(unlessStuck(cmd, o.output, func() error { return file.Save(job.Result{Sim: result}) }), err)
	}
	if !live {
		return cmp.Or(printResult(cmd, result, *o.asJSON, *o.asCSV), err)
	}
	table.finish(result)
	return err
}
