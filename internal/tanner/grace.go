package tanner

import (
	"context"
	"time"
)

// grace is short enough that several in a row still answer an interruption promptly.
const grace = 300 * time.Millisecond

// WithGrace returns a context that ends a moment after ctx does. It is for work that is
// usually quick, and that a result needs even when the search for it was cut short.
func WithGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}
