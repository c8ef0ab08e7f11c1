package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
)

// statusSubject is where the fleet is asked for its status. Nobody keeps a list
// of the fleet, so every worker and every dispatcher answers for itself.
const statusSubject = "pepfleet.status"

// WorkerStatus is what a worker says of itself.
type WorkerStatus struct {
	ID       string   `json:"id"`
	Host     string   `json:"host"`
	PID      int      `json:"pid"`
	Version  string   `json:"version"`
	Protocol int      `json:"protocol"`
	Kinds    []string `json:"kinds"`
	Offers   []string `json:"offers"`
	Slots    int      `json:"slots"`
	Busy     int      `json:"busy"`
	Done     int64    `json:"done"` // tasks since it started
	Draining bool     `json:"draining"`
	Build    string   `json:"build"`
	// Dispatches says that the worker takes detached jobs.
	Dispatches bool `json:"dispatches,omitempty"`
}

// JobStatus is what a dispatcher says of its job.
type JobStatus struct {
	ID       string    `json:"id"`
	Name     string    `json:"name"`
	Kind     string    `json:"kind"`
	Host     string    `json:"host"`
	Protocol int       `json:"protocol"`
	Needs    []string  `json:"needs"`
	Started  time.Time `json:"started"`
	// Progress runs from 0 to 1, and is nil if the job does not know its size.
	Progress *float64 `json:"progress"`
	// Backlog is the tasks that have yet to start: an estimate, or without Progress a lower bound.
	Backlog int `json:"backlog"`
	Running int `json:"running"`
	Done    int `json:"done"`
	Failed  int `json:"failed"`
	Retries int `json:"retries"`
	// Problem says why the job is not advancing.
	Problem string `json:"problem"`
	// Build is the one that the job's workers must have, or empty if any will do.
	Build string `json:"build"`
	// Record is the id of the job record to which this job belongs, or empty if there is none.
	Record string `json:"record"`
}

// statusReply is one answer to a status request. It has one of its two fields.
type statusReply struct {
	Worker *WorkerStatus `json:"worker,omitempty"`
	Job    *JobStatus    `json:"job,omitempty"`
}

// ServeWorkerStatus answers status requests for a worker until stop is called.
func ServeWorkerStatus(conn *nats.Conn, status func() WorkerStatus) (stop func(), err error) {
	return subscribe(conn, statusSubject, func(msg *nats.Msg) { respondJSON(msg, statusReply{Worker: new(status())}) })
}

// ServeJobStatus answers status requests for a job until stop is called.
func ServeJobStatus(conn *nats.Conn, status func() JobStatus) (stop func(), err error) {
	return subscribe(conn, statusSubject, func(msg *nats.Msg) { respondJSON(msg, statusReply{Job: new(status())}) })
}

// Status is the fleet at one moment: workers by host, and jobs by age.
type Status struct {
	Workers []WorkerStatus
	Jobs    []JobStatus
}

// QueryStatus asks every worker and dispatcher for its status. One that is frozen or cut off is left out.
func QueryStatus(ctx context.Context, conn *nats.Conn) (Status, error) {
	status, err := collectStatus(ctx, conn)
	if err != nil {
		return status, Mark(fmt.Errorf("ask the fleet for its status: %w", err), ErrOutage)
	}
	slices.SortFunc(status.Workers, func(a, b WorkerStatus) int { return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.PID, b.PID)) })
	slices.SortFunc(status.Jobs, func(a, b JobStatus) int { return a.Started.Compare(b.Started) })
	return status, context.Cause(ctx)
}

// collectStatus sends a status request, and gathers the answers until they stop coming.
func collectStatus(ctx context.Context, conn *nats.Conn) (status Status, err error) {
	denials := WatchDenials(conn)
	inbox, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return status, err
	}
	defer func() { _ = inbox.Unsubscribe() }()
	// The flush tells a silent broker from an empty fleet.
	if err := cmp.Or(conn.PublishRequest(statusSubject, inbox.Subject, nil), conn.FlushTimeout(statusTimeout)); err != nil {
		return status, err
	}
	if err := denials.Check(nil); err != nil {
		return status, err
	}
	began := time.Now()
	for ctx.Err() == nil && time.Since(began) < statusTimeout && len(status.Workers)+len(status.Jobs) < maxReplies {
		msg, err := inbox.NextMsg(statusQuietTime)
		var answer statusReply
		switch {
		case errors.Is(err, nats.ErrNoResponders), errors.Is(err, nats.ErrTimeout):
			return status, nil
		case err != nil:
			return status, err
		case !unmarshal(msg.Data, &answer): // A malformed answer is ignored.
		case answer.Worker != nil:
			status.Workers = append(status.Workers, *answer.Worker)
		case answer.Job != nil:
			status.Jobs = append(status.Jobs, *answer.Job)
		}
	}
	return status, nil
}
