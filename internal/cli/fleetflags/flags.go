// Package fleetflags gives a command the flags with which it joins a fleet, and runs its jobs there.
package fleetflags

import (
	"context"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job/plugincall"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Flags are those of every command that runs a job. The command calls Check or Prepare, and Open, and then runs jobs on a Fleet.
type Flags struct {
	Remote fleet.Remote
	// Workers is the number of slots inside this process.
	Workers int
	// Priority weighs the job's share of the slots that other jobs want too.
	Priority int
	// Storage is what the workers inside this process may touch. Session.Fleet sets it to the locations of the job.
	Storage storage.Roots

	flags      *pflag.FlagSet
	term       *terminal.Terminal
	observer   Observer
	labels     labels
	tmpDir     string
	workerWait time.Duration
	anyBuild   bool
	detach     bool
	connection func() (*nats.Conn, error)
	// startRecord gives the job its record, once.
	startRecord func()
	// broker is the embedded one, if it was started.
	broker *fleet.Broker
	// calls are the jobs that serve plugins of which this process has no copy.
	calls []*plugincall.Calls
	// plugins is nil until Prepare.
	plugins *plugin.Host
	began   time.Time
	// onWorker says that no command line has set these flags, since a worker dispatches the job.
	onWorker bool
}

// Add gives a command the flags. It wraps the command's RunE, which must be set already.
func (f *Flags) Add(cmd *cobra.Command, term *terminal.Terminal) {
	f.term = term
	f.flags = cmd.Flags()
	f.began = time.Now()
	f.Remote.Wait = fleet.BrokerWait
	AddRemote(cmd, &f.Remote, "run on the fleet of the broker at `URL` (default: an embedded one)")
	f.flags.Var((*textvalue.Count)(&f.Workers), "workers", "run N tasks at once in this process (default: all cores, or 0 with --nats)")
	f.flags.DurationVar(&f.workerWait, "worker-wait", 7*time.Second, "give up after this `TIME` without any worker; 0 waits for ever")
	f.flags.Var((*fleet.Priority)(&f.Priority), "priority",
		"from -100 to 100; each step up triples the job's share of a busy fleet, to at most 27 times that of another job")
	f.flags.BoolVar(&f.anyBuild, "any-build", false, "also use workers of another build of pepfleet, whose results may differ")
	f.flags.StringVar(&f.tmpDir, "tmp-dir", "", "keep temporary files in `DIR`")
	f.labels.add(cmd)
	f.observer.isJob = true
	f.observer.Add(cmd, term)
}

// Check gives a job without --nats a worker for each core, and refuses one that could have no worker.
func (f *Flags) Check() error {
	if f.Remote.URL != "" {
		return nil
	}
	if !f.flags.Changed("workers") {
		f.Workers = runtime.GOMAXPROCS(0)
	}
	if f.Workers == 0 {
		return usage.Errorf("with --workers 0 no worker can take the job: the embedded broker has no port; add --nats URL")
	}
	return nil
}

// Prepare is Check for a job that may use plugins. It loads those too, with their temporary files in --tmp-dir.
// The flags must be open before a plugin is looked for, since the workers may be asked.
func (f *Flags) Prepare(ctx context.Context, plugins *pluginflags.Flags) error {
	if err := f.Check(); err != nil {
		return err
	}
	if f.Remote.URL != "" {
		plugins.UseFleet(fleetPlugins{f}, f.Workers)
	}
	err := plugins.Open(ctx, f.tmpDir)
	f.plugins = plugins.Host
	return err
}

// Open connects to the broker, or starts the embedded one, in the background while the command gets its job ready.
func (f *Flags) Open(ctx context.Context) (release func()) {
	ctx, cancel := context.WithCancel(ctx)
	f.startRecord = sync.OnceFunc(func() { f.keepRecord(ctx) })
	f.connection = sync.OnceValues(func() (*nats.Conn, error) { return f.connect(ctx) })
	go func() { _, _ = f.connection() }()
	return func() {
		for _, calls := range f.calls {
			calls.Close()
		}
		cancel()
		if conn, err := f.connection(); err == nil {
			conn.Close()
		}
		if f.broker != nil {
			f.broker.Close()
		}
	}
}

func (f *Flags) connect(ctx context.Context) (_ *nats.Conn, err error) {
	if f.Remote.URL != "" {
		return Connect(ctx, f.Remote)
	}
	if f.broker, err = StartBroker(fleet.BrokerConfig{TmpDir: f.tmpDir}); err != nil {
		return nil, err
	}
	return f.broker.Connect()
}

// requiredBuild is the build that a job's workers must have, or empty if any will do.
func (f *Flags) requiredBuild() string {
	if f.anyBuild {
		return ""
	}
	return version.Build()
}
