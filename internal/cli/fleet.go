package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	// brokerWait lets a job be started together with its broker.
	brokerWait = 2 * time.Second
	// workerExitWait keeps a task that cannot be interrupted from delaying the clean-up after Ctrl-C.
	workerExitWait = 500 * time.Millisecond
)

// kinds lists every kind of job that a worker runs.
func kinds() []worker.Kind { return []worker.Kind{digest.Kind(), grid.Kind()} }

func addRemoteFlags(flags *pflag.FlagSet, remote *fleet.Remote, usage string) {
	flags.StringVar(&remote.URL, "nats", "", usage)
	flags.StringVar(&remote.Creds, "creds", "", "NATS credentials `FILE`")
	flags.StringVar(&remote.Token, "token", "", "the broker's `TOKEN`; safer in "+envName("token"))
}

// fleetFlags are those of every command that runs a job.
type fleetFlags struct {
	flags      *pflag.FlagSet
	remote     fleet.Remote
	tmpDir     string
	workers    count
	workerWait time.Duration
}

func (f *fleetFlags) add(flags *pflag.FlagSet) {
	f.flags, f.remote.Wait = flags, brokerWait
	addRemoteFlags(flags, &f.remote, "run on the fleet of the broker at `URL` (default: an embedded one)")
	flags.Var(&f.workers, "workers", "workers inside this process (default: all cores, or 0 with --nats)")
	flags.DurationVar(&f.workerWait, "worker-wait", 10*time.Second, "give up after this `TIME` without any worker; 0 waits for ever")
	flags.StringVar(&f.tmpDir, "tmp-dir", "", "`DIR` for temporary files")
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

// dispatch runs one job, with a broker and workers of its own where the flags ask for them.
func (f *fleetFlags) dispatch(t *talk) job.Fleet {
	return func(ctx context.Context, work dispatcher.Job) error {
		conn, disconnect, err := f.connect(ctx)
		if err != nil {
			return err
		}
		defer disconnect()
		local := new(dispatcher.Local)
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		if f.workers > 0 {
			cfg := worker.Config{Slots: int(f.workers), Local: local}
			for _, kind := range kinds() {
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
		err = dispatcher.Run(ctx, conn, work, dispatcher.Config{Local: local, WorkerWait: f.workerWait, Notify: t.warn})
		if errors.Is(err, dispatcher.ErrNoWorker) {
			return fmt.Errorf(`%w; start one with "pepfleet worker --nats %s", add --workers N, or raise --worker-wait`, err, fleet.Redact(f.remote.URL))
		}
		return err
	}
}

func (f *fleetFlags) connect(ctx context.Context) (conn *nats.Conn, disconnect func(), err error) {
	if f.remote.URL != "" {
		conn, err = fleet.Connect(ctx, f.remote)
		return conn, conn.Close, err
	}
	broker, err := fleet.StartBroker(fleet.BrokerConfig{TmpDir: f.tmpDir})
	if err != nil {
		return nil, nil, err
	}
	if conn, err = broker.Connect(); err != nil {
		broker.Close()
		return nil, nil, err
	}
	return conn, func() {
		conn.Close()
		broker.Close()
	}, nil
}
