// Package job holds a package for each kind of work, and what they share.
package job

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"

	"github.com/pepfleet/pepfleet/dispatcher"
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
}

// DecodeSpec refuses a spec with settings that this worker would ignore.
func DecodeSpec[T any](encoded []byte, spec *T) error {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(spec); err != nil {
		return fmt.Errorf("this worker cannot read the job; is its pepfleet older than yours? %w", err)
	}
	return nil
}

// errAbandoned stops a producer whose items are no longer wanted.
var errAbandoned = errors.New("the job has ended")

// Produce turns a function that offers items, such as tasks, into a sequence that ends with its error.
func Produce[T any](produce func(offer func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := produce(func(item T) error {
			if !yield(item, nil) {
				return errAbandoned
			}
			return nil
		})
		if err != nil && !errors.Is(err, errAbandoned) {
			var none T
			yield(none, err)
		}
	}
}

// Rehearse runs each of some proteins alone if their task has killed workers, so that the job's error can name the one.
func Rehearse(out *worker.Output, proteins int, name func(i int) string, run func(i int) error) error {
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
