package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"
)

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "result")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return io.ErrUnexpectedEOF
	})
	data, _ := os.ReadFile(path)
	files, _ := os.ReadDir(dir)
	if !errors.Is(err, io.ErrUnexpectedEOF) || string(data) != "old" || len(files) != 1 {
		t.Errorf("got %v, %d bytes and %d files; want fill's error and the old file alone", err, len(data), len(files))
	}
}

// A usual umask would take the group's right to write from a shared file.
func TestReplacedFileKeepsItsMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result")
	if err := errors.Join(WriteBytes(path, nil), os.Chmod(path, 0o666), WriteBytes(path, nil)); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o666 {
		t.Errorf("got %v, %v", info.Mode(), err)
	}
}

func TestRenameIsRetriedWhileTheFileIsBusy(t *testing.T) {
	busy := errors.New("busy")
	for _, c := range []struct {
		failures int
		failure  error
		want     error
		tries    int
	}{{5, busy, nil, 6}, {100, busy, busy, 12}, {5, io.EOF, io.EOF, 1}} {
		synctest.Test(t, func(t *testing.T) {
			tries := 0
			err := retry(func() error {
				tries++
				if tries <= c.failures {
					return c.failure
				}
				return nil
			}, func(err error) bool { return errors.Is(err, busy) })
			if !errors.Is(err, c.want) || tries != c.tries {
				t.Errorf("%+v: got %v after %d tries", c, err, tries)
			}
		})
	}
}

func TestLinksAndDescriptorsAreWrittenThrough(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs /dev/fd and symbolic links")
	}
	dir := t.TempDir()
	link, log := filepath.Join(dir, "link"), filepath.Join(dir, "log")
	if err := errors.Join(os.Symlink("log", link), WriteBytes(link, []byte("first\n"))); err != nil {
		t.Fatal(err)
	}
	open, err := os.OpenFile(log, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		t.Fatalf("a link to a new file was not followed: %v", err)
	}
	name := fmt.Sprint("/dev/fd/", open.Fd())
	if IsPlain(name) || !IsPlain(link) || IsPlain(os.DevNull) {
		t.Error("IsPlain is wrong about a descriptor, a link or a device")
	}
	err = errors.Join(WriteBytes(name, []byte("second\n")), open.Close())
	if data, _ := os.ReadFile(log); err != nil || string(data) != "first\nsecond\n" {
		t.Errorf("got %q, %v", data, err)
	}
}
