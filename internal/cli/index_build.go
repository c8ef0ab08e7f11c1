package cli

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	leastMemoryMB = 256
	// Of --memory, this much goes to the tasks, and this much to the heap with its garbage.
	taskShare, heapShare = 0.35, 0.62
)

type indexBuildFlags struct {
	recipe    recipeflags.Recipe
	chemistry recipeflags.Chemistry
	fleet     fleetflags.Flags
	sources   recipeflags.Sources
	output    string
	ilEqual   bool
	decoys    decoy.Method
	memoryMB  flagvalue.Count
}

func (a *app) indexBuildCommand() *cobra.Command {
	f := indexBuildFlags{memoryMB: 512}
	cmd := &cobra.Command{
		Use:   "build FILE... -o DIR",
		Short: "Digest proteins into an index",
		Long: `Digest FASTA files into an index of their distinct peptides. The work spills into
DIR, so memory does not grow with the input. The same command, run again after
an interruption, keeps what was finished. Remote workers need --storage DIR.`,
		Example: `  pepfleet index build human.fasta.gz contaminants.fasta -m 2 --min-length 7 --max-length 50 -o peptides
  pepfleet index build proteome.fasta --il-equal --decoys reverse --fixed-mod Carbamidomethyl@C -o peptides
  pepfleet index build s3://lab/uniref.fasta --nats nats://127.0.0.1:4222 -o s3://lab/peptides`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.buildIndex(cmd.Context(), &f, paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write the index to `DIR` or s3://BUCKET/PREFIX; the same command resumes")
	flags.BoolVar(&f.ilEqual, "il-equal", false, "take I and L for one residue when peptides are compared")
	flagvalue.AddChoice(cmd, &f.decoys, "decoys", "", "add a decoy for each peptide, with both ends kept", decoy.Reversed, decoy.Shuffled).
		Aliases = map[string]decoy.Method{"reversed": decoy.Reversed, "shuffled": decoy.Shuffled}
	f.sources.Add(flags)
	f.recipe.Add(cmd, a.enzymes)
	f.chemistry.Add(flags)
	flags.Lookup("seed").Usage = "`N` that makes --decoys and --miscleavage repeatable"
	for _, idle := range []string{"pka", "variable-mod", "max-mods"} { // taken, so that digest's settings serve here too
		flags.Lookup(idle).Hidden = true
	}
	flags.Var(&f.memoryMB, "memory", "`MB` that each process may use; more lets more cores work at once")
	a.plugins.Add(flags)
	f.fleet.Add(cmd, a.term)
	return cmd
}

func (a *app) buildIndex(ctx context.Context, f *indexBuildFlags, paths []string) error {
	began := time.Now()
	switch {
	case f.output == "" || f.output == "-":
		return usage.Errorf("an index is a folder: name it with -o DIR")
	case f.memoryMB < leastMemoryMB:
		return usage.Errorf("--memory is in MB, and must be at least %d", leastMemoryMB)
	}
	defer f.fleet.Open(ctx)()
	spec, job, err := a.indexJob(ctx, f, paths)
	if err != nil {
		return err
	}
	memory := float64(f.memoryMB) * 1e6
	if job.Budget = int64(taskShare * memory); os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(heapShare * memory))
	}
	f.fleet.Workers = min(f.fleet.Workers, job.UsefulSlots())
	const steps = 1000
	update, finishProgress := a.term.Progress(steps, "peptide")
	if update != nil {
		job.Progress = func(share float64, peptides int64) { update(int64(share*steps), peptides) }
	}
	f.fleet.Storage = storage.Roots{f.output}
	summary, err := job.Run(ctx, f.fleet.Fleet(a.plugins.Host))
	finishProgress()
	if err != nil {
		return err
	}
	for _, warning := range summary.Warnings {
		a.term.Warn(warning)
	}
	a.term.Notef("%s", describeIndex(spec, summary, job.Input.Counts, f.output, time.Since(began)))
	return nil
}

func (a *app) indexJob(ctx context.Context, f *indexBuildFlags, paths []string) (spec digest.Spec, job *index.Job, err error) {
	if err := f.fleet.Check(); err != nil {
		return spec, nil, err
	}
	if err := a.plugins.Open(ctx, f.fleet.TmpDir); err != nil {
		return spec, nil, err
	}
	if spec.Recipe, err = f.recipe.Spec(ctx); err != nil {
		return spec, nil, err
	}
	if spec.Chemistry, _, spec.Scheme, err = f.chemistry.Resolve(); err != nil {
		return spec, nil, err
	}
	if err := a.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return spec, nil, err
	}
	job = &index.Job{Settings: pepindex.SettingsOf(spec.Recipe), Location: f.output, Input: &proteome.Input{Warn: a.term.Warn}}
	job.Settings.ILEqual, job.Settings.Decoys = f.ilEqual, f.decoys
	if err := job.Settings.Check(); err != nil {
		return spec, nil, usage.Wrap(err)
	}
	a.warnOfUnindexedMods(spec)
	job.Input.LowerCase = spec.Chemistry.LowerCase()
	job.Input.Sources, job.Input.Only, err = f.sources.Read(ctx, paths, job.Input.LowerCase)
	return spec, job, err
}

func (a *app) warnOfUnindexedMods(spec digest.Spec) {
	if slices.ContainsFunc(spec.Scheme.Rules, func(rule chem.Rule) bool { return rule.Variable }) {
		a.term.Warn("--variable-mod has no effect on an index, which has each sequence once, with its fixed modifications")
	}
	for _, e := range slices.Concat(spec.Mixes...) {
		if e.EndMod != "" {
			a.term.Warn(fmt.Sprintf("the masses of the index leave out %s of %s, which depends on where a peptide lies in its protein", e.EndMod, e.Name))
		}
	}
}

// describeIndex is the closing summary: that of a digest with distinct peptides, and more.
func describeIndex(spec digest.Spec, s index.Summary, read proteome.Counts, output string, took time.Duration) string {
	as := digest.Summary{Tally: s.Digested}
	as.Peptides, as.Massless = s.Peptides, s.Massless
	as.Proteins, as.Residues, as.Empty, as.Unlisted = s.Proteins, s.Residues, read.Empty, s.Unlisted
	lines := []string{
		strings.Replace(recipeflags.DescribeDigest(spec, as, output, took), "peptide", "distinct peptide", 1),
		fmt.Sprintf("  unique:  %s in one protein only", report.Counted(s.Unique, "peptide")),
	}
	if s.Settings.Decoys != decoy.None {
		lines = append(lines, describeDecoys(s.Counts))
	}
	switch {
	case s.Made == 0:
		lines = append(lines, "  resumed: the index was already complete")
	case s.Kept > 0:
		lines = append(lines, fmt.Sprintf("  resumed: %s of an earlier run kept", report.Counted(s.Kept, "finished task")))
	}
	return strings.Join(lines, "\n")
}

func describeDecoys(c pepindex.Counts) string {
	return fmt.Sprintf("  decoys:  %s; %d reshuffled and %d dropped, so as to equal no target and no other decoy",
		report.Counted(c.Decoys.Made, "peptide"), c.Decoys.Reshuffled, c.Decoys.Dropped)
}
