// Package atomicfile writes a plain file whole or not at all, and anything else as a shell would.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is an output on its way to a path. It must be committed or discarded.
//
// A plain file is written under a temporary name, so until Commit it keeps what it
// held, even if the process dies. A device, a named pipe, or a name for an open
// descriptor such as /dev/stdout cannot be replaced, and is written directly.
type File struct {
	path   string // as the user gave it
	file   *os.File
	target string // what the temporary file replaces; empty if there is none
}

// Create starts an output. mode is the permissions of a new file, before the umask.
func Create(path string, mode fs.FileMode) (*File, error) {
	target, descriptor := resolve(path)
	if descriptor != "" {
		file, err := openDescriptor(path, descriptor)
		return &File{path: path, file: file}, describe(path, err)
	}
	info, errStat := os.Stat(target)
	if errStat == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{path: path, file: file}, describe(path, err)
	}

	if errStat == nil {
		mode = info.Mode().Perm()
	}
	temporary := filepath.Join(filepath.Dir(target), ".tricode-"+rand.Text()[:12]+".tmp")
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, describe(path, err)
	}
	if errStat == nil {
		_ = file.Chmod(mode) // undoes the umask, where the file system has modes
	}
	return &File{path: path, file: file, target: target}, nil
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, describe(f.path, err)
}

// WriteAt replaces some of what has been written to a plain file.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	if f.target == "" {
		return 0, errors.ErrUnsupported
	}
	n, err := f.file.WriteAt(p, offset)
	return n, describe(f.path, err)
}

// Seek is that of the file.
func (f *File) Seek(offset int64, whence int) (int64, error) { return f.file.Seek(offset, whence) }

func (f *File) close() error {
	if f.file == os.Stdout || f.file == os.Stderr {
		return nil
	}
	return f.file.Close()
}

// Commit puts the output in place.
func (f *File) Commit() error {
	if f.target == "" {
		return describe(f.path, f.close())
	}
	err := f.file.Sync()
	if closed := f.close(); err == nil {
		err = closed
	}
	if err == nil {
		err = retry(func() error { return os.Rename(f.file.Name(), f.target) }, isBusy)
	}
	if err != nil {
		_ = os.Remove(f.file.Name()) // the first error is the one to report
	}
	return describe(f.path, err)
}

// Discard leaves a plain file as it was.
func (f *File) Discard() {
	_ = f.close() // the caller has an error of its own to report
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// Write replaces the file at path with what fill writes, unless fill or the disk fails.
func Write(path string, fill func(io.Writer) error) error { return WriteMode(path, 0o666, fill) }

// WriteMode is [Write] with the permissions of a new file, before the umask.
func WriteMode(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	f, err := Create(path, mode)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 1<<16)
	err = fill(w)
	if failed := w.Flush(); failed != nil { // also any earlier write error, which fill may have passed on
		err = failed
	}
	if err != nil {
		f.Discard()
		return err
	}
	return f.Commit()
}

// WriteBytes replaces the file at path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// An Error is a failure of the file system, as opposed to one of fill.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("cannot write %s: %v", e.Path, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// describe names the user's path instead of the temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &Error{Path: path, Err: err}
}
