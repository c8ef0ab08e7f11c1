//go:build linux

package fleets

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	waitingWorkers = 64
	waitingTasks   = 640
	// waitingWorker, as its first argument, makes this program a worker whose tasks only wait.
	waitingWorker = "waiting-worker"
)

func init() {
	if len(os.Args) == 4 && os.Args[1] == waitingWorker {
		if err := workByWaiting(os.Args[2], os.Args[3]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		os.Exit(0)
	}
}

func workByWaiting(url, slotsText string) error {
	slots, err := strconv.Atoi(slotsText)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	conn, err := nats.Connect(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	wait := func(_ context.Context, input []byte, _ *worker.Output) ([]byte, error) {
		time.Sleep(time.Second)
		return input, nil
	}
	kind := worker.Kind{Name: "wait", Open: func([]byte) (worker.Handler, error) { return wait, nil }}
	return worker.Run(ctx, conn, worker.Config{Kinds: []worker.Kind{kind, sleepingKind()}, Slots: slots, Logger: slog.Default()})
}

// startWaitingWorkers starts a broker, and workers whose tasks only wait.
func startWaitingWorkers(b *harness.Bench, count, slots int) (url string, stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return "", nil, err
	}
	broker, err := b.StartFleet(0)
	if err != nil {
		return "", nil, err
	}
	workers := &harness.Fleet{}
	stop = func() {
		workers.End()
		broker.Stop()
	}
	for range count {
		if _, err := workers.Start(self, "worker ready", waitingWorker, broker.URL, strconv.Itoa(slots)); err != nil {
			stop()
			return "", nil, err
		}
	}
	return broker.URL, stop, nil
}

// scheduling measures how busy one dispatcher keeps many workers, apart from any work.
func scheduling(b *harness.Bench) error {
	url, stop, err := startWaitingWorkers(b, waitingWorkers, 1)
	if err != nil {
		return err
	}
	defer stop()
	before, began := ownCPU(), time.Now()
	if err := dispatchWaits(url); err != nil {
		return err
	}
	wall := time.Since(began)
	usage := harness.Usage{Wall: wall, CPU: ownCPU() - before}
	usage.Print(fmt.Sprintf("dispatcher, %d tasks of 1 s on %d workers", waitingTasks, waitingWorkers))
	b.AtLeast("workers' worth of work", waitingTasks/wall.Seconds(), 55)
	return nil
}

func dispatchWaits(url string) error {
	conn, err := nats.Connect(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	done := 0
	task := dispatcher.Task{Done: func([]byte) error { done++; return nil }}
	job := dispatcher.Job{Kind: "wait", Total: waitingTasks, Tasks: func(yield func(dispatcher.Task, error) bool) {
		for range waitingTasks {
			if !yield(task, nil) {
				return
			}
		}
	}}
	err = dispatcher.Run(context.Background(), conn, job, dispatcher.Config{WorkerWait: 10 * time.Second})
	if err == nil && done != waitingTasks {
		return fmt.Errorf("%d tasks were done", done)
	}
	return err
}

func ownCPU() time.Duration {
	var own syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &own) // It cannot fail with these arguments.
	return time.Duration(own.Utime.Nano() + own.Stime.Nano())
}
