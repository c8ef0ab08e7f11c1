// Package index is the job that builds a peptide index, in two stages.
//
// First, each task digests some proteins, and spills their peptides to storage
// in sorted runs. Then the masses are divided into bins of about equal size,
// and each task merges one bin's stretch of every run into a Parquet file.
// All copies and all isomers of a peptide meet in one bin, so no task needs more.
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

const kindName = "index"

// plan is all that decides the bytes of an index, its proteins aside.
type plan struct {
	Version int `json:"index_version"`
	pepindex.StoredSettings
	Only  []string `json:"proteins,omitempty"`
	Sizes sizes    `json:"sizes"`
}

// sizes divide the work. They never depend on the fleet, so neither do the bytes.
type sizes struct {
	// RunPeptides are sorted at once, and TaskBytes of proteins sent at once, at most.
	RunPeptides int `json:"run_peptides"`
	TaskBytes   int `json:"task_bytes"`
	// MarkBytes apart, a run can be entered.
	MarkBytes int64 `json:"mark_bytes"`
	BinBytes  int64 `json:"bin_bytes"`
}

func usualSizes() sizes {
	return sizes{RunPeptides: 600_000, TaskBytes: 2 << 20, MarkBytes: 16 << 10, BinBytes: 24 << 20}
}

// spec is what the tasks of one stage share.
type spec struct {
	Settings pepindex.Settings `json:"settings"`
	Sizes    sizes             `json:"sizes"`
	Folder   parts.Folder      `json:"folder"`
	Merging  bool              `json:"merging,omitempty"`
	// Budget is the bytes that the tasks in one process may hold together.
	Budget int64 `json:"budget"`
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(encoded []byte) (worker.Handler, error) {
		s := &stage{tools: tools}
		if err := job.DecodeSpec(encoded, &s.spec); err != nil {
			return nil, err
		}
		s.memory = semaphore.NewWeighted(s.Budget)
		return s.handle, s.Settings.Check()
	}}
}

// stage is a worker's state for one job.
type stage struct {
	spec
	tools  job.Tools
	memory *semaphore.Weighted
	// idle has spillers or mergers. Fresh memory costs page faults.
	idle sync.Pool
}

func (s *stage) handle(ctx context.Context, task []byte, out *worker.Output) ([]byte, error) {
	return s.Folder.Work(ctx, s.tools.Storage, task, func(store storage.Store, input []byte, w io.Writer) (int64, json.RawMessage, error) {
		if s.Merging {
			return s.merge(ctx, store, input, w)
		}
		return s.spill(ctx, input, w, out)
	})
}

// reserve waits until so many bytes fit the budget, which keeps memory from
// growing with the cores. A task that needs more than all of it runs alone.
func (s *stage) reserve(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, s.Budget)
	return func() { s.memory.Release(bytes) }, s.memory.Acquire(ctx, bytes)
}
