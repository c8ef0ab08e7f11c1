package fleetflags

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/detach"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// Settings are all that a command does once it has read its flags. They are a plain value that gob can carry,
// so that the command's own process and a worker run the same thing. Only exported fields travel.
type Settings interface {
	// Paths points to every location that Run reads or writes. An empty input is one that was not given.
	// For a detached job, the command makes them absolute, and the worker holds them to its roots.
	Paths() (inputs, outputs []*string)
	// Plugins lists those that Run uses.
	Plugins() []plugin.Ref
	// Run does the work, writes the output, and tells the session's terminal how it went.
	Run(ctx context.Context, session Session) error
}

// Each points to every path of a list, for Settings.Paths.
func Each(paths []string) (pointers []*string) {
	for i := range paths {
		pointers = append(pointers, &paths[i])
	}
	return pointers
}

// Session is what the process that runs some Settings lends to them.
type Session struct {
	Term *terminal.Terminal
	// Plugins is nil for a command that has no plugin flags.
	Plugins *plugin.Host
	// TmpDir is for temporary files. If it is empty, they go to the system's folder.
	TmpDir string

	flags *Flags
}

// Fleet returns the function that runs a job. The workers inside a command's own process may touch the given locations.
func (s Session) Fleet(locations ...string) job.Fleet {
	if !s.IsDetached() {
		s.flags.Storage = locations
	}
	return s.flags.Fleet(s.Plugins)
}

// IsDetached reports whether the process is a worker, which has other work too.
func (s Session) IsDetached() bool { return s.flags.onWorker }

// LimitWorkers keeps the slots inside this process to a number.
func (s Session) LimitWorkers(most int) { s.flags.Workers = min(s.flags.Workers, most) }

// Approve takes the error of the work that has filled a file, and returns nil if the file may get its name.
// A file has no lock as a folder has, so a worker first makes sure that the job has not gone to another.
func (s Session) Approve(ctx context.Context, err error) error {
	if err != nil {
		return err
	}
	return lock.Confirm(ctx)
}

// Elapsed is the time since the command began.
func (s Session) Elapsed() time.Duration { return time.Since(s.flags.began) }

// Command is a command whose work is described by settings of the type S.
type Command[S Settings] struct {
	// Name is as the user types it, such as "index build".
	Name string
	// Version must be raised when a field of S changes its meaning. A field that is added, renamed or removed is noticed without it.
	Version int
}

// Run runs the settings in this process, whose flags must be open, or with --detach queues them for a worker.
func (c Command[S]) Run(ctx context.Context, f *Flags, settings S) error {
	if !f.detach {
		return f.session().run(ctx, settings)
	}
	// The paths are changed in a copy, since a list of them may share its memory with a setting that is saved as it was typed.
	settings, err := c.copyOf(settings)
	if err != nil {
		return err
	}
	if err := makeAbsolute(settings); err != nil {
		return err
	}
	encoded, err := c.kind().EncodeSpec(settings)
	if err != nil {
		return err
	}
	return f.submit(ctx, settings, encoded)
}

func (c Command[S]) copyOf(settings S) (S, error) {
	encoded, err := c.kind().EncodeSpec(settings)
	if err != nil {
		return settings, err
	}
	return c.kind().DecodeSpec(encoded)
}

// kind encodes the settings with gob, since those of a transfer hold infinities. Its version covers the names of all their fields.
func (c Command[S]) kind() job.Kind[S, struct{}, struct{}] {
	return job.Kind[S, struct{}, struct{}]{Name: c.Name, Version: c.Version, Encoding: job.Gob}
}

// Detachable is a Command of any type, as a worker knows it.
type Detachable interface {
	name() string
	decode(encoded []byte) (Settings, error)
}

func (c Command[S]) name() string { return c.Name }

func (c Command[S]) decode(encoded []byte) (Settings, error) {
	settings, err := c.kind().DecodeSpec(encoded)
	if errors.Is(err, job.ErrVersion) {
		return nil, fmt.Errorf("%w, which is %s; run the same release on the command and on all workers",
			detach.ErrOtherRelease, version.String())
	}
	return settings, err
}

// run names the inputs and the plugins of some settings in the summary, and runs them.
func (s Session) run(ctx context.Context, settings Settings) error {
	ctx = summary.WithInputs(ctx, &s.Term.Summary.Inputs)
	inputs, _ := settings.Paths()
	for _, path := range inputs {
		summary.NoteInputs(ctx, *path)
	}
	for _, ref := range settings.Plugins() {
		s.Term.Summary.UsePlugin(ref.Name, ref.Version)
	}
	return settings.Run(ctx, s)
}

func (f *Flags) session() Session {
	return Session{Term: f.term, Plugins: f.plugins, TmpDir: f.tmpDir, flags: f}
}
