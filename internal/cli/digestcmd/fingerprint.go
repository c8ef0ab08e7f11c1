package digestcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide/pmf"
	"github.com/pepfleet/pepfleet/internal/pipeline/fingerprint"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// These bound --ppm and --max-offset, and with them the number of offsets that are tried.
const leastPPM, mostPPM = 0.1, 5000

type fingerprintCommand struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags
	enzymes *recipeflags.Enzymes

	settings          fingerprint.Settings
	databases, listed textvalue.Files
	output, matches   string
	recipe            recipeflags.Recipe
	mods              modFlags
	fleet             fleetflags.Flags
	// digestFlags are those that an index has settled already.
	digestFlags []*pflag.Flag
}

// Fingerprint returns the command fingerprint.
func Fingerprint(term *terminal.Terminal, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &fingerprintCommand{term: term, plugins: plugins, enzymes: enzymes}
	c.settings = fingerprint.Settings{Settings: pmf.Settings{TolPPM: 50, MaxOffsetPPM: 300}, Top: 10}
	cmd := &cobra.Command{
		Use:   "fingerprint PEAKS... --fasta FILE|INDEX",
		Short: "Find the protein that gives a list of peptide masses",
		Long: `Rank the proteins of a database for each list of peaks. PEAKS has one monoisotopic
[M+H]+ on each line, with or without an intensity. A protein is found if its expect
is below 0.05. If none is, an error of calibration is looked for and removed.

Columns: list rank protein matched coverage offset_ppm expect`,
		Example: `  pepfleet fingerprint spot7.txt --fasta yeast.fasta -m 1 --fixed-mod Carbamidomethyl@C
  pepfleet fingerprint spots/*.txt --fasta peptides --ppm 20 --top 1 --matches peptides.tsv`,
		RunE: func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.recipe.Add(cmd, enzymes)
	c.mods.add(flags)
	flags.Var(&c.listed, "proteins", "search only the proteins listed in `FILE`; repeatable")
	flags.VisitAll(func(flag *pflag.Flag) { c.digestFlags = append(c.digestFlags, flag) })
	flags.Var(&c.databases, "fasta", "search the proteins of `FILE`, or of an index; repeatable")
	flags.Var((*textvalue.Amount)(&c.settings.TolPPM), "ppm", "how near a peak must be to a peptide, in parts per million")
	flags.Var((*textvalue.Amount)(&c.settings.MaxOffsetPPM), "max-offset", "look for errors of calibration up to `PPM`; 0 for none")
	flags.Var((*textvalue.Count)(&c.settings.Top), "top", "write the best N proteins of each list")
	flags.StringVarP(&c.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	flags.StringVar(&c.matches, "matches", "", "write the matched peptides of those proteins to `FILE`")
	plugins.Add(flags)
	c.fleet.AddDetachable(cmd, term)
	return cmd
}

func (c *fingerprintCommand) run(ctx context.Context, paths []string) error {
	if len(paths) == 0 && files.StdinIsRedirected() {
		paths = []string{"-"}
	}
	if err := c.check(paths); err != nil {
		return err
	}
	all, err := c.readLists(ctx, paths)
	if err != nil {
		return err
	}
	inputs := slices.Concat(paths, c.databases, c.listed, c.enzymes.Files, c.mods.files())
	if err := cmp.Or(files.CheckFile(c.output, inputs), files.CheckFile(c.matches, inputs)); err != nil {
		return err
	}
	s := &fingerprintSettings{Search: c.settings, Lists: all, File: c.output, Matches: c.matches}
	searchesIndex := slices.ContainsFunc(c.databases, func(location string) bool { return isIndex(ctx, location) })
	if searchesIndex {
		s.Index, err = c.index()
	} else {
		defer c.fleet.Open(ctx)()
		s.Recipe, s.Proteins, err = c.digest(ctx)
	}
	if err != nil {
		return err
	}
	return FingerprintJob.Run(ctx, &c.fleet, s)
}

func (c *fingerprintCommand) check(paths []string) error {
	if err := cmp.Or(files.CheckTSV("fingerprint", c.output), files.CheckTSV("fingerprint", c.matches)); err != nil {
		return err
	}
	switch s := c.settings; {
	case len(paths) == 0:
		return usage.Errorf(`no input: name a file of peaks, or "-" for standard input`)
	case c.databases == nil:
		return usage.Errorf("fingerprint needs the proteins to search: --fasta FILE, or --fasta INDEX")
	case s.TolPPM < leastPPM || s.TolPPM > mostPPM:
		return usage.Errorf("--ppm must be from %g to %d; its unit is parts per million, not daltons", leastPPM, mostPPM)
	case s.MaxOffsetPPM > mostPPM:
		return usage.Errorf("--max-offset must be at most %d ppm", mostPPM)
	case s.Top == 0:
		return usage.Errorf("--top must be at least 1")
	case c.matches != "" && files.AreSame(c.matches, c.output):
		return usage.Errorf("--matches needs a file of its own")
	}
	return nil
}

func (c *fingerprintCommand) readLists(ctx context.Context, paths []string) (all []fingerprint.List, err error) {
	for _, path := range paths {
		read, err := files.ReadPeaks(ctx, path)
		if err != nil {
			return nil, err
		}
		named, err := fingerprint.NewLists(path, read, c.settings)
		if err != nil {
			return nil, err
		}
		all = append(all, named...)
	}
	return all, nil
}

// isIndex reports whether a value of --fasta is a folder, here or in S3.
func isIndex(ctx context.Context, location string) bool {
	if info, err := os.Stat(location); err == nil {
		return info.IsDir()
	}
	_, err := proteome.File(ctx, strings.TrimSuffix(location, "/")+"/"+pepindex.ManifestName)
	return err == nil
}

// index returns the location of the index that --fasta names.
func (c *fingerprintCommand) index() (string, error) {
	if len(c.databases) > 1 {
		return "", usage.Errorf("an index must be the only --fasta; build it from all the files")
	}
	for _, flag := range c.digestFlags {
		if config.IsTyped(flag) {
			c.term.Warn(fmt.Sprintf("--%s has no effect: the index %s decides the peptides", flag.Name, c.databases[0]))
		}
	}
	return c.databases[0], nil
}

// digest returns the digest that gives the peptides.
func (c *fingerprintCommand) digest(ctx context.Context) (r recipe.Recipe, proteins recipeflags.Proteins, err error) {
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return r, proteins, err
	}
	if r, err = c.recipe.Resolve(ctx); err != nil {
		return r, proteins, err
	}
	if err := c.mods.applyTo(&r, nil); err != nil {
		return r, proteins, err
	}
	recipeflags.WarnOfHiddenForms(r.Scheme, c.term.Warn)
	if err := c.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return r, proteins, err
	}
	sources := recipeflags.Sources{Lists: c.listed}
	proteins, err = sources.Resolve(c.databases, c.term.Warn)
	return r, proteins, err
}

