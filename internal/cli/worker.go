package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

type workerFlags struct {
	remote fleet.Remote
	cfg    worker.Config
	roots  storage.Roots
}

func (a *app) workerCommand() *cobra.Command {
	f := &workerFlags{remote: fleet.Remote{Wait: 10 * time.Second}}
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Work on the jobs of a fleet",
		Long: `Take tasks from a broker and run them. A worker needs no files and no settings:
each job brings its own, except for plugins. It may join, leave or die in the
middle of a job.

SIGTERM lets it finish its running tasks; Ctrl-C hands them back at once.`,
		Example: `  pepfleet worker --nats nats://127.0.0.1:4222
  pepfleet worker --nats nats://broker:4222 --slots 16 --idle-exit 5m`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.work(cmd.Context(), f) },
	}
	flags := cmd.Flags()
	addRemoteFlags(flags, &f.remote, "the broker's `URL`")
	flags.Var((*count)(&f.cfg.Slots), "slots", "tasks to run at once (default: all cores)")
	flags.DurationVar(&f.cfg.IdleExit, "idle-exit", 0, "leave after this `TIME` without a task, such as 5m")
	flags.StringArrayVar((*[]string)(&f.roots), "storage", nil, "a folder or s3:// `ROOT` below which jobs may read and write; repeatable")
	a.plugins.addFlags(flags, false)
	addObserverFlags(flags)
	return cmd
}

func (a *app) work(signalled context.Context, f *workerFlags) error {
	if f.remote.URL == "" {
		return usagef(`a worker needs --nats URL; "pepfleet serve" runs a broker`)
	}
	if slices.Contains(f.roots, "") { // an unset variable in a script must not open the current folder
		return usagef("--storage needs a folder or an s3:// URL")
	}
	if err := f.roots.Check(signalled); err != nil {
		return fmt.Errorf("--storage: %w", err)
	}
	if err := a.plugins.open(signalled, ""); err != nil {
		return err
	}
	a.plugins.loadFolder(signalled)
	conn, err := fleet.Connect(signalled, f.remote)
	if err != nil {
		return err
	}
	defer conn.Close()
	a.garbage.Store(workerGarbage)
	var takesTasks atomic.Bool
	f.cfg.Version, f.cfg.Ready = buildVersion(), takesTasks.Store
	a.observer.ready.Follow(func() error {
		if !takesTasks.Load() {
			return cmp.Or(reachable(conn), errors.New("it takes no new tasks"))
		}
		return nil
	})
	for {
		if replaced, err := a.workShift(signalled, conn, f); err != nil || !replaced {
			return err
		}
		a.talk.logger().Info("a plugin's file has changed; loading the plugins again")
		a.plugins.reload(signalled)
	}
}

// workShift works with the plugins as they are, and drains when one of their files changes.
func (a *app) workShift(signalled context.Context, conn *nats.Conn, f *workerFlags) (replaced bool, err error) {
	cfg := f.cfg
	for _, p := range a.plugins.loaded() {
		cfg.Offers = append(cfg.Offers, p.Ref().ID())
	}
	cfg.Offers = append(cfg.Offers, f.roots.Offers()...)
	cfg.Kinds = kinds(job.Tools{Plugins: a.plugins.Host, Storage: f.roots})

	ctx, abort := context.WithCancel(context.WithoutCancel(signalled))
	defer abort()
	defer context.AfterFunc(signalled, func() {
		if !errors.Is(context.Cause(signalled), signalError{syscall.SIGTERM}) {
			abort()
		}
	})()
	shift, drain := context.WithCancel(signalled)
	changed := make(chan bool)
	go func() {
		replaced := a.plugins.AwaitChange(shift)
		drain()
		changed <- replaced
	}()
	cfg.Drain, cfg.Logger = shift.Done(), a.talk.logger()
	err = worker.Run(ctx, conn, cfg)
	drain()
	return <-changed && signalled.Err() == nil, err
}
