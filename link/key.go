package link

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
)

// A Key is the secret that the ends of a link share. It must be random, so make
// it with [NewKey], never from a password.
type Key [32]byte

// NewKey returns a random key.
func NewKey() Key {
	var key Key
	_, _ = rand.Read(key[:]) // It never fails.
	return key
}

const (
	keyLabel   = "tricode-key-"
	keyVersion = "1"
)

// MarshalText returns the line of a key file. It never fails.
func (k Key) MarshalText() ([]byte, error) {
	return hex.AppendEncode([]byte(keyLabel+keyVersion+":"), k[:]), nil
}

// UnmarshalText reads a key file. Its errors never quote the key.
func (k *Key) UnmarshalText(text []byte) error {
	rest, labelled := bytes.CutPrefix(bytes.TrimSpace(text), []byte(keyLabel))
	version, digits, found := bytes.Cut(rest, []byte(":"))
	switch {
	case !labelled || !found:
		return fmt.Errorf("not a key, which begins with %q; make one with 'tricode tunnel keygen'", keyLabel+keyVersion+":")
	case string(version) != keyVersion:
		return fmt.Errorf("the key has version %.4q, and this Tricode reads version %s; upgrade Tricode", version, keyVersion)
	case len(digits) != hex.EncodedLen(len(k)):
		return fmt.Errorf("the key has %d characters after the colon; it needs %d", len(digits), hex.EncodedLen(len(k)))
	}
	var key Key
	if _, err := hex.Decode(key[:], digits); err != nil {
		return errors.New("the key holds a character that is no hexadecimal digit")
	}
	*k = key
	return nil
}
