package cli

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/survey"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

type digestFlags struct {
	recipe  recipeflags.Recipe
	mods    modFlags
	scores  scoreFlags
	index   digestIndexFlags
	fleet   fleetflags.Flags
	sources recipeflags.Sources
	output  rowFlags
	count   bool
}

func (a *app) digestCommand() *cobra.Command {
	var f digestFlags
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
		RunE: func(cmd *cobra.Command, paths []string) error { return a.digest(cmd.Context(), &f, paths) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.sources.Add(flags)
	f.recipe.Add(cmd, a.enzymes)
	f.mods.add(flags)
	f.output.add(cmd)
	flags.BoolVar(&f.count, "count", false, "print only the number of rows")
	f.index.add(flags)
	f.scores.add(flags)
	a.plugins.Add(flags)
	f.fleet.Add(cmd, a.term)
	return cmd
}

func (a *app) digest(ctx context.Context, f *digestFlags, paths []string) error {
	began := time.Now()
	defer f.fleet.Open(ctx)()
	job, err := a.digestJob(ctx, f, paths)
	if err != nil {
		return err
	}
	finishProgress := func() {}
	if f.output.named() || f.count || !terminal.Is(os.Stdout) { // a bar would garble rows on the terminal
		job.Progress, finishProgress = a.term.Progress(proteome.TotalSize(job.Sources), "peptide")
	}
	var summary digest.Summary
	if f.output.parts != "" {
		f.fleet.Storage = append(append(f.fleet.Storage, f.output.parts), proteome.Locations(job.Sources)...)
		fleet := f.fleet.Fleet(a.plugins.Host)
		summary, err = job.WriteParts(ctx, fleet, survey.On(fleet), f.output.parts)
	} else {
		summary, err = a.digestToFile(ctx, f, job, paths)
	}
	if finishProgress(); err != nil {
		return err
	}
	a.warnOfForeignPeptides(f.index.location, summary.Foreign)
	a.term.Notef("%s", describeDigest(job.Spec, summary, f.output.File+f.output.parts, time.Since(began)))
	return nil
}

func (a *app) digestToFile(ctx context.Context, f *digestFlags, job *digest.Job, paths []string) (summary digest.Summary, err error) {
	out, err := files.Create(f.output.File, append(slices.Concat(paths, f.index.files), f.sources.List, f.mods.knownFile, f.mods.chemistry.Catalog.UnimodFile, a.enzymes.File, a.config.Path))
	if err != nil {
		return summary, err
	}
	defer out.Discard()
	job.Output = out
	if summary, err = job.Run(ctx, f.fleet.Fleet(a.plugins.Host)); err != nil {
		return summary, err
	}
	return summary, out.Commit()
}

func (a *app) digestJob(ctx context.Context, f *digestFlags, paths []string) (job *digest.Job, err error) {
	job = &digest.Job{Warn: a.term.Warn}
	if err := f.fleet.Check(); err != nil {
		return nil, err
	}
	if err := a.plugins.Open(ctx, f.fleet.TmpDir); err != nil {
		return nil, err
	}
	if job.Spec.Recipe, err = f.recipe.Spec(ctx); err != nil {
		return nil, err
	}
	if err := f.mods.settle(&job.Spec, f.sources.Sequences); err != nil {
		return nil, err
	}
	if err := a.useIndex(ctx, f, &job.Spec); err != nil {
		return nil, err
	}
	scores, err := f.scores.settle(ctx, a.plugins, &job.Spec)
	if err == nil {
		err = a.plugins.CheckOptionsHaveOwners(ctx)
	}
	if err != nil {
		return nil, err
	}
	job.Spec.CountOnly = f.count
	if err := f.output.settle(&job.Spec, scores); err != nil {
		return nil, err
	}
	job.Sources, job.Proteins, err = f.sources.Read(ctx, paths, job.Spec.Chemistry.LowerCase())
	return job, err
}
