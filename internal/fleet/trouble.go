package fleet

import "errors"

// These mark the errors for which neither a job's settings nor its input are to blame, so that the job is worth another run.
var (
	// ErrOutage marks trouble with the broker or the workers.
	ErrOutage = errors.New("the fleet is in trouble")
	// ErrStorage marks trouble with a disk or an object store. It is the one mark that travels from a worker with a task's error.
	ErrStorage = errors.New("the storage is in trouble")
)

// ErrRefused marks the error of a connection that the broker refuses, or whose TLS fails.
var ErrRefused = errors.New("the broker refuses the connection")

// Mark returns an error with the text of err, in which errors.Is also finds the mark.
func Mark(err, mark error) error { return markedError{err, mark} }

type markedError struct {
	error
	mark error
}

func (e markedError) Unwrap() []error { return []error{e.error, e.mark} }
