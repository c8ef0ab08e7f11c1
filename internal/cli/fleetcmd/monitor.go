package fleetcmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/fleetmetrics"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/telemetry"
)

// Monitor returns the command "monitor".
func Monitor(term *terminal.Terminal) *cobra.Command {
	remote := fleet.Remote{Wait: fleet.ServiceBrokerWait}
	observer := &fleetflags.Observer{MetricsAddress: fmt.Sprintf("%s:%d", fleetflags.Loopback, fleetflags.MetricsPort)}
	cmd := &cobra.Command{
		Use:   "monitor --nats URL",
		Short: "Serve a fleet's backlog to Prometheus or an autoscaler",
		Long: `Serve the metrics of a whole fleet: its backlog, jobs, workers and slots. This is
for a nats-server of your own; "pepfleet serve --metrics" has them already.`,
		Example: "  pepfleet monitor --nats nats://broker:4222 --metrics 0.0.0.0:9464",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return monitor(cmd.Context(), term, remote, &observer.Ready)
		},
	}
	fleetflags.AddRemote(cmd, &remote, "the broker's `URL`")
	observer.Add(cmd, term)
	return cmd
}

func monitor(ctx context.Context, term *terminal.Terminal, remote fleet.Remote, ready *telemetry.Readiness) error {
	if remote.URL == "" {
		return usage.Errorf("a monitor needs --nats URL")
	}
	conn, err := fleetflags.Connect(ctx, remote)
	if err != nil {
		return err
	}
	defer conn.Close()
	// The records get a connection of their own, so that a denied permission for them does not stop the other metrics.
	recordsConn, err := fleetflags.Connect(ctx, remote)
	if err != nil {
		return err
	}
	defer recordsConn.Close()
	store, err := records.Open(recordsConn, remote.Domain)
	if err != nil {
		return err
	}
	stop, err := fleetmetrics.Observe(ctx, conn, store, term.Warn)
	if err != nil {
		return err
	}
	defer stop()
	ready.Follow(func() error { return fleetflags.Reachable(conn) })
	for !conn.IsClosed() {
		if !fleet.Sleep(ctx, time.Second) {
			return nil
		}
	}
	return fleet.Closed(conn)
}
