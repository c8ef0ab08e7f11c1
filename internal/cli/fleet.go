package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	// brokerWait lets a job be started together with its broker.
	brokerWait = 2 * time.Second
	// workerExitWait keeps a task that cannot be interrupted from delaying the clean-up after Ctrl-C.
	workerExitWait = 500 * time.Millisecond
)

// fleetFlags are those of every command that runs a job.
type fleetFlags struct {
	flags      *pflag.FlagSet
	remote     fleet.Remote
	tmpDir     string
	workers    count
	workerWait time.Duration
	// storage is what the command lets the workers of this process touch: the locations of its own job.
	storage storage.Roots

	connection func() (*nats.Conn, error)
	broker     *fleet.Broker
}

func (f *fleetFlags) add(flags *pflag.FlagSet) {
	f.flags, f.remote.Wait = flags, brokerWait
	addRemoteFlags(flags, &f.remote, "run on the fleet of the broker at `URL` (default: an embedded one)")
	flags.Var(&f.workers, "workers", "workers inside this process (default: all cores, or 0 with --nats)")
	flags.DurationVar(&f.workerWait, "worker-wait", 7*time.Second, "give up after this `TIME` without any worker; 0 waits for ever")
	flags.StringVar(&f.tmpDir, "tmp-dir", "", "`DIR` for temporary files")
	addObserverFlags(flags)
}

func (f *fleetFlags) check() error {
	switch given := f.flags.Changed("workers"); {
	case f.remote.URL != "":
	case !given:
		f.workers = count(runtime.GOMAXPROCS(0))
	case f.workers == 0:
		return usagef("with --workers 0 no worker can take the job: the embedded broker has no port; add --nats URL")
	}
	return nil
}

// dispatch runs one job on the opened fleet, with workers of its own where the flags ask for them.
func (f *fleetFlags) dispatch(a *app) job.Fleet {
	return func(ctx context.Context, work dispatcher.Job) error {
		conn, err := f.connection()
		if err != nil {
			return err
		}
		a.observer.ready.Follow(func() error { return reachable(conn) })
		local := new(dispatcher.Local)
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		if f.workers > 0 {
			cfg := worker.Config{Slots: int(f.workers), Local: local, Offers: work.Needs, Version: buildVersion()}
			for _, kind := range kinds(job.Tools{Plugins: a.plugins.Host, Storage: f.storage}) {
				if kind.Name == work.Kind {
					cfg.Kinds = append(cfg.Kinds, kind)
				}
			}
			left := make(chan struct{})
			go func() {
				stop(worker.Run(ctx, conn, cfg))
				close(left)
			}()
			defer func() {
				stop(nil)
				select {
				case <-left:
				case <-time.After(workerExitWait):
				}
			}()
		}
		err = dispatcher.Run(ctx, conn, work, dispatcher.Config{Local: local, WorkerWait: f.workerWait, Notify: a.talk.warn, Logger: a.talk.log})
		if errors.Is(err, dispatcher.ErrNoWorker) {
			return fmt.Errorf("%w; start one with %q, add --workers N, or raise --worker-wait", err, workerFor(f.remote.URL, work.Needs))
		}
		return err
	}
}

// workerFor returns the command line of a worker that meets a job's needs.
func workerFor(url string, needs []string) string {
	command := "pepfleet worker --nats " + fleet.Redact(url)
	for _, need := range needs {
		if root, ok := storage.RootFor(need); ok {
			command += " --storage " + root
		} else {
			command += " --plugin PATH"
		}
	}
	return command
}

// open connects, or starts the embedded broker, while the command gets its job ready.
func (f *fleetFlags) open(ctx context.Context) (release func()) {
	ctx, cancel := context.WithCancel(ctx)
	f.connection = sync.OnceValues(func() (_ *nats.Conn, err error) {
		if f.remote.URL != "" {
			return fleet.Connect(ctx, f.remote)
		}
		if f.broker, err = fleet.StartBroker(fleet.BrokerConfig{TmpDir: f.tmpDir}); err != nil {
			return nil, err
		}
		return f.broker.Connect()
	})
	go func() { _, _ = f.connection() }()
	return func() {
		cancel()
		if conn, err := f.connection(); err == nil {
			conn.Close()
		}
		if f.broker != nil {
			f.broker.Close()
		}
	}
}
