package link

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// The wire format, which docs/formats.md describes. All numbers are big-endian.
//
//	datagram: version(1) sender(12) counter(6) sealed frame, tag(16)
//	frame:    kind and flags(1) ticket(6) content
//
//	hello, reset: no content
//	report:       position(6) lost(4) bursts(4)
//	source:       sequence(4) piece(1) pieces(1) payload
//	repair:       next sequence(4) reach(1) mask length(1) mask, body
//
// The body of a source is length(2) piece(1) pieces(1) payload. That of a repair
// packet is a linear combination of such bodies, each padded with zeros.
const (
	wireVersion = 1

	headerSize    = 1 + len(senderID{}) + counterSize
	counterSize   = 6
	frameHeader   = 1 + len(ticket{})
	tagSize       = 16
	frameOverhead = headerSize + frameHeader + tagSize

	reportSize      = counterSize + 4 + 4
	sequenceSize    = 4
	lengthSize      = 2
	bodyHeader      = lengthSize + 2
	repairHeader    = sequenceSize + 2
	maxRepairHeader = repairHeader + len(mask{})

	// maxBody is the longest body that a sender with any MTU makes.
	maxBody = maxMTU - Overhead + bodyHeader
)

// A kind says what a frame holds.
type kind byte

const (
	// kindHello opens a session if it has no ticket, and otherwise answers the opening.
	kindHello kind = iota
	// kindReset says that the session is not known to its receiver, which has probably restarted.
	kindReset
	kindReport
	kindSource
	kindRepair
)

// The first byte of a frame is its kind and these flags.
const (
	kindBits         = 0x0f
	flagLargeLane    = 0x10
	flagWantsReports = 0x20
)

func putCounter(dst []byte, counter uint64) {
	binary.BigEndian.PutUint16(dst, uint16(counter>>32))
	binary.BigEndian.PutUint32(dst[2:], uint32(counter))
}

func parseCounter(src []byte) uint64 {
	return uint64(binary.BigEndian.Uint16(src))<<32 | uint64(binary.BigEndian.Uint32(src[2:]))
}

func putHeader(header []byte, id senderID, counter uint64) {
	header[0] = wireVersion
	copy(header[1:], id[:])
	putCounter(header[headerSize-counterSize:], counter)
}

// parseHeader reads the part of a datagram that is not encrypted.
func parseHeader(datagram []byte) (id senderID, counter uint64, ok bool) {
	if len(datagram) < frameOverhead || len(datagram) > maxMTU || datagram[0] != wireVersion {
		return id, 0, false
	}
	return senderID(datagram[1:]), parseCounter(datagram[headerSize-counterSize:]), true
}

// A frame is the content of an authentic datagram. Its slices point into the datagram.
type frame struct {
	kind         kind
	lane         int
	wantsReports bool
	ticket       ticket

	report report // of a report
	seq    uint32 // a source's own; for a repair packet, that of the next source to be sent
	reach  int    // how many sources back this and later repair packets may reach
	mask   mask
	body   []byte
}

// A report is what a receiver has seen of a session, since its start.
type report struct {
	position     uint64 // the counter up to which datagrams are accounted for
	lost, bursts uint32 // these wrap around
}

func (r report) put(dst []byte) {
	putCounter(dst, r.position)
	binary.BigEndian.PutUint32(dst[counterSize:], r.lost)
	binary.BigEndian.PutUint32(dst[counterSize+4:], r.bursts)
}

// parse fills in a zero frame, and reports whether the bytes are one. It may change them.
func (f *frame) parse(data []byte) bool {
	if len(data) < frameHeader {
		return false
	}
	f.kind = kind(data[0] & kindBits)
	if data[0]&flagLargeLane != 0 {
		f.lane = largeLane
	}
	f.wantsReports = data[0]&flagWantsReports != 0
	f.ticket = ticket(data[1:])
	content := data[frameHeader:]
	switch f.kind {
	case kindHello, kindReset:
		return true
	case kindReport:
		return f.parseReport(content)
	case kindSource:
		return f.parseSource(content)
	case kindRepair:
		return f.parseRepair(content)
	}
	return false
}

