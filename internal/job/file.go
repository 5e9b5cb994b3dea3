package job

import (
	"bytes"
	"fmt"
	"os"
	"time"

	"github.com/tricode-fec/tricode/internal/atomicfile"
)

// A File is where a run keeps its result. It is not safe for concurrent use.
//
// A plain file is replaced again and again as the run goes. Anything else, such as
// a pipe, gets the final result, once.
type File struct {
	path         string // empty if the result is not kept
	plain        bool
	notify       func(string)
	began, saved time.Time
}

// NewFile returns the result file at path, or one that keeps nothing if path is
// empty. notify is told what the user should know.
func NewFile(path string, notify func(string)) *File {
	return &File{path: path, plain: path != "" && atomicfile.IsPlain(path), notify: notify}
}

// Begin readies the file for one shard of a run. With resume it returns what the
// file holds of that shard, if anything. Otherwise it sees that no earlier run is lost.
func (f *File) Begin(run Run, shard int, resume bool) (earlier *Result, err error) {
	f.began = time.Now()
	if resume {
		earlier, _, err = loadShard(f.path, run, shard)
		return earlier, err
	}
	return nil, f.guard(func(Result) bool { return false })
}

// guard is called before the file is first replaced. The result in it may have taken
// all night, so unless that is expendable, a finished one is kept under another
// name, and an unfinished one is an error.
func (f *File) guard(expendable func(Result) bool) error {
	if !f.plain {
		return nil
	}
	text, _ := readText(f.path) // what is missing, or is no text, is no result
	earlier, err := Parse(text)
	switch {
	case err != nil && !bytes.Contains(text, []byte(simFormat)) && !bytes.Contains(text, []byte(searchFormat)):
		return nil
	case err != nil:
		return f.setAside("it is damaged, or from a later Tricode")
	case expendable(earlier):
		return nil
	case !earlier.Finished():
		return fmt.Errorf("%s holds an unfinished run; add --resume to the command that began it to carry it on, or delete it to start again", f.path)
	}
	return f.setAside("--resume would have extended it")
}

func (f *File) setAside(remark string) error {
	data, err := os.ReadFile(f.path)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(f.path+"~", data); err != nil {
		return err
	}
	f.notify(fmt.Sprintf("the result in %s is kept as %[1]s~; %s", f.path, remark))
	return nil
}

// Due reports whether it is time for a checkpoint. A kill then loses at most a
// twentieth of the run, or a minute.
func (f *File) Due() bool {
	return f.plain && time.Since(f.saved) >= min(max(time.Since(f.began)/20, time.Second/10), time.Minute)
}

// Checkpoint saves the result so far, if the file is one that can be replaced.
func (f *File) Checkpoint(r Result) error {
	if !f.plain {
		return nil
	}
	return f.Save(r)
}

// Save writes the result with which a run has ended.
func (f *File) Save(r Result) error {
	if f.path == "" {
		return nil
	}
	data, err := r.marshal()
	if err != nil {
		return err
	}
	f.saved = time.Now()
	return atomicfile.WriteBytes(f.path, data)
}

// SaveMerged writes a merged result, and sees that nothing is lost which that does not hold.
func (f *File) SaveMerged(r Result) error {
	if err := f.guard(r.covers); err != nil {
		return err
	}
	return f.Save(r)
}
