// Package jobtest runs jobs in tests, on a real broker and worker inside the test's own process.
package jobtest

import (
	"context"
	"errors"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

// Fleet returns a fleet that lasts as long as the test and opens no port.
// Each job gets a new worker with so many slots, which offers whatever the job needs.
func Fleet(tb testing.TB, slots int, kinds ...worker.Kind) job.Fleet {
	tb.Helper()
	broker, err := fleet.StartBroker(fleet.BrokerConfig{TmpDir: tb.TempDir()})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(broker.Close)
	conn, err := broker.Connect()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(conn.Close)
	local := new(dispatcher.Local)
	return func(ctx context.Context, work dispatcher.Job) error {
		ctx, stop := context.WithCancel(ctx)
		stopped := make(chan error)
		go func() {
			stopped <- worker.Run(ctx, conn, worker.Config{Kinds: kinds, Offers: work.Needs, Slots: slots, Local: local})
		}()
		err := dispatcher.Run(ctx, conn, work, dispatcher.Config{Local: local})
		stop()
		return errors.Join(err, <-stopped)
	}
}
