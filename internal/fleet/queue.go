package fleet

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/propagation"
)

// The protocol's version is in every name, so that two versions can share a broker.
const (
	streamName    = "PEPFLEET_V1"
	subjectPrefix = "pepfleet.v1."
)

const (
	// ticketAge clears the tickets of a dispatcher that died. A live one replaces them.
	ticketAge = time.Minute
	// consumerAge clears the consumer of a queue whose workers are gone.
	consumerAge = 10 * time.Minute
	// ticketWait is how long a ticket stays with a worker that pulled it and fell silent.
	ticketWait = 2 * time.Second
	// pullWait bounds how long a pull that the broker forgot goes unnoticed.
	pullWait = 2 * time.Second
	// maxIdleWorkers lifts JetStream's default of 512 waiting pulls.
	maxIdleWorkers = 1 << 16
)

var kindName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

// Queue holds the tickets for one kind of job with one set of needs.
type Queue struct {
	conn     *nats.Conn
	js       jetstream.JetStream
	kind     string
	needs    []string
	name     string
	consumer jetstream.Consumer
}

// NewQueue does not touch the broker; Ensure and Pull create what is missing there.
func NewQueue(conn *nats.Conn, kind string, needs []string) (*Queue, error) {
	if !kindName.MatchString(kind) {
		return nil, fmt.Errorf("job kind %q: use lower-case letters, digits and hyphens", kind)
	}
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, fmt.Errorf("open JetStream: %w", err)
	}
	q := &Queue{conn: conn, js: js, kind: kind, name: kind, needs: slices.Compact(slices.Sorted(slices.Values(needs)))}
	if len(needs) > 0 { // hashed, since needs are anybody's text
		sum := sha256.Sum256(fmt.Appendf(nil, "%q", q.needs))
		q.name = fmt.Sprintf("%s_%x", kind, sum[:12])
	}
	return q, nil
}

// Name is the same for queues of the same kind and needs.
func (q *Queue) Name() string { return q.name }

func (q *Queue) subject(job string) string { return subjectPrefix + "task." + q.name + "." + job }

// Ensure creates the stream if the broker does not have it.
func (q *Queue) Ensure(ctx context.Context) error {
	_, err := q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:      streamName,
		Subjects:  []string{subjectPrefix + "task.>"},
		Retention: jetstream.WorkQueuePolicy,
		Storage:   jetstream.MemoryStorage,
		MaxAge:    ticketAge,
	})
	switch {
	case err == nil, errors.Is(err, jetstream.ErrStreamNameAlreadyInUse): // an operator's own settings stand
		return nil
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled):
		return fmt.Errorf("the broker has no JetStream; start nats-server with -js, or use pepfleet serve: %w", err)
	default:
		return fmt.Errorf("create the work queue: %w", err)
	}
}

// Publish adds tickets that carry the trace of ctx. It waits for no
// acknowledgement, since a dispatcher counts its tickets and replaces lost ones.
func (q *Queue) Publish(ctx context.Context, job string, tickets int) {
	msg := nats.NewMsg(q.subject(job))
	propagation.TraceContext{}.Inject(ctx, propagation.HeaderCarrier(msg.Header))
	for range tickets {
		_ = q.conn.PublishMsg(msg)
	}
}

// Count returns the number of a job's tickets in the broker, and restores a lost stream.
func (q *Queue) Count(ctx context.Context, job string) (int, error) {
	stream, err := q.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return 0, q.Ensure(ctx)
	}
	if err != nil {
		return 0, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(q.subject(job)))
	if err != nil {
		return 0, err
	}
	return int(info.State.Subjects[q.subject(job)]), nil
}

// Purge removes a job's tickets.
func (q *Queue) Purge(ctx context.Context, job string) error {
	stream, err := q.js.Stream(ctx, streamName)
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(q.subject(job)))
}

// Join creates the consumer that all workers of this queue share.
func (q *Queue) Join(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, requestWait)
	defer cancel()
	if err := q.Ensure(ctx); err != nil {
		return err
	}
	consumer, err := q.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable:           q.name,
		InactiveThreshold: consumerAge,
		FilterSubject:     q.subject("*"),
		AckPolicy:         jetstream.AckExplicitPolicy,
		AckWait:           ticketWait,
		MaxWaiting:        maxIdleWorkers,
		MaxAckPending:     maxIdleWorkers,
	})
	if err != nil {
		return fmt.Errorf("join the work queue: %w", err)
	}
	q.consumer = consumer
	return nil
}

// Pull waits briefly for one ticket, and returns nil if none came. It is for one goroutine.
func (q *Queue) Pull(ctx context.Context) (*Ticket, error) {
	if q.consumer == nil {
		if err := q.Join(ctx); err != nil {
			return nil, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, pullWait)
	defer cancel()
	msg, err := q.consumer.Next(jetstream.FetchContext(ctx))
	if errors.Is(err, nats.ErrTimeout) {
		return nil, nil
	}
	if err != nil {
		q.consumer = nil // the broker may have lost it
		return nil, err
	}
	return &Ticket{Job: strings.TrimPrefix(msg.Subject(), q.subject("")), msg: msg}, nil
}

// Ticket says that a job has a task waiting.
type Ticket struct {
	Job string
	msg jetstream.Msg
}

// Trace returns ctx with the job's span as its parent.
func (t *Ticket) Trace(ctx context.Context) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(t.msg.Headers()))
}

// Spend removes the ticket from the queue. If that fails, its next holder finds no task.
func (t *Ticket) Spend() { _ = t.msg.Ack() }

// Return offers the ticket to other workers. If that fails, it times out to the same effect.
func (t *Ticket) Return() { _ = t.msg.Nak() }
