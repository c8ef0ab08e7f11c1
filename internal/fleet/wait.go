package fleet

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

var errReconnected = errors.New("the connection to the broker was lost")

// whileAnswerCanCome is context.WithTimeout, but also ends soon after conn has been restored,
// or after the broker has denied a permission. The answer that the caller waits for is then lost.
func whileAnswerCanCome(ctx context.Context, conn *nats.Conn, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, abort := context.WithCancelCause(ctx)
	ctx, cancel := context.WithTimeout(ctx, timeout)
	reconnects := conn.Stats().Reconnects
	denials := WatchDenials(conn)
	// Most calls end before the timer fires, and so never start a goroutine.
	timer := time.AfterFunc(reconnectCheckInterval, func() {
		for conn.Stats().Reconnects == reconnects {
			if err := denials.Check(nil); err != nil {
				abort(err)
			}
			if !Sleep(ctx, reconnectCheckInterval) {
				return
			}
		}
		abort(errReconnected)
	})
	return ctx, func() {
		timer.Stop()
		cancel()
		abort(nil)
	}
}

// CatchUp waits until all that the broker had for conn has come, and reports whether it has.
func CatchUp(ctx context.Context, conn *nats.Conn) bool {
	ctx, cancel := context.WithTimeout(ctx, outageLimit)
	defer cancel()
	return conn.FlushWithContext(ctx) == nil
}

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
