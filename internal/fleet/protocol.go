// Package fleet is what dispatchers and workers share: the conversation between
// them, the work queue, and the broker that carries both.
//
// A dispatcher puts one ticket on the queue for each task that waits. A ticket
// names only its job: the worker that pulls it claims the job's first waiting
// task from the dispatcher. So a lost or doubled ticket costs time, never data.
package fleet

import (
	"context"
	"time"
)

const (
	// FrameSize is the capacity of the buffers in which results travel.
	FrameSize = 256 << 10

	// Heartbeat is how often a worker reports on a task that it holds.
	Heartbeat = 500 * time.Millisecond

	// LeaseTime is how long a silent worker keeps its tasks.
	LeaseTime = 6 * Heartbeat
)

// Link is a worker's line to the dispatcher of one job. Every call may be repeated.
type Link interface {
	// Spec returns what all tasks of the job share.
	Spec(ctx context.Context) ([]byte, error)
	// Claim leases the first waiting task, and returns nil if none waits.
	Claim(ctx context.Context, claim Claim) (*Grant, error)
	// Report takes over report.Frame. Without a frame, it may wait up to one
	// Heartbeat for a pause to end.
	Report(ctx context.Context, report Report) (Verdict, error)
}

// Claim asks for a task.
type Claim struct {
	Lease  string `json:"lease"` // chosen by the worker, so that a repeated claim gets the same task
	Worker string `json:"worker"`
	Slots  int    `json:"slots"`
	// InProcess claims need no heartbeat: the worker cannot die alone.
	InProcess bool `json:"-"`
}

// Grant is a leased task.
type Grant struct {
	Task int `json:"task"`
	// Resume is how many bytes of the result earlier attempts have delivered.
	Resume int64  `json:"resume"`
	Input  []byte `json:"-"`
}

// State is how far a worker has come with a task.
type State string

// The states of a leased task.
const (
	Running  State = "running"
	Done     State = "done"
	Failed   State = "failed"   // another attempt cannot help
	Released State = "released" // the worker is leaving; another one should go on
)

// Report is a heartbeat, a frame of the result, or the end of a task.
type Report struct {
	Lease   string `json:"lease"`
	State   State  `json:"state"`
	Offset  int64  `json:"offset,omitempty"` // of Frame in the task's result
	Frame   []byte `json:"-"`
	Receipt []byte `json:"receipt,omitempty"`
	Error   string `json:"error,omitempty"`
}

// Verdict is the dispatcher's answer to a report.
type Verdict string

// What a worker does next.
const (
	Continue Verdict = "continue"
	Pause    Verdict = "pause" // the frame was taken; send no other until a report gets Continue
	Stop     Verdict = "stop"  // the lease is gone
)
