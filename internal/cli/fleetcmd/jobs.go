package fleetcmd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/advice"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// cancelWait is how long "jobs cancel" waits for the job to stop. A dispatcher that cannot answer counts as stopped well before.
const cancelWait = 30 * time.Second

var recordAdvice = advice.Table{
	records.ErrUnknown: "'pepfleet jobs list' shows the ids. A broker forgets old jobs, and all jobs when it is wiped",
	records.ErrLost:    "it was wiped, or restarted without a store. No result is lost: run the same command again",
}

// Jobs returns the command "jobs".
func Jobs(term *terminal.Terminal) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jobs",
		Short: "List, show, await and cancel the jobs of a fleet",
		Long: `Each command that runs with --nats has a record in the broker, whether it is
detached or not. The broker keeps the last 5,000 for up to 30 days, and keeps a
detached job beyond that while it waits for a worker.

A job is queued, running, cancelling, succeeded, failed or cancelled. It is
unresponsive while its dispatcher is suspended, killed or cut off.`,
		Args: cobra.NoArgs,
		RunE: usage.ShowHelp,
	}
	cmd.AddCommand(listJobs(term), showJob(), waitForJob(term), cancelJob(term))
	return cmd
}

// withRecords completes a command that works on the records of a broker. run gets the id of a job, if the command takes one.
func withRecords(cmd *cobra.Command, run func(ctx context.Context, store *records.Store, id string) error) *cobra.Command {
	remote := fleet.Remote{Wait: fleet.BrokerWait}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if remote.URL == "" {
			return usage.Errorf("%s needs --nats URL", outcome.CommandName(cmd))
		}
		store, release, err := fleetflags.OpenRecords(cmd.Context(), remote)
		if err != nil {
			return err
		}
		defer release()
		if err := store.CheckJetStream(cmd.Context()); err != nil {
			return fleetflags.WithDomainAdvice(err)
		}
		id := ""
		if len(args) > 0 {
			id = strings.ToUpper(strings.TrimSpace(args[0]))
		}
		return recordAdvice.AddTo(run(cmd.Context(), store, id))
	}
	fleetflags.AddRemote(cmd, &remote, "the broker's `URL`")
	return cmd
}

func listJobs(term *terminal.Terminal) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list --nats URL",
		Short:   "List the jobs, the newest last",
		Example: "  pepfleet jobs list --nats nats://127.0.0.1:4222",
		Args:    cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	return withRecords(cmd, func(ctx context.Context, store *records.Store, _ string) error {
		jobs, err := store.List(ctx)
		if err != nil {
			return err
		}
		for _, job := range jobs {
			if job.Unreadable != nil {
				term.Warn(fleet.Printable(job.Unreadable.Error()))
			}
		}
		term.Summary.Count(summary.Counts{"jobs": int64(len(jobs))})
		page := jobsPage{Version: records.Version, Jobs: newJobRows(jobs)}
		if *asJSON {
			return output.WriteJSON(os.Stdout, page)
		}
		_, err = os.Stdout.WriteString(page.text())
		return err
	})
}

func showJob() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show ID --nats URL",
		Short:   "Show a job's owner, state and progress, and its summary or error",
		Example: "  pepfleet jobs show K7QW2MXB4RTD --nats nats://127.0.0.1:4222",
		Args:    cobra.ExactArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	return withRecords(cmd, func(ctx context.Context, store *records.Store, id string) error {
		job, err := store.Get(ctx, id)
		if err != nil {
			return err
		}
		if *asJSON {
			return output.WriteJSON(os.Stdout, newJobRow(job))
		}
		_, err = os.Stdout.WriteString(newJobRow(job).details())
		return err
	})
}

func waitForJob(term *terminal.Terminal) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "wait ID --nats URL",
		Short: "Wait until a job has ended, and exit with 0 only if it succeeded",
		Long: `Wait until a job has ended, and exit with 0 only if it succeeded. The file of
--summary then has the job's own summary.`,
		Example: "  pepfleet jobs wait K7QW2MXB4RTD --nats nats://127.0.0.1:4222 --summary digest.json",
		Args:    cobra.ExactArgs(1),
	}
	patience := cmd.Flags().Duration("dispatcher-wait", fleet.RestartWait,
		"give up on a job that is not detached when its dispatcher has been silent for this `TIME`; 0 waits for ever")
	return withRecords(cmd, func(ctx context.Context, store *records.Store, id string) error {
		watch := jobWatch{warn: term.Warn, patience: *patience}
		job, err := store.Wait(ctx, id, watch.check)
		term.Summary.SetJob(job.ID)
		if err != nil {
			return err
		}
		term.Summary.Adopt(job.Summary)
		if job.State == records.Succeeded {
			term.Notef("%s", strings.TrimSuffix(newJobRow(job).details(), "\n"))
		}
		return errorOf(job)
	})
}

