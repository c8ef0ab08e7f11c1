// Package interrupt lets Ctrl-C end work that cannot notice it.
package interrupt

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/panics"
)

// Run runs work that heeds no context, such as a fit, and leaves it behind when ctx ends.
// What the work writes may be read only if it succeeded.
func Run(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer panics.Contain(&err)
		err = work()
	}()
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case err := <-done:
		return err
	}
}
