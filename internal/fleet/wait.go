package fleet

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

var errReconnected = errors.New("the connection to the broker was lost")

// untilReconnect is context.WithTimeout, but also ends soon after conn has been
// restored: the answer that was waited for is then lost.
func untilReconnect(ctx context.Context, conn *nats.Conn, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, abort := context.WithCancelCause(ctx)
	ctx, cancel := context.WithTimeout(ctx, timeout)
	before := conn.Stats().Reconnects
	watch := time.AfterFunc(Heartbeat/2, func() {
		for conn.Stats().Reconnects == before {
			if !Sleep(ctx, Heartbeat/2) {
				return
			}
		}
		abort(errReconnected)
	})
	return ctx, func() { watch.Stop(); cancel(); abort(nil) }
}

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return false
	case <-timer.C:
		return true
	}
}
