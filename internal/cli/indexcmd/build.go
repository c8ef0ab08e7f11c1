package indexcmd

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
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

const (
	leastMemoryMB = 256
	// Of --memory, this much goes to the tasks, and this much to the heap with its garbage.
	taskShare, heapShare = 0.35, 0.62
)

type indexBuild struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags

	recipe    recipeflags.Recipe
	chemistry recipeflags.Chemistry
	fleet     fleetflags.Flags
	sources   recipeflags.Sources
	output    string
	ilEqual   bool
	decoys    decoy.Method
	memoryMB  textvalue.Count
}

func buildCommand(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &indexBuild{term: term, plugins: plugins, memoryMB: 512}
	cmd := &cobra.Command{
		Use:   "build FILE... -o DIR",
		Short: "Digest proteins into an index",
		Long: `Digest FASTA files into an index of their distinct peptides. The work spills into
DIR, so memory does not grow with the input. The same command, run again after
an interruption, keeps what was finished. Remote workers need --storage DIR.`,
		Example: `  pepfleet index build human.fasta.gz contaminants.fasta -m 2 --min-length 7 --max-length 50 -o peptides
  pepfleet index build proteome.fasta --il-equal --decoys reverse --fixed-mod Carbamidomethyl@C -o peptides
  pepfleet index build s3://lab/uniref.fasta --nats nats://127.0.0.1:4222 -o s3://lab/peptides`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&c.output, "output", "o", "", "write the index to `DIR` or s3://BUCKET/PREFIX; the same command resumes")
	flags.BoolVar(&c.ilEqual, "il-equal", false, "take I and L for one residue when peptides are compared")
	flagvalue.AddChoice(cmd, &c.decoys, "decoys", "", "add a decoy for each peptide, with both ends kept", decoy.Reversed, decoy.Shuffled).
		Aliases = map[string]decoy.Method{"reversed": decoy.Reversed, "shuffled": decoy.Shuffled}
	c.sources.Add(flags)
	c.recipe.Add(cmd, enzymes)
	c.chemistry.Add(flags)
	flags.Lookup("seed").Usage = "`N` that makes --decoys and --miscleavage repeatable"
	// These have no effect on an index. They are accepted so that the settings of a digest serve here too.
	for _, name := range []string{"pka", "variable-mod", "max-mods"} {
		flags.Lookup(name).Hidden = true
	}
	flags.Var(&c.memoryMB, "memory", "`MB` that each process may use; more lets more cores work at once")
	c.plugins.Add(flags)
	c.fleet.Add(cmd, c.term)
	return cmd
}

func (c *indexBuild) run(ctx context.Context, paths []string) error {
	began := time.Now()
	switch {
	case c.output == "" || c.output == "-":
		return usage.Errorf("an index is a folder: name it with -o DIR")
	case c.memoryMB < leastMemoryMB:
		return usage.Errorf("--memory is in MB, and must be at least %d", leastMemoryMB)
	}
	defer c.fleet.Open(ctx)()
	job, err := c.job(ctx, paths)
	if err != nil {
		return err
	}
	memory := float64(c.memoryMB) * 1e6
	job.Budget = int64(taskShare * memory)
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(heapShare * memory))
	}
	c.fleet.Workers = min(c.fleet.Workers, job.UsefulSlots())
	const steps = 1000
	update, finishProgress := c.term.Progress(steps, "peptide")
	if update != nil {
		job.Progress = func(share float64, peptides int64) { update(int64(share*steps), peptides) }
	}
	c.fleet.Storage = storage.Roots{c.output}
	summary, err := job.Run(ctx, c.fleet.Fleet(c.plugins.Host))
	finishProgress()
	if err != nil {
		return err
	}
	c.term.WarnAll(summary.Warnings)
	c.term.Notef("%s", describeBuild(job.Settings.Recipe, summary, job.Input.Counts, c.output, time.Since(began)))
	return nil
}

func (c *indexBuild) job(ctx context.Context, paths []string) (*index.Job, error) {
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return nil, err
	}
	r, err := c.recipe.Resolve(ctx)
	if err != nil {
		return nil, err
	}
	if r.Chemistry, _, r.Scheme, err = c.chemistry.Resolve(); err != nil {
		return nil, err
	}
	if err := c.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return nil, err
	}
	job := &index.Job{Settings: pepindex.SettingsOf(r), Location: c.output, Input: &proteome.Input{Warn: c.term.Warn}}
	job.Settings.ILEqual = c.ilEqual
	job.Settings.Decoys = c.decoys
	if err := job.Settings.Check(); err != nil {
		return nil, usage.Wrap(err)
	}
	warnOfUnindexedMods(r, c.term.Warn)
	job.Input.LowerCase = r.Chemistry.LowerCase()
	job.Input.Sources, job.Input.Only, err = c.sources.Read(ctx, paths, job.Input.LowerCase, c.term.Warn)
	return job, err
}

func warnOfUnindexedMods(r recipe.Recipe, warn func(string)) {
	if slices.ContainsFunc(r.Scheme.Rules, func(rule chem.Rule) bool { return rule.Variable }) {
		warn("--variable-mod has no effect on an index, which has each sequence once, with its fixed modifications")
	}
	for _, e := range r.Enzymes() {
		if e.EndMod != "" {
			warn(fmt.Sprintf("the masses of the index leave out %s of %s, which depends on where a peptide lies in its protein",
				e.EndMod, e.Name))
		}
	}
}

// describeBuild is the closing summary: that of a digest with distinct peptides, and more.
func describeBuild(r recipe.Recipe, s index.Summary, read proteome.Counts, output string, took time.Duration) string {
	asDigest := digest.Summary{
		Counts: proteome.Counts{Proteins: s.Proteins, Residues: s.Residues, Empty: read.Empty, Unlisted: s.Unlisted},
		Tally:  s.Digested,
	}
	asDigest.Peptides, asDigest.Massless = s.Peptides, s.Massless
	lines := []string{
		strings.Replace(recipeflags.DescribeDigest(digest.Spec{Recipe: r}, asDigest, output, took), "peptide", "distinct peptide", 1),
		fmt.Sprintf("  unique:  %s in one protein only", report.Counted(s.Unique, "peptide")),
	}
	if s.Settings.Decoys != decoy.None {
		lines = append(lines, fmt.Sprintf("  decoys:  %s; %d reshuffled and %d dropped, so as to equal no target and no other decoy",
			report.Counted(s.Decoys.Made, "peptide"), s.Decoys.Reshuffled, s.Decoys.Dropped))
	}
	switch {
	case s.Made == 0:
		lines = append(lines, "  resumed: the index was already complete")
	case s.Kept > 0:
		lines = append(lines, fmt.Sprintf("  resumed: %s of an earlier run kept", report.Counted(s.Kept, "finished task")))
	}
	return strings.Join(lines, "\n")
}
