package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

func (a *app) monitorCommand() *cobra.Command {
	remote := fleet.Remote{Wait: 10 * time.Second}
	cmd := &cobra.Command{
		Use:   "monitor --nats URL",
		Short: "Serve a fleet's backlog to Prometheus or an autoscaler",
		Long: `Serve the metrics of a whole fleet: its backlog, jobs, workers and slots. This is
for a nats-server of your own; "pepfleet serve --metrics" has them already.`,
		Example: "  pepfleet monitor --nats nats://broker:4222 --metrics 0.0.0.0:9464",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if remote.URL == "" {
				return usagef("a monitor needs --nats URL")
			}
			conn, err := fleet.Connect(cmd.Context(), remote)
			if err != nil {
				return err
			}
			defer conn.Close()
			stop, err := fleet.Observe(conn)
			if err != nil {
				return err
			}
			defer stop()
			a.observer.ready.Follow(func() error { return reachable(conn) })
			for !conn.IsClosed() {
				if !fleet.Sleep(cmd.Context(), time.Second) {
					return nil
				}
			}
			return fleet.Closed(conn)
		},
	}
	addRemoteFlags(cmd.Flags(), &remote, "the broker's `URL`")
	addObserverFlags(cmd.Flags())
	metrics := cmd.Flags().Lookup("metrics")
	metrics.DefValue = loopback + ":9464"
	_ = metrics.Value.Set(metrics.DefValue)
	return cmd
}
