package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/atomicfile"
	"github.com/tricode-fec/tricode/internal/jsonfile"
	"github.com/tricode-fec/tricode/internal/textio"
)

// standard is the path that stands for standard input or output.
const standard = "-"

// inputName is what messages call the file at path.
func inputName(path string) string {
	if path == standard {
		return "standard input"
	}
	return path
}

// readInput calls read on the file at path, and puts the file's name before its error.
func readInput(cmd *cobra.Command, path string, read func(io.Reader) error) error {
	return openInput(cmd, path, func(in *os.File) error { return read(&interruptible{ctx: cmd.Context(), in: in}) })
}

// openInput is readInput for a reader that heeds the context by itself.
func openInput(cmd *cobra.Command, path string, read func(*os.File) error) error {
	in := os.Stdin
	if path != standard {
		f, err := promptly(cmd.Context(), func() (*os.File, error) { return os.Open(path) }) // a named pipe waits for its writer
		if err != nil {
			return fmt.Errorf("%s: %w", path, cmp.Or(errors.Unwrap(err), err))
		}
		defer func() { _ = f.Close() }() // nothing was written
		in = f
	}
	err := read(in)
	if _, unwritable := errors.AsType[*atomicfile.Error](err); err == nil || unwritable {
		return err
	}
	return fmt.Errorf("%s: %w", inputName(path), err)
}

// An interruptible reader gives up when its context ends, even while it waits on a pipe or a terminal.
type interruptible struct {
	ctx    context.Context
	in     io.Reader
	buffer [1 << 16]byte
	unread []byte
	err    error
}

func (r *interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if len(r.unread) == 0 && r.err == nil {
		done := make(chan struct{})
		go func() {
			defer close(done)
			var n int
			n, r.err = r.in.Read(r.buffer[:])
			r.unread = r.buffer[:n]
		}()
		select {
		case <-done:
		case <-r.ctx.Done():
			return 0, r.ctx.Err()
		}
	}
	n := copy(p, r.unread)
	if r.unread = r.unread[n:]; len(r.unread) > 0 {
		return n, nil
	}
	return n, r.err
}

// readText calls parse on the text of a file of at most limit bytes.
func readText[T any](cmd *cobra.Command, path string, limit int, parse func([]byte) (T, error)) (result T, err error) {
	err = readInput(cmd, path, func(r io.Reader) error {
		text, err := textio.ReadAll(r, limit)
		if err == nil {
			result, err = parse(text)
		}
		return err
	})
	return result, err
}

// writeOutput writes the file at path whole or not at all.
func writeOutput(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path != standard {
		return atomicfile.Write(path, fill)
	}
	w := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16)
	return cmp.Or(fill(w), w.Flush())
}

func writeBytes(cmd *cobra.Command, path string, data []byte) error {
	return writeOutput(cmd, path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// printJSON prints the one object of --json.
func printJSON[T any](cmd *cobra.Command, object T) error {
	data, err := jsonfile.Encode(&object)
	if err != nil {
		return err
	}
	return writeBytes(cmd, standard, data)
}

// refuseOverwrite keeps a command's -o from replacing the code that it reads.
func refuseOverwrite(cmd *cobra.Command, path string) error {
	output, _ := cmd.Flags().GetString("output") // empty without that flag
	if isSameFile(path, output) {
		return fmt.Errorf("-o %s would replace the input; choose another name", output)
	}
	return nil
}

// isSameFile reports whether two paths name one regular file.
func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func loadCode(cmd *cobra.Command, path string) (*code.Code, error) {
	if err := refuseOverwrite(cmd, path); err != nil {
		return nil, err
	}
	return readText(cmd, path, code.MaxFileSize, code.Unmarshal)
}

// saveCode writes the code file of c, under the user's name for it.
func saveCode(cmd *cobra.Command, path, name string, c *code.Code) error {
	spec := c.Spec()
	spec.Name = name
	named, err := code.New(spec)
	if err != nil {
		return err
	}
	data, err := code.Marshal(named)
	if err != nil {
		return err
	}
	return writeBytes(cmd, path, data)
}

// A filter is a command's -i and -o.
type filter struct{ input, output string }

func filterFlags(cmd *cobra.Command, input, output string) *filter {
	f := new(filter)
	cmd.Flags().StringVarP(&f.input, "input-file", "i", standard, "file to read "+input+" from")
	cmd.Flags().StringVarP(&f.output, "output", "o", standard, "file to write "+output+" to")
	return f
}

// mode returns the permissions of a new output, which is as private as the input whose data it holds.
func (f *filter) mode() os.FileMode {
	mode := os.FileMode(0o666)
	if info, err := os.Stat(f.input); err == nil && info.Mode().IsRegular() {
		mode &= info.Mode() | 0o600
	}
	return mode
}

// run copies the input to the output through convert.
func (f *filter) run(cmd *cobra.Command, convert func(io.Writer, io.Reader) error) error {
	return readInput(cmd, f.input, func(r io.Reader) error {
		if f.output != standard {
			return atomicfile.WriteMode(f.output, f.mode(), func(w io.Writer) error { return convert(w, r) })
		}
		w := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16)
		return cmp.Or(convert(w, flushingReader{r, w}), w.Flush())
	})
}

// noArguments is for a filter, whose user may have forgotten -i.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usageError(cmd, fmt.Sprintf("unexpected argument %q; give the input with -i", args[0]))
	}
	return nil
}

// A flushingReader passes on the output so far before it waits for more input,
// so that a live pipe sees each result when it is ready.
type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}
