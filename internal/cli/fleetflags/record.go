package fleetflags

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/user"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
)

const (
	// recordChecksumBytes is how much input is read only for the checksums in a record. With --summary, all of it is.
	recordChecksumBytes = 64 << 20
	// lastWriteTime is how long a command that has ended tries to write its record. It is within the time that Ctrl-C leaves.
	lastWriteTime = 2 * time.Second

	maxJobNameBytes = 200
)

// labels are the flags that tell one job from another.
type labels struct {
	owner, name string
	// command is the command's name, and args are its arguments.
	command string
	args    []string
}

// add wraps the command's RunE to check the flags first.
func (l *labels) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&l.owner, "owner", "", "`LABEL` of the job's owner in 'pepfleet jobs' (default: your user name)")
	cmd.Flags().StringVar(&l.name, "job-name", "", "`NAME` of the job there (default: its first input)")
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := CheckOwner(l.owner); err != nil {
			return err
		}
		if len(l.name) > maxJobNameBytes {
			return usage.Errorf("--job-name may have at most %d bytes", maxJobNameBytes)
		}
		l.command = outcome.CommandName(cmd)
		if !cmd.DisableFlagParsing { // Otherwise the flags are among them, and with those any password.
			l.args = args
		}
		return run(cmd, args)
	}
}

// CheckOwner refuses a value of --owner that cannot be a label. The empty one stands for the user's name.
func CheckOwner(owner string) error {
	if err := records.CheckOwner(owner); owner != "" && err != nil {
		return usage.Errorf("--owner: %w", err)
	}
	return nil
}

// OwnerOrUser returns a value of --owner, or if that is empty the name of the user who runs this process.
func OwnerOrUser(owner string) string {
	if owner != "" {
		return owner
	}
	name := os.Getenv("USER")
	if current, err := user.Current(); err == nil {
		name = current.Username
	}
	if records.CheckOwner(name) != nil {
		return "unknown"
	}
	return name
}

// NewRecord returns the record of the command's job, which is yet to be stored.
func (f *Flags) NewRecord() records.Job {
	name := f.labels.name
	if name == "" && len(f.labels.args) > 0 {
		name = filepath.Base(terminal.WithoutPasswords(f.labels.args[0]))
	}
	if output := f.flags.Lookup("output"); name == "" && output != nil && output.Value.String() != "" {
		name = filepath.Base(terminal.WithoutPasswords(output.Value.String()))
	}
	job := records.New(OwnerOrUser(f.labels.owner), cmp.Or(name, f.labels.command), f.labels.command)
	job.Priority = f.Priority
	return job
}

// OpenRecords connects to the records of a broker.
func OpenRecords(ctx context.Context, remote fleet.Remote) (_ *records.Store, release func(), err error) {
	conn, err := Connect(ctx, remote)
	if err != nil {
		return nil, nil, err
	}
	store, err := records.Open(conn, remote.Domain)
	if err != nil {
		conn.Close()
		return nil, nil, err
	}
	return store, conn.Close, nil
}

// keepRecord gives the job that this process dispatches a record, from now until the command has its summary.
// A request to cancel the job then ends the command as Ctrl-C does. Where there can be no record, the job runs without.
func (f *Flags) keepRecord(ctx context.Context) {
	if f.Remote.URL == "" || f.term.IsFollowed() {
		return
	}
	if _, err := f.connection(); err != nil {
		return // The job fails with this error.
	}
	warn := func(err error) {
		f.term.Summary.SetJob("")
		f.term.Warn("this job has no record, so 'pepfleet jobs' can neither show nor cancel it: " + err.Error())
	}
	store, release, err := OpenRecords(ctx, f.Remote)
	if err != nil {
		warn(err)
		return
	}
	job := f.NewRecord().StartedHere()
	f.term.Summary.SetJob(job.ID)
	f.term.Summary.Inputs.Checksum(recordChecksumBytes)
	keeper := store.Keep(job, signals.Stopper(ctx), warn)
	f.term.Follow(keeper)
	f.term.OnSummary(func(result summary.Summary) {
		defer release()
		lastWrite, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastWriteTime)
		defer cancel()
		err := keeper.Finish(lastWrite, result)
		if errors.Is(err, records.ErrUnavailable) && result.Outcome == summary.Succeeded {
			f.term.Warn("the job has ended, but 'pepfleet jobs' will not say so: " + err.Error())
		}
	})
}

// followTasks returns a job that tells the terminal's follower, if there is one, of each task that ends.
func followTasks(term *terminal.Terminal, work dispatcher.Job) dispatcher.Job {
	if !term.IsFollowed() {
		return work
	}
	var ended atomic.Int64
	advance := func(weight int64) {
		share := -1.0
		if work.Total > 0 {
			share = float64(ended.Add(weight)) / float64(work.Total)
		}
		term.StepProgress(work.Kind, share)
		term.Problem("")
	}
	advance(0)
	tasks := work.Tasks
	followed := work
	followed.Tasks = func(yield func(dispatcher.Task, error) bool) {
		for task, err := range tasks {
			if !yield(whenEnded(task, advance), err) {
				return
			}
		}
	}
	return followed
}

// whenEnded returns a task that passes its weight to ended once it is done or has failed.
func whenEnded(task dispatcher.Task, ended func(weight int64)) dispatcher.Task {
	weight, done, failed := max(task.Weight, 1), task.Done, task.Failed
	task.Done = func(receipt []byte) error {
		ended(weight)
		if done == nil {
			return nil
		}
		return done(receipt)
	}
	if failed != nil {
		task.Failed = func(cause error) error {
			ended(weight)
			return failed(cause)
		}
	}
	return task
}

// notifier returns the function that takes a dispatcher's notices. Those that say why the job waits also go into its record.
func notifier(term *terminal.Terminal) func(string) {
	return func(message string) {
		term.Warn(message)
		if problem, isWaiting := strings.CutSuffix(message, "; waiting"); isWaiting {
			term.Problem(problem)
		}
	}
}
