package fleetflags

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/cli/outcome"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/detach"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// detachedBrokerWait keeps a job that was claimed just before the broker went away from failing for that.
const detachedBrokerWait = 24 * time.Hour

// Dispatching is what a worker lends to the detached jobs that it dispatches.
type Dispatching struct {
	Commands []Detachable
	Remote   fleet.Remote
	Roots    storage.Roots
	Plugins  *plugin.Host
	Logger   *slog.Logger
}

// NewWork is for a detach.Service.
func (d Dispatching) NewWork(job records.Job) detach.Work {
	term := terminal.ToLog(d.Logger.With(detach.LogKey, job.ID))
	term.Summary.SetJob(job.ID)
	term.Summary.Inputs.AddRead(job.Inputs)
	return detachedWork{Dispatching: d, job: job, term: term}
}

// detachedWork runs the settings of a job as their command would have.
type detachedWork struct {
	Dispatching
	job  records.Job
	term *terminal.Terminal
}

func (w detachedWork) Run(ctx context.Context, request detach.Request, keeper *records.Keeper) error {
	settings, err := w.decode(request.Settings)
	if err != nil {
		return err
	}
	inputs, outputs := pathsOf(settings)
	for _, path := range slices.Concat(inputs, outputs) {
		if err := w.Roots.Confine(ctx, *path); err != nil {
			return err
		}
	}
	w.term.Summary.Inputs.Checksum(summary.Unlimited)
	w.term.Follow(keeper)
	// The job has no workers of its own, and waits for those of the fleet without limit. This worker is one of them.
	flags := &Flags{
		Remote: w.Remote, Priority: w.job.Priority, Storage: w.Roots,
		term: w.term, anyBuild: request.Build == "", plugins: w.Plugins, began: time.Now(), onWorker: true,
	}
	flags.Remote.Wait = detachedBrokerWait
	defer flags.Open(ctx)()
	return flags.session().run(plugin.WithWarnings(ctx, w.term.Warn), settings)
}

func (w detachedWork) decode(encoded []byte) (Settings, error) {
	for _, command := range w.Commands {
		if command.name() == w.job.Command {
			return command.decode(encoded)
		}
	}
	return nil, fmt.Errorf("%w, which cannot run %.80q; upgrade the workers", detach.ErrOtherRelease, w.job.Command)
}

func (w detachedWork) Summary(ctx context.Context, err error) summary.Summary {
	return outcome.Summarize(ctx, w.term, w.job.Command, err)
}
