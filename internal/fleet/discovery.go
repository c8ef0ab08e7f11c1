package fleet

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
)

// While a job runs, its dispatcher publishes discovery requests, which say what the job needs.
// The workers that offer all of it pull from the job's queue for as long as the requests go on.
const (
	discoverySubject = "pepfleet.roll"
	// helloSubject is where a new worker asks for discovery requests, so that it need not wait for the next round.
	helloSubject = "pepfleet.hello"

	// maxJSONBytes bounds the discovery and status messages that are decoded.
	maxJSONBytes = 64 << 10
	// maxReplies bounds how many answers to one discovery or status request are kept.
	maxReplies = 1 << 14
)

// DiscoveryRequest tells all workers of a job.
type DiscoveryRequest struct {
	Protocol int      `json:"protocol"`
	Job      string   `json:"job"`
	Kind     string   `json:"kind"`
	Needs    []string `json:"needs,omitempty"`
	// Build, if set, keeps the job from workers that name another.
	Build string `json:"build,omitempty"`
	// Priority weighs the job's share of each worker's slots.
	Priority int `json:"priority,omitempty"`
	// Idle says that the job has had no task to give out for a whole round, so that busy workers need not ask it for one.
	Idle bool `json:"idle,omitempty"`
	// WantReply asks every worker for its status. Otherwise only workers of another protocol version answer.
	WantReply bool `json:"ask,omitempty"`
	// Direct says that tasks are waiting but no ticket is being taken, as at the start or while a
	// cluster elects a leader. For an idle worker, the request then takes the place of a ticket.
	Direct bool `json:"direct,omitempty"`
}

// unmarshal decodes a discovery or status message, and reports whether it is well formed.
func unmarshal[T DiscoveryRequest | WorkerStatus | statusReply](data []byte, into *T) bool {
	return len(data) <= maxJSONBytes && json.Unmarshal(data, into) == nil
}

// Lacking returns the needs that are not offered. An offer that ends in a slash
// meets every need that begins with it.
func Lacking(needs, offers []string) []string {
	return slices.DeleteFunc(slices.Clone(needs), func(need string) bool {
		return slices.ContainsFunc(offers, func(offer string) bool {
			return offer == need || offersBuild(offer, need) || (strings.HasSuffix(offer, "/") && strings.HasPrefix(need, offer))
		})
	})
}

// CanRun reports whether the worker has the protocol version, the build, the kind and the offers that a job asks for.
func (w WorkerStatus) CanRun(job DiscoveryRequest) bool {
	return w.Protocol == job.Protocol && !w.HasOtherBuild(job.Build) &&
		slices.Contains(w.Kinds, job.Kind) && len(Lacking(job.Needs, w.Offers)) == 0
}

// HasOtherBuild reports whether the worker is known to be of another build than the given one, which may be empty.
func (w WorkerStatus) HasOtherBuild(build string) bool {
	return build != "" && w.Build != "" && w.Build != build
}

// subscribe is conn.Subscribe with a function that undoes it.
func subscribe(conn *nats.Conn, subject string, handler nats.MsgHandler) (stop func(), err error) {
	sub, err := conn.Subscribe(subject, handler)
	if err != nil {
		return nil, Mark(fmt.Errorf("listen to the fleet: %w", err), ErrOutage)
	}
	return func() { _ = sub.Unsubscribe() }, nil // This fails only on a closed connection.
}

// respondJSON ignores errors, since whoever gets no answer asks again.
func respondJSON[T WorkerStatus | statusReply](msg *nats.Msg, answer T) {
	if data, err := json.Marshal(answer); err == nil {
		_ = msg.Respond(data)
	}
}

// ServeDiscovery is a worker's side of discovery. Until stop is called, it passes each request to
// handle, with the ticket that a direct request stands for, and answers with the worker's status.
func ServeDiscovery(conn *nats.Conn, status func() WorkerStatus, handle func(DiscoveryRequest, Ticket)) (stop func(), err error) {
	stop, err = subscribe(conn, discoverySubject, func(msg *nats.Msg) {
		var request DiscoveryRequest
		if !unmarshal(msg.Data, &request) || !isJobID(request.Job) {
			return
		}
		handle(request, Ticket{Job: request.Job, header: msg.Header})
		if request.WantReply || request.Protocol != Protocol {
			respondJSON(msg, status())
		}
	})
	if err == nil {
		_ = conn.Publish(helloSubject, nil) // If this is lost, the next round comes soon in any case.
	}
	return stop, err
}

// Discovery is a dispatcher's side of discovery.
type Discovery struct {
	// Hello receives when a worker has started.
	Hello chan struct{}

	conn                    *nats.Conn
	inbox                   string
	stopReplies, stopHellos func()

	mu      sync.Mutex
	replies map[string]WorkerStatus // by ID, since a worker may answer twice in a round
}

// StartDiscovery listens for workers until Close is called.
func StartDiscovery(conn *nats.Conn) (_ *Discovery, err error) {
	d := &Discovery{Hello: make(chan struct{}, 1), conn: conn, inbox: conn.NewInbox(), replies: map[string]WorkerStatus{}}
	if d.stopReplies, err = subscribe(conn, d.inbox, d.onReply); err != nil {
		return nil, err
	}
	if d.stopHellos, err = subscribe(conn, helloSubject, d.onHello); err != nil {
		d.stopReplies()
		return nil, err
	}
	return d, nil
}

func (d *Discovery) onHello(*nats.Msg) {
	select {
	case d.Hello <- struct{}{}:
	default:
	}
}

func (d *Discovery) onReply(msg *nats.Msg) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var worker WorkerStatus
	if len(d.replies) < maxReplies && unmarshal(msg.Data, &worker) && worker.Protocol != 0 {
		d.replies[worker.ID] = worker
	}
}

// Send publishes a request without waiting. TakeReplies returns the answers that come.
func (d *Discovery) Send(ctx context.Context, request DiscoveryRequest) {
	msg := tracedMessage(ctx, discoverySubject)
	msg.Reply = d.inbox
	msg.Data, _ = json.Marshal(request) // It holds nothing that JSON refuses.
	_ = d.conn.PublishMsg(msg)          // The next round repeats it.
}

// TakeReplies returns each worker that has answered since it was last called.
func (d *Discovery) TakeReplies() []WorkerStatus {
	d.mu.Lock()
	defer d.mu.Unlock()
	replies := slices.Collect(maps.Values(d.replies))
	clear(d.replies)
	return replies
}

// Close stops listening.
func (d *Discovery) Close() {
	d.stopReplies()
	d.stopHellos()
}