// jobWatch tells of a job that does not advance, and gives up on one that nobody will take over.
type jobWatch struct {
	warn     func(string)
	patience time.Duration
	// told is the last problem that the user was told of.
	told string
	// silentSince is when the job was first seen to be unresponsive.
	silentSince time.Time
}

func (w *jobWatch) check(job records.Job) error {
	problem := fleet.Printable(job.Problem)
	isSilent := job.CurrentState() == records.Unresponsive
	switch {
	case !isSilent:
		w.silentSince = time.Time{}
	case w.silentSince.IsZero():
		w.silentSince = time.Now()
	}
	if isSilent {
		problem = fmt.Sprintf("its dispatcher, %s, is suspended, killed or cut off", describeDispatcher(job.Dispatcher))
	}
	// After the broker itself was away, a live dispatcher needs a moment to write again.
	hadItsChance := isSilent && time.Since(w.silentSince) > 3*records.Heartbeat
	if hadItsChance && !job.Detached && w.patience > 0 && job.Silence > w.patience {
		err := fmt.Errorf("job %s has been unresponsive for %s: %s; wake it, or run its command again",
			job.ID, roughly(job.Silence), problem)
		return fleet.Mark(err, fleet.ErrOutage)
	}
	if problem != "" && problem != w.told {
		w.warn(fmt.Sprintf("job %s: %s; waiting", job.ID, problem))
	}
	w.told = problem
	return nil
}

// errorOf returns nil for a job that has succeeded, and otherwise says how it has ended.
func errorOf(job records.Job) error {
	switch {
	case job.State == records.Succeeded:
		return nil
	case job.Summary != nil && job.State == records.Cancelled:
		return fmt.Errorf("job %s: %s", job.ID, fleet.Printable(job.Summary.Error))
	case job.Summary != nil:
		return fmt.Errorf("job %s failed: %s", job.ID, printableLines(job.Summary.Error, "\n  "))
	case job.Cancel != nil:
		return fmt.Errorf("job %s: %w", job.ID, *job.Cancel)
	default:
		return fmt.Errorf("job %s %s", job.ID, job.State)
	}
}

func cancelJob(term *terminal.Terminal) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cancel ID --nats URL",
		Short: "Stop a job",
		Long: `Stop a job, and wait until it has stopped. Its output stays as it would after
Ctrl-C, so a command that can resume does so when it is run again.`,
		Example: "  pepfleet jobs cancel K7QW2MXB4RTD --nats nats://127.0.0.1:4222",
		Args:    cobra.ExactArgs(1),
	}
	return withRecords(cmd, func(ctx context.Context, store *records.Store, id string) error {
		job, err := store.Get(ctx, id)
		if err == nil && !job.State.HasEnded() {
			job, err = requestCancel(ctx, store, job)
		}
		if err != nil {
			return err
		}
		if state := job.CurrentState(); state != records.Cancelled {
			return fmt.Errorf("job %s cannot be cancelled: it has already %s", job.ID, state)
		}
		if job.State == records.Running {
			term.Warn(describeSilentCancel(job))
		}
		term.Notef("job %s is cancelled", job.ID)
		return nil
	})
}

// describeSilentCancel tells what becomes of a cancelled job whose dispatcher does not answer.
func describeSilentCancel(job records.Job) string {
	text := fmt.Sprintf("its dispatcher, %s, does not answer, and will stop if it wakes", describeDispatcher(job.Dispatcher))
	if job.Detached {
		return text
	}
	return text + "; while that process is suspended, it may keep its output folder locked"
}

// requestCancel returns the job as it has ended.
func requestCancel(ctx context.Context, store *records.Store, job records.Job) (records.Job, error) {
	request := records.CancelRequest{By: fleetflags.OwnerOrUser("")}
	if err := store.RequestCancel(ctx, job, request); err != nil {
		return job, fmt.Errorf("cannot cancel job %s of %.80q: %w", job.ID, job.Owner, err)
	}
	tooSlow := errors.New("job " + job.ID + " has been asked to stop, but has not done so yet")
	ctx, cancel := context.WithTimeoutCause(ctx, cancelWait, fleet.Mark(tooSlow, fleet.ErrOutage))
	defer cancel()
	return store.Wait(ctx, job.ID, func(job records.Job) error {
		if job.Cancel == nil { // The broker was wiped, and the job has put back only its record.
			return store.RequestCancel(ctx, job, request)
		}
		return nil
	})
}
