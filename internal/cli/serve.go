package cli

import (
	"cmp"
	"net"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const loopback = "127.0.0.1"

func (a *app) serveCommand() *cobra.Command {
	var (
		listen string
		cfg    fleet.BrokerConfig
	)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a broker for a small fleet",
		Long: `Run a NATS broker for dispatchers and workers. It holds no proteins, rows or job
state, so it can be restarted in the middle of a job.

It listens on this machine only, unless --listen names another address, which
needs a --token. Traffic is not encrypted.`,
		Example: `  pepfleet serve
  PEPFLEET_TOKEN=secret pepfleet serve --listen 0.0.0.0:4222`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if cfg.Host, cfg.Port, err = parseListen(listen); err != nil {
				return err
			}
			if cfg.Token == "" && cfg.Host != "localhost" && !net.ParseIP(cfg.Host).IsLoopback() {
				return usagef("other machines can reach %s, so the broker needs authentication; set %s or --token", listen, envName("token"))
			}
			cfg.Logger = a.talk.logger()
			broker, err := fleet.StartBroker(cfg)
			if err != nil {
				return err
			}
			defer broker.Close()
			a.talk.notef("listening on %s", broker.URL())
			<-cmd.Context().Done()
			return nil
		},
	}
	cmd.Flags().StringVar(&listen, "listen", loopback+":4222", "`HOST:PORT` to listen on; port 0 picks a free one")
	cmd.Flags().StringVar(&cfg.Store, "store", "", "JetStream's `DIR` (default: a temporary one)")
	cmd.Flags().StringVar(&cfg.TmpDir, "tmp-dir", "", "`DIR` for temporary files")
	cmd.Flags().StringVar(&cfg.Token, "token", "", "the `TOKEN` that clients must give; safer in "+envName("token"))
	return cmd
}

// parseListen takes a missing host for loopback, never for every interface.
func parseListen(address string) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, usagef("--listen %q: expected HOST:PORT, such as %s:4222", address, loopback)
	}
	return cmp.Or(host, loopback), int(number), nil
}
