package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/report"
)

type indexFindFlags struct {
	table   indexTableFlags
	masses  flagvalue.Amounts
	ppm     flagvalue.Amount
	queries string
}

func (a *app) indexFindCommand() *cobra.Command {
	f := indexFindFlags{ppm: 10}
	cmd := &cobra.Command{
		Use:   "find DIR [PEPTIDE... | - | --mass DA | --queries FILE]",
		Short: "Look peptides up in an index, by sequence or by mass",
		Long: `Look peptides up by sequence, or by neutral mass. "-" reads one from each line of
standard input. Sequences are answered in order, and masses from the lightest up.

Columns: ` + strings.Join(pepindex.ColumnNames(), " "),
		Example: `  pepfleet index find peptides LVNELTEFAK YLYEIAR
  pepfleet index find peptides --mass 1162.6234 --ppm 5
  pepfleet index find peptides --queries masses.txt -o candidates.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.findInIndex(cmd.Context(), &f, args[0], args[1:])
		},
	}
	flags := cmd.Flags()
	flags.Var(&f.masses, "mass", "find the peptides near this neutral mass in `DA`; repeatable")
	config.CommandLineOnly(flags.Lookup("mass")) // elsewhere it is the kind of mass
	flags.Var(&f.ppm, "ppm", "how near, in parts per million of that mass")
	flags.StringVar(&f.queries, "queries", "", "`FILE` with a peptide or a mass on each line, or a table with a column sequence, peptide or mass")
	f.table.add(cmd)
	return cmd
}

func (f *indexFindFlags) read(ctx context.Context, settings pepindex.Settings, args []string, warn func(string)) (queries []pepindex.Query, err error) {
	for _, mass := range f.masses {
		args = append(args, (*flagvalue.Amount)(&mass).String())
	}
	if f.queries == "-" {
		args, f.queries = append(args, "-"), ""
	}
	err = eachPeptide(ctx, args, func(p givenPeptide) error {
		q, err := settings.ParseQuery(p.text)
		if queries = append(queries, q); err != nil && slices.Contains(args, p.text) {
			return usage.Wrap(err)
		}
		return err
	})
	if err != nil || f.queries == "" {
		return queries, err
	}
	file, release, err := files.OpenRereadable(ctx, f.queries)
	if err != nil {
		return nil, fmt.Errorf("cannot read the queries: %w", err)
	}
	defer release()
	more, empty, err := settings.ReadQueries(file, f.queries)
	if err == nil && empty > 0 {
		warn(fmt.Sprintf("%s: skipped %s with no query", f.queries, report.Counted(empty, "row")))
	}
	if err == nil && len(more) == 0 {
		err = fmt.Errorf("%s has no queries", f.queries)
	}
	return append(queries, more...), err
}

func (a *app) findInIndex(ctx context.Context, f *indexFindFlags, location string, args []string) error {
	if len(args) == 0 && len(f.masses) == 0 && f.queries == "" {
		return usage.Errorf("nothing to find: give peptides, --mass DA or --queries FILE")
	}
	x, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return err
	}
	defer x.Close()
	queries, err := f.read(ctx, x.Settings, args, a.term.Warn)
	if err != nil {
		return err
	}
	bySequence := slices.DeleteFunc(slices.Clone(queries), func(q pepindex.Query) bool { return q.Sequence == nil })
	byMass := slices.DeleteFunc(slices.Clone(queries), func(q pepindex.Query) bool { return q.Sequence != nil })
	var more []string
	if len(byMass) > 0 && (len(queries) > 1 || len(f.masses) == 0) {
		more = []string{"query", "ppm"}
	}
	written, err := f.table.write(append(filesOf(x, location), f.queries), more, func(take rowTaker) error {
		if err := a.findSequences(ctx, x, bySequence, take); err != nil {
			return err
		}
		return findMasses(ctx, x, byMass, float64(f.ppm), take)
	})
	if err == nil {
		a.term.Notef("%s found; queries: %d", report.Counted(written, "peptide"), len(queries))
	}
	return err
}

func (a *app) findSequences(ctx context.Context, x *pepindex.Reader, queries []pepindex.Query, take rowTaker) error {
	sequences := make([][]byte, len(queries))
	for i, q := range queries {
		sequences[i] = q.Sequence
	}
	found, hidden, err := x.Find(ctx, sequences)
	var absent []string
	for i := 0; i < len(found) && err == nil; i++ {
		if found[i] == nil {
			absent = append(absent, queries[i].Text)
		} else {
			err = take(found[i], &queries[i])
		}
	}
	if err == nil && len(absent) > 0 {
		message := fmt.Sprintf("not in the index: %d of %s (%s)", len(absent), report.Counted(len(queries), "peptide"), proteome.SomeOf(absent))
		if hidden > 0 {
			message += fmt.Sprintf("; its limits (%s) exclude %d", x.Settings.DescribeLimits(), hidden)
		}
		a.term.Warn(message)
	}
	return err
}

// findMasses goes in order of mass, so that it reads no part of the index twice.
func findMasses(ctx context.Context, x *pepindex.Reader, queries []pepindex.Query, ppm float64, take rowTaker) error {
	slices.SortStableFunc(queries, func(a, b pepindex.Query) int { return cmp.Compare(a.Daltons, b.Daltons) })
	for _, q := range queries {
		if err := x.Scan(ctx, pepindex.Around(q.Daltons, ppm), func(row *pepindex.Row) error { return take(row, &q) }); err != nil {
			return err
		}
	}
	return nil
}
