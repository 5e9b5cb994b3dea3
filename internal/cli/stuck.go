package cli

import (
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/internal/abandon"
	"github.com/tricode-fec/tricode/internal/atomicfile"
)

// This file keeps work that cannot heed a context from outlasting an interrupt.

// promptly is for work that leaves nothing behind, and so is not waited for.
func promptly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	return abandon.After(ctx, 0, work)
}

// patienceFor returns how long an interrupted job may take to finish an output. One
// that is not a plain file may be a pipe that nobody reads. A file is worth waiting for.
func patienceFor(output string) time.Duration {
	if output == standard || !atomicfile.IsPlain(output) {
		return time.Second
	}
	return time.Minute
}

// unlessStuck runs a job that writes to output.
func unlessStuck(cmd *cobra.Command, output string, job func() error) error {
	_, err := abandon.After(cmd.Context(), patienceFor(output), func() (struct{}, error) { return struct{}{}, job() })
	return err
}

// runUnlessStuck is [filter.run] under [unlessStuck].
func (f *filter) runUnlessStuck(cmd *cobra.Command, convert func(io.Writer, io.Reader) error) error {
	return unlessStuck(cmd, f.output, func() error { return f.run(cmd, convert) })
}
