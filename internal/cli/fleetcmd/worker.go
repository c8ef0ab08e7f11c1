package fleetcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"syscall"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/gcpace"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/textvalue"
	"github.com/pepfleet/pepfleet/worker"
)

type workerFlags struct {
	remote   fleet.Remote
	config   worker.Config
	roots    storage.Roots
	plugins  *pluginflags.Flags
	observer fleetflags.Observer
	// maxDetached is how many detached jobs the worker dispatches at once.
	maxDetached int
}

// Worker returns the command "worker".
func Worker(term *terminal.Terminal, plugins *pluginflags.Flags, pacer *gcpace.Pacer) *cobra.Command {
	f := &workerFlags{remote: fleet.Remote{Wait: fleet.ServiceBrokerWait}, plugins: plugins, maxDetached: 4}
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Work on the jobs of a fleet",
		Long: `Take tasks from a broker and run them. A worker needs no files and no settings:
each job brings its own, except for plugins. It may join, leave or die in the
middle of a job.

SIGTERM lets it finish its running tasks; Ctrl-C hands them back at once.
Either way, the detached jobs that it dispatches go to another worker.`,
		Example: `  pepfleet worker --nats nats://127.0.0.1:4222
  pepfleet worker --nats nats://broker:4222 --slots 16 --idle-exit 5m`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			pacer.SaveMemory()
			return work(cmd.Context(), term, f)
		},
	}
	flags := cmd.Flags()
	fleetflags.AddRemote(cmd, &f.remote, "the broker's `URL`")
	flags.Var((*textvalue.Count)(&f.config.Slots), "slots", "run N tasks at once (default: all cores)")
	flags.DurationVar(&f.config.IdleExit, "idle-exit", 0, "leave after this `TIME` without a task, such as 5m")
	flags.StringArrayVar((*[]string)(&f.roots), "storage", nil, "let jobs read and write below this folder or s3:// `ROOT`; repeatable")
	flags.Var((*textvalue.Count)(&f.maxDetached), "max-detached",
		"dispatch up to N detached jobs at once, which takes no slot; needs --storage")
	f.plugins.AddWithoutOptions(flags)
	f.observer.Add(cmd, term)
	return cmd
}

func work(ctx context.Context, term *terminal.Terminal, f *workerFlags) error {
	if f.remote.URL == "" {
		return usage.Errorf(`a worker needs --nats URL; "pepfleet serve" runs a broker`)
	}
	// An unset variable in a script must not open the current folder to jobs.
	if slices.Contains(f.roots, "") {
		return usage.Errorf("--storage needs a folder or an s3:// URL")
	}
	if err := f.roots.Check(ctx); err != nil {
		return fmt.Errorf("--storage: %w", err)
	}
	if err := f.plugins.Open(ctx, ""); err != nil {
		return err
	}
	f.plugins.LoadFolder(ctx)
	conn, err := fleetflags.Connect(ctx, f.remote)
	if err != nil {
		return err
	}
	defer conn.Close()

	var takesTasks atomic.Bool
	f.config.Ready = takesTasks.Store
	f.config.Version = version.String()
	f.config.Build = version.Build()
	f.config.JetStreamDomain = f.remote.Domain
	f.config.Logger = term.ServiceLog()
	f.observer.Ready.Follow(func() error {
		if !takesTasks.Load() {
			return cmp.Or(fleetflags.Reachable(conn), errors.New("it takes no new tasks"))
		}
		return nil
	})
	for {
		pluginChanged, err := workUntilPluginChanges(ctx, conn, f)
		if err != nil || !pluginChanged {
			return fleetflags.WithDomainAdvice(err)
		}
		f.config.Logger.Info("a plugin's file is new or has changed; loading it")
		f.plugins.Reload(ctx)
	}
}

// workUntilPluginChanges runs a worker with the plugins as they are. It finishes its running tasks and returns
// when a plugin's file appears or changes, or on SIGTERM. Any other signal hands the tasks back at once.
// The detached jobs that it dispatches go back to the queue in every case.
func workUntilPluginChanges(ctx context.Context, conn *nats.Conn, f *workerFlags) (pluginChanged bool, err error) {
	config, plugins, roots := f.config, f.plugins, f.roots
	config.Offers = append(plugins.Host.Offers(), roots.Offers()...)
	config.Kinds = fleetflags.Kinds(job.Tools{Plugins: plugins.Host, Storage: roots})

	running, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	stopWatchingSignals := context.AfterFunc(ctx, func() {
		if !errors.Is(context.Cause(ctx), signals.Error{Signal: syscall.SIGTERM}) {
			abort()
		}
	})
	defer stopWatchingSignals()

	accepting, drain := context.WithCancel(ctx)
	defer drain()
	config.Drain = accepting.Done()
	awaitHandover, err := dispatchDetached(accepting, f, &config)
	if err != nil {
		return false, err
	}
	changed := make(chan bool, 1)
	go func() {
		hasChanged := plugins.AwaitChange(accepting)
		drain()
		plugins.Host.Drain()
		changed <- hasChanged
	}()
	err = worker.Run(running, conn, config)
	drain()
	awaitHandover()
	return <-changed && ctx.Err() == nil, err
}
