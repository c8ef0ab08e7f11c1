package rpgcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// digest is the action of -i and -s. It checks and asks in the order in which RPG does.
func (f *options) digest(ctx context.Context, flags *pflag.FlagSet, p *prompter) error {
	if f.nonInteractive {
		f.quiet, f.verbosity = true, 0
	}
	if !flags.Changed("seed") {
		f.seed = rand.Uint64()
	}
	if f.processes > 0 && f.fleet.Remote.URL == "" {
		f.fleet.Workers = min(f.processes, runtime.GOMAXPROCS(0))
	}
	plan, err := newEnzymePlan(f.enzymeOptions)
	if err != nil {
		return err
	}
	source, err := f.source(ctx, flags.Changed("inputdata"))
	if err != nil {
		return err
	}
	name := f.outputName(p)
	if err := plan.complete(p); err != nil {
		return err
	}
	if f.verbosity > 0 {
		if err := printSettings(f.input+f.sequence, plan, name); err != nil {
			return err
		}
	}
	job := &digest.Job{Spec: f.spec(plan), Sources: []proteome.Source{source}, Warn: p.warn}
	if err := f.writePeptides(ctx, job, name); err != nil {
		return asInputError(err)
	}
	p.term.Summary.Count(recipeflags.CountDigest(f.digested))
	return nil
}

// source returns the proteins in a form that can be read more than once.
func (f *options) source(ctx context.Context, fromFile bool) (proteome.Source, error) {
	if fromFile {
		summary.NoteInputs(ctx, f.input)
		if !isRegularFile(f.input) {
			return proteome.Source{}, inputError.errorf("file not found (%s).", f.input)
		}
		return proteome.File(ctx, f.input)
	}
	seq, err := fasta.AppendResidues(nil, []byte(f.sequence), fasta.RPG)
	if err == nil && len(seq) == 0 {
		err = inputError.errorf("the sequence is empty.")
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(">Input\n" + string(seq))), nil }
	return proteome.Source{Name: "-s", Open: open}, asInputError(err)
}

func isRegularFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// outputName returns the name of the file to write, or "" for none. It asks before it chooses one that exists.
func (f *options) outputName(p *prompter) string {
	name := f.output
	if f.randomName {
		name = fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64())
	}
	for name != "" {
		if !strings.Contains(name, ".") && name != os.DevNull {
			name += "." + string(f.format)
		}
		if f.nonInteractive || !isRegularFile(name) {
			break
		}
		p.warn("File '" + name + "' already exit!") // The slip is RPG's, and scripts wait for these words.
		if p.ask("Overwrite it? (y/n)") == "y" {
			break
		}
		name = ""
		for name == "" && p.err == nil {
			name = p.ask("Output filename?")
		}
	}
	return name
}

func printSettings(input string, plan *enzymePlan, output string) error {
	text := "Input: " + input + "\n" + plan.describe()
	if output != "" {
		path, err := filepath.Abs(output)
		if err != nil {
			return err
		}
		text += "Output file: " + path + "\n"
	}
	_, err := os.Stdout.WriteString(text)
	return err
}

func (f *options) spec(plan *enzymePlan) digest.Spec {
	massType := peptide.Average
	if f.mass == "mono" {
		massType = peptide.Monoisotopic
	}
	// These are the columns of RPG's own output, by which the job sizes its tasks.
	columns := []string{column.Description, column.Enzyme, column.End, column.Length, column.Mass, column.PI, column.Sequence}
	return digest.Spec{
		Recipe: recipe.Recipe{
			Mixes: plan.mixes(), Missed: peptide.Unlimited, Specificity: peptide.Full, Seed: f.seed, MassType: massType, PKa: f.pKa,
		},
		Layout: rows.Layout{Columns: columns},
		RPG:    &digest.RPG{Style: rpg.Style{Format: f.format}, Concurrent: plan.concurrent},
	}
}

// writePeptides runs the job into standard output, unless that is silenced, and into the file of that name, if there is one.
func (f *options) writePeptides(ctx context.Context, job *digest.Job, name string) error {
	defer f.fleet.Open(ctx)()
	if !f.quiet { // RPG prints no peptide of an input that it refuses.
		if err := job.Check(ctx); err != nil {
			return err
		}
	}
	if name == "" {
		return f.runJob(ctx, job, nil)
	}
	opened := false
	err := files.Write(name, []string{f.input}, func(file io.Writer) error {
		opened = true
		return f.runJob(ctx, job, file)
	})
	if !opened {
		return rpgError{fileError, err}
	}
	return err
}

// runJob prints the peptides as -q and -v ask, and writes them to file unless that is nil.
func (f *options) runJob(ctx context.Context, job *digest.Job, file io.Writer) error {
	run := func(out io.Writer, statistics bool) error {
		job.Output = out
		job.Spec.RPG.Statistics = statistics
		var err error
		f.digested, err = job.Run(ctx, f.fleet.Fleet(nil))
		job.Warn = nil // A second run would only repeat the warnings.
		return err
	}
	switch {
	case f.quiet:
		return run(cmp.Or(file, io.Discard), false)
	case file == nil:
		return run(os.Stdout, f.verbosity > 1)
	case f.verbosity < 2:
		return run(io.MultiWriter(file, &untilClosed{w: os.Stdout}), false)
	}
	// The file has no statistics, so it needs a run of its own. The seed gives it the same peptides.
	if err := run(os.Stdout, true); err != nil && !signals.IsClosedPipe(err) {
		return err
	}
	return run(file, false)
}

// untilClosed writes to a pipe until its reader has left, and discards the rest, so that "| head" does not cost the file.
type untilClosed struct{ w io.Writer }

func (u *untilClosed) Write(p []byte) (int, error) {
	n, err := u.w.Write(p)
	if signals.IsClosedPipe(err) {
		u.w = io.Discard
		return len(p), nil
	}
	return n, err
}
