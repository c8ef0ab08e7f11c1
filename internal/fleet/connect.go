package fleet

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Remote describes a broker in another process.
type Remote struct {
	URL string // several are separated by commas
	Credentials
	TLS TLSFiles
	// Wait is how long to keep trying a broker that is not up yet.
	Wait time.Duration
}

// Connect opens a connection that reconnects for as long as it lives. Its errors hold no secret.
func Connect(ctx context.Context, r Remote) (*nats.Conn, error) {
	conn, err := r.connect(ctx)
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("cannot connect to the broker at %s: %w", Redact(r.URL), err)
	}
	return conn, err
}

func (r Remote) connect(ctx context.Context) (*nats.Conn, error) {
	if err := checkUserInfo(r.URL); err != nil {
		return nil, err
	}
	options, err := r.authOptions()
	if err != nil {
		return nil, err
	}
	options = append(options,
		nats.Name("pepfleet"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(reconnectDelay),
		nats.PingInterval(pingInterval),
		nats.MaxPingsOutstanding(maxMissedPings),
		// A retry makes up for every lost message, and the default handler would only print to stderr.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	)
	began := time.Now()
	for {
		conn, err := nats.Connect(r.URL, options...)
		if err == nil {
			return conn, nil
		}
		if !isDown(err) || time.Since(began) >= r.Wait {
			return nil, explainRefusal(err)
		}
		if !Sleep(ctx, retryDelay) {
			return nil, context.Cause(ctx)
		}
	}
}

// Closed returns why a connection has ended for good, as when its credentials are revoked, or nil.
func Closed(conn *nats.Conn) error {
	if !conn.IsClosed() {
		return nil
	}
	return errors.Join(errors.New("the connection to the broker is closed"), conn.LastError())
}

// isDown tells a broker that may yet come up from one that has refused the connection.
func isDown(err error) bool {
	_, fromNetwork := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || (fromNetwork && !isTLSRefusal(err))
}

func isTLSRefusal(err error) bool {
	network, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrTLS) || (ok && network.Op == "remote error")
}

func explainRefusal(err error) error {
	if _, ok := errors.AsType[*url.Error](err); ok { // Its text would show the password.
		return errors.New("expected a URL such as nats://HOST:4222")
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case untrusted:
		return fmt.Errorf("%w; its certificate must name this host, and be signed by the system's authorities or by --tls-ca", err)
	case isTLSRefusal(err):
		return fmt.Errorf("%w; it may want a client certificate that it trusts (--tls-cert and --tls-key)", err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("it does not offer TLS: %w", err)
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrNkeysNotSupported):
		return fmt.Errorf("%w; it wants other credentials (--token, --user and --password, --nkey or --creds)", err)
	}
	return err
}

// checkUserInfo refuses a password of which a part would be taken for a host, and so be looked up and shown.
func checkUserInfo(urls string) error {
	for _, one := range splitURLs(urls) {
		if _, userInfo, _ := cutUserInfo(one); strings.ContainsAny(userInfo, ",/?#") {
			return errors.New(`the part before "@" holds one of ",/?#"; ` +
				`percent-encode it, or use --token or --password; in a list, begin each URL with nats://`)
		}
	}
	return nil
}

// Redact removes passwords and tokens from a list of URLs.
func Redact(urls string) string {
	list := splitURLs(urls)
	for i, one := range list {
		scheme, _, address := cutUserInfo(one)
		list[i] = scheme + address
	}
	return strings.Join(list, ",")
}

// splitURLs splits a list only at a comma before a scheme, since any other comma may be in a password.
func splitURLs(urls string) (list []string) {
	start := 0
	for _, next := range regexp.MustCompile(`, *[a-z]+://`).FindAllStringIndex(urls, -1) {
		list = append(list, urls[start:next[0]])
		start = next[0] + 1
	}
	return append(list, urls[start:])
}

// cutUserInfo splits scheme://userInfo@address. It is lenient, so that a malformed URL can be redacted too.
func cutUserInfo(one string) (scheme, userInfo, address string) {
	at := strings.LastIndex(one, "@")
	if at < 0 {
		return "", "", one
	}
	scheme = regexp.MustCompile(`^ *[a-z0-9]+://`).FindString(one)
	return scheme, one[len(scheme):at], one[at+1:]
}
