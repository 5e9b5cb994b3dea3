// Package abandon keeps work that cannot heed a context from outlasting it.
package abandon

import (
	"context"
	"time"
)

// After returns the result of work, or the context's error if that ends and the
// work takes more than patience after it. The work is then left to finish by itself.
func After[T any](ctx context.Context, patience time.Duration, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return result, err
	case <-time.After(patience):
		return none, ctx.Err()
	}
}
