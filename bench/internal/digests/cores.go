//go:build linux

package digests

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// mostSerial is the target for a serial share, in per cent.
const mostSerial = 5

// serialShares shows from profiles how much of digest and precursors more cores could not speed up.
func serialShares(b *harness.Bench) error {
	large, err := b.Scaled(40)
	if err != nil {
		return err
	}
	small, err := b.Scaled(10)
	if err != nil {
		return err
	}
	if out, err := exec.Command("gzip", "-k", "-1", large).CombinedOutput(); err != nil {
		return fmt.Errorf("gzip: %w\n%s", err, out)
	}
	// Both commands write to one path, since the folder has no room for two such files.
	listing := precursors(b, "precursors, 10 x proteome", small)
	table := listing.Output
	if err := b.SerialShare(b.Tryptic("digest, 40 x proteome to TSV", large, table), mostSerial); err != nil {
		return err
	}
	if err := b.SerialShare(listing, mostSerial); err != nil {
		return err
	}
	// Each byte of one gzip stream is unpacked from those before it, so this share cannot meet the target.
	return b.SerialShare(b.Tryptic("digest, the same 40 x from one gzip stream", large+".gz", table), mostSerial)
}

// flightRecorder notes how many tasks are running whenever one begins.
type flightRecorder struct {
	mu      sync.Mutex
	running int
	atStart []int
}

// slowDown returns a kind whose tasks sleep before they do their work, so that two cores can stand in for many.
func (r *flightRecorder) slowDown(kind worker.Kind) worker.Kind {
	const sleep = 2 * time.Second
	return worker.Kind{Name: kind.Name, Open: func(spec []byte) (worker.Handler, error) {
		handle, err := kind.Open(spec)
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			r.begin()
			defer r.end()
			time.Sleep(sleep)
			return handle(ctx, input, out)
		}, err
	}}
}

func (r *flightRecorder) begin() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running++
	r.atStart = append(r.atStart, r.running)
}

func (r *flightRecorder) end() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running--
}

// tasksInFlight runs real digests on 64 workers of one slot each, and counts the tasks that run at once.
func tasksInFlight(b *harness.Bench) error {
	input, err := b.Scaled(30)
	if err != nil {
		return err
	}
	proteome, err := b.Scaled(1)
	if err != nil {
		return err
	}
	index := indexBuild(b, "index build", proteome)
	if _, err := index.Measure(); err != nil {
		return err
	}
	if err := countInFlight(b, b.Tryptic("digest of 30 x proteome to TSV, tasks that sleep", input, "")); err != nil {
		return err
	}
	withIndex := b.Tryptic("the same with --index", input, "")
	withIndex.Args = append(withIndex.Args, "--index", index.Output)
	return countInFlight(b, withIndex)
}

func countInFlight(b *harness.Bench, c harness.Command) error {
	f, err := b.StartFleet(0)
	if err != nil {
		return err
	}
	defer f.End()
	conn, err := nats.Connect(f.URL)
	if err != nil {
		return err
	}
	defer conn.Close()

	var recorder flightRecorder
	roots := storage.Roots{b.Dir}
	kind := recorder.slowDown(digest.Kind(job.Tools{Storage: roots}))
	ctx, stop := context.WithCancel(context.Background())
	errs := make([]error, harness.ManyCores)
	var working sync.WaitGroup
	for i := range errs {
		working.Go(func() {
			errs[i] = worker.Run(ctx, conn, worker.Config{Kinds: []worker.Kind{kind}, Offers: roots.Offers(), Slots: 1})
		})
	}
	c.Args = append(c.Args, "--nats", f.URL, "--any-build")
	usage, err := c.Measure()
	stop()
	working.Wait()
	if err := errors.Join(append(errs, err)...); err != nil {
		return err
	}
	fmt.Printf("  %-52s %8d tasks in %.1f s\n", c.Label, len(recorder.atStart), usage.Wall.Seconds())
	if len(recorder.atStart) <= harness.ManyCores {
		return errors.New("the job has too few tasks to fill the workers twice")
	}
	b.AtLeast("most tasks in flight on 64 workers", float64(slices.Max(recorder.atStart)), harness.ManyCores)
	later := slices.Sorted(slices.Values(recorder.atStart[harness.ManyCores:]))
	b.AtLeast("median in flight, at the start of each later task", float64(later[len(later)/2]), 0.9*harness.ManyCores)
	return nil
}
