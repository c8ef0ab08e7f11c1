package fleetflags

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/cli/advice"
	"github.com/pepfleet/pepfleet/internal/fleet"
)

// secretFlags are the flags that name the files with secrets.
var secretFlags = map[fleet.SecretFile]string{
	fleet.CredsFile:  "--creds",
	fleet.NKeyFile:   "--nkey",
	fleet.TLSKeyFile: "--tls-key",
}

const otherCredentials = "it wants other credentials (--token, --user and --password, --nkey or --creds)"

var credentialAdvice = advice.Table{
	fleet.ErrUserInfo:         "percent-encode it, or use --token or --password; in a list, begin each URL with nats://",
	nats.ErrAuthorization:     otherCredentials,
	nats.ErrNkeysNotSupported: otherCredentials,
}

// WithDomainAdvice names the flag that leads to the JetStream of another server, if err says that there is none.
func WithDomainAdvice(err error) error {
	return advice.Table{fleet.ErrNoJetStream: "behind a leaf node, --js-domain names the domain of the hub"}.AddTo(err)
}

// Connect is fleet.Connect with errors that name the broker, and the flags to look at.
func Connect(ctx context.Context, remote fleet.Remote) (*nats.Conn, error) {
	conn, err := fleet.Connect(ctx, remote)
	if err != nil && ctx.Err() == nil {
		return nil, fmt.Errorf("cannot connect to the broker at %s: %w", fleet.Redact(remote.URL), withFlags(err))
	}
	return conn, err
}

// StartBroker is fleet.StartBroker with errors that name the flags to look at.
func StartBroker(cfg fleet.BrokerConfig) (*fleet.Broker, error) {
	broker, err := fleet.StartBroker(cfg)
	if _, ok := errors.AsType[fleet.TmpDirError](err); ok {
		return nil, fmt.Errorf("the broker needs a temporary folder; name one with --tmp-dir: %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("start the broker: %w", withFlags(err))
	}
	return broker, nil
}

// withFlags words an error about credentials or TLS in terms of the flags that set them.
func withFlags(err error) error {
	secret, aboutSecret := errors.AsType[*fleet.SecretFileError](err)
	switch {
	case aboutSecret && secret.Unreadable:
		return fmt.Errorf("cannot read the file of %s: %w", secretFlags[secret.File], secret.Err)
	case aboutSecret:
		return fmt.Errorf("%s: %w", secretFlags[secret.File], secret.Err)
	case errors.Is(err, fleet.ErrNotUserKey):
		return errors.New("--client-nkey takes a user's public key, which begins with U")
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return fmt.Errorf("%w; its certificate must name this host, and be signed by the system's authorities or by --tls-ca", err)
	case fleet.IsTLSRefusal(err):
		return fmt.Errorf("%w; it may want a client certificate that it trusts (--tls-cert and --tls-key)", err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("it does not offer TLS: %w", err)
	}
	return credentialAdvice.AddTo(err)
}
