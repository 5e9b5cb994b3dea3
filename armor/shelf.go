package armor

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

const (
	// A piece is at most pieceSize bytes of frames, whose chunks lie within pieceSpread of the first.
	pieceSize   = 32 << 10
	pieceSpread = 2 * maxLanes
	// maxPieces bounds the shelf's memory. It is enough for 64 GB of a stream.
	maxPieces = 1 << 21

	// spoolMemory is how much of a pipe is kept in memory before a file is made for the rest.
	spoolMemory = 8 << 20
	// maxSpool is how much of a pipe is kept in all. With partial output, which
	// may be wanted while the pipe runs, it is maxPartialSpool.
	maxSpool        = 1 << 30
	maxPartialSpool = 64 << 20
)

// A shelf holds the frames that are too far ahead to be used yet: those that are
// in the wrong place, and those behind a gap that a later part of the input may
// still fill. It gives them back in the order of the stream.
//
// Of a disk it only notes where the frames are. Those of a pipe go to a spool.
type shelf struct {
	pieces []piece
	spool  spool
	limit  int64 // on the spool
}

// A piece is some consecutive frames.
type piece struct {
	chunk int64 // the place in the stream of the first
	place       // in the spool, if it has no disk
	size  int
}

// put shelves a frame that belongs near the given chunk.
func (s *shelf) put(chunk int64, raw []byte, at place) {
	if at.disk == nil {
		at.offset = s.spool.append(raw)
	}
	if len(s.pieces) > 0 {
		last := &s.pieces[len(s.pieces)-1]
		// The bytes between are damage or descriptions, which are passed over again.
		size := at.offset + int64(len(raw)) - last.offset
		near := max(chunk-last.chunk, last.chunk-chunk) <= pieceSpread
		if last.disk == at.disk && near && size > int64(last.size) && size <= pieceSize {
			last.size = int(size)
			return
		}
	}
	s.pieces = append(s.pieces, piece{chunk: chunk, place: at, size: len(raw)})
}

// isFull reports whether the shelf must be emptied before it takes more.
func (s *shelf) isFull() bool {
	return len(s.pieces) >= maxPieces || s.spool.size() >= s.limit || s.spool.noRoom
}

// empty calls visit with the bytes of each piece, in the order of the stream.
func (s *shelf) empty(visit func(frames []byte) error) error {
	slices.SortStableFunc(s.pieces, func(a, b piece) int { return cmp.Compare(a.chunk, b.chunk) })
	var frames []byte
	for _, p := range s.pieces {
		var from io.ReaderAt = &s.spool
		if p.disk != nil {
			from = p.disk
		}
		frames = slices.Grow(frames[:0], p.size)[:p.size]
		if _, err := from.ReadAt(frames, p.offset); err != nil {
			return fmt.Errorf("reading a part of the stream again: %w", err)
		}
		if err := visit(frames); err != nil {
			return err
		}
	}
	s.pieces = s.pieces[:0]
	s.spool.reset()
	return nil
}

// A spool is bytes that are appended and then read. The older ones are in a temporary file.
type spool struct {
	file    *os.File
	inFile  int64
	recent  []byte
	noRoom  bool // set if the file cannot take more
	cleanUp func()
}

func (s *spool) size() int64 { return s.inFile + int64(len(s.recent)) }

// append adds bytes, and returns their offset.
func (s *spool) append(data []byte) int64 {
	offset := s.size()
	s.recent = append(s.recent, data...)
	if len(s.recent) >= spoolMemory {
		// Without a file, recovery goes on with what memory holds.
		s.noRoom = s.spill() != nil
	}
	return offset
}

func (s *spool) spill() error {
	if s.file == nil {
		f, err := os.CreateTemp("", "tricode-recover-")
		if err != nil {
			return err
		}
		// Where an open file can be removed, even a kill leaves nothing behind.
		removed := os.Remove(f.Name()) == nil
		s.file = f
		s.cleanUp = func() {
			_ = f.Close() // Its bytes are no longer needed.
			if !removed {
				_ = os.Remove(f.Name())
			}
		}
	}
	if _, err := s.file.WriteAt(s.recent, s.inFile); err != nil {
		return err
	}
	s.inFile += int64(len(s.recent))
	s.recent = s.recent[:0]
	return nil
}

// ReadAt implements [io.ReaderAt].
func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	fromFile := int(min(max(s.inFile-offset, 0), int64(len(p))))
	if fromFile > 0 {
		if n, err := s.file.ReadAt(p[:fromFile], offset); err != nil || n == len(p) {
			return n, err
		}
	}
	n, err := bytes.NewReader(s.recent).ReadAt(p[fromFile:], offset+int64(fromFile)-s.inFile)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return fromFile + n, err
}

// reset empties the spool, and removes its file.
func (s *spool) reset() {
	if s.cleanUp != nil {
		s.cleanUp()
	}
	*s = spool{recent: s.recent[:0]}
}
