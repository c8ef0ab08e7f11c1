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
needs authentication: --token, --user and --password, --client-nkey or
--client-ca. Traffic is encrypted only with --tls-cert and --tls-key.`,
		Example: `  pepfleet serve
  PEPFLEET_TOKEN=secret pepfleet serve --listen 0.0.0.0:4222 --tls-cert broker.pem --tls-key broker.key`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.serve(cmd, listen, cfg) },
	}
	flags, access := cmd.Flags(), &cfg.Access
	flags.StringVar(&listen, "listen", loopback+":4222", "`HOST:PORT` to listen on; port 0 picks a free one")
	flags.StringVar(&cfg.Store, "store", "", "JetStream's `DIR` (default: a temporary one)")
	flags.StringVar(&cfg.TmpDir, "tmp-dir", "", "`DIR` for temporary files")
	flags.StringVar(&access.Token, "token", "", "the `TOKEN` that clients must give; safer in "+envName("token"))
	flags.StringVar(&access.User, "user", "", "the `NAME` that clients must give")
	flags.StringVar(&access.Password, "password", "", "that user's `PASSWORD`; safer in "+envName("password"))
	flags.StringArrayVar(&access.NKeys, "client-nkey", nil, "admit the holder of this public `NKEY`; repeatable")
	flags.StringVar(&access.TLS.CA, "client-ca", "", "admit only clients with a certificate from the authority in this PEM `FILE`")
	flags.StringVar(&access.TLS.Cert, "tls-cert", "", "require TLS, with the certificate in this PEM `FILE`")
	flags.StringVar(&access.TLS.Key, "tls-key", "", "PEM `FILE` with that certificate's key")
	addObserverFlags(flags)
	return cmd
}

func (a *app) serve(cmd *cobra.Command, listen string, cfg fleet.BrokerConfig) (err error) {
	if cfg.Host, cfg.Port, err = parseAddress("listen", listen, 4222); err != nil {
		return err
	}
	exposed := cfg.Host != "localhost" && !net.ParseIP(cfg.Host).IsLoopback()
	if exposed && !cfg.Access.Authenticates() {
		return usagef("other machines can reach %s, so the broker needs authentication; set %s or --token, --user and --password, --client-nkey or --client-ca",
			listen, envName("token"))
	}
	cfg.Logger = a.talk.logger()
	broker, err := fleet.StartBroker(cfg)
	if err != nil {
		return err
	}
	defer broker.Close()
	if flagText(cmd, "metrics") != "" {
		conn, err := broker.Connect()
		if err != nil {
			return err
		}
		defer conn.Close()
		stop, err := fleet.Observe(conn)
		if err != nil {
			return err
		}
		defer stop()
	}
	a.observer.ready.Follow(broker.Ready)
	a.talk.notef("listening on %s", broker.URL())
	if exposed && cfg.Access.TLS.Cert == "" {
		a.talk.warn("credentials and data cross the network unencrypted; --tls-cert and --tls-key encrypt them")
	}
	<-cmd.Context().Done()
	return nil
}

// parseAddress takes a missing host for loopback, never for every interface.
func parseAddress(flag, address string, usualPort int) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, usagef("--%s %q: expected HOST:PORT, such as %s:%d", flag, address, loopback, usualPort)
	}
	return cmp.Or(host, loopback), int(number), nil
}
