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
	"github.com/pepfleet/pepfleet/internal/hugepage"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

const (
	leastMemoryMB = 256
	// Huge pages repay their setting up from this size of input on.
	leastInputForHugePages = 256 << 10
	// mostPreparedHeap is more than the index of a proteome needs. A longer build hardly notices its page faults.
	mostPreparedHeap = 256e6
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
	flags.BoolVar(&c.ilEqual, "il-equal", false, "treat I and L as the same residue when peptides are compared")
	flagvalue.AddChoice(cmd, &c.decoys, "decoys", "", "add a decoy for each peptide, with both ends kept", decoy.Reversed, decoy.Shuffled)
	c.sources.Add(flags)
	c.recipe.Add(cmd, enzymes)
	c.chemistry.Add(flags)
	flags.Lookup("seed").Usage = "use the random seed `N` for --decoys and --miscleavage"
	// These have no effect on an index. They are accepted so that the settings of a digest serve here too.
	for _, name := range []string{"pka", "variable-mod", "max-mods"} {
		flags.Lookup(name).Hidden = true
	}
	flags.Var(&c.memoryMB, "memory", "let each process use `MB` megabytes; more lets more cores work at once")
	c.plugins.Add(flags)
	c.fleet.AddDetachable(cmd, c.term)
	return cmd
}

func (c *indexBuild) run(ctx context.Context, paths []string) (err error) {
	switch {
	case c.output == "" || c.output == "-":
		return usage.Errorf("an index is a folder: name it with -o DIR")
	case c.memoryMB < leastMemoryMB:
		return usage.Errorf("--memory is in MB, and must be at least %d", leastMemoryMB)
	}
	defer c.fleet.Open(ctx)()
	s := &buildSettings{MemoryMB: int(c.memoryMB), Dir: c.output}
	if s.Index, err = c.indexSettings(ctx); err != nil {
		return err
	}
	if s.Proteins, err = c.sources.Resolve(paths, c.term.Warn); err != nil {
		return err
	}
	return BuildJob.Run(ctx, &c.fleet, s)
}

func (c *indexBuild) indexSettings(ctx context.Context) (s pepindex.Settings, err error) {
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return s, err
	}
	r, err := c.recipe.Resolve(ctx)
	if err != nil {
		return s, err
	}
	if r.Chemistry, _, r.Scheme, err = c.chemistry.Resolve(); err != nil {
		return s, err
	}
	if err := c.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return s, err
	}
	s = pepindex.SettingsOf(r)
	s.ILEqual = c.ilEqual
	s.Decoys = c.decoys
	if err := s.Check(); err != nil {
		return s, usage.Wrap(err)
	}
	warnOfUnindexedMods(r, c.term.Warn)
	return s, nil
}

// BuildJob is what the command index build runs.
var BuildJob = fleetflags.Command[*buildSettings]{Name: "index build", Version: 1}

type buildSettings struct {
	Index    pepindex.Settings
	Proteins recipeflags.Proteins
	MemoryMB int
	Dir      string
}

func (s *buildSettings) Paths() (inputs, outputs []*string) {
	return fleetflags.Each(s.Proteins.Paths), []*string{&s.Dir}
}

func (s *buildSettings) Plugins() []plugin.Ref { return plugin.RefsOf(s.Index.Recipe) }

func (s *buildSettings) Run(ctx context.Context, session fleetflags.Session) (err error) {
	term := session.Term
	input := &proteome.Input{Options: proteome.Options{LowerCase: s.Index.Chemistry.LowerCase(), Only: s.Proteins.Listed}, Warn: term.Warn}
	if input.Sources, err = s.Proteins.Open(ctx, input.LowerCase); err != nil {
		return err
	}
	memory := float64(s.MemoryMB) * 1e6
	job := &index.Job{Settings: s.Index, Input: input, Location: s.Dir, Budget: int64(taskShare * memory)}
	// The limit is that of a whole process, and a worker has other jobs too.
	if os.Getenv("GOMEMLIMIT") == "" && !session.IsDetached() {
		if proteome.TotalSize(input.Sources) >= leastInputForHugePages {
			hugepage.PrepareHeap(int(min(heapShare*memory, mostPreparedHeap)))
		}
		debug.SetMemoryLimit(int64(heapShare * memory))
	}
	session.LimitWorkers(job.UsefulSlots())
	const steps = 1000
	update, finishProgress := term.Progress(steps, "peptide")
	if update != nil {
		job.Progress = func(share float64, peptides int64) { update(int64(share*steps), peptides) }
	}
	summary, err := job.Run(ctx, session.Fleet(s.Dir))
	finishProgress()
	if err != nil {
		return err
	}
	term.WarnAll(summary.Warnings)
	term.Report(describeBuild(s.Index.Recipe, summary, input.Counts, s.Dir, session.Elapsed()), countBuild(summary, input.Counts))
	return nil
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
	asDigest := digestOf(s, read)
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
