package link

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
)

// Each end of a session draws a random identifier, and seals all that it sends
// with AES-256-GCM under a key that HKDF-SHA-256 derives from the shared key and
// that identifier. The nonce ends in the datagram's counter. So no nonce repeats
// under a key, whatever restarts, and nothing need be stored between runs.

// A senderID names one end of one session.
type senderID [12]byte

func newSenderID() senderID {
	for {
		var id senderID
		_, _ = rand.Read(id[:]) // It never fails.
		if id.ticket() != (ticket{}) {
			return id
		}
	}
}

// A ticket is the start of a senderID. A datagram carries that of its receiver,
// which shows that it was sent after that session began. It is zero if the sender
// has not heard from the receiver.
type ticket [6]byte

func (id senderID) ticket() ticket { return ticket(id[:]) }

// epochShift makes a sender change its key after 2^28 datagrams, well within the limits of GCM.
const epochShift = 28

// A sealer seals or opens the datagrams of one sender.
type sealer struct {
	key   *Key
	id    senderID
	epoch uint64
	aead  cipher.AEAD // for that epoch; nil until it is needed
}

// aeadFor returns the cipher of a datagram.
func (s *sealer) aeadFor(counter uint64) cipher.AEAD {
	epoch := counter >> epochShift
	if s.aead != nil && epoch == s.epoch {
		return s.aead
	}
	info := binary.BigEndian.AppendUint64(append([]byte("tricode link 1"), s.id[:]...), epoch)
	// The shared key is uniformly random, so HKDF's extraction is not needed (RFC 5869, section 3.3).
	key, err := hkdf.Expand(sha256.New, s.key[:], string(info), len(s.key))
	if err != nil {
		panic(err) // The length is valid.
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		panic(err) // The key has a valid size.
	}
	aead, err := cipher.NewGCM(block)
	if err != nil {
		panic(err) // AES has the block size of GCM.
	}
	return aead
}

// seal fills in the header of a datagram, encrypts the frame behind it, and
// fills in the tag, for which the datagram ends with room.
func (s *sealer) seal(datagram []byte, counter uint64) {
	s.aead = s.aeadFor(counter)
	s.epoch = counter >> epochShift
	header := datagram[:headerSize]
	putHeader(header, s.id, counter)
	frame := datagram[headerSize : len(datagram)-tagSize]
	s.aead.Seal(frame[:0], nonceOf(header), frame, header)
}

// open decrypts a datagram in place and returns its frame. It reports false, and
// changes nothing but the datagram, unless the datagram is authentic.
func (s *sealer) open(datagram []byte, counter uint64) ([]byte, bool) {
	aead := s.aeadFor(counter)
	header, sealed := datagram[:headerSize], datagram[headerSize:]
	frame, err := aead.Open(sealed[:0], nonceOf(header), sealed, header)
	if err != nil {
		return nil, false
	}
	s.aead = aead
	s.epoch = counter >> epochShift
	return frame, true
}

// nonceOf returns the last twelve bytes of a header.
func nonceOf(header []byte) []byte { return header[headerSize-12:] }
