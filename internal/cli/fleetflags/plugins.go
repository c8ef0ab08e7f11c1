package fleetflags

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job/plugincall"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// fleetPlugins implements pluginflags.Fleet for the broker of --nats.
type fleetPlugins struct{ flags *Flags }

func (p fleetPlugins) Workers(ctx context.Context, needs []string) ([]fleet.WorkerStatus, error) {
	conn, err := p.flags.connection()
	if err != nil {
		return nil, err
	}
	return fleet.FindWorkers(ctx, conn, p.flags.requiredBuild(), needs)
}

func (p fleetPlugins) Calls(ctx context.Context, name string, needs []string) (plugin.Fleet, func()) {
	if !p.flags.detach { // A command may wait here for a worker with the plugin, and can be cancelled meanwhile.
		p.flags.startRecord()
	}
	// The job asks for what this process lacks, so no worker inside this process takes part.
	calls := plugincall.Start(ctx, p.flags.sharedFleet(nil, 0), name, needs)
	p.flags.calls = append(p.flags.calls, calls)
	return calls, calls.Close
}
