package cli

import (
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
)

// stuckAfter is how long an interrupted job may take to stop by itself.
const stuckAfter = time.Second

// unlessStuck runs a job that writes to output, and does not wait for it if it is
// stuck after an interrupt, in writing to a pipe that
// nobody reads. A job that writes a file is given longer, to put that in order.
func unlessStuck(cmd *cobra.Command, output string, job func() error) error {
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

// runUnlessStuck is [filter.run] under [unlessStuck].
func (f *filter) runUnlessStuck(cmd *cobra.Command, convert func(io.Writer, io.Reader) error) error {
	return unlessStuck(cmd, f.output, func() error { return f.run(cmd, convert) })
}
