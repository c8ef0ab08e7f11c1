package fleet

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

var errReconnected = errors.New("the connection to the broker was lost")

// untilReconnect is context.WithTimeout, but also ends soon after conn has been
// restored, since the answer that the caller waits for is then lost.
func untilReconnect(ctx context.Context, conn *nats.Conn, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, abort := context.WithCancelCause(ctx)
	ctx, cancel := context.WithTimeout(ctx, timeout)
	reconnects := conn.Stats().Reconnects
	// Most calls end before the timer fires, and so never start a goroutine.
	timer := time.AfterFunc(reconnectCheckInterval, func() {
		for conn.Stats().Reconnects == reconnects {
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

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
