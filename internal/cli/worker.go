package cli

import (
	"context"
	"errors"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/fleet/storage"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/worker"
)

func (a *app) workerCommand() *cobra.Command {
	var (
		remote = fleet.Remote{Wait: 10 * time.Second}
		cfg    worker.Config
		roots  storage.Roots
	)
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
		RunE: func(cmd *cobra.Command, _ []string) error {
			if remote.URL == "" {
				return usagef(`a worker needs --nats URL; "pepfleet serve" runs a broker`)
			}
			signalled := cmd.Context()
			if err := a.plugins.open(signalled, ""); err != nil {
				return err
			}
			a.plugins.loadFolder(signalled)
			for _, p := range a.plugins.loaded() {
				cfg.Offers = append(cfg.Offers, p.Ref().ID())
			}
			cfg.Offers = append(cfg.Offers, roots.Offers()...)
			cfg.Kinds = kinds(job.Tools{Plugins: a.plugins.Host, Storage: roots})
			conn, err := fleet.Connect(signalled, remote)
			if err != nil {
				return err
			}
			defer conn.Close()
			ctx, abort := context.WithCancel(context.WithoutCancel(signalled))
			defer abort()
			defer context.AfterFunc(signalled, func() {
				if !errors.Is(context.Cause(signalled), signalError{syscall.SIGTERM}) {
					abort()
				}
			})()
			cfg.Drain, cfg.Logger = signalled.Done(), a.talk.logger()
			return worker.Run(ctx, conn, cfg)
		},
	}
	addRemoteFlags(cmd.Flags(), &remote, "the broker's `URL`")
	cmd.Flags().Var((*count)(&cfg.Slots), "slots", "tasks to run at once (default: all cores)")
	cmd.Flags().DurationVar(&cfg.IdleExit, "idle-exit", 0, "leave after this `TIME` without a task, such as 5m")
	cmd.Flags().StringArrayVar((*[]string)(&roots), "storage", nil, "a folder or s3:// `ROOT` below which jobs may read and write; repeatable")
	a.plugins.addFlags(cmd.Flags(), false)
	return cmd
}
