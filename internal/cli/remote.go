package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

func addRemoteFlags(flags *pflag.FlagSet, remote *fleet.Remote, usage string) {
	flags.StringVar(&remote.URL, "nats", "", usage)
	flags.StringVar(&remote.Creds, "creds", "", "NATS credentials `FILE`")
	flags.StringVar(&remote.NKey, "nkey", "", "`FILE` with the seed of a NATS NKey")
	flags.StringVar(&remote.Token, "token", "", "the broker's `TOKEN`; safer in "+envName("token"))
	flags.StringVar(&remote.User, "user", "", "`NAME` at the broker")
	flags.StringVar(&remote.Password, "password", "", "that user's `PASSWORD`; safer in "+envName("password"))
	flags.StringVar(&remote.TLS.CA, "tls-ca", "", "require TLS, and trust the authority in this PEM `FILE`")
	flags.StringVar(&remote.TLS.Cert, "tls-cert", "", "show the broker the certificate in this PEM `FILE`")
	flags.StringVar(&remote.TLS.Key, "tls-key", "", "PEM `FILE` with that certificate's key")
}

// checkCredentials refuses half a credential, and two where a broker would heed only one.
func checkCredentials(flags *pflag.FlagSet) error {
	has := func(name string) bool {
		flag := flags.Lookup(name)
		return flag != nil && flag.Value.String() != flag.DefValue
	}
	if !has("nats") && !isBroker(flags) {
		return nil
	}
	for _, need := range [][2]string{{"user", "password"}, {"password", "user"}, {"tls-cert", "tls-key"}, {"tls-key", "tls-cert"}, {"client-ca", "tls-cert"}} {
		if has(need[0]) && !has(need[1]) {
			return usagef("--%s needs --%s", need[0], need[1])
		}
	}
	// A .creds file may go with a token or a password, as for NATS's auth callout.
	for _, rivals := range [][]string{{"token", "user", "nkey", "client-nkey"}, {"creds", "nkey"}} {
		if given := slices.DeleteFunc(rivals, func(name string) bool { return !has(name) }); len(given) > 1 {
			return usagef("give only one of --%s (the environment and the configuration count too)", strings.Join(given, " and --"))
		}
	}
	return nil
}

func isBroker(flags *pflag.FlagSet) bool { return flags.Lookup("client-ca") != nil }

func reachable(conn *nats.Conn) error {
	if !conn.IsConnected() {
		return errors.New("the broker is out of reach")
	}
	return nil
}
