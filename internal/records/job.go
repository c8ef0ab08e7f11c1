// Package records keeps a record of each job in JetStream's key-value store, so that anybody on the fleet can list,
// await and cancel it. A job is one command of a user, which may run several jobs of the dispatcher in a row.
//
// The bucket PEPFLEET_JOBS has two keys for a job:
//
//	job.OWNER.ID       the record, which its submitter creates and its dispatcher writes every second
//	cancel.OWNER.ID    a request to cancel it
//
// A key is written by publishing to $KV.PEPFLEET_JOBS.KEY, so a broker's permissions can say who may submit and
// who may cancel, for each owner. The broker is disposable: no result depends on a record, and a [Keeper] puts a lost one back.
package records

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/summary"
)

// Version is that of a record's JSON layout. A new field needs no new version.
const Version = 1

// State is how far a job has come.
type State string

// These are the states that a record stores.
const (
	Queued    State = "queued" // it is detached, and no worker dispatches it yet
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// These states are never stored. Job.CurrentState derives them.
const (
	Cancelling   State = "cancelling"   // it has yet to obey a request to cancel it
	Unresponsive State = "unresponsive" // its dispatcher is suspended, killed or cut off
)

// HasEnded reports whether a job in this state will run no more.
func (s State) HasEnded() bool { return s == Succeeded || s == Failed || s == Cancelled }

// Job is the record of one job.
type Job struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	// Owner is a label that the submitter chose. It and Name may be any text.
	Owner    string `json:"owner"`
	Name     string `json:"name"`
	Command  string `json:"command"`
	Priority int    `json:"priority"`
	Detached bool   `json:"detached"`
	State    State  `json:"state"`

	Submitted time.Time `json:"submitted"`
	Started   time.Time `json:"started,omitzero"`
	Ended     time.Time `json:"ended,omitzero"`
	// Dispatcher is the process that runs the job, or that ran it last.
	Dispatcher Dispatcher `json:"dispatcher,omitzero"`
	// Deaths counts the dispatchers of a detached job that fell silent, and were replaced.
	Deaths int `json:"deaths,omitempty"`

	// Step names the part of the job to which Progress and SecondsLeft apply. It is empty if they apply to the whole job.
	Step string `json:"step,omitempty"`
	// Progress runs from 0 to 1. It and SecondsLeft are nil while they are not known.
	Progress    *float64 `json:"progress"`
	SecondsLeft *float64 `json:"seconds_left"`
	// Problem says why the job is not advancing.
	Problem string `json:"problem,omitempty"`

	// Needs are what a worker must offer to dispatch a detached job.
	Needs []string `json:"needs,omitempty"`
	// Request is what a worker needs to dispatch a detached job. This package does not look into it.
	Request json.RawMessage `json:"request,omitempty"`
	// Inputs are the files that the submitter of a detached job has read into its settings, such as a list of targets.
	// They go into the summary.
	Inputs []summary.Input `json:"inputs,omitempty"`
	// Summary is set when the job has ended. It has the error of a job that failed.
	Summary *summary.Summary `json:"summary,omitempty"`

	// The fields below are not stored. A Store fills them when it reads a record.

	// Revision is that of the record in the store, or 0 for a record that is not there yet.
	Revision uint64 `json:"-"`
	// Silence is for how long nobody had written the record when it was read, by the broker's clock.
	Silence time.Duration `json:"-"`
	// Cancel is the request to cancel the job, if there is one.
	Cancel *CancelRequest `json:"-"`
	// Unreadable is set by List and Watch for a record that is damaged or of a newer release.
	// Only the ID, the Owner and the Revision of such a job are known.
	Unreadable error `json:"-"`
}

// Dispatcher is a process that runs a job.
type Dispatcher struct {
	// ID is different for each claim of a job.
	ID   string `json:"id"`
	Host string `json:"host"`
	PID  int    `json:"pid"`
	// Attempt is 1 for a job's first dispatcher, and one more for each that takes over.
	Attempt int `json:"attempt"`
}

// CancelRequest asks a job to stop. As an error, it is the cause with which a Keeper ends the job's context.
type CancelRequest struct {
	// By is a label, as an owner is.
	By string `json:"by"`
}

func (r CancelRequest) Error() string { return fmt.Sprintf("the job was cancelled by %.80q", r.By) }

// idLength gives 60 random bits, in few enough letters to type.
const idLength = 12

// New returns the record of a job that is yet to be stored. The owner must have passed CheckOwner.
func New(owner, name, command string) Job {
	return Job{
		Version: Version, ID: rand.Text()[:idLength], Owner: owner, Name: name, Command: command,
		State: Queued, Submitted: time.Now().UTC(),
	}
}

// CurrentState is State, corrected for what the job's dispatcher cannot write itself.
// A job that nobody runs counts as cancelled as soon as that is asked for, since whoever comes to run it will see the request.
func (j Job) CurrentState() State {
	isSilent := j.State == Running && j.Silence > SilenceLimit
	switch {
	case j.State.HasEnded():
		return j.State
	case j.Cancel != nil && (isSilent || j.State == Queued):
		return Cancelled
	case j.Cancel != nil:
		return Cancelling
	case isSilent:
		return Unresponsive
	default:
		return j.State
	}
}

// ErrNewer is wrapped by the error for a record that a newer release wrote.
var ErrNewer = errors.New("a newer release of pepfleet wrote its record")

var errDamaged = errors.New("its record is damaged")

// decode reads the record that is stored under a key. After an error, the job still has the key's ID and owner.
func decode(key string, value []byte) (Job, error) {
	owner, id := parseKey(key)
	known := Job{ID: id, Owner: owner}
	// The version is read first, because the other fields of a newer record may have other types.
	var header struct {
		Version int `json:"version"`
	}
	if err := json.Unmarshal(value, &header); err == nil && header.Version > Version {
		return known, fmt.Errorf("job %.80q: %w (version %d, and this one reads %d); upgrade pepfleet",
			id, ErrNewer, header.Version, Version)
	}
	var job Job
	if err := json.Unmarshal(value, &job); err != nil {
		return known, fmt.Errorf("job %.80q: %w: %w", id, errDamaged, err)
	}
	// Permissions apply to keys, so a record must not claim another owner than its key has.
	if job.Version < 1 || job.key() != key || !isID(job.ID) {
		return known, fmt.Errorf("job %.80q: %w: it lacks a version, or does not match its key", id, errDamaged)
	}
	return job, nil
}

const (
	// maxRecordBytes leaves room for a message's headers below NATS's default limit of 1 MB.
	maxRecordBytes = 900 << 10
	// maxRequestBytes leaves room in a record for the summary.
	maxRequestBytes = 512 << 10
	maxErrorBytes   = 16 << 10
)

// encode shortens the lists of a summary that would not fit into limit bytes, and says so in its warnings.
func (j Job) encode(limit int) ([]byte, error) {
	if len(j.Request) > maxRequestBytes {
		return nil, fmt.Errorf("the job's settings take %d kB, and a record holds at most %d kB", len(j.Request)>>10, maxRequestBytes>>10)
	}
	value, err := json.Marshal(j)
	if err != nil || len(value) <= limit || j.Summary == nil {
		return value, err
	}
	short := *j.Summary
	short.Warnings = []string{fmt.Sprintf("the record has no room for %d inputs and %d warnings", len(short.Inputs), len(short.Warnings))}
	short.Inputs = []summary.Input{}
	short.Error = strings.ToValidUTF8(short.Error[:min(len(short.Error), maxErrorBytes)], "")
	j.Summary = &short
	return json.Marshal(j)
}
