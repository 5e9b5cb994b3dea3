package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/armor"
	"github.com/tricode-fec/tricode/internal/atomicfile"
)

func init() { register("", recoverCommand) }

func recoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "recover",
		GroupID: groupData,
		Short:   "Get the bytes back from a protected stream",
		Long: `Get the bytes back from a protected stream. It needs no code file. Give -i for each
damaged copy that you have: a packet that is intact in any of them is used.
Sectors that cannot be read are skipped.

Exit status 0 means that the data matched its SHA-256. If any bytes stay missing,
their ranges are named, the status is 1, and no file is written; standard output
stops at the first gap. --partial writes everything, with zeros in the gaps.`,
		Example: `  tricode recover -i damaged.tri -o photo.jpg
  tricode recover -i disk1/photo.tri -i disk2/photo.tri -o photo.jpg`,
		Args: noArguments,
	}
	inputs := cmd.Flags().StringArrayP("input-file", "i", []string{standard}, "file to read the stream from; repeat it for each damaged copy")
	output := cmd.Flags().StringP("output", "o", standard, "file to write the data to")
	partial := cmd.Flags().Bool("partial", false, "keep what could be recovered, with zeros for the rest")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return unlessStuck(cmd, *output, func() error {
			copies, err := openCopies(cmd, *inputs)
			defer copies.close()
			if err != nil {
				return err
			}
			return copies.recover(cmd, *output, *partial)
		})
	}
	return cmd
}

// copies are the inputs of recover.
type copies struct {
	names   []string
	readers []io.Reader
	files   []*os.File
	mode    os.FileMode // of the output, which is as private as the inputs whose data it holds
}

func openCopies(cmd *cobra.Command, paths []string) (*copies, error) {
	c := &copies{mode: 0o666}
	for _, path := range paths {
		f := os.Stdin
		if path != standard {
			var err error
			if f, err = os.Open(path); err != nil {
				return c, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
			}
			c.files = append(c.files, f)
		}
		info, err := f.Stat()
		if err != nil {
			return c, err
		}
		if info.Mode().IsRegular() && path != standard {
			c.mode &= info.Mode() | 0o600
		}
		// A file or a disk is passed on as it is, so that recovery can seek in it.
		var reader io.Reader = f
		if kind := info.Mode().Type(); kind != 0 && kind != os.ModeDevice {
			reader = &interruptible{ctx: cmd.Context(), in: f}
		}
		c.names = append(c.names, inputName(path))
		c.readers = append(c.readers, reader)
	}
	return c, nil
}

func (c *copies) close() {
	for _, f := range c.files {
		_ = f.Close() // Nothing was written.
	}
}

func (c *copies) recover(cmd *cobra.Command, output string, partial bool) error {
	var report armor.Report
	var recoveryErr error
	fill := func(w io.Writer) error {
		report, recoveryErr = armor.RecoverCopies(cmd.Context(), w, c.readers, partial)
		if partial && (errors.Is(recoveryErr, armor.ErrIncomplete) || errors.Is(recoveryErr, context.Canceled)) {
			return nil
		}
		return recoveryErr
	}
	var err error
	if output == standard {
		err = fill(cmd.OutOrStdout())
	} else {
		err = atomicfile.WriteMode(output, c.mode, fill)
	}
	if report.Unreadable > 0 {
		notice(cmd, fmt.Sprintf("%d bytes could not be read, and were skipped", report.Unreadable))
	}

	name := strings.Join(c.names, ", ")
	_, unwritable := errors.AsType[*atomicfile.Error](err)
	switch {
	case unwritable:
		return err
	case err != nil && !errors.Is(err, armor.ErrIncomplete):
		return fmt.Errorf("%s: %w", name, err)
	case recoveryErr != nil:
		printMissing(cmd.ErrOrStderr(), report)
		if !partial {
			recoveryErr = fmt.Errorf("%w; --partial keeps the rest, and another -i adds a second copy", recoveryErr)
		}
		return failure{fmt.Errorf("%s: %w", name, recoveryErr)}
	}
	notice(cmd, fmt.Sprintf("recovered %d bytes, SHA-256 verified; %d of %d packets were repaired",
		report.Size, report.Repaired, report.Received+report.Repaired))
	return nil
}

func printMissing(w io.Writer, report armor.Report) {
	unlisted := report.MissingBytes
	for _, r := range report.Missing {
		fmt.Fprintf(w, "missing: bytes %d-%d\n", r.Start, r.End-1)
		unlisted -= r.End - r.Start
	}
	if unlisted > 0 {
		fmt.Fprintf(w, "missing: %d more bytes further on\n", unlisted)
	}
	if report.EndMissing {
		fmt.Fprintf(w, "missing: any bytes from %d on\n", report.Size)
	}
}
