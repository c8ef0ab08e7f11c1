package fleet

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
)

// In a roll call a dispatcher says what its job needs. The workers that have it
// all serve the job's queue for as long as the calls go on.
const (
	rollSubject = "pepfleet.roll"
	// helloSubject is where a new worker asks for a call, so as not to wait for the next.
	helloSubject = "pepfleet.hello"
	// maxCallBytes bounds what is decoded of a call or an answer, and maxFleet how many are kept.
	maxCallBytes = 64 << 10
	maxFleet     = 1 << 14
)

// Call is a dispatcher's roll call.
type Call struct {
	Protocol int      `json:"protocol"`
	Job      string   `json:"job"`
	Kind     string   `json:"kind"`
	Needs    []string `json:"needs,omitempty"`
	// Ask wants an answer of every worker. Otherwise only those of another protocol answer.
	Ask bool `json:"ask,omitempty"`
	// Direct says that tasks wait while no ticket is taken, as when a cluster
	// elects a leader. For an idle worker, the call itself then is a ticket.
	Direct bool `json:"direct,omitempty"`
}

// unmarshal reports whether data is a well-formed call or answer.
func unmarshal[T Call | WorkerStatus | member](data []byte, into *T) bool {
	return len(data) <= maxCallBytes && json.Unmarshal(data, into) == nil
}

// Lacking returns the needs that are not offered. An offer that ends in a slash
// meets every need that begins with it.
func Lacking(needs, offers []string) []string {
	return slices.DeleteFunc(slices.Clone(needs), func(need string) bool {
		return slices.ContainsFunc(offers, func(offer string) bool {
			return offer == need || strings.HasSuffix(offer, "/") && strings.HasPrefix(need, offer)
		})
	})
}

// Meets reports whether the worker can run the job.
func (w WorkerStatus) Meets(call Call) bool {
	return w.Protocol == call.Protocol && slices.Contains(w.Kinds, call.Kind) && len(Lacking(call.Needs, w.Offers)) == 0
}

// subscribe is conn.Subscribe with a function that undoes it.
func subscribe(conn *nats.Conn, subject string, handler nats.MsgHandler) (stop func(), err error) {
	sub, err := conn.Subscribe(subject, handler)
	if err != nil {
		return nil, fmt.Errorf("listen to the fleet: %w", err)
	}
	return func() { _ = sub.Unsubscribe() }, nil // fails only on a closed connection
}

// respondJSON ignores errors: who gets no answer asks again.
func respondJSON[T WorkerStatus | member](msg *nats.Msg, answer T) {
	if data, err := json.Marshal(answer); err == nil {
		_ = msg.Respond(data)
	}
}

// AnswerRollCalls answers for a worker, and tells it of each call, until stop is called.
func AnswerRollCalls(conn *nats.Conn, self func() WorkerStatus, called func(Call, Ticket)) (stop func(), err error) {
	stop, err = subscribe(conn, rollSubject, func(msg *nats.Msg) {
		var call Call
		if !unmarshal(msg.Data, &call) || !jobID.MatchString(call.Job) {
			return
		}
		called(call, Ticket{Job: call.Job, header: msg.Header})
		if call.Ask || call.Protocol != Protocol {
			respondJSON(msg, self())
		}
	})
	if err == nil {
		_ = conn.Publish(helloSubject, nil) // the next call comes soon in any case
	}
	return stop, err
}

// Roll is a dispatcher's side of the roll calls.
type Roll struct {
	// Hello receives when a worker has started.
	Hello <-chan struct{}

	conn  *nats.Conn
	inbox string
	stops []func()

	mu      sync.Mutex
	answers map[string]WorkerStatus
}

// OpenRoll listens for workers until Close.
func OpenRoll(conn *nats.Conn) (*Roll, error) {
	hello := make(chan struct{}, 1)
	r := &Roll{Hello: hello, conn: conn, inbox: conn.NewInbox(), answers: map[string]WorkerStatus{}}
	greet := func(*nats.Msg) {
		select {
		case hello <- struct{}{}:
		default:
		}
	}
	for subject, handler := range map[string]nats.MsgHandler{r.inbox: r.note, helloSubject: greet} {
		stop, err := subscribe(conn, subject, handler)
		if err != nil {
			r.Close()
			return nil, err
		}
		r.stops = append(r.stops, stop)
	}
	return r, nil
}

func (r *Roll) note(msg *nats.Msg) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var answer WorkerStatus
	if len(r.answers) < maxFleet && unmarshal(msg.Data, &answer) && answer.Protocol != 0 {
		r.answers[answer.ID] = answer
	}
}

// Call waits for no answer; Answers has those that come.
func (r *Roll) Call(ctx context.Context, call Call) {
	msg := traced(ctx, rollSubject)
	msg.Reply = r.inbox
	msg.Data, _ = json.Marshal(call) // has nothing that JSON refuses
	_ = r.conn.PublishMsg(msg)       // it is repeated
}

// Answers returns the workers that have answered since it was last called, by ID.
func (r *Roll) Answers() map[string]WorkerStatus {
	r.mu.Lock()
	defer r.mu.Unlock()
	answers := r.answers
	r.answers = map[string]WorkerStatus{}
	return answers
}

// Close stops listening.
func (r *Roll) Close() {
	for _, stop := range r.stops {
		stop()
	}
}
