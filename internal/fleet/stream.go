package fleet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// litterAge is how long the broker keeps a ticket, or a consumer that nobody
	// uses. It clears up after a dispatcher that died; the living replace theirs.
	litterAge = 10 * time.Second
	// clusterReplicas lets a cluster's queue outlive any one server.
	clusterReplicas = 3
	// ownStream tells the stream that pepfleet made from one that an operator did.
	ownStream = "pepfleet's work queue"
)

// OpenStream creates the stream that holds all queues, and returns an error if
// the broker will never have it. One that is restarting or electing a leader
// passes: roll calls hand out work until the stream is there.
func OpenStream(ctx context.Context, conn *nats.Conn) error {
	js, err := jetstream.New(conn)
	if err != nil {
		return fmt.Errorf("open JetStream: %w", err)
	}
	clustered, wait := conn.ConnectedClusterName() != "", 10*time.Second
	if clustered {
		wait = time.Second
	}
	attempt, cancel := untilReconnect(ctx, conn, wait)
	defer cancel()
	switch err := ensureStream(attempt, js); {
	case err == nil, ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("the broker has no JetStream; start nats-server with -js, or use pepfleet serve: %w", err)
	case clustered, conn.IsReconnecting(), errors.Is(context.Cause(attempt), errReconnected):
		return nil
	default:
		return fmt.Errorf("create the work queue: %w", err)
	}
}

func ensureStream(ctx context.Context, js jetstream.JetStream) error {
	cfg := jetstream.StreamConfig{
		Name:        streamName,
		Description: ownStream,
		Subjects:    []string{subjectPrefix + "task.>"},
		Retention:   jetstream.WorkQueuePolicy,
		Storage:     jetstream.MemoryStorage,
		MaxAge:      litterAge,
		MaxBytes:    16 << 20,
		MaxMsgSize:  4 << 10,
		Replicas:    1,
	}
	if js.Conn().ConnectedClusterName() != "" {
		cfg.Replicas = clusterReplicas
	}
	_, err := js.CreateStream(ctx, cfg)
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		// An operator's own settings stand. Ours may date from when fewer servers were up.
		if stream, err := js.Stream(ctx, streamName); err == nil {
			if old := stream.CachedInfo().Config; old.Description == ownStream && old.Replicas < cfg.Replicas {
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
