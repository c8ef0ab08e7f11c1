package fleetflags

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
)

// AddRemote gives a command --nats and the flags for credentials. It wraps the command's RunE to check them first.
func AddRemote(cmd *cobra.Command, remote *fleet.Remote, natsHelp string) {
	flags := cmd.Flags()
	flags.StringVar(&remote.URL, "nats", "", natsHelp)
	flags.StringVar(&remote.Creds, "creds", "", "log in to the broker with this NATS credentials `FILE`")
	flags.StringVar(&remote.NKey, "nkey", "", "log in with the NKey whose seed is in `FILE`")
	flags.StringVar(&remote.Token, "token", "", "the broker's `TOKEN`; safer in "+config.EnvName("token"))
	flags.StringVar(&remote.User, "user", "", "log in to the broker as the user `NAME`")
	flags.StringVar(&remote.Password, "password", "", "that user's `PASSWORD`; safer in "+config.EnvName("password"))
	flags.StringVar(&remote.TLS.CA, "tls-ca", "", "require TLS, and trust the authority in this PEM `FILE`")
	flags.StringVar(&remote.TLS.Cert, "tls-cert", "", "show the broker the certificate in this PEM `FILE`")
	flags.StringVar(&remote.TLS.Key, "tls-key", "", "PEM `FILE` with that certificate's key")
	flags.StringVar(&remote.Domain, "js-domain", "", "find the work queue in the JetStream domain `NAME`, as is needed behind a leaf node")
	flags.StringVar(&remote.InboxPrefix, "inbox-prefix", "", "receive replies below this `SUBJECT` (default: _INBOX)")
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if remote.URL == "" {
			remote.Domain = "" // The embedded broker has none, whatever a configuration says of a fleet.
			return run(cmd, args)
		}
		if err := cmp.Or(CheckCredentials(flags), checkSubjects(*remote)); err != nil {
			return err
		}
		return run(cmd, args)
	}
}

// checkSubjects refuses names that cannot be part of a subject.
func checkSubjects(remote fleet.Remote) error {
	if err := fleet.CheckDomain(remote.Domain); err != nil {
		return usage.Errorf("--js-domain: %v", err)
	}
	isBadName := func(name string) bool { return name == "" || fleet.CheckDomain(name) != nil }
	if remote.InboxPrefix != "" && slices.ContainsFunc(strings.Split(remote.InboxPrefix, "."), isBadName) {
		return usage.Errorf("--inbox-prefix %.80q: expected a subject without wildcards, such as _INBOX_lab", remote.InboxPrefix)
	}
	return nil
}

// CheckCredentials refuses half a credential, and two where a broker would heed only one.
// It takes the flags of a client or of a broker.
func CheckCredentials(flags *pflag.FlagSet) error {
	lacks := func(name string) bool {
		flag := flags.Lookup(name)
		return flag == nil || flag.Value.String() == flag.DefValue
	}
	for _, pair := range []struct{ flag, needs string }{
		{"user", "password"},
		{"password", "user"},
		{"tls-cert", "tls-key"},
		{"tls-key", "tls-cert"},
		{"client-ca", "tls-cert"},
	} {
		if !lacks(pair.flag) && lacks(pair.needs) {
			return usage.Errorf("--%s needs --%s", pair.flag, pair.needs)
		}
	}
	// A .creds file may go with a token or a password, as for NATS's auth callout.
	for _, rivals := range [][]string{{"token", "user", "nkey", "client-nkey"}, {"creds", "nkey"}} {
		if given := slices.DeleteFunc(rivals, lacks); len(given) > 1 {
			return usage.Errorf("give only one of --%s (the environment and the configuration count too)", strings.Join(given, " and --"))
		}
	}
	return nil
}

// Reachable returns an error while a connection is down.
func Reachable(conn *nats.Conn) error {
	if !conn.IsConnected() {
		return errors.New("the broker is out of reach")
	}
	return nil
}
