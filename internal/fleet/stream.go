package fleet

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// clusterReplicas lets a cluster's queue outlive any one server.
	clusterReplicas = 3
	// ownDescription tells the stream that pepfleet made from one that an operator did.
	ownDescription = "pepfleet's work queue"
)

// CheckDomain refuses a name that no JetStream domain can have.
func CheckDomain(domain string) error {
	if strings.ContainsAny(domain, ".*>") || strings.ContainsFunc(domain, unicode.IsSpace) {
		return fmt.Errorf(`the JetStream domain %.80q must have no space, ".", "*" or ">"`, domain)
	}
	return nil
}

// JetStream returns the JetStream of a domain, or for an empty one that of the connection's own server.
func JetStream(conn *nats.Conn, domain string) (jetstream.JetStream, error) {
	if domain == "" {
		return jetstream.New(conn)
	}
	if err := CheckDomain(domain); err != nil {
		return nil, err
	}
	return jetstream.NewWithDomain(conn, domain)
}

// ErrNoJetStream is wrapped by the error of a job or a worker that finds no JetStream behind its connection.
var ErrNoJetStream = errors.New("the broker has no JetStream")

// OpenStream creates the stream that holds all queues, and returns an error if
// the broker will never have it. A broker that is restarting or electing a leader
// is no error, since discovery requests hand out work until the stream is there.
func OpenStream(ctx context.Context, conn *nats.Conn, domain string) error {
	js, err := JetStream(conn, domain)
	if err != nil {
		return err
	}
	clustered := conn.ConnectedClusterName() != ""
	timeout := createStreamTimeout
	if clustered {
		timeout = createClusterStreamTimeout
	}
	attempt, cancel := whileAnswerCanCome(ctx, conn, timeout)
	defer cancel()
	err = ensureStream(attempt, js)
	absent := errors.Is(err, nats.ErrNoResponders) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
	switch {
	case err == nil, ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(context.Cause(attempt), ErrDenied):
		return context.Cause(attempt)
	case absent && domain != "":
		return fmt.Errorf("%w in the domain %q: %w", ErrNoJetStream, domain, err)
	case absent:
		return fmt.Errorf("%w; start nats-server with -js, or use pepfleet serve: %w", ErrNoJetStream, err)
	case clustered, conn.IsReconnecting(), errors.Is(context.Cause(attempt), errReconnected):
		return nil
	default:
		return Mark(fmt.Errorf("create the work queue: %w", err), ErrOutage)
	}
}

// ensureStream creates the stream unless it exists, so that a user needs no right to create one that an operator has made.
func ensureStream(ctx context.Context, js jetstream.JetStream) error {
	replicas := 1
	if js.Conn().ConnectedClusterName() != "" {
		replicas = clusterReplicas
	}
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return createStream(ctx, js, replicas)
	}
	if err != nil {
		return err
	}
	// An operator's own settings stand. A stream of ours may have been made while
	// fewer servers were up, and then gets its missing replicas.
	cfg := stream.CachedInfo().Config
	if cfg.Description == ownDescription && cfg.Replicas < replicas {
		cfg.Replicas = replicas
		update, cancel := context.WithTimeout(ctx, createClusterStreamTimeout)
		defer cancel()
		_, _ = js.UpdateStream(update, cfg)
	}
	return nil
}

// createStream makes do with less memory, with a disk, or with one replica, where an account's limits or a cluster refuse more.
func createStream(ctx context.Context, js jetstream.JetStream, replicas int) (err error) {
	for _, room := range []struct {
		storage jetstream.StorageType
		bytes   int64
	}{
		{jetstream.MemoryStorage, 16 << 20},
		{jetstream.MemoryStorage, 1 << 20},
		{jetstream.MemoryStorage, 64 << 10}, // This still holds some hundred tickets.
		{jetstream.FileStorage, 1 << 20},
		{jetstream.FileStorage, 64 << 10},
	} {
		_, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name:        streamName,
			Description: ownDescription,
			Subjects:    []string{subjectPrefix + "task.>"},
			Retention:   jetstream.WorkQueuePolicy,
			Storage:     room.storage,
			MaxAge:      queueMaxAge,
			MaxBytes:    room.bytes,
			MaxMsgSize:  4 << 10,
			Replicas:    replicas,
		})
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // Another process was quicker.
			return nil
		}
		if _, refused := errors.AsType[*jetstream.APIError](err); !refused {
			return err
		}
	}
	if replicas > 1 {
		return createStream(ctx, js, 1)
	}
	return err
}
