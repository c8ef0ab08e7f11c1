package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job/digest"
)

type digestFlags struct {
	recipe    recipeFlags
	mods      modFlags
	scores    scoreFlags
	fleet     fleetFlags
	sequences []string
	proteins  string
	output    string
	format    rows.Format
	columns   []string
	count     bool
}

func (a *app) digestCommand() *cobra.Command {
	var f digestFlags
	cmd := &cobra.Command{
		Use:   "digest [FILE... | - | -s SEQUENCE]",
		Short: "Digest proteins into peptides",
		Long: `Digest FASTA or FASTQ files, plain or compressed, into one row for each peptide.
"-" reads standard input. Positions count from 1 and include both ends; masses
are neutral. Rows are ordered by protein, enzyme, start, end and modified form.

Columns: ` + strings.Join(rows.ColumnNames(), " "),
		Example: `  pepfleet digest proteome.fasta.gz -m 2 --min-length 7 --max-length 50 -o peptides.tsv
  pepfleet digest -s MKWVTFISLLLLFSSAYSRGVFRR -e chymotrypsin --columns sequence,mass,pi
  pepfleet digest proteome.fasta -e trypsin -e glu-c --mode concurrent -o peptides.fasta.gz
  pepfleet digest proteome.fasta --fixed-mod Carbamidomethyl@C --variable-mod Oxidation@M
  pepfleet digest proteome.fasta -e unspecific --min-length 8 --max-length 11 --count
  pepfleet digest proteome.fasta --nats nats://127.0.0.1:4222 -o peptides.csv`,
		RunE: func(cmd *cobra.Command, files []string) error { return a.digest(cmd.Context(), &f, files) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVarP(&f.sequences, "sequence", "s", nil, "digest this `SEQUENCE` instead of files; repeatable")
	flags.StringVar(&f.proteins, "proteins", "", "digest only the accessions listed in `FILE`")
	a.addRecipeFlags(cmd, &f.recipe)
	f.mods.add(flags)
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE`, not to standard output; .gz and .zst compress")
	addChoice(cmd, &f.format, "format", "f", "output format, if not that of -o's extension or tsv", rows.TSV, rows.CSV, rows.FASTA, rows.JSONL)
	flags.StringSliceVar(&f.columns, "columns", nil, "`LIST` of columns (default protein,start,end,missed,sequence,mass)")
	complete(cmd, "columns", rows.ColumnNames)
	flags.BoolVar(&f.count, "count", false, "print only the number of rows")
	f.scores.add(flags)
	a.plugins.addFlags(flags, true)
	f.fleet.add(flags)
	return cmd
}

func (a *app) digest(ctx context.Context, f *digestFlags, files []string) error {
	began := time.Now()
	defer f.fleet.open(ctx)()
	job, err := a.digestJob(ctx, f, files)
	if err != nil {
		return err
	}
	out, err := openDestination(f.output, append(files, f.proteins, f.mods.knownFile, f.recipe.enzymeFile, a.configPath))
	if err != nil {
		return err
	}
	defer out.Discard()
	job.Output = out

	finishProgress := func() {}
	if f.output != "" || f.count || !isTerminal(os.Stdout) { // a bar would garble rows on the terminal
		job.Progress, finishProgress = a.talk.progress(totalSize(job.Sources), "peptide")
	}
	summary, err := job.Run(ctx, f.fleet.dispatch(a))
	finishProgress()
	if err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	a.talk.notef("%s", describeDigest(job.Spec, summary, f.output, time.Since(began)))
	return nil
}

func (a *app) digestJob(ctx context.Context, f *digestFlags, files []string) (job *digest.Job, err error) {
	job = &digest.Job{Warn: a.talk.warn}
	if err := f.fleet.check(); err != nil {
		return nil, err
	}
	if err := a.plugins.open(ctx, f.fleet.tmpDir); err != nil {
		return nil, err
	}
	if job.Spec, err = a.digestSpec(ctx, &f.recipe); err != nil {
		return nil, err
	}
	if err := f.mods.settle(&job.Spec, f.sequences); err != nil {
		return nil, err
	}
	scores, err := f.scores.settle(ctx, &a.plugins, &job.Spec)
	if err == nil {
		err = a.plugins.checkOptionsHaveOwners(ctx)
	}
	if err != nil {
		return nil, err
	}
	extension, compression := output.SplitName(f.output)
	if f.format == "" {
		if f.format, err = rows.FormatOf(extension); err != nil {
			return nil, usagef("cannot write %s: %w", f.output, err)
		}
	}
	job.Spec.CountOnly, job.Spec.Compression = f.count, compression
	if job.Spec.Layout, err = rows.NewLayout(f.format, f.columns, len(job.Spec.Mixes) > 1, scores...); err != nil {
		return nil, usageError{err}
	}
	if len(f.columns) == 0 && job.Spec.Modified() {
		job.Spec.Layout.ShowForms()
	}
	if job.Sources, err = digestSources(files, f.sequences, job.Spec.Chemistry.LowerCase()); err != nil {
		return nil, err
	}
	if f.proteins != "" {
		job.Proteins, err = fasta.ReadNames(f.proteins)
	}
	return job, err
}

func digestSources(files, sequences []string, lowerCase string) ([]digest.Source, error) {
	switch {
	case len(sequences) > 0 && len(files) > 0:
		return nil, usagef("give files or -s, not both")
	case len(sequences) > 0:
		source, err := typedSequences(sequences, lowerCase)
		return []digest.Source{source}, err
	case len(files) == 0 && !stdinIsRedirected():
		return nil, usagef(`no input: name a FASTA file, "-" for standard input, or -s SEQUENCE`)
	case len(files) == 0:
		files = []string{"-"}
	}
	sources := make([]digest.Source, len(files))
	for i, name := range files {
		var err error
		if name == "-" {
			sources[i] = digest.Stream("stdin", os.Stdin)
		} else if sources[i], err = digest.File(name); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

func stdinIsRedirected() bool {
	info, err := os.Stdin.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice == 0
}

const typedName = "input"

// typedSequences names them "input", or "input1", "input2" and so on.
func typedSequences(sequences []string, lowerCase string) (digest.Source, error) {
	var records bytes.Buffer
	for i, typed := range sequences {
		seq, err := fasta.AppendResidues(nil, []byte(typed), fasta.Lenient, []byte(lowerCase)...)
		switch {
		case err != nil:
			return digest.Source{}, fmt.Errorf("-s: %w", err)
		case len(seq) == 0:
			return digest.Source{}, usagef("-s: the sequence is empty")
		case len(sequences) == 1:
			fmt.Fprintf(&records, ">%s\n%s\n", typedName, seq)
		default:
			fmt.Fprintf(&records, ">%s%d\n%s\n", typedName, i+1, seq)
		}
	}
	return digest.Stream("-s", &records), nil
}

// totalSize is 0 if any size is unknown.
func totalSize(sources []digest.Source) (total int64) {
	for _, source := range sources {
		if source.Size == 0 {
			return 0
		}
		total += source.Size
	}
	return total
}
