package fleetflags

import (
	"context"
	"time"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/job"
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

// Elapsed is the time since the command began.
func (s Session) Elapsed() time.Duration { return time.Since(s.flags.began) }

// Command is a command whose work is described by settings of the type S.
type Command[S Settings] struct {
	Name string
	// Version must be raised when a field of S changes its meaning. A field that is added, renamed or removed is noticed without it.
	Version int
}

// Run runs the settings in this process. The flags must be open.
func (c Command[S]) Run(ctx context.Context, f *Flags, settings S) error {
	return f.session().run(ctx, settings)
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
