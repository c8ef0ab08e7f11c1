package records

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	bucketName    = fleet.RecordsBucket
	streamName    = "KV_" + bucketName
	subjectPrefix = "$KV." + bucketName + "."

	// maxKeys and maxBytes bound the history. Beyond either, the broker drops the key that was written longest ago.
	// That is never a running job's, and RenewWaiting sees to it that it is not a queued one's.
	maxKeys  = 5000
	maxBytes = 64 << 20
	// clusterReplicas lets the records outlive any one server of a cluster.
	clusterReplicas = 3
)

// A cluster gives these errors while its servers start or elect a leader.
const (
	codeNoPeers  jetstream.ErrorCode = 10005
	codeNoLeader jetstream.ErrorCode = 10008
)

// ErrNoRoom is wrapped by the error of a write to a broker whose limits allow no bucket.
var ErrNoRoom = errors.New("the broker has no room for the records of jobs")

// createBucket makes the bucket, with less room or fewer replicas where the broker refuses more.
//
// It makes the bucket's stream itself, because the library's settings do not suit a history. With those, a full bucket
// refuses new records, a read may be answered by a replica that lags, and whoever may write one key may erase all others.
func (s *Store) createBucket(ctx context.Context) error {
	// Where an account has room for only one stream, that must be the work queue.
	if err := fleet.OpenStream(ctx, s.conn, s.domain); errors.Is(err, fleet.ErrNoJetStream) {
		return err
	}
	if s.conn.ConnectedClusterName() != "" {
		if err := s.createStream(ctx, clusterReplicas); !isRefusal(err) {
			return err
		}
	}
	err := s.createStream(ctx, 1)
	refusal, isRefused := errors.AsType[*jetstream.APIError](err)
	if isRefused && refusal.ErrorCode != codeNoPeers && refusal.ErrorCode != codeNoLeader {
		return fmt.Errorf("%w: %w", ErrNoRoom, err)
	}
	return err
}

func (s *Store) createStream(ctx context.Context, replicas int) (err error) {
	for _, room := range []struct {
		storage jetstream.StorageType
		bytes   int64
	}{
		{jetstream.FileStorage, maxBytes},
		{jetstream.FileStorage, 4 << 20},
		{jetstream.MemoryStorage, 4 << 20},
	} {
		_, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name:              streamName,
			Description:       "pepfleet's job records",
			Subjects:          []string{subjectPrefix + ">"},
			MaxMsgsPerSubject: 1,
			MaxMsgs:           maxKeys,
			MaxAge:            maxAge,
			MaxBytes:          room.bytes,
			Discard:           jetstream.DiscardOld,
			Storage:           room.storage,
			Replicas:          replicas,
			DenyDelete:        true,
		})
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // Another process was quicker.
			return nil
		}
		if !isRefusal(err) {
			return err
		}
	}
	return err
}

func isRefusal(err error) bool { return errors.As(err, new(*jetstream.APIError)) }

// CheckJetStream returns an error that wraps fleet.ErrNoJetStream if nothing answers in the store's domain.
// The other methods take that for a broker which is restarting, so a command asks this first.
func (s *Store) CheckJetStream(ctx context.Context) error {
	if _, err := s.info(ctx); !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil
	}
	if err := fleet.OpenStream(ctx, s.conn, s.domain); errors.Is(err, fleet.ErrNoJetStream) {
		return err
	}
	return nil
}

// ErrUnavailable is wrapped by the error of a request that may succeed later, as when the broker is restarting.
var ErrUnavailable = errors.New("the broker's job records are not available")

// request runs a few calls to the broker within a time limit. It returns at once if the broker denies one of them.
func (s *Store) request(ctx context.Context, timeout time.Duration, calls func(context.Context) error) error {
	if s.conn.IsClosed() {
		return fleet.Closed(s.conn)
	}
	// The client would keep a write for when it is connected again, by which time the write is out of date.
	if !s.conn.IsConnected() {
		return fmt.Errorf("%w: the broker is out of reach", ErrUnavailable)
	}
	attempt, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	attempt, cancel := context.WithTimeout(attempt, timeout)
	defer cancel()
	before := s.conn.LastError()
	go func() { abort(s.awaitDenial(attempt, before)) }()

	err := calls(attempt)
	switch {
	case err == nil, errors.Is(err, ErrUnknown), errors.Is(err, ErrConflict):
		return err
	case errors.Is(err, ErrNoRoom), errors.Is(err, fleet.ErrNoJetStream):
		return err
	case ctx.Err() != nil, errors.Is(context.Cause(attempt), fleet.ErrDenied):
		return context.Cause(attempt)
	default:
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
}

// awaitDenial returns the first denial that concerns the records and is newer than the error before, or nil when ctx ends.
func (s *Store) awaitDenial(ctx context.Context, before error) error {
	for fleet.Sleep(ctx, denialCheckInterval) {
		last := s.conn.LastError()
		if !errors.Is(last, nats.ErrPermissionViolation) || errors.Is(last, before) {
			continue
		}
		if strings.Contains(last.Error(), bucketName) || strings.Contains(last.Error(), "Subscription") {
			return fleet.Denial(last)
		}
	}
	return nil
}
