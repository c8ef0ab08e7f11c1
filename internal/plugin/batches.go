package plugin

import (
	"context"
	"errors"
	"math"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	// patience is the longest that an impatient task works on the rest of its items itself.
	patience = time.Second
	// hangShrink is how many times smaller the batches are that follow one that got no answer.
	hangShrink = 32
)

// batchCall sends the items from one index up to another to a plugin in one exchange, checks the answer and stores it.
// It may be repeated, and may run concurrently for ranges that do not overlap.
type batchCall = func(ctx context.Context, conn grpc.ClientConnInterface, from, to int) error

type impatientKey struct{}

// Impatient returns a context in which work that would keep a plugin busy for long
// fails with fleet.ErrTooSlow, so that the caller can have it done by a Fleet.
func Impatient(ctx context.Context) context.Context {
	return context.WithValue(ctx, impatientKey{}, true)
}

// batches is some items on their way through a plugin.
type batches struct {
	host   *Host
	plugin *Plugin
	ref    Ref
	pace   *pace
	items  int
	call   batchCall
}

// hungBatch is the error of a call that got no answer in time.
type hungBatch struct {
	error
	items int
}

func (h hungBatch) Unwrap() error { return h.error }

// inBatches divides items among calls of a gRPC method, by what such calls have cost so far.
func (h *Host) inBatches(ctx context.Context, ref Ref, method string, items int, call batchCall) error {
	p, err := h.find(ref)
	if err != nil {
		return err
	}
	b := batches{host: h, plugin: p, ref: ref, pace: h.paces.of(p, ref, method), items: items, call: call}
	err = b.run(ctx, math.MaxInt)
	// A batch may have grown on quick items, and then have met slow ones. That is no hang.
	var hung hungBatch
	if errors.As(err, &hung) && hung.items > 1 {
		return b.run(ctx, max(1, hung.items/hangShrink))
	}
	return err
}

// run makes all the calls, each with at most so many items.
func (b batches) run(ctx context.Context, most int) error {
	if workers, chosen := ctx.Value(fleetKey{}).(Fleet); chosen {
		return b.runOn(ctx, workers, most)
	}
	if b.plugin.pool == nil {
		return b.runOn(ctx, b.plugin.fleet, most)
	}
	return b.runHere(ctx, most)
}

// runHere makes one call after the other, to the processes of this host.
func (b batches) runHere(ctx context.Context, most int) error {
	isImpatient := ctx.Value(impatientKey{}) != nil
	previous := time.Duration(math.MaxInt64)
	for from := 0; from < b.items; {
		size := b.pace.next()
		if isImpatient && from == 0 && size < b.items {
			size = b.pace.probe()
		}
		to := from + min(size, most, b.items-from)
		t := timing{items: to - from, timeout: b.host.cfg.Timeout}
		err := b.host.timedCall(ctx, b.plugin, b.ref, &t.took, func(ctx context.Context, conn grpc.ClientConnInterface) error {
			return b.call(ctx, conn, from, to)
		})
		if err != nil {
			return markHung(err, t.items)
		}
		from = to
		fullGrown := b.pace.record(t)
		// The quicker of two calls counts, since one may be late on a busy machine.
		rest := time.Duration(b.items-from) * min(previous, t.perItem())
		if isImpatient && fullGrown && rest > patience {
			return fleet.ErrTooSlow
		}
		previous = t.perItem()
	}
	return nil
}

// timedCall runs a request on a process that has its options and its model. It sets took to the time of the request alone.
func (h *Host) timedCall(ctx context.Context, p *Plugin, ref Ref, took *time.Duration, run request) error {
	return h.call(ctx, p, setup{options: ref.Options, model: true}, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		began := time.Now()
		err := run(ctx, conn)
		*took = time.Since(began)
		return err
	})
}

// runOn has many calls under way at once, on workers. It sizes each only when the fleet has taken the one before.
func (b batches) runOn(ctx context.Context, workers Fleet, most int) error {
	calls, callsCtx := errgroup.WithContext(ctx)
	for next := 0; next < b.items && callsCtx.Err() == nil; {
		from := next
		to := from + min(b.pace.next(), most, b.items-from)
		next = to
		sending, sent := context.WithCancel(callsCtx)
		calls.Go(func() error {
			defer sent()
			conn := &fleetConn{workers: workers, ref: b.ref, sent: sent}
			if err := b.call(callsCtx, conn, from, to); err != nil {
				return markHung(conn.explain(err), to-from)
			}
			b.pace.record(timing{items: to - from, took: conn.answer.Took, timeout: conn.answer.Timeout})
			return nil
		})
		<-sending.Done()
	}
	if err := calls.Wait(); err != nil {
		return err
	}
	return context.Cause(ctx)
}

func markHung(err error, items int) error {
	if errors.Is(err, errHung) {
		return hungBatch{err, items}
	}
	return err
}
