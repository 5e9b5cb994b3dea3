//go:build !linux

package datagram

import (
	"errors"
	"net"
)

// A batcher makes batched system calls. This system has none, so there is never a batcher.
type batcher struct{}

func newBatcher(*net.UDPConn) *batcher { return nil }

func (*batcher) receive(chan struct{}, func([]Message)) error { return errors.ErrUnsupported }
func (*batcher) trySend([]Message) Outcome                    { return Outcome{} }
