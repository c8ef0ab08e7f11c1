//go:build linux

package fleets

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	sharedWorkers, slotsOfEach = 4, 2
	// sharedTime is for how long two jobs are measured, from the start of the second.
	sharedTime = 8 * time.Second
	shortTask  = 50 * time.Millisecond
	longTask   = 10 * shortTask
)

// sleepingKind has tasks that sleep for the duration in their input. The receipt says from when to when, in nanoseconds.
func sleepingKind() worker.Kind {
	sleep := func(_ context.Context, input []byte, _ *worker.Output) ([]byte, error) {
		duration, err := time.ParseDuration(string(input))
		began := time.Now()
		time.Sleep(duration)
		return fmt.Append(nil, began.UnixNano(), time.Now().UnixNano()), err
	}
	return worker.Kind{Name: "sleep", Open: func([]byte) (worker.Handler, error) { return sleep, nil }}
}

// sleepingJob has more tasks than the fleet can do.
type sleepingJob struct {
	task     time.Duration
	priority int
}

// sharingCase is two jobs, and the bounds in percent of the second one's share.
type sharingCase struct {
	name          string
	first, second sleepingJob
	delay         time.Duration // of the second job
	least, most   float64
}

// fairShares measures how two jobs divide the slot time of a fleet, and whether they use as much of it as one job does.
func fairShares(b *harness.Bench) error {
	url, stop, err := startWaitingWorkers(b, sharedWorkers, slotsOfEach)
	if err != nil {
		return err
	}
	defer stop()
	short, long := sleepingJob{task: shortTask}, sleepingJob{task: longTask}
	alone, err := short.slotTime(url, time.Now())
	if err != nil {
		return err
	}
	fmt.Printf("  one job alone uses %.1f%% of the slot time\n", 100*alone.Seconds()/(sharedWorkers*slotsOfEach*sharedTime.Seconds()))
	for _, c := range []sharingCase{
		{"an equal job", short, short, 0, 40, 60},
		{"a job with tasks ten times as long", short, long, 0, 40, 60},
		{"a job that starts 3 s after one with long tasks", long, short, 3 * time.Second, 40, 60},
		{"a later job of priority 1", long, sleepingJob{shortTask, 1}, time.Second, 65, 85},
		{"a later job of priority 100", short, sleepingJob{shortTask, 100}, time.Second, 85, 99},
	} {
		from := time.Now().Add(c.delay)
		var first, second time.Duration
		var jobs errgroup.Group
		jobs.Go(func() (err error) {
			first, err = c.first.slotTime(url, from)
			return err
		})
		time.Sleep(c.delay)
		jobs.Go(func() (err error) {
			second, err = c.second.slotTime(url, from)
			return err
		})
		if err := jobs.Wait(); err != nil {
			return err
		}
		used := (first + second).Seconds()
		fmt.Printf("  %s\n", c.name)
		b.AtLeast("its % of the slot time", 100*second.Seconds()/used, c.least)
		b.AtLeast("the other job's %", 100*first.Seconds()/used, 100-c.most)
		b.AtLeast("both together, as % of one job alone", 100*used/alone.Seconds(), 97)
	}
	return nil
}

// slotTime runs the job, and returns for how long its tasks slept within the sharedTime that begins at from.
func (j sleepingJob) slotTime(url string, from time.Time) (time.Duration, error) {
	conn, err := nats.Connect(url)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	until := from.Add(sharedTime)
	var total time.Duration
	task := dispatcher.Task{Input: []byte(j.task.String()), Done: func(receipt []byte) error {
		var began, ended int64
		_, err := fmt.Sscan(string(receipt), &began, &ended)
		total += time.Duration(max(0, min(ended, until.UnixNano())-max(began, from.UnixNano())))
		return err
	}}
	job := dispatcher.Job{Kind: "sleep", Tasks: func(yield func(dispatcher.Task, error) bool) {
		for time.Now().Before(until) {
			if !yield(task, nil) {
				return
			}
		}
	}}
	err = dispatcher.Run(context.Background(), conn, job, dispatcher.Config{WorkerWait: 10 * time.Second, Priority: j.priority})
	if err == nil && total == 0 {
		return 0, errors.New("a job has starved")
	}
	return total, err
}
