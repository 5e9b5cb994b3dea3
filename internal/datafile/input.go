package datafile

import (
	"context"
	"io"
	"io/fs"
	"time"
)

// An Input is a file or a pipe that can tell whether a read would wait, and that
// gives up when its context ends.
type Input struct {
	ctx    context.Context
	source io.Reader
	unread []byte
	err    error // follows unread

	// A pipe is read by a goroutine of its own, so that input piles up while the
	// last is being decoded. All three are unset for a file, which never waits.
	filled chan piece
	empty  chan []byte
	held   []byte // the buffer of unread
}

// A piece is the result of one read of a pipe.
type piece struct {
	data []byte
	err  error
}

const (
	pieceSize = 1 << 16 // the capacity of a pipe on Linux
	pieces    = 64
	// linger is how long Ready waits on a pipe that was half full or more at the
	// last read. Its writer is then fast, and has only just been given room.
	linger = time.Millisecond
)

// NewInput returns r as an Input. If r can block, a goroutine reads ahead until
// the context ends; its last read may outlast that.
func NewInput(ctx context.Context, r io.Reader) *Input {
	in := &Input{ctx: ctx, source: r}
	if !neverWaits(r) {
		in.filled, in.empty = make(chan piece, pieces), make(chan []byte, pieces+2)
		go in.readAhead()
	}
	return in
}

// neverWaits reports whether r is a regular file, or is in memory.
func neverWaits(r io.Reader) bool {
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		info, err := file.Stat()
		return err == nil && info.Mode().IsRegular()
	}
	_, inMemory := r.(interface{ Len() int })
	return inMemory
}

func (in *Input) readAhead() {
	for {
		var buffer []byte
		select {
		case buffer = <-in.empty:
		default:
			buffer = make([]byte, pieceSize)
		}
		n, err := in.source.Read(buffer[:pieceSize])
		select {
		case in.filled <- piece{data: buffer[:n], err: err}:
		case <-in.ctx.Done():
			return
		}
		if err != nil {
			return
		}
	}
}

// take makes a piece the current one.
func (in *Input) take(p piece) {
	if in.held != nil {
		in.empty <- in.held
	}
	in.held, in.unread, in.err = p.data, p.data, p.err
}

// Ready reports whether Read would return at once.
func (in *Input) Ready() bool {
	if in.filled == nil || len(in.unread) > 0 || in.err != nil || len(in.filled) > 0 {
		return true
	}
	if len(in.held) < pieceSize/2 {
		return false
	}
	select {
	case p := <-in.filled:
		in.take(p)
		return true
	case <-time.After(linger):
		in.held = in.held[:0] // so as not to linger twice
		return false
	}
}

func (in *Input) Read(p []byte) (int, error) {
	if err := in.ctx.Err(); err != nil {
		return 0, err
	}
	for len(in.unread) == 0 && in.err == nil {
		if in.filled == nil {
			return in.source.Read(p)
		}
		select {
		case next := <-in.filled:
			in.take(next)
		case <-in.ctx.Done():
			return 0, in.ctx.Err()
		}
	}
	if len(in.unread) == 0 {
		return 0, in.err
	}
	n := copy(p, in.unread)
	in.unread = in.unread[n:]
	return n, nil
}

// startsWith reports whether the input begins with prefix, and leaves it unread.
// It waits for no byte after the first that differs.
func (in *Input) startsWith(prefix string) bool {
	var head []byte
	for len(head) < len(prefix) && string(head) == prefix[:len(head)] {
		var b [1]byte
		if _, err := io.ReadFull(in, b[:]); err != nil {
			in.err = err
			break
		}
		head = append(head, b[0])
	}
	in.unread = append(head[:len(head):len(head)], in.unread...)
	return string(head) == prefix
}

// rest returns what has not been read, for reading in any order, and a function
// that releases it. A pipe is first copied to a temporary file.
func (in *Input) rest() (*io.SectionReader, func(), error) {
	type file interface {
		io.ReaderAt
		io.Seeker
	}
	if f, ok := in.source.(file); ok && in.filled == nil {
		start, errStart := f.Seek(-int64(len(in.unread)), io.SeekCurrent)
		end, errEnd := f.Seek(0, io.SeekEnd)
		if errStart == nil && errEnd == nil {
			return io.NewSectionReader(f, start, end-start), func() {}, nil
		}
	}
	spool := new(Spool)
	if _, err := io.Copy(spool, in); err != nil {
		spool.Close()
		return nil, nil, err
	}
	return spool.Reader(), spool.Close, nil
}
