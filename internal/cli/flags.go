package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/textio"
)

// maxThreads bounds --threads.
const maxThreads = 1024

func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print one JSON object instead of text")
}

func seedFlag(cmd *cobra.Command) *uint64 {
	return cmd.Flags().Uint64("seed", 1, "seed of every random choice")
}

// A parsedValue is a flag that a function checks and converts.
type parsedValue[T any] struct {
	value *T
	text  string
	kind  string
	parse func(string) (T, error)
}

func (v *parsedValue[T]) String() string { return v.text }
func (v *parsedValue[T]) Type() string   { return v.kind }

func (v *parsedValue[T]) Set(text string) (err error) {
	v.text = text
	*v.value, err = v.parse(text)
	return err
}

// threadsFlag adds --threads, which is 0 for all cores.
func threadsFlag(cmd *cobra.Command) *int {
	v := &parsedValue[int]{value: new(int), kind: "int", parse: func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 || n > maxThreads {
			return 0, fmt.Errorf("give a number from 1 to %d, or 0 for all cores", maxThreads)
		}
		return n, nil
	}}
	cmd.Flags().Var(v, "threads", "number of threads (default all cores)")
	return v.value
}

// timeFlag adds --time, which takes a duration or a number of seconds. 0 is no limit.
func timeFlag(cmd *cobra.Command, usage string) *time.Duration {
	v := &parsedValue[time.Duration]{value: new(time.Duration), kind: "duration", parse: func(text string) (time.Duration, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			text += "s"
		}
		d, err := time.ParseDuration(text)
		if err != nil || d < 0 {
			return 0, errors.New("give a time such as 20s, 5m or 1h30m")
		}
		return d, nil
	}}
	cmd.Flags().Var(v, "time", usage)
	return v.value
}

// withTime returns the command's context, cut off after the limit unless that is 0.
func withTime(cmd *cobra.Command, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(cmd.Context())
	}
	return context.WithTimeout(cmd.Context(), limit)
}

// choiceFlag adds a flag that takes one of the choices, and completes them. *value is its default.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...T) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	list := strings.Join(names, ", ")
	cmd.Flags().Var(&parsedValue[T]{value: value, text: string(*value), kind: "name", parse: func(text string) (T, error) {
		if text = strings.ToLower(text); !slices.Contains(names, text) {
			return "", fmt.Errorf("choose one of %s", list)
		}
		return T(text), nil
	}}, name, usage+": "+list)
	// The only error is for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
}

// A shard is one of Count independent parts of a job. The whole job is shard 0 of 1.
type shard struct{ Index, Count int }

func shardFlag(cmd *cobra.Command) *shard {
	v := &parsedValue[shard]{value: &shard{0, 1}, kind: "I/N", parse: func(text string) (shard, error) {
		index, count, _ := strings.Cut(text, "/")
		i, errIndex := strconv.ParseUint(index, 10, 20)
		n, errCount := strconv.ParseUint(count, 10, 20)
		if errIndex != nil || errCount != nil || i >= n {
			return shard{}, errors.New("give I/N with I from 0 to N-1, such as 0/8")
		}
		return shard{int(i), int(n)}, nil
	}}
	cmd.Flags().Var(v, "shard", "run only part I of N, counted from 0; 'tricode merge' joins the results")
	return v.value
}

// fieldFlags adds --field and --poly, and returns the function that reads them.
func fieldFlags(cmd *cobra.Command, fallback string) func() (*gf.Field, error) {
	size := cmd.Flags().String("field", fallback, "size of the field, such as 13, 256 or 2^8")
	modulus := cmd.Flags().String("poly", "", "modulus of the field: 285, 0x11d, x^8+x^4+x^3+x^2+1 or matlab (default Conway's)")
	return func() (*gf.Field, error) {
		if *size == "" {
			return nil, usageError(cmd, "--field is needed")
		}
		f, err := gf.Parse(*size, *modulus)
		if err == nil && !f.AlphaIsX() {
			notice(cmd, fmt.Sprintf("x does not generate %v modulo %s, so α is the element %d", f, f.ModulusString(), f.Alpha()))
		}
		return f, err
	}
}

// maxArgumentFile is the size of the largest @FILE.
const maxArgumentFile = 16 << 20

// parseArgument calls parse on the text of an argument, or on that of the file it names as @FILE.
func parseArgument[T any](cmd *cobra.Command, argument string, parse func(string) (T, error)) (T, error) {
	if path, ok := strings.CutPrefix(argument, "@"); ok {
		return readText(cmd, path, maxArgumentFile, func(text []byte) (T, error) { return parse(string(text)) })
	}
	return parse(argument)
}

// parseSets reads a user's sets. It returns them counted from 0, and the number
// that the user counted from: 0 if any set holds a 0, and otherwise 1.
func parseSets(cmd *cobra.Command, argument string) (sets dts.Family, origin int, err error) {
	sets, err = parseArgument(cmd, argument, func(text string) (dts.Family, error) {
		sets, err := textio.ParseSets(text)
		if err != nil {
			return nil, err
		}
		return sets, dts.Family(sets).Validate()
	})
	if err != nil {
		return nil, 0, err
	}
	if slices.ContainsFunc(sets, func(set []int) bool { return set[0] == 0 }) {
		notice(cmd, "the sets hold a 0, so they are counted from 0; the paper counts rows from 1")
		return sets, 0, nil
	}
	return sets.Shift(-1), 1, nil
}
