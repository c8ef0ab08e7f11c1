package fleet

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/propagation"
)

const (
	// ticketWait is how long a ticket stays with a worker that pulled it and fell silent.
	ticketWait = 2 * time.Second
	// pullWait bounds how long a pull that the broker forgot goes unnoticed.
	pullWait = 2 * time.Second
	// maxIdleWorkers lifts JetStream's default of 512 waiting pulls.
	maxIdleWorkers = 1 << 16
)

// Queue holds the tickets for one kind of job with one set of needs.
type Queue struct {
	conn     *nats.Conn
	js       jetstream.JetStream
	name     string
	consumer jetstream.Consumer
}

// NewQueue does not touch the broker; Count and Pull create what is missing there.
func NewQueue(conn *nats.Conn, kind string, needs []string) (*Queue, error) {
	if err := CheckKind(kind); err != nil {
		return nil, err
	}
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, fmt.Errorf("open JetStream: %w", err)
	}
	q := &Queue{conn: conn, js: js, name: kind}
	if len(needs) > 0 { // hashed, since needs are anybody's text
		sum := sha256.Sum256(fmt.Appendf(nil, "%q", slices.Compact(slices.Sorted(slices.Values(needs)))))
		q.name = fmt.Sprintf("%s_%x", kind, sum[:12])
	}
	return q, nil
}

// Name is the same for queues of the same kind and needs.
func (q *Queue) Name() string { return q.name }

func (q *Queue) subject(job string) string { return subjectPrefix + "task." + q.name + "." + job }

// traced returns a message that carries the trace of ctx.
func traced(ctx context.Context, subject string) *nats.Msg {
	msg := nats.NewMsg(subject)
	propagation.TraceContext{}.Inject(ctx, propagation.HeaderCarrier(msg.Header))
	return msg
}

// Publish adds tickets. It waits for no acknowledgement, since a dispatcher
// counts its tickets and replaces lost ones.
func (q *Queue) Publish(ctx context.Context, job string, tickets int) {
	for range tickets {
		_ = q.conn.PublishMsg(traced(ctx, q.subject(job)))
	}
}

// Count returns the number of a job's tickets in the broker, and restores a lost stream.
func (q *Queue) Count(ctx context.Context, job string) (int, error) {
	ctx, cancel := untilReconnect(ctx, q.conn, pullWait)
	defer cancel()
	stream, err := q.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return 0, ensureStream(ctx, q.js)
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

// join finds or creates the consumer that all workers of this queue share.
func (q *Queue) join(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := untilReconnect(ctx, q.conn, requestWait)
	defer cancel()
	consumer, err := q.js.Consumer(ctx, streamName, q.name)
	if !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return consumer, err
	}
	return q.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable:           q.name,
		InactiveThreshold: litterAge,
		FilterSubject:     q.subject("*"),
		AckPolicy:         jetstream.AckExplicitPolicy,
		AckWait:           ticketWait,
		MaxWaiting:        maxIdleWorkers,
		MaxAckPending:     maxIdleWorkers,
		MemoryStorage:     true,
	})
}

// Pull waits briefly for one ticket, and returns nil if none came. It is for one goroutine.
func (q *Queue) Pull(ctx context.Context) (_ *Ticket, err error) {
	fresh := q.consumer == nil
	if fresh {
		if q.consumer, err = q.join(ctx); err != nil {
			q.consumer = nil
			return nil, fmt.Errorf("join the work queue: %w", err)
		}
	}
	attempt, cancel := untilReconnect(ctx, q.conn, pullWait)
	defer cancel()
	msg, err := q.consumer.Next(jetstream.FetchContext(attempt))
	if errors.Is(err, nats.ErrTimeout) {
		return nil, nil
	}
	if err != nil {
		if q.consumer = nil; fresh {
			return nil, err
		}
		return q.Pull(ctx) // the consumer has aged out while all workers were busy, or is lost
	}
	_ = msg.Ack() // if that is lost, the ticket gives one more turn
	job := strings.TrimPrefix(msg.Subject(), q.subject(""))
	if !jobID.MatchString(job) {
		return nil, nil
	}
	return &Ticket{Job: job, Queued: true, header: msg.Headers()}, nil
}

// Ticket gives a job a turn on a worker.
type Ticket struct {
	Job string
	// Queued says that the dispatcher counts it as one of its tickets in the queue.
	Queued bool
	header nats.Header
}

// Trace returns ctx with the job's span as its parent.
func (t Ticket) Trace(ctx context.Context) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(t.header))
}
