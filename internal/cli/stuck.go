package cli

import (
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/internal/atomicfile"
)

// This file keeps work that cannot heed a context from outlasting an interrupt.

// within returns the result of work, or the context's error if that ends and the
// work takes more than patience after it. The work is then left to the process's exit.
func within[T any](ctx context.Context, patience time.Duration, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return result, err
	case <-time.After(patience):
		return none, ctx.Err()
	}
}

// promptly is for work that leaves nothing behind, and so is not waited for.
func promptly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	return within(ctx, 0, work)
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
	_, err := within(cmd.Context(), patienceFor(output), func() (struct{}, error) { return struct{}{}, job() })
	return err
}

// runUnlessStuck is [filter.run] under [unlessStuck].
func (f *filter) runUnlessStuck(cmd *cobra.Command, convert func(io.Writer, io.Reader) error) error {
	return unlessStuck(cmd, f.output, func() error { return f.run(cmd, convert) })
}
