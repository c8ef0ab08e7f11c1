package fleetcmd

import (
	"context"
	"sync"

	"github.com/pepfleet/pepfleet/internal/cli/digestcmd"
	"github.com/pepfleet/pepfleet/internal/cli/featurescmd"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/indexcmd"
	"github.com/pepfleet/pepfleet/internal/cli/quantcmd"
	"github.com/pepfleet/pepfleet/internal/cli/transfercmd"
	"github.com/pepfleet/pepfleet/internal/detach"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/worker"
)

// detachable lists the commands that a worker can dispatch.
func detachable() []fleetflags.Detachable {
	return []fleetflags.Detachable{
		digestcmd.DigestJob,
		digestcmd.PrecursorsJob,
		digestcmd.CompareJob,
		digestcmd.AssayJob,
		digestcmd.FingerprintJob,
		indexcmd.BuildJob,
		featurescmd.FeaturesJob,
		transfercmd.TransferJob,
		quantcmd.QuantifyJob,
	}
}

// dispatchDetached has a worker that is about to run dispatch detached jobs too, and adds that to its configuration.
// When ctx ends the jobs are handed back, for which wait waits.
func dispatchDetached(ctx context.Context, f *workerFlags, config *worker.Config) (wait func(), err error) {
	if len(f.roots) == 0 || f.maxDetached == 0 {
		return func() {}, nil
	}
	// A connection remembers only its last denial, so the records have their own.
	conn, err := fleetflags.Connect(ctx, f.remote)
	if err != nil {
		return nil, err
	}
	store, err := records.Open(conn, f.remote.Domain)
	if err != nil {
		conn.Close()
		return nil, err
	}
	tools := fleetflags.Dispatching{
		Commands: detachable(), Remote: f.remote, Roots: f.roots, Plugins: f.plugins.Host, Logger: config.Logger,
	}
	service := &detach.Service{
		Conn: conn, Store: store, Offers: config.Offers, Build: config.Build, Limit: f.maxDetached,
		NewWork: tools.NewWork, Logger: config.Logger,
	}
	const refusal = "this worker dispatches no detached jobs"
	if err := service.CheckPermission(ctx); err != nil {
		conn.Close()
		service.Logger.Warn(refusal, "error", err)
		return func() {}, nil
	}
	config.Dispatching = service.IsBusy
	var running sync.WaitGroup
	running.Go(func() { store.KeepRenewing(ctx) })
	running.Go(func() {
		defer conn.Close()
		if err := service.Run(ctx); err != nil {
			service.Logger.Warn(refusal, "error", err)
		}
	})
	return running.Wait, nil
}
