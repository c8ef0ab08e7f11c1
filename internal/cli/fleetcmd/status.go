package fleetcmd

import (
	"context"
	"os"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/records"
)

// Status returns the command "status".
func Status() *cobra.Command {
	remote := fleet.Remote{Wait: fleet.BrokerWait}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status --nats URL",
		Short: "Show the workers, plugins and jobs of a fleet",
		Long: `Ask every worker and dispatcher of a fleet what it is doing. One that is frozen
or cut off does not answer. Its job still shows in the last table, which has the
records of the jobs that have not ended; "pepfleet jobs" takes the ids of both.

A worker is idle, working, draining (finishing its tasks before it leaves) or
refused. A job's backlog is its tasks that have yet to start, estimated from the
size of the input. Where that is unknown, as for a pipe, the job shows no
progress, and its backlog is a lower bound marked "+".`,
		Example: `  pepfleet status --nats nats://127.0.0.1:4222
  pepfleet status --nats nats://127.0.0.1:4222 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return printStatus(cmd.Context(), remote, asJSON) },
	}
	fleetflags.AddRemote(cmd, &remote, "the broker's `URL`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func printStatus(ctx context.Context, remote fleet.Remote, asJSON bool) error {
	if remote.URL == "" {
		return usage.Errorf("status needs --nats URL")
	}
	conn, err := fleetflags.Connect(ctx, remote)
	if err != nil {
		return err
	}
	defer conn.Close()
	status, err := fleet.QueryStatus(ctx, conn)
	if err != nil {
		return err
	}
	page := newStatusPage(status, version.Build())
	page.Records = newJobRows(unfinishedJobs(ctx, conn, remote.Domain))
	if asJSON {
		return output.WriteJSON(os.Stdout, page)
	}
	_, err = os.Stdout.WriteString(page.text())
	return err
}

// unfinishedJobs returns none where the records cannot be read, since the rest of the status needs no permission for them.
// It leaves out the jobs that have been unresponsive for over a day.
func unfinishedJobs(ctx context.Context, conn *nats.Conn, domain string) []records.Job {
	store, err := records.Open(conn, domain)
	if err != nil {
		return nil
	}
	jobs, _ := store.List(ctx)
	return slices.DeleteFunc(jobs, func(job records.Job) bool {
		isForgotten := job.CurrentState() == records.Unresponsive && job.Silence > 24*time.Hour
		return job.Unreadable != nil || job.CurrentState().HasEnded() || isForgotten
	})
}
