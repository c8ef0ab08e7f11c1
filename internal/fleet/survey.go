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

// Nobody keeps a list of the fleet. In a survey, every worker and dispatcher speaks for itself.
const (
	surveySubject = "pepfleet.status"
	// A survey ends when no answer has come for surveyQuiet, or after surveyLimit.
	surveyQuiet = 500 * time.Millisecond
	surveyLimit = 5 * time.Second
)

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
}

// member is one answer to a survey.
type member struct {
	Worker *WorkerStatus `json:"worker,omitempty"`
	Job    *JobStatus    `json:"job,omitempty"`
}

// AnnounceWorker answers surveys until stop is called.
func AnnounceWorker(conn *nats.Conn, status func() WorkerStatus) (stop func(), err error) {
	return subscribe(conn, surveySubject, func(msg *nats.Msg) { respondJSON(msg, member{Worker: new(status())}) })
}

// AnnounceJob answers surveys until stop is called.
func AnnounceJob(conn *nats.Conn, status func() JobStatus) (stop func(), err error) {
	return subscribe(conn, surveySubject, func(msg *nats.Msg) { respondJSON(msg, member{Job: new(status())}) })
}

// Status is the fleet at one moment: workers by host, and jobs by age.
type Status struct {
	Workers []WorkerStatus
	Jobs    []JobStatus
}

// QueryStatus asks who is there. A process that is frozen or cut off is not.
func QueryStatus(ctx context.Context, conn *nats.Conn) (status Status, err error) {
	answers, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return status, fmt.Errorf("survey the fleet: %w", err)
	}
	defer func() { _ = answers.Unsubscribe() }()
	// The flush tells a silent broker from an empty fleet.
	if err := cmp.Or(conn.PublishRequest(surveySubject, answers.Subject, nil), conn.FlushTimeout(surveyLimit)); err != nil {
		return status, fmt.Errorf("survey the fleet: %w", err)
	}
	for began := time.Now(); err == nil && ctx.Err() == nil && time.Since(began) < surveyLimit && len(status.Workers)+len(status.Jobs) < maxFleet; {
		var (
			msg    *nats.Msg
			answer member
		)
		switch msg, err = answers.NextMsg(surveyQuiet); {
		case err != nil || !unmarshal(msg.Data, &answer):
		case answer.Worker != nil:
			status.Workers = append(status.Workers, *answer.Worker)
		case answer.Job != nil:
			status.Jobs = append(status.Jobs, *answer.Job)
		}
	}
	if err != nil && !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, nats.ErrTimeout) {
		return status, fmt.Errorf("survey the fleet: %w", err)
	}
	slices.SortFunc(status.Workers, func(a, b WorkerStatus) int { return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.PID, b.PID)) })
	slices.SortFunc(status.Jobs, func(a, b JobStatus) int { return a.Started.Compare(b.Started) })
	return status, context.Cause(ctx)
}
