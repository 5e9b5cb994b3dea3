package cli

import (
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
)

// stuckAfter is how long an interrupted job may take to stop by itself.
const stuckAfter = time.Second

// promptly runs a job that writes to output, and does not wait for it if it is
// stuck after an interrupt, in writing to a pipe that
// nobody reads. A job that writes a file is given longer, to put that in order.
func promptly(cmd *cobra.Command, output string, job func() error) error {
	done := make(chan error, 1)
	go func() { done <- job() }()
	select {
	case err := <-done:
		return err
	case <-cmd.Context().Done():
	}
	patience := stuckAfter
	if info, err := os.Stat(output); output != standard && (err != nil || info.Mode().IsRegular()) {
		patience = time.Minute
	}
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
		return cmd.Context().Err()
	}
}

// runPromptly is [filter.run] under [promptly].
func (f *filter) runPromptly(cmd *cobra.Command, convert func(io.Writer, io.Reader) error) error {
	return promptly(cmd, f.output, func() error { return f.run(cmd, convert) })
}
