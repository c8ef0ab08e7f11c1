package index

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/parts"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
	"github.com/pepfleet/pepfleet/worker"
)

// watchedLab is a lab whose worker shows each task to a function first, which may fail it.
func watchedLab(t *testing.T, see func(task) error) *lab {
	root := t.TempDir()
	watching := kind.Worker(func(given spec) (job.Handler[task, parts.Receipt], error) {
		s := newStage(given, job.Tools{Storage: storage.Roots{root}})
		return func(ctx context.Context, t task, out *worker.Output) (parts.Receipt, error) {
			if err := see(t); err != nil {
				return parts.Receipt{}, err
			}
			return s.handle(ctx, t, out)
		}, nil
	})
	return &lab{ctx: t.Context(), root: root, fleet: jobtest.Fleet(t, 2, watching)}
}

func TestFurtherPassesOpenFewerFilesAndChangeNoByte(t *testing.T) {
	var extents atomic.Int64
	var failsParts atomic.Bool
	l := watchedLab(t, func(t task) error {
		if t.Bin == nil {
			return nil
		}
		if !t.AsRun && failsParts.Load() {
			return io.ErrNoProgress
		}
		extents.Add(int64(len(t.Bin.Extents)))
		return nil
	})
	text := testkit.Read(t, filepath.Join(testkit.Root(t), "examples", "transfer", "proteins.fasta"))
	settings := settingsOf("unspecific", 0)
	settings.Limits = peptide.Limits{MinLength: 3, MaxLength: 4}
	newJob := func(f fanIn) *Job {
		j := l.job(settings, sizes{RunPeptides: 200, TaskBytes: 1 << 20, MarkBytes: 200, BinBytes: 50_000}, text)
		j.fanIn = f
		return j
	}
	build := func(j *Job) (files string, opened int64) {
		if _, err := j.Run(l.ctx, l.fleet); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(contents(t, j.Location)), extents.Swap(0)
	}
	want, direct := build(newJob(usualFanIn()))
	twoPasses := fanIn{most: 2, group: 12}
	if got, opened := build(newJob(twoPasses)); got != want || opened >= direct {
		t.Errorf("the files differ, or %d extents are no fewer than %d", opened, direct)
	}

	// A build that ended after its passes goes on from there, and makes a damaged piece again.
	failsParts.Store(true)
	failed := newJob(twoPasses)
	if _, err := failed.Run(l.ctx, l.fleet); !strings.Contains(fmt.Sprint(err), io.ErrNoProgress.Error()) {
		t.Fatalf("got %v", err)
	}
	failsParts.Store(false)
	scratch := filepath.Join(failed.Location, parts.Scratch)
	_, statErr := os.Stat(filepath.Join(scratch, "merged-by-12-2-000000-000000"))
	if err := errors.Join(statErr, os.Truncate(filepath.Join(scratch, "merged-by-12-1-000000-000000"), 10)); err != nil {
		t.Fatal(err)
	}
	resumed := newJob(twoPasses)
	resumed.Location = failed.Location
	summary, err := resumed.Run(l.ctx, l.fleet)
	if err != nil || summary.Made != len(summary.Parts)+1 || fmt.Sprint(contents(t, resumed.Location)) != want {
		t.Errorf("%d tasks were run for %d parts, or the files differ (%v)", summary.Made, len(summary.Parts), err)
	}
}
