package digestcmd

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/scoreflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/survey"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// digestCommand has the flags of the command digest.
type digestCommand struct {
	term    *terminal.Terminal
	plugins *pluginflags.Flags

	sources recipeflags.Sources
	recipe  recipeflags.Recipe
	mods    modFlags
	output  rowFlags
	count   bool
	index   indexFlags
	unique  uniqueFlags
	scores  scoreflags.Flags
	fleet   fleetflags.Flags
}

// Digest returns the command digest.
func Digest(term *terminal.Terminal, configFile *config.File, plugins *pluginflags.Flags, enzymes *recipeflags.Enzymes) *cobra.Command {
	c := &digestCommand{term: term, plugins: plugins}
	cmd := &cobra.Command{
		Use:   "digest [FILE... | - | -s SEQUENCE]",
		Short: "Digest proteins into peptides",
		Long: `Digest FASTA or FASTQ files, plain or compressed, into one row for each peptide.
"-" reads standard input. Positions count from 1 and include both ends; masses
are neutral. Rows are ordered by protein, enzyme, start, end and modified form.

Columns: ` + strings.Join(column.DigestTable.Names(), " "),
		Example: `  pepfleet digest proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides.tsv
  pepfleet digest -s MKWVTFISLLLLFSSAYSRGVFRR -e chymotrypsin --columns sequence,mass,pi
  pepfleet digest proteome.fasta -e trypsin -e glu-c --mode concurrent -o peptides.fasta.gz
  pepfleet digest proteome.fasta --fixed-mod Carbamidomethyl@C --variable-mod Oxidation@M
  pepfleet digest proteome.fasta -e unspecific --min-length 8 --max-length 11 --count
  pepfleet digest proteome.fasta --index peptides --unique --proteins targets.txt
  pepfleet digest proteome.fasta --nats nats://127.0.0.1:4222 -o peptides.csv
  pepfleet digest uniprot.fasta --nats nats://127.0.0.1:4222 --parts s3://lab/peptides -f parquet`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			return c.run(cmd.Context(), paths, append([]string{configFile.Path}, enzymes.Files...))
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.sources.Add(flags)
	c.recipe.Add(cmd, enzymes)
	c.mods.add(flags)
	c.mods.addLabelFlags(cmd)
	c.output.add(cmd)
	flags.BoolVar(&c.count, "count", false, "print only the number of rows")
	c.unique.add(cmd)
	c.index.add(flags)
	c.scores.Add(flags, plugins)
	plugins.Add(flags)
	c.fleet.AddDetachable(cmd, term)
	return cmd
}

// run digests the files at paths. The output may replace neither those nor the settingsFiles.
func (c *digestCommand) run(ctx context.Context, paths, settingsFiles []string) (err error) {
	defer c.fleet.Open(ctx)()
	s := &digestSettings{File: c.output.File, Parts: c.output.parts, IndexName: c.index.location}
	if s.Spec, err = c.spec(ctx); err != nil {
		return err
	}
	if s.Proteins, err = c.sources.Resolve(paths, c.term.Warn); err != nil {
		return err
	}
	inputs := slices.Concat(paths, settingsFiles, c.sources.Lists, c.mods.files(), c.index.files)
	if err := files.CheckFile(s.File, inputs); err != nil {
		return err
	}
	return DigestJob.Run(ctx, &c.fleet, s)
}

// spec checks the flags, and turns them into the spec of a job. Each step reads what those before it have set.
func (c *digestCommand) spec(ctx context.Context) (spec digest.Spec, err error) {
	spec.CountOnly = c.count
	spec.Unique = c.unique.resolve()
	if err := c.fleet.Prepare(ctx, c.plugins); err != nil {
		return spec, err
	}
	if spec.Recipe, err = c.recipe.Resolve(ctx); err != nil {
		return spec, err
	}
	if err := c.mods.applyTo(&spec.Recipe, c.sources.Sequences); err != nil {
		return spec, err
	}
	recipeflags.WarnOfHiddenForms(spec.Scheme, c.term.Warn)
	if spec.Index, err = c.index.open(ctx, spec.Recipe, c.term.Warn); err != nil {
		return spec, err
	}
	var ofIndex []string
	if spec.Index != nil {
		ofIndex = []string{column.NProteins}
	}
	var scoreColumns []column.Column
	if spec.Settings, scoreColumns, err = c.scores.Resolve(ctx, column.DigestTable, ofIndex...); err != nil {
		return spec, err
	}
	if err := c.plugins.CheckOptionsHaveOwners(ctx); err != nil {
		return spec, err
	}
	err = c.output.applyTo(&spec, scoreColumns)
	return spec, err
}

// DigestJob is what the command digest runs.
var DigestJob = fleetflags.Command[*digestSettings]{Name: "digest", Version: 1}

type digestSettings struct {
	Spec     digest.Spec
	Proteins recipeflags.Proteins
	// The rows go to Parts, or else to File, or else to standard output.
	Parts, File string
	// IndexName is the location of the spec's index, as the user wrote it.
	IndexName string
}

func (s *digestSettings) Paths() (inputs, outputs []*string) {
	inputs = fleetflags.Each(s.Proteins.Paths)
	if s.Spec.Index != nil {
		inputs = append(inputs, &s.Spec.Index.Location)
	}
	if s.Parts != "" {
		return inputs, []*string{&s.Parts}
	}
	return inputs, []*string{&s.File}
}

func (s *digestSettings) Plugins() []plugin.Ref { return s.Spec.Plugins() }

func (s *digestSettings) Run(ctx context.Context, session fleetflags.Session) (err error) {
	term := session.Term
	job := &digest.Job{Spec: s.Spec, Proteins: s.Proteins.Listed, Warn: term.Warn, TmpDir: session.TmpDir}
	if job.Sources, err = s.Proteins.Open(ctx, s.Spec.Chemistry.LowerCase()); err != nil {
		return err
	}
	summary, err := s.write(ctx, session, job)
	if err != nil {
		return err
	}
	warnOfForeignPeptides(summary.Foreign, s.IndexName, term.Warn)
	term.Report(recipeflags.DescribeDigest(job.Spec, summary, s.File+s.Parts, session.Elapsed()), recipeflags.CountDigest(summary))
	return nil
}

// write runs the job into parts, a file or standard output.
func (s *digestSettings) write(ctx context.Context, session fleetflags.Session, job *digest.Job) (summary digest.Summary, err error) {
	rowsAreShown := s.Parts == "" && files.IsStandardOutput(s.File) && !s.Spec.CountOnly && terminal.Is(os.Stdout)
	if !rowsAreShown { // A bar would garble them.
		update, finish := session.Term.Progress(proteome.TotalSize(job.Sources), "peptide")
		defer finish()
		job.Progress = update
	}
	var locations []string
	if s.Spec.Index != nil {
		locations = append(locations, s.Spec.Index.Location)
	}
	if s.Parts != "" {
		fleet := session.Fleet(slices.Concat(locations, []string{s.Parts}, proteome.Locations(job.Sources))...)
		return job.WriteParts(ctx, fleet, survey.On(fleet), s.Parts)
	}
	err = files.Write(s.File, s.Proteins.Paths, func(out io.Writer) error {
		job.Output = out
		summary, err = job.Run(ctx, session.Fleet(locations...))
		return session.Approve(ctx, err)
	})
	return summary, err
}
