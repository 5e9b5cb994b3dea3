package slurm

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// What would undo the submission's own options, in each of the ways that sbatch can be told.
var (
	reservedNames = []string{"array", "wait", "quiet", "wrap", "test-only", "clusters"}
	// One dash may carry several letters, of which only the last can take a value.
	reservedLetters   = regexp.MustCompile(`^-[hHkOsuvV]*[aWMQ]`)
	reservedVariables = []string{"SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_CLUSTERS", "SLURM_CLUSTERS"}
)

const whyReserved = "Tricode sets the array and the script, on the local cluster, and reads the job's ID; --throttle limits how many shards run at once"

// isReserved also knows that sbatch takes any start of a long option for the whole.
func isReserved(option string) bool {
	name, isLong := strings.CutPrefix(option, "--")
	name, _, _ = strings.Cut(name, "=")
	if !isLong {
		return reservedLetters.MatchString(option)
	}
	return name != "" && slices.ContainsFunc(reservedNames, func(reserved string) bool { return strings.HasPrefix(reserved, name) })
}

// CheckOptions refuses options that would undo the submission's own.
func CheckOptions(options []string) error {
	if i := slices.IndexFunc(options, isReserved); i >= 0 {
		return fmt.Errorf("the sbatch option %s cannot be passed on: %s", options[i], whyReserved)
	}
	return nil
}

// CheckEnvironment refuses the variables that sbatch reads as such options.
func CheckEnvironment() error {
	for _, name := range reservedVariables {
		if _, set := os.LookupEnv(name); set {
			return fmt.Errorf("%s is set, and sbatch would obey it; unset it: %s", name, whyReserved)
		}
	}
	return nil
}
