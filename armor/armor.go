// Package armor carries a file or a pipe through loss and damage, as a stream
// of checksummed packets.
//
// [Protect] cuts the data into packets, deals them out to several interleaved
// [packet.Sender] lanes, and frames each with a checksum. The stream describes
// itself all along its length, and ends with the SHA-256 of the data. [Recover]
// treats a damaged frame as a lost packet and finds the next, so bytes may be
// changed, cut out, moved or put in anywhere. [RecoverCopies] puts several
// damaged copies together. All work in bounded memory.
package armor

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/packet"
)

var (
	// ErrNotStream is returned for input without a single intact frame.
	ErrNotStream = errors.New("not a protected stream: no packet was found in it")
	// ErrMixed is returned for input that holds more than one stream.
	ErrMixed = errors.New("the input holds more than one protected stream; recover each on its own")
	// ErrIncomplete is returned when some of the data cannot be recovered.
	ErrIncomplete = errors.New("the data is not whole")
)

const (
	// chunkSize is how many bytes of data a packet carries.
	chunkSize = 1280
	// maxLanes is the deepest interleaving, and maxHeld bounds lanes times
	// window, the chunks that recovery must hold.
	maxLanes, maxHeld = 32, packet.MaxWindow
	// maxCodeFile bounds the code file in a description, before compression.
	maxCodeFile = 1 << 20
)

// A description is what a reader needs to know before any packet is of use.
type description struct {
	chunk, lanes, window int
	code                 *code.Code
}

const descriptionHeader = 6

func (d description) marshal() ([]byte, error) {
	file, err := code.Marshal(d.code)
	if err != nil {
		return nil, err
	}
	var body []byte
	for _, field := range []int{d.chunk, d.lanes, d.window} {
		body = binary.BigEndian.AppendUint16(body, uint16(field))
	}
	buffer := bytes.NewBuffer(body)
	w, _ := flate.NewWriter(buffer, flate.BestCompression) // the level is valid, and a buffer cannot fail
	_, _ = w.Write(file)
	_ = w.Close()
	if len(file) > maxCodeFile || buffer.Len() > maxBody {
		return nil, fmt.Errorf("the code is too large for a stream to describe: its file has %d bytes", len(file))
	}
	return buffer.Bytes(), nil
}

func parseDescription(body []byte) (d description, err error) {
	if len(body) < descriptionHeader {
		return d, errors.New("it is too short")
	}
	field := func(i int) int { return int(binary.BigEndian.Uint16(body[2*i:])) }
	d.chunk, d.lanes, d.window = field(0), field(1), field(2)
	if d.chunk < 1 || d.chunk > chunkSize || d.lanes < 1 || d.lanes > maxLanes || d.window < 1 || d.lanes*d.window > maxHeld {
		return d, fmt.Errorf("%d lanes of %d packets of %d bytes are out of range", d.lanes, d.window, d.chunk)
	}
	file, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(body[descriptionHeader:])), maxCodeFile))
	if err == nil {
		d.code, err = code.Unmarshal(file)
	}
	return d, err
}

func (d description) config(lane int) packet.Config {
	return packet.Config{Code: d.code, Stream: uint64(lane), Window: d.window}
}

// A trailer is the size of the data, then its SHA-256.
type trailer [8 + sha256.Size]byte

func newTrailer(size int64, hash []byte) trailer {
	return trailer(append(binary.BigEndian.AppendUint64(nil, uint64(size)), hash...))
}

func (t *trailer) size() int64 { return int64(binary.BigEndian.Uint64(t[:])) }
