package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/internal/job"
	"github.com/tricode-fec/tricode/internal/ranges"
)

func init() { register("", mergeCommand) }

func mergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "merge RESULT...",
		GroupID: groupSim,
		Short:   "Join the shards of a simulation or of a search",
		Long: `Join the shards of one run: add up the counts of 'sim', or keep the best sets of
'dts search'. A directory stands for the .json files in it.

Results of another code or other settings are refused, no frame is counted twice,
and missing shards are named. One file alone is simply printed.`,
		Example: `  tricode merge shard-0.json shard-1.json -o result.json
  tricode merge result.json.shards --require-all -o result.json
  tricode merge result.json --csv`,
		Args: arguments(1, -1),
	}
	jsonFlag(cmd)
	csvFlag(cmd)
	cmd.Flags().Bool("require-all", false, "fail with status 1, and write nothing, if a shard is missing or unfinished")
	output := cmd.Flags().StringP("output", "o", "", "result file to write")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return mergeFiles(cmd, args, *output) }
	return cmd
}

// mergeFiles merges results, writes them to output unless that is empty, and
// prints them as the command's flags say.
func mergeFiles(cmd *cobra.Command, args []string, output string) error {
	asJSON, _ := cmd.Flags().GetBool("json") // a command without the flag has it unset
	asCSV, _ := cmd.Flags().GetBool("csv")
	requireAll, _ := cmd.Flags().GetBool("require-all")
	if output == standard {
		output, asJSON = "", true
	}
	merged, err := loadMerged(cmd, args)
	if err != nil {
		return err
	}
	if asCSV && merged.Search != nil {
		return usageError(cmd, "--csv is for results of sim, not of dts search")
	}
	if whole := noteGaps(cmd, merged); requireAll && !whole {
		return failure{errors.New("the run is not complete, and --require-all asks for that")}
	}
	if err := unlessStuck(cmd, output, func() error { return job.NewFile(output, notifier(cmd)).SaveMerged(merged) }); err != nil {
		return err
	}
	if merged.Search != nil {
		return printSearch(cmd, merged.Search, asJSON)
	}
	return printResult(cmd, merged.Sim, asJSON, asCSV)
}

func loadMerged(cmd *cobra.Command, args []string) (job.Result, error) {
	paths, err := job.Files(args...)
	if err != nil {
		return job.Result{}, err
	}
	results := make([]job.Result, len(paths))
	for i, path := range paths {
		if results[i], err = readText(cmd, path, job.MaxFileSize, job.Parse); err != nil {
			return job.Result{}, err
		}
	}
	return job.Merge(results, paths)
}

// noteGaps says what a merged result lacks, and reports whether it is whole.
func noteGaps(cmd *cobra.Command, r job.Result) bool {
	missing, shards := r.Missing()
	if len(missing) > 0 {
		notice(cmd, fmt.Sprintf("missing shards: %s, of %d", ranges.Format(missing), shards))
	}
	switch {
	case r.Finished():
		return len(missing) == 0
	case r.Sim != nil:
		notice(cmd, "some shards have not finished; their frames so far are counted")
	case !r.Search.Prove: // a proof names them itself
		notice(cmd, "some shards have not finished; their best so far is counted")
	}
	return false
}
