// Package cli is the tricode command: flags in, text out. Each command has a
// file of its own, and none holds any mathematics.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/internal/atomicfile"
	"github.com/tricode-fec/tricode/internal/version"
)

// Exit statuses besides 0.
const (
	exitFailed = 1 // the job ran and failed
	exitUsage  = 2 // bad usage or bad input
)

// A failure is the error of a job that ran and failed. Any other error is bad usage or input.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Groups of commands in the help.
const (
	groupCodes = "codes"
	groupData  = "data"
	groupSim   = "sim"
	groupShare = "share"
)

// commands lists the constructors of the commands by their parent's name, which
// is empty at the top. Each command's file adds its own with register.
var commands = map[string][]func() *cobra.Command{}

func register(parent string, build func() *cobra.Command) {
	commands[parent] = append(commands[parent], build)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "tricode",
		Short: "Design, certify and run LDPC convolutional codes built from difference triangle sets",
		Example: `  tricode design -o code.json
  tricode protect code.json -i photo.jpg | tricode damage --loss 0.01 | tricode recover -o copy.jpg`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupCodes, Title: "Make and certify codes:"},
		&cobra.Group{ID: groupData, Title: "Carry data:"},
		&cobra.Group{ID: groupSim, Title: "Measure error rates:"},
		&cobra.Group{ID: groupShare, Title: "Export and draw:"},
	)
	for _, build := range commands[""] {
		cmd := build()
		for _, child := range commands[cmd.Name()] {
			cmd.AddCommand(child())
		}
		root.AddCommand(cmd)
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err.Error()) })
	return root
}

// Main runs the command line of the process and returns its exit status.
func Main() int {
	// The first signal asks the job to stop and keep what it has. A second ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	stdout := &checkedWriter{w: os.Stdout}
	root := newRoot()
	root.SetOut(stdout)
	err := root.ExecuteContext(ctx)
	if stdout.err != nil {
		err = failure{stdout.err}
	}
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = failure{errors.New("interrupted")}
	}
	fmt.Fprintln(os.Stderr, "tricode:", err)
	_, failed := errors.AsType[failure](err)
	if _, unwritable := errors.AsType[*atomicfile.Error](err); failed || unwritable && !errors.Is(err, os.ErrNotExist) {
		return exitFailed
	}
	return exitUsage
}

// A checkedWriter remembers its first error, so that commands can print without checking each line.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}

func usageError(cmd *cobra.Command, problem string) error {
	return fmt.Errorf("%s\nusage: %s\nRun '%s --help' for examples", problem, cmd.UseLine(), cmd.CommandPath())
}

// arguments accepts from least to most arguments; a negative most is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usageError(cmd, "an argument is missing")
		case most >= 0 && len(args) > most:
			return usageError(cmd, fmt.Sprintf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

// notice tells the user something that is not the result.
func notice(cmd *cobra.Command, text string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", text) }

// notifier returns notice for one command.
func notifier(cmd *cobra.Command) func(string) { return func(text string) { notice(cmd, text) } }
