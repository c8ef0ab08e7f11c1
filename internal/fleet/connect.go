package fleet

import (
	"context"
	"errors"
	"io"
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
	// InboxPrefix, if set, begins the subjects on which answers come, in place of _INBOX.
	InboxPrefix string
	// Domain, if set, is the JetStream domain that has the work queue. Connect does not use it.
	Domain string
	// Wait is how long to keep trying a broker that is not up yet.
	Wait time.Duration
}

// ErrUserInfo refuses a URL with a password of which a part would be taken for a host, and so be looked up and shown.
var ErrUserInfo = errors.New(`the part before "@" holds one of ",/?#"`)

// Connect opens a connection that reconnects for as long as it lives. Its errors hold no secret.
func Connect(ctx context.Context, r Remote) (*nats.Conn, error) {
	for _, one := range splitURLs(r.URL) {
		if _, userInfo, _ := cutUserInfo(one); strings.ContainsAny(userInfo, ",/?#") {
			return nil, ErrUserInfo
		}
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
		// A retry makes up for every lost message, and Denials finds a missing permission. The default handler would only print to stderr.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	)
	if r.InboxPrefix != "" {
		options = append(options, nats.CustomInboxPrefix(r.InboxPrefix))
	}
	began := time.Now()
	for {
		conn, err := nats.Connect(r.URL, options...)
		if err == nil {
			return conn, nil
		}
		if _, ok := errors.AsType[*url.Error](err); ok { // Its text would show the password.
			return nil, errors.New("expected a URL such as nats://HOST:4222")
		}
		if !isDown(err) || time.Since(began) >= r.Wait {
			return nil, markConnectError(err)
		}
		if !Sleep(ctx, retryDelay) {
			return nil, context.Cause(ctx)
		}
	}
}

// Closed returns the error of a connection that has ended for good, as when its credentials are revoked.
func Closed(conn *nats.Conn) error {
	return Mark(errors.Join(errors.New("the connection to the broker is closed"), conn.LastError()), ErrOutage)
}

// markConnectError says whether a later attempt may succeed.
func markConnectError(err error) error {
	if isDown(err) || errors.Is(err, io.EOF) || errors.Is(err, nats.ErrTimeout) || errors.Is(err, nats.ErrMaxConnectionsExceeded) {
		return Mark(err, ErrOutage)
	}
	return Mark(err, ErrRefused)
}

// isDown tells a broker that may yet come up from one that has refused the connection.
func isDown(err error) bool {
	_, fromNetwork := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || (fromNetwork && !IsTLSRefusal(err))
}

// IsTLSRefusal reports whether an error of Connect comes from a TLS handshake that failed.
func IsTLSRefusal(err error) bool {
	network, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrTLS) || (ok && network.Op == "remote error")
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
