package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/rpg"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

func (a *app) rpgDigest(ctx context.Context, flags *pflag.FlagSet, f *rpgFlags, p *prompter) error {
	if f.nonInteractive {
		f.quiet, f.verbosity = true, 0
	}
	if !flags.Changed("seed") {
		f.seed = rand.Uint64()
	}
	if f.processes > 0 && f.fleet.Remote.URL == "" {
		f.fleet.Workers = min(f.processes, runtime.GOMAXPROCS(0))
	}
	plan, err := newRPGPlan(f)
	if err != nil {
		return err
	}
	source, err := rpgSource(ctx, f, flags.Changed("inputdata"))
	if err != nil {
		return err
	}
	name := a.rpgOutputName(f, p)
	if err := a.completeRPGPlan(plan, p); err != nil {
		return err
	}
	if f.verbosity > 0 {
		if err := printRPGSettings(f, plan, name); err != nil {
			return err
		}
	}
	job := &digest.Job{Spec: rpgSpec(f, plan), Sources: []proteome.Source{source}}
	return asRPGInputError(a.runRPG(ctx, f, job, name))
}

func (a *app) runRPG(ctx context.Context, f *rpgFlags, job *digest.Job, name string) error {
	defer f.fleet.Open(ctx)()
	if !f.quiet { // RPG prints no peptide of an input that it refuses
		if err := job.Check(ctx); err != nil {
			return err
		}
	}
	var file files.Output = files.Stream{Writer: io.Discard}
	if name != "" {
		var err error
		if file, err = files.Create(name, []string{f.input}); err != nil {
			return rpgError{"File ", err}
		}
		defer file.Discard()
	}
	run := func(out io.Writer, statistics bool) error {
		job.Output, job.Spec.RPG.Statistics = out, statistics
		_, err := job.Run(ctx, f.fleet.Fleet(a.plugins.Host))
		job.Warn = nil
		return err
	}
	job.Warn = a.rpgWarn
	var err error
	switch {
	case f.quiet:
		err = run(file, false)
	case name == "":
		err = run(os.Stdout, f.verbosity > 1)
	case f.verbosity < 2:
		err = run(io.MultiWriter(file, &whileRead{w: os.Stdout}), false)
	default: // the file has no statistics; the seed gives it the same peptides
		if err = run(os.Stdout, true); err == nil || signals.IsClosedPipe(err) {
			err = run(file, false)
		}
	}
	if err != nil {
		return err
	}
	return file.Commit()
}

// whileRead goes on without output once its reader has left, so that "| head" does not cost the file.
type whileRead struct{ w io.Writer }

func (r *whileRead) Write(p []byte) (int, error) {
	if _, err := r.w.Write(p); signals.IsClosedPipe(err) {
		r.w = io.Discard
	} else if err != nil {
		return 0, err
	}
	return len(p), nil
}

func asRPGInputError(err error) error {
	place := ""
	if located, ok := errors.AsType[*fasta.Error](err); ok {
		place, err = fmt.Sprintf("\n(%s, line %d)", located.File, located.Line), rpgError{"Input ", err}
	}
	if residue, ok := errors.AsType[*fasta.ResidueError](err); ok {
		return rpgErrorf("Input ", "amino acid %q in %.200s not recognized.%s", residue.Character, strings.ToUpper(residue.Text), place)
	}
	return err
}

// rpgSource returns a source that can be read more than once.
func rpgSource(ctx context.Context, f *rpgFlags, fromFile bool) (proteome.Source, error) {
	if fromFile {
		if info, err := os.Stat(f.input); err != nil || !info.Mode().IsRegular() {
			return proteome.Source{}, rpgErrorf("Input ", "file not found (%s).", f.input)
		}
		return proteome.File(ctx, f.input)
	}
	seq, err := fasta.AppendResidues(nil, []byte(f.sequence), fasta.RPG)
	if err == nil && len(seq) == 0 {
		err = rpgErrorf("Input ", "the sequence is empty.")
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(">Input\n" + string(seq))), nil }
	return proteome.Source{Name: "-s", Open: open}, asRPGInputError(err)
}

func (a *app) rpgOutputName(f *rpgFlags, p *prompter) string {
	name := f.output
	if f.randomName {
		name = fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64())
	}
	for name != "" {
		if !strings.Contains(name, ".") && name != os.DevNull {
			name += "." + string(f.format)
		}
		if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() || f.nonInteractive {
			break
		}
		a.rpgWarn("File '" + name + "' already exit!") // sic: scripts wait for these words
		if p.ask("Overwrite it? (y/n)") == "y" {
			break
		}
		for name = ""; name == "" && p.err == nil; {
			name = p.ask("Output filename?")
		}
	}
	return name
}

func printRPGSettings(f *rpgFlags, plan *rpgPlan, output string) error {
	var names, ratios []string
	for i, e := range plan.enzymes {
		quote, ratio := "'", "0"
		if strings.Contains(e.Name, quote) {
			quote = `"`
		}
		if i < len(plan.miscleavage) {
			if ratio = fmt.Sprint(plan.miscleavage[i]); !strings.ContainsAny(ratio, ".e") {
				ratio += ".0"
			}
		}
		names, ratios = append(names, quote+e.Name+quote), append(ratios, ratio)
	}
	mode := "sequential"
	if plan.concurrent {
		mode = "concurrent"
	}
	text := fmt.Sprintf("Input: %s\nEnzyme(s) used: [%s]\nMode: %s\nmiscleavage ratio: [%s]\n",
		f.input+f.sequence, strings.Join(names, ", "), mode, strings.Join(ratios, ", "))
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

func rpgSpec(f *rpgFlags, plan *rpgPlan) digest.Spec {
	spec := digest.Spec{
		Recipe: recipe.Recipe{
			Mixes: plan.mixes(), Missed: peptide.Unlimited, Specificity: peptide.Full, Seed: f.seed, MassType: peptide.Average, PKa: f.pKa,
		},
		Layout: rows.Layout{Columns: []string{column.Description, column.Enzyme, column.End, column.Length, column.Mass, column.PI, column.Sequence}},
		RPG:    &digest.RPG{Style: rpg.Style{Format: f.format}, Concurrent: plan.concurrent},
	}
	if f.mass == "mono" {
		spec.MassType = peptide.Monoisotopic
	}
	return spec
}
