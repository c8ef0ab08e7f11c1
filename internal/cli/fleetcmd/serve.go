// Package fleetcmd has the commands that run and watch a fleet: serve, worker, status, jobs and monitor.
package fleetcmd

import (
	"context"
	"net"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/fleetmetrics"
	"github.com/pepfleet/pepfleet/internal/records"
)

const natsPort = 4222

type serveFlags struct {
	listen   string
	broker   fleet.BrokerConfig
	observer fleetflags.Observer
}

// Serve returns the command "serve".
func Serve(term *terminal.Terminal) *cobra.Command {
	f := new(serveFlags)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a broker for a small fleet",
		Long: `Run a NATS broker for dispatchers and workers. It holds no proteins or rows, so
it can be restarted in the middle of a job. The records of jobs, and with them
the detached jobs that wait, outlast a restart only with --store.

It listens on this machine only, unless --listen names another address, which
needs authentication: --token, --user and --password, --client-nkey or
--client-ca. Traffic is encrypted only with --tls-cert and --tls-key.

Any nats-server with JetStream can take its place. pepfleet uses the subjects
pepfleet.>, the bucket PEPFLEET_JOBS, and the stream PEPFLEET_V2, which holds a
few tickets for each job and makes do with 64 kB. It creates the last two, on
three servers in a cluster. If you create them yourself, your settings stand.
max_payload must be at least 32 kB, and a server between a job's and a worker's
must allow as much as the smaller of those two. If JetStream is in another
domain, as behind a leaf node, give jobs and workers --js-domain.`,
		Example: `  pepfleet serve
  PEPFLEET_TOKEN=secret pepfleet serve --listen 0.0.0.0:4222 --tls-cert broker.pem --tls-key broker.key`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := fleetflags.CheckCredentials(cmd.Flags()); err != nil {
				return err
			}
			return serve(cmd.Context(), term, f)
		},
	}
	flags := cmd.Flags()
	access := &f.broker.Access
	flags.StringVar(&f.listen, "listen", fleetflags.Loopback+":4222", "`HOST:PORT` to listen on; port 0 picks a free one")
	flags.StringVar(&f.broker.Store, "store", "", "JetStream's `DIR` (default: a temporary one)")
	flags.StringVar(&f.broker.TmpDir, "tmp-dir", "", "keep temporary files in `DIR`")
	flags.StringVar(&access.Token, "token", "", "the `TOKEN` that clients must give; safer in "+config.EnvName("token"))
	flags.StringVar(&access.User, "user", "", "the `NAME` that clients must give")
	flags.StringVar(&access.Password, "password", "", "that user's `PASSWORD`; safer in "+config.EnvName("password"))
	flags.StringArrayVar(&access.NKeys, "client-nkey", nil, "admit the holder of this public `NKEY`; repeatable")
	flags.StringVar(&access.TLS.CA, "client-ca", "", "admit only clients with a certificate from the authority in this PEM `FILE`")
	flags.StringVar(&access.TLS.Cert, "tls-cert", "", "require TLS, with the certificate in this PEM `FILE`")
	flags.StringVar(&access.TLS.Key, "tls-key", "", "PEM `FILE` with that certificate's key")
	f.observer.Add(cmd, term)
	return cmd
}

func serve(ctx context.Context, term *terminal.Terminal, f *serveFlags) (err error) {
	if f.broker.Host, f.broker.Port, err = fleetflags.ParseAddress("listen", f.listen, natsPort); err != nil {
		return err
	}
	exposed := f.broker.Host != "localhost" && !net.ParseIP(f.broker.Host).IsLoopback()
	if exposed && !f.broker.Access.Authenticates() {
		return usage.Errorf("other machines can reach %s, so the broker needs authentication; "+
			"set %s or --token, --user and --password, --client-nkey or --client-ca", f.listen, config.EnvName("token"))
	}
	f.broker.Logger = term.ServiceLog()
	broker, err := fleetflags.StartBroker(f.broker)
	if err != nil {
		return err
	}
	defer broker.Close()
	if f.observer.MetricsAddress != "" {
		conn, err := broker.Connect()
		if err != nil {
			return err
		}
		defer conn.Close()
		store, err := records.Open(conn, "")
		if err != nil {
			return err
		}
		stop, err := fleetmetrics.Observe(ctx, conn, store, term.Warn)
		if err != nil {
			return err
		}
		defer stop()
	}
	f.observer.Ready.Follow(broker.Ready)
	term.Notef("listening on %s", broker.URL())
	if exposed && f.broker.Access.TLS.Cert == "" {
		term.Warn("credentials and data cross the network unencrypted; --tls-cert and --tls-key encrypt them")
	}
	<-ctx.Done()
	return nil
}