// FingerprintJob is what the command fingerprint runs.
var FingerprintJob = fleetflags.Command[*fingerprintSettings]{Name: "fingerprint", Version: 1}

type fingerprintSettings struct {
	Search fingerprint.Settings
	Lists  []fingerprint.List
	// The peptides are those of Index, or else those that Recipe makes of Proteins.
	Index    string
	Recipe   recipe.Recipe
	Proteins recipeflags.Proteins
	// Matches is empty if the matched peptides are not wanted.
	File, Matches string
}

func (s *fingerprintSettings) Paths() (inputs, outputs []*string) {
	outputs = []*string{&s.File}
	if s.Matches != "" {
		outputs = append(outputs, &s.Matches)
	}
	return append(fleetflags.Each(s.Proteins.Paths), &s.Index), outputs
}

func (s *fingerprintSettings) Plugins() []plugin.Ref { return plugin.RefsOf(s.Recipe) }

func (s *fingerprintSettings) Run(ctx context.Context, session fleetflags.Session) error {
	var verdicts []fingerprint.Verdict
	err := files.WriteCompressed(s.File, s.Proteins.Paths, func(hits io.Writer) error {
		return files.WriteIf(s.Matches != "", s.Matches, s.Proteins.Paths, func(matches io.Writer) error {
			db, err := s.database(ctx, session)
			if err != nil {
				return err
			}
			verdicts, err = fingerprint.Search(ctx, db, s.Lists, s.Search, hits, matches)
			return session.Approve(ctx, err)
		})
	})
	if err != nil {
		return err
	}
	for _, v := range verdicts {
		reportVerdict(session.Term, v)
	}
	return nil
}

func (s *fingerprintSettings) database(ctx context.Context, session fleetflags.Session) (*fingerprint.Database, error) {
	masses := fingerprint.RangeOf(s.Lists, s.Search)
	if s.Index != "" {
		return fingerprint.ReadIndex(ctx, s.Index, masses, session.Term.Warn)
	}
	sources, err := s.Proteins.Open(ctx, "")
	if err != nil {
		return nil, err
	}
	options := proteome.Options{LowerCase: s.Recipe.Chemistry.LowerCase(), Only: s.Proteins.Listed}
	in := &proteome.Input{Sources: sources, Options: options, Warn: session.Term.Warn}
	return fingerprint.Digest(ctx, session.Fleet(), s.Recipe, in, masses)
}

func reportVerdict(term *terminal.Terminal, v fingerprint.Verdict) {
	peaks := report.Counted(len(v.Peaks), "peak")
	if v.Merged > 0 {
		peaks += fmt.Sprintf(" (and %d more that repeat one)", v.Merged)
	}
	var note string
	switch {
	case v.IfNeutral != "":
		term.Warn(fmt.Sprintf("%s: no protein fits, but %s does if the peaks are neutral masses; they must be [M+H]+, so add 1.00728",
			v.Name, v.IfNeutral))
		term.Summary.Count(countVerdict(v))
		return
	case v.Protein == "":
		note = fmt.Sprintf("%s: no protein is significant for its %s", v.Name, peaks)
	case v.Recalibrated:
		note = fmt.Sprintf("%s: %s matches %d of %s, once an offset of %.0f ppm is removed",
			v.Name, v.Protein, v.Matched, peaks, v.OffsetPPM)
	default:
		note = fmt.Sprintf("%s: %s matches %d of %s", v.Name, v.Protein, v.Matched, peaks)
	}
	term.Report(note, countVerdict(v))
}
