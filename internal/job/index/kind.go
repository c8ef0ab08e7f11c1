// Package index is the job that builds a peptide index, in two stages.
//
// First, each task digests some proteins, and spills their peptides to storage
// in sorted runs. Then the masses are divided into bins of about equal size,
// and each task merges one bin's share of every run into a Parquet file.
// All copies and all isomers of a peptide meet in one bin, so no task needs more.
// If there are very many runs, further passes between the stages merge them into fewer.
package index

import (
	"context"
	"encoding/json"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

var kind = job.Kind[spec, task, parts.Receipt]{Name: "index", Version: 2}

type request = job.Request[task, parts.Receipt]

// plan is all that decides the bytes of an index, its proteins aside.
type plan struct {
	Version int `json:"index_version"`
	pepindex.StoredSettings
	Only  []string `json:"proteins,omitempty"`
	Sizes sizes    `json:"sizes"`
}

// sizes divide the work. They never depend on the fleet, so neither do the bytes.
type sizes struct {
	// RunPeptides is the most that are sorted at once.
	RunPeptides int `json:"run_peptides"`
	// TaskBytes is the most bytes of proteins that are sent at once.
	TaskBytes int `json:"task_bytes"`
	// MarkBytes is the distance between the places at which a run can be entered.
	MarkBytes int64 `json:"mark_bytes"`
	// BinBytes is the most bytes of runs that are merged into one file, unless they are all of one mass.
	BinBytes int64 `json:"bin_bytes"`
}

func usualSizes() sizes {
	return sizes{RunPeptides: 600_000, TaskBytes: 2 << 20, MarkBytes: 16 << 10, BinBytes: 24 << 20}
}

// spec is what the tasks of one stage share.
type spec struct {
	Settings pepindex.Settings `json:"settings"`
	Sizes    sizes             `json:"sizes"`
	Folder   parts.Folder      `json:"folder"`
	// Budget is the bytes that the tasks in one process may hold together.
	Budget int64 `json:"budget"`
}

// task makes one file. In the first stage its payload is packed proteins, and in the second it has a Bin.
type task struct {
	job.Payload
	File parts.Task `json:"file"`
	Bin  *bin       `json:"bin,omitempty"`
	// AsRun asks for the bin as a piece of a longer run, and not as a part of the index.
	AsRun bool `json:"as_run,omitempty"`
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(given spec) (job.Handler[task, parts.Receipt], error) {
		return newStage(given, tools).handle, given.Settings.Check()
	})
}

// stage is what the slots of a worker share during one stage of a job.
type stage struct {
	spec
	tools  job.Tools
	memory *semaphore.Weighted
	// idle has spillers or mergers to be used again, since fresh memory costs page faults.
	idle sync.Pool
}

func newStage(given spec, tools job.Tools) *stage {
	return &stage{spec: given, tools: tools, memory: semaphore.NewWeighted(given.Budget)}
}

func (s *stage) handle(ctx context.Context, t task, out *worker.Output) (parts.Receipt, error) {
	return s.Folder.Work(ctx, s.tools.Storage, t.File, func(store storage.Store, w io.Writer) (int64, json.RawMessage, error) {
		if t.Bin != nil {
			return s.merge(ctx, store, t, w)
		}
		return s.spill(ctx, t.Data, w, out)
	})
}

// reserve waits until so many bytes fit the budget, which keeps memory from
// growing with the cores. A task that needs more than all of it runs alone.
func (s *stage) reserve(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, s.Budget)
	return func() { s.memory.Release(bytes) }, s.memory.Acquire(ctx, bytes)
}
