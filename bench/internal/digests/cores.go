//go:build linux

package digests

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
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
	// Each byte of one gzip stream is unpacked from those before it, so the format sets this share, and it has no target.
	_, err = b.Profile(b.Tryptic("digest, the same 40 x from one gzip stream", large+".gz", table))
	return err
}

// taskSleep is how long each task of tasksInFlight takes.
const taskSleep = time.Second

// sleepers stand in for 64 cores. They note when each task begins.
type sleepers struct {
	// receipt is that of the one task that is really done. The others answer with it too.
	receipt    []byte
	receiptErr error
	once       sync.Once

	mu            sync.Mutex
	running, most int
	starts        []time.Time
}

// inPlaceOf returns a kind of the same name whose tasks sleep.
func (s *sleepers) inPlaceOf(kind worker.Kind) worker.Kind {
	return worker.Kind{Name: kind.Name, Open: func(spec []byte) (worker.Handler, error) {
		handle, err := kind.Open(spec)
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			s.once.Do(func() { s.receipt, s.receiptErr = handle(ctx, input, out) })
			s.sleep()
			return s.receipt, s.receiptErr
		}, err
	}}
}

func (s *sleepers) sleep() {
	s.mu.Lock()
	s.running++
	s.most = max(s.most, s.running)
	s.starts = append(s.starts, time.Now())
	s.mu.Unlock()
	time.Sleep(taskSleep)
	s.mu.Lock()
	s.running--
	s.mu.Unlock()
}

// meanInFlight is over the time from the first start to the last, after which the workers run out of tasks.
func (s *sleepers) meanInFlight() float64 {
	last := s.starts[len(s.starts)-1]
	var busy time.Duration
	for _, start := range s.starts {
		busy += min(taskSleep, last.Sub(start))
	}
	return busy.Seconds() / last.Sub(s.starts[0]).Seconds()
}

// tasksInFlight has the real command dispatch its real tasks to 64 workers of one slot each, and counts those that run at once.
func tasksInFlight(b *harness.Bench) error {
	input, err := b.Scaled(20)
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
	if err := countInFlight(b, b.Tryptic("digest of 20 x proteome to TSV, tasks that sleep", input, "")); err != nil {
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

	var tasks sleepers
	roots := storage.Roots{b.Dir}
	kind := tasks.inPlaceOf(digest.Kind(job.Tools{Storage: roots}))
	ctx, stop := context.WithCancel(context.Background())
	errs := make([]error, harness.ManyCores)
	var working sync.WaitGroup
	config := worker.Config{Kinds: []worker.Kind{kind}, Offers: roots.Offers(), Slots: 1}
	for i := range errs {
		working.Go(func() { errs[i] = worker.Run(ctx, conn, config) })
	}
	c.Args = append(c.Args, "--nats", f.URL, "--any-build")
	usage, err := c.Measure()
	stop()
	working.Wait()
	if err := errors.Join(append(errs, err)...); err != nil {
		return err
	}
	fmt.Printf("  %-52s %8d tasks in %.1f s\n", c.Label, len(tasks.starts), usage.Wall.Seconds())
	if len(tasks.starts) <= harness.ManyCores {
		return errors.New("the job has too few tasks to fill the workers twice")
	}
	b.AtLeast("most tasks in flight on 64 workers", float64(tasks.most), harness.ManyCores)
	b.AtLeast("mean, until the last task has begun", tasks.meanInFlight(), 58)
	return nil
}
