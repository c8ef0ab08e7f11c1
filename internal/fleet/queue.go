package fleet

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/propagation"
)

// maxIdleWorkers lifts JetStream's default of 512 waiting pulls.
const maxIdleWorkers = 1 << 16

// Queue holds the tickets for one kind of job with one set of needs.
type Queue struct {
	// Name is the same for queues of the same kind, protocol, build and needs.
	Name string

	conn     *nats.Conn
	js       jetstream.JetStream
	consumer jetstream.Consumer // nil until Pull has joined it
}

// NewQueue returns the queue of a job in a JetStream domain, which may be empty.
// It does not touch the broker; Count and Pull create what is missing there.
func NewQueue(conn *nats.Conn, domain string, job DiscoveryRequest) (*Queue, error) {
	if err := CheckKind(job.Kind); err != nil {
		return nil, err
	}
	js, err := JetStream(conn, domain)
	if err != nil {
		return nil, err
	}
	q := &Queue{conn: conn, js: js, Name: fmt.Sprintf("%s_v%d", job.Kind, Protocol)}
	// A need or a build may be any text, so the name holds only a hash.
	if len(job.Needs) > 0 || job.Build != "" {
		distinct := slices.Compact(slices.Sorted(slices.Values(job.Needs)))
		sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", distinct, job.Build))
		q.Name += fmt.Sprintf("_%x", sum[:12])
	}
	return q, nil
}

func (q *Queue) subject(job string) string { return subjectPrefix + "task." + q.Name + "." + job }

// tracedMessage returns an empty message that carries the trace of ctx.
func tracedMessage(ctx context.Context, subject string) *nats.Msg {
	msg := nats.NewMsg(subject)
	propagation.TraceContext{}.Inject(ctx, propagation.HeaderCarrier(msg.Header))
	return msg
}

// Publish adds tickets. It waits for no acknowledgement, since a dispatcher
// counts its tickets and replaces lost ones.
func (q *Queue) Publish(ctx context.Context, job string, tickets int) {
	for range tickets {
		_ = q.conn.PublishMsg(tracedMessage(ctx, q.subject(job)))
	}
}

// Count returns the number of a job's tickets in the broker, and restores a lost stream.
func (q *Queue) Count(ctx context.Context, job string) (int, error) {
	ctx, cancel := whileAnswerCanCome(ctx, q.conn, pullTimeout)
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

// Purge removes a job's tickets. It waits for no answer, as the library would, since any ticket that it misses expires.
func (q *Queue) Purge(job string) {
	prefix := jetstream.DefaultAPIPrefix
	if domain := q.js.Options().Domain; domain != "" {
		prefix = "$JS." + domain + ".API."
	}
	request, _ := json.Marshal(jetstream.StreamPurgeRequest{Subject: q.subject(job)}) // It holds nothing that JSON refuses.
	_ = q.conn.PublishRequest(prefix+"STREAM.PURGE."+streamName, q.conn.NewInbox(), request)
}

// join finds or creates the consumer that all workers of this queue share.
func (q *Queue) join(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := whileAnswerCanCome(ctx, q.conn, requestTimeout)
	defer cancel()
	consumer, err := q.js.Consumer(ctx, streamName, q.Name)
	if !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return consumer, err
	}
	// MaxAckPending is left to the server, which keeps it within the account's limit. A ticket is acknowledged as it comes.
	return q.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable:           q.Name,
		InactiveThreshold: queueMaxAge,
		FilterSubject:     q.subject("*"),
		AckPolicy:         jetstream.AckExplicitPolicy,
		AckWait:           ticketAckWait,
		MaxWaiting:        maxIdleWorkers,
		MemoryStorage:     true,
	})
}

// Pull waits briefly for one ticket, and returns nil if none came. It is for one goroutine.
func (q *Queue) Pull(ctx context.Context) (*Ticket, error) {
	justJoined := q.consumer == nil
	if justJoined {
		consumer, err := q.join(ctx)
		if err != nil {
			return nil, fmt.Errorf("join the work queue: %w", err)
		}
		q.consumer = consumer
	}
	attempt, cancel := whileAnswerCanCome(ctx, q.conn, pullTimeout)
	defer cancel()
	msg, err := q.consumer.Next(jetstream.FetchContext(attempt))
	if errors.Is(err, nats.ErrTimeout) {
		return nil, nil
	}
	if err != nil {
		q.consumer = nil
		if justJoined && errors.Is(err, context.DeadlineExceeded) {
			return nil, nil // The broker has just answered, so it is only slow, as behind a full link.
		}
		if justJoined {
			return nil, err
		}
		// The consumer is lost, or has expired while all workers were busy. Join it again.
		return q.Pull(ctx)
	}
	_ = msg.Ack() // If the acknowledgement is lost, the job only gets one more time slice.
	job := strings.TrimPrefix(msg.Subject(), q.subject(""))
	if !isJobID(job) {
		return nil, nil
	}
	return &Ticket{Job: job, Queued: true, header: msg.Headers()}, nil
}

// Ticket gives a job a time slice on one slot of a worker.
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
