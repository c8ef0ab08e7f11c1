// Package fleet is what dispatchers and workers share: their messages, their
// timing, the work queue, and the NATS broker that carries it all.
//
// A job reaches a worker in four steps:
//
//  1. The dispatcher publishes discovery requests, which say what the job needs.
//     Workers that offer all of it start to pull from the job's [Queue].
//  2. While it has tasks waiting, the dispatcher keeps a few tickets on that queue.
//     A [Ticket] names only the job, so a lost or doubled one costs time, never data.
//  3. The worker that pulls a ticket gives the job a time slice on one slot, in
//     which it claims tasks from the dispatcher over a [Link]. While jobs have tasks, the
//     slot's further slices go to the one that has had the least time for its [Priority].
//  4. The worker holds each task on a lease. Its reports renew the lease, carry
//     the result in frames, and end the task with a receipt.
//
// On a long or thin link, a worker sends frames without waiting for their answers ([Sender]), and keeps only as much
// under way as lets its heartbeats through ([Route]). timing.go has every wait and timeout, with its reason.
package fleet

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"strings"
	"unicode"
)

// Protocol is the version of all that dispatchers and workers say to each other.
// Each version has queues of its own. Discovery and status requests are the same
// in every version, so that two versions can tell why they refuse each other.
const Protocol = 3

// These names do not follow Protocol, because operators create the stream and grant the subjects by them.
const (
	streamName    = "PEPFLEET_V2"
	subjectPrefix = "pepfleet.v2."

	// RecordsBucket is the key-value bucket that has the records of jobs.
	RecordsBucket = "PEPFLEET_JOBS"
)

const (
	// MaxReceipt is the size of the largest receipt.
	MaxReceipt = 16 << 20

	// FrameSize is the capacity of the buffers in which results travel.
	FrameSize = 256 << 10
)

// Link is a worker's connection to the dispatcher of one job. Every call may be repeated.
type Link interface {
	// Spec returns what all tasks of the job share.
	Spec(ctx context.Context) ([]byte, error)
	// Claim leases the first waiting task, and returns nil if none waits.
	Claim(ctx context.Context, claim Claim) (*Grant, error)
	// Report takes ownership of report.Frame. Without a frame, it may wait up to
	// one Heartbeat for a pause to end.
	Report(ctx context.Context, report Report) (Verdict, error)
}

// Claim asks for a task.
type Claim struct {
	Lease  string `json:"lease"` // chosen by the worker, so that a repeated claim gets the same task
	Worker string `json:"worker"`
	// Slots is how many tasks the worker can run at once. The dispatcher sizes its window by it.
	Slots int `json:"slots,omitempty"`
	// Ticket says that the claim used up a ticket of the queue.
	Ticket bool `json:"ticket,omitempty"`
	// Wait asks the dispatcher to delay its answer for a moment, if it has no task now but will have more.
	Wait bool `json:"wait,omitempty"`
	// InProcess says that the worker cannot die without the dispatcher, so its lease never expires.
	InProcess bool `json:"-"`
}

// Grant is a leased task.
type Grant struct {
	Task int `json:"task"`
	// Resume is how many bytes of the result earlier attempts have delivered.
	Resume int64 `json:"resume"`
	// Checksum is that of those bytes. The worker goes on after them only if it has made the same.
	Checksum Checksum `json:"checksum,omitempty"`
	// Ahead is how many bytes of the result the worker may send beyond those that have been answered.
	Ahead int `json:"ahead,omitempty"`
	// Suspect says that workers have died on the task. It runs alone, and marks its progress.
	Suspect bool   `json:"suspect,omitempty"`
	Input   []byte `json:"-"`
}

// Checksum is the CRC-32 of the start of a task's result.
type Checksum uint32

// Add returns the checksum after further bytes.
func (c Checksum) Add(data []byte) Checksum {
	return Checksum(crc32.Update(uint32(c), crc32.IEEETable, data))
}

// State is how far a worker has come with a task.
type State string

// The states of a leased task.
const (
	Running  State = "running"
	Marked   State = "marked"  // a suspect task has reached the place that Note names
	Closing  State = "closing" // Frame is part of a receipt that is too large for one report
	Done     State = "done"
	Failed   State = "failed"   // Note says why; another attempt cannot help
	Released State = "released" // the worker is leaving; another one should go on
	Returned State = "returned" // the worker has not begun the task, and has no slot for it
	Diverged State = "diverged" // the result does not begin with the bytes that earlier attempts delivered
	TooSlow  State = "too-slow" // the handler returned ErrTooSlow
)

// ErrUnfit in a handler's error says that the fault is the worker's. The task does not fail, but is Released.
var ErrUnfit = errors.New("this worker cannot run the task now")

// ErrTooSlow in a handler's error says that the job's tasks are too large for what they turn out to cost.
// The job ends with this same error, and whoever runs it does the rest in another way.
var ErrTooSlow = errors.New("the tasks are too slow for one slot each")

// Report is a heartbeat, a frame of the result, or the end of a task.
type Report struct {
	Lease   string `json:"lease"`
	State   State  `json:"state"`
	Offset  int64  `json:"offset,omitempty"` // of Frame in the task's result
	Frame   []byte `json:"-"`
	Receipt []byte `json:"receipt,omitempty"`
	Note    string `json:"note,omitempty"`
	// Storage says that the error of a failed task is marked with ErrStorage.
	Storage bool `json:"storage,omitempty"`
}

// Verdict is the dispatcher's answer to a report.
type Verdict string

// What a worker does next.
const (
	Continue Verdict = "continue"
	Pause    Verdict = "pause"  // the frame was taken; send no other until a report gets Continue
	Stop     Verdict = "stop"   // the lease is gone
	Repeat   Verdict = "repeat" // an earlier frame has not come, so this report was not taken
)

// Text from a message becomes part of a subject only if it has one of these forms, and at most maxNameLength bytes.
// The length is not in the patterns, which would then be slow to compile.
var (
	kindName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)
	jobID    = regexp.MustCompile(`^[A-Z0-9]+$`)
)

const maxNameLength = 64

func isJobID(text string) bool { return len(text) <= maxNameLength && jobID.MatchString(text) }

// CheckKind refuses a name that no kind of job can have.
func CheckKind(name string) error {
	if len(name) > maxNameLength || !kindName.MatchString(name) {
		return fmt.Errorf("job kind %q: use up to 64 lower-case letters, digits and hyphens, a letter first", name)
	}
	return nil
}

// Printable makes another process's text fit for one line of a terminal.
func Printable(text string) string {
	const maxBytes = 200
	if len(text) > maxBytes {
		text = text[:maxBytes] + "..."
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
