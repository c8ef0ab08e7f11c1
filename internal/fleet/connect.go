package fleet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Remote describes a broker in another process.
type Remote struct {
	URL   string // several are separated by commas
	Creds string // path of a NATS credentials file
	Token string
	// Wait is how long to keep trying a broker that is not up yet.
	Wait time.Duration
}

// Connect opens a connection that reconnects for as long as it lives.
func Connect(ctx context.Context, r Remote) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name("pepfleet"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second),
		// Every loss is made good by a retry; the default handler would only print to stderr.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if r.Creds != "" {
		options = append(options, nats.UserCredentials(r.Creds))
	}
	if r.Token != "" {
		options = append(options, nats.Token(r.Token))
	}
	for began := time.Now(); ; {
		conn, err := nats.Connect(r.URL, options...)
		if err == nil {
			return conn, nil
		}
		var network *net.OpError
		down := errors.Is(err, nats.ErrNoServers) || errors.As(err, &network)
		if !down || time.Since(began) >= r.Wait {
			shown := Redact(r.URL)
			return nil, fmt.Errorf("cannot connect to the broker at %s: %s", shown, strings.ReplaceAll(err.Error(), r.URL, shown))
		}
		if !Sleep(ctx, retryWait) {
			return nil, context.Cause(ctx)
		}
	}
}

// Redact removes passwords and tokens from a list of URLs.
func Redact(urls string) string {
	list := strings.Split(urls, ",")
	for i, url := range list {
		if at := strings.LastIndex(url, "@"); at >= 0 {
			list[i] = url[at+1:]
			if scheme, _, ok := strings.Cut(url[:at], "://"); ok {
				list[i] = scheme + "://" + list[i]
			}
		}
	}
	return strings.Join(list, ",")
}
