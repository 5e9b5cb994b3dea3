package datafile

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// spoolMemory is how many bytes a spool holds before it turns to the disk.
const spoolMemory = 8 << 20

// A Spool keeps data that must all be there before the first can be used. The zero value is ready.
type Spool struct {
	memory []byte
	file   *os.File
	size   int64
}

func (s *Spool) Write(p []byte) (int, error) {
	s.size += int64(len(p))
	if s.size <= spoolMemory {
		s.memory = append(s.memory, p...)
		return len(p), nil
	}
	if err := s.toDisk(p); err != nil {
		return 0, fmt.Errorf("cannot keep the data in a temporary file: %w", err)
	}
	return len(p), nil
}

func (s *Spool) toDisk(p []byte) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "tricode-*"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // at once where the system allows it, so that a kill leaves nothing
		p, s.memory = append(s.memory, p...), nil
	}
	_, err = s.file.Write(p)
	return err
}

// Reader returns all that has been written.
func (s *Spool) Reader() *io.SectionReader {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(s.memory), 0, s.size)
	}
	return io.NewSectionReader(s.file, 0, s.size)
}

// Close discards the data.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // the data are no longer wanted
		_ = os.Remove(s.file.Name())
	}
}