func (f *frame) parseReport(content []byte) bool {
	if len(content) < reportSize {
		return false
	}
	f.report = report{
		position: parseCounter(content),
		lost:     binary.BigEndian.Uint32(content[counterSize:]),
		bursts:   binary.BigEndian.Uint32(content[counterSize+4:]),
	}
	return true
}

func (f *frame) parseSource(content []byte) bool {
	if len(content) < sequenceSize-lengthSize+bodyHeader {
		return false
	}
	f.seq = binary.BigEndian.Uint32(content)
	// The length is not sent. Writing it over the end of the sequence number makes the rest a body.
	f.body = content[sequenceSize-lengthSize:]
	binary.BigEndian.PutUint16(f.body, uint16(len(f.body)-bodyHeader))
	_, ok := trimBody(f.body)
	return ok
}

func (f *frame) parseRepair(content []byte) bool {
	if len(content) < repairHeader {
		return false
	}
	f.seq = binary.BigEndian.Uint32(content)
	f.reach = int(content[sequenceSize]) + 1
	maskSize := int(content[sequenceSize+1])
	rest := content[repairHeader:]
	if maskSize > len(f.mask) || len(rest) < maskSize+bodyHeader || len(rest) > maskSize+maxBody {
		return false
	}
	copy(f.mask[:], rest[:maskSize])
	f.body = rest[maskSize:]
	return f.mask.size() > 0
}

// putBody writes a body, which is one of so many pieces of a payload.
func putBody(body, payload []byte, piece, pieces int) {
	binary.BigEndian.PutUint16(body, uint16(len(payload)))
	body[lengthSize] = byte(piece)
	body[lengthSize+1] = byte(pieces)
	copy(body[bodyHeader:], payload)
}

// trimBody removes the padding of a body, and reports whether its header makes sense.
func trimBody(body []byte) ([]byte, bool) {
	size := bodyHeader + int(binary.BigEndian.Uint16(body))
	piece, pieces := piecesOf(body)
	if size > len(body) || size > maxBody || piece >= pieces {
		return nil, false
	}
	return body[:size], true
}

func piecesOf(body []byte) (piece, pieces int) {
	return int(body[lengthSize]), int(body[lengthSize+1])
}

// maxSpan is the most sources over which a repair packet can reach.
const maxSpan = 256

// A mask lists the sources of a repair packet by how far back they are: bit i,
// from the low bit of the first byte on, stands for the source i+1 before the next.
//
// Since each repair packet names its sources, the receiver needs no code. The
// sender can change codes at any time, and protect old sources with the new one.
type mask [maxSpan / 8]byte

func (m *mask) add(back int) { m[(back-1)/8] |= 1 << ((back - 1) % 8) }

// limit removes the sources that are further back than reach.
func (m *mask) limit(reach int) {
	if reach < maxSpan {
		m[reach/8] &= 1<<(reach%8) - 1
		clear(m[reach/8+1:])
	}
}

// size returns the number of bytes up to the last that is not zero.
func (m *mask) size() int {
	size := len(m)
	for size > 0 && m[size-1] == 0 {
		size--
	}
	return size
}

// oldestFirst yields how far back each source is.
func (m *mask) oldestFirst() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := m.size() - 1; i >= 0; i-- {
			for rest := m[i]; rest != 0; {
				bit := bits.Len8(rest) - 1
				if !yield(8*i + bit + 1) {
					return
				}
				rest &^= 1 << bit
			}
		}
	}
}

// factorOf returns the nonzero element of GF(256) by which a source enters the
// repair packet that has the given counter. It is the output of SplitMix64.
func factorOf(counter uint64, back int) byte {
	x := (counter*maxSpan + uint64(back)) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return byte(1 + (x^x>>31)%255)
}
