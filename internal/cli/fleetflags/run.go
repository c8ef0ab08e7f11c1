package fleetflags

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/plugincall"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// Fleet returns the function that runs a job. The workers inside this process use plugins, which may be nil.
// With --nats, the command has a record from the first call on.
func (f *Flags) Fleet(plugins *plugin.Host) job.Fleet {
	f.startRecord()
	return func(ctx context.Context, work dispatcher.Job) error {
		spreader := plugincall.Spreader{Fleet: f.sharedFleet(plugins, f.Workers), Kind: f.kind(work.Kind, plugins), Here: f.privateFleet}
		return spreader.Run(ctx, followTasks(f.term, work))
	}
}

// kind returns a kind of job with the tools of this process.
func (f *Flags) kind(name string, plugins *plugin.Host) worker.Kind {
	kinds := Kinds(job.Tools{Plugins: plugins, Storage: f.Storage, TmpDir: f.tmpDir})
	return kinds[slices.IndexFunc(kinds, func(kind worker.Kind) bool { return kind.Name == name })]
}

// sharedFleet runs a job on the broker's workers, and on so many slots inside this process if that has the job's plugins.
func (f *Flags) sharedFleet(plugins *plugin.Host, slots int) job.Fleet {
	return func(ctx context.Context, work dispatcher.Job) error {
		conn, err := f.connection()
		if err != nil {
			return err
		}
		f.observer.Ready.Follow(func() error { return Reachable(conn) })
		own := worker.Config{Kinds: []worker.Kind{f.kind(work.Kind, plugins)}, Slots: slots, JetStreamDomain: f.Remote.Domain}
		own.Offers = slices.DeleteFunc(slices.Clone(work.Needs), func(need string) bool { return !storage.IsNeed(need) })
		own.Offers = append(own.Offers, plugins.Offers()...)
		if len(fleet.Lacking(work.Needs, own.Offers)) > 0 {
			own.Slots = 0
		}
		err = f.dispatch(ctx, conn, work, own)
		if errors.Is(err, dispatcher.ErrNoWorker) {
			command := workerCommandFor(f.Remote.URL, work.Needs)
			return fmt.Errorf("%w; start one with %q, add --workers N, or raise --worker-wait", err, command)
		}
		return WithDomainAdvice(err)
	}
}

// privateFleet runs a job inside this process alone, where its tasks mostly wait for the calls that they send to workers.
func (f *Flags) privateFleet(kind worker.Kind) job.Fleet {
	return func(ctx context.Context, work dispatcher.Job) error {
		broker, err := StartBroker(fleet.BrokerConfig{TmpDir: f.tmpDir})
		if err != nil {
			return err
		}
		defer broker.Close()
		conn, err := broker.Connect()
		if err != nil {
			return err
		}
		defer conn.Close()
		return f.dispatch(ctx, conn, work, worker.Config{Kinds: []worker.Kind{kind}, Slots: waitingSlots(kind.Name), Offers: work.Needs})
	}
}

// dispatch runs a job, with a worker inside this process unless own has no slots.
func (f *Flags) dispatch(ctx context.Context, conn *nats.Conn, work dispatcher.Job, own worker.Config) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	own.Local = fleet.NewLocalForOneJob()
	own.Version = version.String()
	own.Build = version.Build()
	if own.Slots > 0 {
		stopWorker := startWorker(ctx, stop, conn, own)
		defer stopWorker()
	}
	return dispatcher.Run(ctx, conn, work, dispatcher.Config{
		Local:           own.Local,
		WorkerWait:      f.workerWait,
		Notify:          notifier(f.term),
		Logger:          f.term.JobLog(),
		Build:           f.requiredBuild(),
		JetStreamDomain: own.JetStreamDomain,
		Priority:        f.Priority,
		Record:          f.term.Summary.Job(),
	})
}

// startWorker runs a worker inside this process. If it fails, it ends the job with stopJob.
func startWorker(ctx context.Context, stopJob context.CancelCauseFunc, conn *nats.Conn, config worker.Config) (stop func()) {
	ended := make(chan struct{})
	go func() {
		stopJob(worker.Run(ctx, conn, config))
		close(ended)
	}()
	return func() {
		stopJob(nil)
		select {
		case <-ended:
		case <-time.After(fleet.WorkerExitWait):
		}
	}
}

// workerCommandFor returns the command line of a worker that meets a job's needs.
func workerCommandFor(url string, needs []string) string {
	command := "pepfleet worker --nats " + fleet.Redact(url)
	for _, need := range fleet.Abridge(needs) {
		if root, ok := storage.RootFor(need); ok {
			command += " --storage " + root
		} else {
			command += " --plugin PATH"
		}
	}
	return command
}
