package fleet

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// clusterReplicas lets a cluster's queue outlive any one server.
	clusterReplicas = 3
	// ownDescription tells the stream that pepfleet made from one that an operator did.
	ownDescription = "pepfleet's work queue"
)

// OpenStream creates the stream that holds all queues, and returns an error if
// the broker will never have it. A broker that is restarting or electing a leader
// is no error, since discovery requests hand out work until the stream is there.
func OpenStream(ctx context.Context, conn *nats.Conn) error {
	js, _ := jetstream.New(conn) // It fails only for a bad option.
	clustered := conn.ConnectedClusterName() != ""
	timeout := createStreamTimeout
	if clustered {
		timeout = createClusterStreamTimeout
	}
	attempt, cancel := untilReconnect(ctx, conn, timeout)
	defer cancel()
	switch err := ensureStream(attempt, js); {
	case err == nil, ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, nats.ErrNoResponders),
		errors.Is(err, jetstream.ErrJetStreamNotEnabled),
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("the broker has no JetStream; start nats-server with -js, or use pepfleet serve: %w", err)
	case clustered, conn.IsReconnecting(), errors.Is(context.Cause(attempt), errReconnected):
		return nil
	default:
		return fmt.Errorf("create the work queue: %w", err)
	}
}

// ensureStream creates the stream unless it exists. On a cluster that refuses three replicas, it makes do with one.
func ensureStream(ctx context.Context, js jetstream.JetStream) error {
	cfg := jetstream.StreamConfig{
		Name:        streamName,
		Description: ownDescription,
		Subjects:    []string{subjectPrefix + "task.>"},
		Retention:   jetstream.WorkQueuePolicy,
		Storage:     jetstream.MemoryStorage,
		MaxAge:      queueMaxAge,
		MaxBytes:    16 << 20,
		MaxMsgSize:  4 << 10,
		Replicas:    1,
	}
	if js.Conn().ConnectedClusterName() != "" {
		cfg.Replicas = clusterReplicas
	}
	_, err := js.CreateStream(ctx, cfg)
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		// An operator's own settings stand. A stream of ours may have been made while
		// fewer servers were up, and then gets its missing replicas.
		if stream, err := js.Stream(ctx, streamName); err == nil {
			if old := stream.CachedInfo().Config; old.Description == ownDescription && old.Replicas < cfg.Replicas {
				_, _ = js.UpdateStream(ctx, cfg)
			}
		}
		return nil
	}
	if _, refused := errors.AsType[*jetstream.APIError](err); refused && cfg.Replicas > 1 {
		cfg.Replicas = 1
		_, err = js.CreateStream(ctx, cfg)
	}
	return err
}
