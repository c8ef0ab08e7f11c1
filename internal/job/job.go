// Package job is the typed layer over the dispatcher and the worker, which know only bytes.
//
// Each package below it is one kind of job. It declares a Kind, which names the types of its messages:
//
//	var kind = job.Kind[spec, task, receipt]{Name: "example", Version: 1}
//
// The command that wants the work done calls kind.Run, and workers are started with kind.Worker.
// Package proteins is the smallest example, and testkit/jobtest has a fleet for tests.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// Fleet runs a job, as dispatcher.Run does on a connection.
type Fleet func(context.Context, dispatcher.Job) error

// Tools are what a worker lends to the tasks that it runs.
type Tools struct {
	Plugins *plugin.Host
	Storage storage.Roots
	// TmpDir is for a task's own temporary files. If it is empty, they go to the system's folder.
	TmpDir string
}

// Kind is a kind of job. A Spec is what all tasks of one job share, a Task is the input of one, and a Receipt is
// what its worker answers, in at most 16 MB. Larger results go to the worker.Output, and arrive in Job.Output.
//
// Only exported fields travel. A type that carries bulk data should embed a Payload.
type Kind[Spec, Task, Receipt any] struct {
	// Name is shown in the fleet's status. It has lower-case letters, digits and hyphens.
	Name string
	// Version must be raised when a field changes its meaning, or when the layout of a payload or a result changes.
	// A new field needs no new version, because a side that does not know the field refuses the message.
	Version int
	// Encoding is JSON unless it is set.
	Encoding Encoding
}

// Job is one run of a Kind. Its fields mean the same as those of dispatcher.Job.
type Job[Spec any] struct {
	Name   string
	Needs  []string
	Spec   Spec
	Total  int64
	Output io.Writer
}

// Request asks for one task to be run. Its fields mean the same as those of dispatcher.Task.
type Request[Task, Receipt any] struct {
	Label      string
	Task       Task
	ResultSize int
	Weight     int64
	Done       func(Receipt) error
	Failed     func(error) error
}

// errAbandoned stops a producer whose tasks are no longer wanted.
var errAbandoned = errors.New("the job has ended")

// Run runs a job on the fleet, and returns when all its tasks are done.
//
// produce passes each task to submit, which blocks while the fleet has enough to do, and it must return any error
// that submit gives. It runs on one goroutine, and the Done functions of the tasks run in order on another.
func (k Kind[Spec, Task, Receipt]) Run(
	ctx context.Context, fleet Fleet, job Job[Spec], produce func(submit func(Request[Task, Receipt]) error) error,
) error {
	codec := k.codec()
	spec, err := codec.encode(&job.Spec)
	if err != nil {
		return err
	}
	tasks := func(yield func(dispatcher.Task, error) bool) {
		err := produce(func(request Request[Task, Receipt]) error {
			if !yield(request.encode(ctx, codec)) {
				return errAbandoned
			}
			return nil
		})
		if err != nil && !errors.Is(err, errAbandoned) {
			yield(dispatcher.Task{}, err)
		}
	}
	return fleet(ctx, dispatcher.Job{
		Kind: k.Name, Name: job.Name, Needs: job.Needs, Spec: spec, Tasks: tasks, Total: job.Total, Output: job.Output,
	})
}

func (r Request[Task, Receipt]) encode(ctx context.Context, codec codec) (dispatcher.Task, error) {
	// The function below holds on to Done alone, so that the task can be freed once it is encoded.
	takeReceipt := r.Done
	done := func(message []byte) error {
		var receipt Receipt
		message, err := openEnvelope(ctx, message)
		if err == nil {
			err = codec.decode(message, &receipt)
		}
		if err != nil {
			return fmt.Errorf("a worker's receipt cannot be read: %w", err)
		}
		if takeReceipt == nil {
			return nil
		}
		return takeReceipt(receipt)
	}
	input, err := codec.encode(&r.Task)
	return dispatcher.Task{Label: r.Label, Input: input, ResultSize: r.ResultSize, Weight: r.Weight, Done: done, Failed: r.Failed}, err
}

// Handler runs one task, under the rules of worker.Handler: it is called concurrently,
// must not change the task's payload, and must give the same result whenever it runs.
type Handler[Task, Receipt any] = func(ctx context.Context, task Task, out *worker.Output) (Receipt, error)

// Worker returns the workers' side of the kind. open checks a job's spec, and prepares what its tasks share.
func (k Kind[Spec, Task, Receipt]) Worker(open func(Spec) (Handler[Task, Receipt], error)) worker.Kind {
	return worker.Kind{Name: k.Name, Open: func(message []byte) (worker.Handler, error) {
		codec := k.codec()
		var spec Spec
		if err := codec.decode(message, &spec); err != nil {
			return nil, fmt.Errorf("this worker cannot read the job: %w", err)
		}
		handle, err := open(spec)
		if err != nil {
			return nil, markStorageTrouble(err)
		}
		return untyped(codec, handle), nil
	}}
}

func untyped[Task, Receipt any](codec codec, handle Handler[Task, Receipt]) worker.Handler {
	return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
		var task Task
		if err := codec.decode(input, &task); err != nil {
			return nil, fmt.Errorf("this worker cannot read the task: %w", err)
		}
		return withWarnings(ctx, func(ctx context.Context) ([]byte, error) {
			receipt, err := handle(ctx, task, out)
			if err != nil {
				return nil, markStorageTrouble(err)
			}
			return codec.encode(&receipt)
		})
	}
}

// markStorageTrouble lets the dispatcher tell a full disk from bad input, although an error reaches it only as text.
func markStorageTrouble(err error) error {
	if storage.IsTrouble(err) {
		return fleet.Mark(err, fleet.ErrStorage)
	}
	return err
}

// FindCulprit does nothing unless workers have died on the task. It then runs each of the task's proteins alone,
// and tells the dispatcher of each beforehand, so that the job's error can name the one that kills workers.
func FindCulprit(out *worker.Output, proteins int, name func(i int) string, run func(i int) error) error {
	if !out.Suspect() {
		return nil
	}
	for i := range proteins {
		if err := out.Mark("protein " + name(i)); err != nil {
			return err
		}
		if err := run(i); err != nil {
			return err
		}
	}
	return out.Mark("")
}
