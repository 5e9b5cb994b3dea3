package armor

import (
	"cmp"
	"context"
	"errors"
	"io"
)

const (
	// sectorSize is the unit in which unreadable bytes are skipped.
	sectorSize = 512
	// maxUnreadable is how many bytes in a row may be unreadable before the device counts as gone.
	maxUnreadable = 256 << 20
)

// A disk is an input that can seek. So its bad sectors can be skipped, and what
// is of no use yet can be read again later. It reads bad sectors as zeros.
type disk struct {
	ctx         context.Context
	src         io.ReadSeeker
	start, size int64 // where the input begins in src, and its length

	unreadable int64 // the bytes that were replaced by zeros
	readTo     int64 // the end of what has been read, so that no byte is counted twice
	inARow     int64
	firstErr   error
}

// asDisk returns src as a disk, from its present place on, or nil if it cannot seek.
func asDisk(ctx context.Context, src io.Reader) (*disk, error) {
	seeker, ok := src.(io.ReadSeeker)
	if !ok {
		return nil, nil
	}
	start, startErr := seeker.Seek(0, io.SeekCurrent)
	end, endErr := seeker.Seek(0, io.SeekEnd)
	if failed := startErr != nil || endErr != nil; failed {
		return nil, nil
	}
	if end <= start {
		// Some devices claim to seek, and then to be empty.
		_, err := seeker.Seek(start, io.SeekStart)
		return nil, err
	}
	return &disk{ctx: ctx, src: seeker, start: start, size: end - start}, nil
}

// ReadAt implements [io.ReaderAt] for bytes within the input's size.
func (d *disk) ReadAt(p []byte, offset int64) (int, error) {
	for done := 0; done < len(p); {
		if err := d.ctx.Err(); err != nil {
			return done, err
		}
		at := offset + int64(done)
		sector := min(len(p)-done, int(sectorSize-(d.start+at)%sectorSize))
		n, err := d.readOnce(p[done:], at)
		if n == 0 && !errors.Is(err, io.EOF) {
			// The bad sector may lie anywhere in what was asked for.
			n, err = d.readOnce(p[done:done+sector], at)
		}
		switch {
		case n > 0:
			d.inARow = 0
		case errors.Is(err, io.EOF):
			return done, io.EOF
		case d.inARow >= maxUnreadable:
			return done, err
		default:
			n = sector
			clear(p[done : done+n])
			d.skipped(at, int64(n), err)
		}
		done += n
		d.readTo = max(d.readTo, at+int64(n))
	}
	return len(p), nil
}

func (d *disk) readOnce(p []byte, offset int64) (int, error) {
	if _, err := d.src.Seek(d.start+offset, io.SeekStart); err != nil {
		return 0, err
	}
	return io.ReadAtLeast(d.src, p, 1)
}

func (d *disk) skipped(offset, size int64, err error) {
	d.firstErr = cmp.Or(d.firstErr, err)
	d.inARow += size
	if offset >= d.readTo {
		d.unreadable += size
	}
}

// A place is where a frame is in the input. Its disk is nil for an input that cannot seek.
type place struct {
	disk   *disk
	offset int64
}
