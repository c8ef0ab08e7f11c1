package digestcmd

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	precursorjob "github.com/pepfleet/pepfleet/internal/job/precursors"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/pipeline/precursors"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// precursorsCommand has the flags of the command precursors.
type precursorsCommand struct {
	listFlags
	sources recipeflags.Sources
	unique  uniqueFlags
	output  string
	format  rows.Format
	layout  precursorlist.Layout
	decoys  decoy.Method
	count   bool
}

// Precursors returns the command precursors.
func Precursors(term *terminal.Terminal, configFile *config.File, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &precursorsCommand{layout: precursorlist.Plain}
	c.listFlags = listFlags{
		term: term, configFile: configFile, plugins: plugins, enzymes: enzymes, usualCharges: []int{2, 3}, collisionEnergy: 25,
	}
	cmd := &cobra.Command{
		Use:   "precursors [FILE... | - | -s SEQUENCE]",
		Short: "List the distinct precursors of proteomes, for a predictor or for Skyline",
		Long: `Digest FASTA files into one row for each distinct modified form and charge, with
its proteins. Rows are ordered by the mass of the unmodified peptide. The work
spills into --tmp-dir, so the list need not fit into memory.

A filter can test charge, mz, proteins, n_proteins, decoy, and any column of digest.`,
		Example: `  pepfleet precursors human.fasta -m 1 --min-length 7 --max-length 30 --fixed-mod Carbamidomethyl@C --count
  pepfleet precursors human.fasta --min-length 7 --max-length 30 --min-mz 400 --max-mz 1000 --layout koina -o koina.csv
  pepfleet precursors human.fasta --min-length 7 --blocking-mod GlyGly@K --filter 'peptidoform~GG\]' -o sites.tsv`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&c.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flagvalue.AddChoice(cmd, &c.layout, "layout", "", "the program that will read the list",
		precursorlist.Plain, precursorlist.Koina, precursorlist.PeptDeep, precursorlist.MS2PIP, precursorlist.Skyline)
	flagvalue.AddChoice(cmd, &c.format, "format", "f", "the plain layout's format, if not that of -o or tsv", rows.TSV, rows.CSV)
	config.CommandLineOnly(flags.Lookup("format")) // That of a configuration is for digests, which have more formats.
	flags.BoolVar(&c.count, "count", false, "print only the number of precursors")
	flagvalue.AddChoice(cmd, &c.decoys, "decoys", "", "add a decoy for each peptide, with both ends kept", decoy.Reversed, decoy.Shuffled)
	c.addIonFlags(cmd, "2,3")
	c.sources.Add(flags)
	c.unique.add(cmd)
	c.addDigestFlags(cmd)
	flags.Lookup("seed").Usage = "use the random seed `N` for --decoys and --miscleavage"
	// Every precursor has a charge of its own.
	flags.Lookup("score-charge").Hidden = true
	return cmd
}

func (c *precursorsCommand) run(ctx context.Context, paths []string) (err error) {
	defer c.fleet.Open(ctx)()
	s := &precursorsSettings{Unique: c.unique.resolve(), MinMZ: c.minMZ, MaxMZ: c.maxMZ, File: c.output}
	if s.Spec, err = c.spec(ctx); err != nil {
		return err
	}
	if s.Proteins, err = c.sources.Resolve(paths, c.term.Warn); err != nil {
		return err
	}
	if err := files.CheckFile(s.File, c.inputs(paths, c.sources.Lists)); err != nil {
		return err
	}
	return PrecursorsJob.Run(ctx, &c.fleet, s)
}

func (c *precursorsCommand) spec(ctx context.Context) (spec precursorjob.Spec, err error) {
	ions, err := c.resolveIons()
	if err != nil {
		return spec, err
	}
	spec = precursorjob.Spec{
		Charges: ions.charges, MinMZ: ions.minMZ, MaxMZ: ions.maxMZ, Decoys: c.decoys, List: ions.list, CountOnly: c.count,
	}
	extension, compression := output.SplitName(c.output)
	spec.Compression = compression
	separator, isTable := files.Separator(extension)
	if !isTable {
		return spec, usage.Errorf("cannot write %s: this command does not write .%s files; choose .tsv or .csv", c.output, extension)
	}
	var scores []column.Column
	if spec.Recipe, spec.Scoring, scores, err = c.resolveDigest(ctx, c.sources.Sequences, precursorjob.Columns{}); err != nil {
		return spec, err
	}
	spec.List.Layout, spec.List.Scores = c.layout, column.Names(scores)
	spec.List.CSV = c.format == rows.CSV || c.format == "" && separator == ','
	return spec, usage.Wrap(spec.List.Spell(spec.Recipe))
}

// PrecursorsJob is what the command precursors runs.
var PrecursorsJob = fleetflags.Command[*precursorsSettings]{Name: "precursors", Version: 1}

type precursorsSettings struct {
	Spec     precursorjob.Spec
	Unique   digest.Uniqueness
	Proteins recipeflags.Proteins
	// MinMZ and MaxMZ are those of the spec, as the user gave them.
	MinMZ, MaxMZ textvalue.Amount
	File         string
}

func (p *precursorsSettings) Paths() (inputs, outputs []*string) {
	return fleetflags.Each(p.Proteins.Paths), []*string{&p.File}
}

func (p *precursorsSettings) Plugins() []plugin.Ref {
	return append(plugin.RefsOf(p.Spec.Recipe), p.Spec.Scoring.ScorerRefs()...)
}

func (p *precursorsSettings) Run(ctx context.Context, session fleetflags.Session) (err error) {
	term := session.Term
	request := precursors.Request{Spec: p.Spec, Unique: p.Unique, Proteins: p.Proteins.Listed, TmpDir: session.TmpDir, Warn: term.Warn}
	if request.Sources, err = p.Proteins.Open(ctx, p.Spec.Recipe.Chemistry.LowerCase()); err != nil {
		return err
	}
	var summary precursors.Summary
	err = files.Write(p.File, p.Proteins.Paths, func(out io.Writer) error {
		if !files.IsStandardOutput(p.File) || p.Spec.CountOnly || !terminal.Is(os.Stdout) { // A bar would garble rows on the terminal.
			update, finish := term.Progress(precursors.ProgressSteps, "precursor")
			defer finish()
			request.Progress = update
		}
		summary, err = precursors.Run(ctx, session.Fleet(), request, out)
		return session.Approve(ctx, err)
	})
	if err != nil {
		return err
	}
	warnOfLayout(p.Spec.List.Layout, summary, term.Warn)
	term.Report(p.describe(summary, session.Elapsed()), countPrecursors(summary))
	return nil
}

func warnOfLayout(layout precursorlist.Layout, s precursors.Summary, warn func(string)) {
	if s.Inexpressible > 0 {
		warn(fmt.Sprintf("left out %s, since the layout %s", report.Counted(s.Inexpressible, "precursor"), layout.Limits()))
	}
	if s.BeyondProsit > 0 && layout == precursorlist.Koina {
		warn(fmt.Sprintf("the list has %s of over %d residues or %d charges, which Koina's Prosit models refuse; "+
			"see --max-length and --charge",
			report.Counted(s.BeyondProsit, "precursor"), precursorjob.PrositLength, precursorjob.PrositCharge))
	}
}

// describe returns the closing summary: the precursors, and then the digest that they come from.
func (p *precursorsSettings) describe(s precursors.Summary, took time.Duration) string {
	s.Digested.Massless = 0 // These are not kept here, and are counted below.
	lines := []string{report.Counted(s.Listed, "precursor") + " of " + recipeflags.DescribeDigest(s.DigestSpec, s.Digested, p.File, took)}
	for _, skipped := range []struct {
		n      int64
		reason string
	}{
		{s.Massless, "with B, X or Z, and so no mass"},
		{s.Repeated, "that an earlier channel has too"},
		{s.TooLow, "below m/z " + p.MinMZ.String()},
		{s.TooHigh, "above m/z " + p.MaxMZ.String()},
		{s.Filtered, "by --filter"},
		{s.Inexpressible, "that the layout cannot express"},
	} {
		if skipped.n > 0 {
			lines = append(lines, fmt.Sprintf("  skipped: %s %s", report.Counted(skipped.n, "precursor"), skipped.reason))
		}
	}
	if p.Spec.Decoys != decoy.None {
		lines = append(lines, fmt.Sprintf("  decoys:  %s; %s reshuffled and %s dropped, so as to equal no target and no other decoy",
			report.Counted(s.ListedDecoys, "precursor"), report.Counted(s.Decoys.Reshuffled, "sequence"), report.Count(s.Decoys.Dropped)))
	}
	return strings.Join(lines, "\n")
}
