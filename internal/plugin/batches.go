package plugin

import (
	"context"
	"time"

	"google.golang.org/grpc"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// A batch begins small, so that a slow plugin is not taken for one that hangs.
// While answers are prompt, it grows to hide the cost of a call.
const (
	firstItems   = 16
	promptAnswer = 250 * time.Millisecond
)

// batchCall asks a plugin about a range of items, and checks its answer. After an error it may be called again for the same range.
type batchCall func(ctx context.Context, conn *grpc.ClientConn, from, to int) error

// inBatches divides items among calls of one gRPC method, which it makes one at a time and in order.
func (h *Host) inBatches(ctx context.Context, ref Ref, _ string, items int, call batchCall) error {
	size := firstItems
	for from := 0; from < items; {
		if largest := int(h.describe(ref).GetLargestBatch()); largest > 0 {
			size = min(size, largest)
		}
		to := min(from+size, items)
		began := time.Now()
		err := h.call(ctx, ref, func(ctx context.Context, conn *grpc.ClientConn) error { return call(ctx, conn, from, to) })
		if err != nil {
			return err
		}
		if time.Since(began) < promptAnswer {
			size *= 4
		}
		from = to
	}
	return nil
}

// describe returns what a plugin has said of itself, or nil if it is not loaded.
func (h *Host) describe(ref Ref) *pluginv1.Description {
	for _, p := range h.plugins {
		if p.Ref().ID() == ref.ID() {
			return p.Description
		}
	}
	return nil
}
