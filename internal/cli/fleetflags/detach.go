package fleetflags

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/detach"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// maxStorageNeeds is how many locations a job's record names one by one. Beyond it, the record names the inputs' folders.
const maxStorageNeeds = 32

// AddDetachable is Add for a command that runs its settings through a Command, and so can have --detach.
func (f *Flags) AddDetachable(cmd *cobra.Command, term *terminal.Terminal) {
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.checkDetach(); err != nil {
			return err
		}
		return run(cmd, args)
	}
	f.Add(cmd, term)
	f.flags.BoolVar(&f.detach, "detach", false,
		"queue the job for a worker to run, and print its id; its inputs and output must lie in the workers' --storage")
	config.CommandLineOnly(f.flags.Lookup("detach"))
}

// checkDetach refuses the flags that are about this process, which a detached job outlives.
func (f *Flags) checkDetach() error {
	if !f.detach {
		return nil
	}
	if f.Remote.URL == "" {
		return usage.Errorf("--detach needs --nats URL, since a worker of a fleet runs the job")
	}
	isTyped := func(name string) bool {
		flag := f.flags.Lookup(name)
		return flag != nil && config.IsTyped(flag)
	}
	for _, name := range []string{"plugin", "plugin-dir", "plugin-env"} {
		if isTyped(name) {
			return usage.Errorf("--detach does not go with --%s, since no program or variable travels with a job; "+
				"give that flag to the workers, and use the plugin by its name", name)
		}
	}
	if isTyped("workers") && f.Workers > 0 {
		return usage.Errorf("--detach does not go with --workers, since this process ends at once")
	}
	f.Workers = 0
	return nil
}

// submit queues a job, and prints its id. The settings must have passed makeAbsolute.
func (f *Flags) submit(ctx context.Context, settings Settings, encoded []byte) error {
	job := f.NewRecord()
	job.Needs = needsOf(settings)
	job.Inputs = f.inputsReadHere(ctx, settings)
	conn, err := Connect(ctx, f.Remote)
	if err != nil {
		return err
	}
	defer conn.Close()
	err = detach.FindDispatcher(ctx, conn, f.requiredBuild(), job.Needs)
	isUnfit := errors.As(err, new(detach.UnfitError))
	switch {
	case errors.Is(err, detach.ErrNoAnswer), isUnfit && f.workerWait == 0:
		job.Problem = err.Error()
	case err != nil:
		return err
	}
	store, err := records.Open(conn, f.Remote.Domain)
	if err != nil {
		return err
	}
	if err := store.CheckJetStream(ctx); err != nil {
		return WithDomainAdvice(err)
	}
	if err := detach.Submit(ctx, store, job, detach.Request{Build: f.requiredBuild(), Settings: encoded}); err != nil {
		return WithDomainAdvice(err)
	}
	f.term.Summary.SetJob(job.ID)
	if job.Problem != "" {
		command := workerCommandFor(f.Remote.URL, job.Needs)
		f.term.Warn(fmt.Sprintf("%s; the job stays queued until you start one, as with %q", job.Problem, command))
	}
	_, err = fmt.Println(job.ID)
	store.RenewWaiting(ctx)
	return err
}

// inputsReadHere returns the inputs whose content is part of the settings. The worker never opens those, so it cannot name them.
func (f *Flags) inputsReadHere(ctx context.Context, settings Settings) []summary.Input {
	var readByWorker []string
	paths, _ := pathsOf(settings)
	for _, path := range paths {
		readByWorker = append(readByWorker, *path)
	}
	inputs := f.term.Summary.Inputs.Except(ctx, readByWorker)
	for i, input := range inputs {
		inputs[i].Path = terminal.WithoutPasswords(input.Path)
	}
	return inputs
}

// makeAbsolute gives every path of some settings the form in which it means the same to a worker.
// It refuses what only this process can reach, and an input that is not there.
func makeAbsolute(settings Settings) (err error) {
	inputs, outputs := pathsOf(settings)
	for _, output := range outputs {
		if files.IsStandardOutput(*output) {
			return usage.Errorf("a detached job has no standard output; name a file in the workers' storage with -o")
		}
		if info, err := os.Stat(*output); err == nil && isStream(info) {
			return usage.Errorf("a detached job cannot write to %s, which is neither a file nor a folder", *output)
		}
	}
	for _, input := range inputs {
		if err := checkInput(*input); err != nil {
			return err
		}
	}
	for _, path := range slices.Concat(inputs, outputs) {
		if *path, err = storage.Exact(*path); err != nil {
			return err
		}
	}
	return nil
}

// pathsOf leaves out the inputs that were not given.
func pathsOf(settings Settings) (inputs, outputs []*string) {
	inputs, outputs = settings.Paths()
	return slices.DeleteFunc(inputs, func(path *string) bool { return *path == "" }), outputs
}

// checkInput leaves an s3:// location to the worker, which may have keys that this process lacks.
func checkInput(path string) error {
	if path == "-" {
		return usage.Errorf("a detached job has no standard input; name a file in the workers' storage")
	}
	if storage.IsURL(path) {
		return nil
	}
	info, err := os.Stat(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read %s: %w", path, pathErr.Err)
	}
	if isStream(info) {
		return usage.Errorf("a detached job cannot read %s, which is neither a file nor a folder", path)
	}
	return nil
}

func isStream(info fs.FileInfo) bool { return !info.IsDir() && !info.Mode().IsRegular() }

// needsOf returns what a worker must offer to dispatch a job.
func needsOf(settings Settings) []string {
	inputs, outputs := pathsOf(settings)
	var needs []string
	for _, input := range inputs {
		location := *input
		if len(inputs) > maxStorageNeeds && !storage.IsURL(location) && !isFolder(location) {
			location = filepath.Dir(location)
		}
		needs = append(needs, storage.Need(location))
	}
	for _, output := range outputs {
		needs = append(needs, storage.Need(*output))
	}
	slices.Sort(needs)
	return append(slices.Compact(needs), plugin.Needs(settings.Plugins()...)...)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
