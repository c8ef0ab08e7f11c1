package indexcmd

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/peptidelist"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

type findFlags struct {
	table   tableFlags
	masses  flagvalue.Amounts
	ppm     textvalue.Amount
	queries textvalue.Files
}

func findCommand(term *terminal.Terminal) *cobra.Command {
	f := findFlags{ppm: 10}
	cmd := &cobra.Command{
		Use:   "find DIR [PEPTIDE... | - | --mass DA | --queries FILE]",
		Short: "Look peptides up in an index, by sequence or by mass",
		Long: `Look peptides up by sequence, or by neutral mass. "-" reads one from each line of
standard input. Sequences are answered in order, and masses from the lightest up.

Columns: ` + strings.Join(column.IndexTable.Names(), " "),
		Example: `  pepfleet index find peptides LVNELTEFAK YLYEIAR
  pepfleet index find peptides --mass 1162.6234 --ppm 5
  pepfleet index find peptides --queries masses.txt -o candidates.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd.Context(), term, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.Var(&f.masses, "mass", "find the peptides near this neutral mass in `DA`; repeatable")
	// In other commands, --mass is the type of mass.
	config.CommandLineOnly(flags.Lookup("mass"))
	flags.Var(&f.ppm, "ppm", "the tolerance for --mass, in parts per million")
	flags.Var(&f.queries, "queries",
		"`FILE` with a peptide or a mass on each line, or a table with a column sequence, peptide or mass; repeatable")
	f.table.add(cmd)
	return cmd
}

func (f *findFlags) run(ctx context.Context, term *terminal.Terminal, location string, args []string) error {
	if len(args) == 0 && len(f.masses) == 0 && f.queries == nil {
		return usage.Errorf("nothing to find: give peptides, --mass DA or --queries FILE")
	}
	summary.NoteInputs(ctx, location)
	index, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return err
	}
	defer index.Close()
	queries, err := f.readQueries(ctx, index.Settings, args, term.Warn)
	if err != nil {
		return err
	}
	bySequence, byMass := pepindex.SplitQueries(queries)
	// With a single --mass, it is plain which query each row answers.
	var moreDefaults []string
	if len(byMass) > 0 && (len(queries) > 1 || len(f.masses) == 0) {
		moreDefaults = []string{"query", "ppm"}
	}
	inputs := append(index.Files(), f.queries...)
	written, err := f.table.write(ctx, index.Settings, inputs, moreDefaults, func(found pepindex.Found) error {
		absent, hidden, err := index.FindSequences(ctx, bySequence, found)
		if err != nil {
			return err
		}
		if len(absent) > 0 {
			term.Warn(describeAbsent(absent, hidden, len(bySequence), index.Settings))
		}
		if beyond := index.Settings.BeyondLimits(byMass, float64(f.ppm)); beyond != nil {
			term.Warn(fmt.Sprintf("the index's limits (%s) exclude peptides near %d of %d masses (%s)",
				index.Settings.DescribeLimits(), len(beyond), len(byMass), proteome.SomeOf(beyond)))
		}
		return index.FindMasses(ctx, byMass, float64(f.ppm), found)
	})
	if err == nil {
		note := fmt.Sprintf("%s found; queries: %d", report.Counted(written, "peptide"), len(queries))
		term.Report(note, summary.Counts{"peptides": written, "queries": int64(len(queries))})
	}
	return err
}

// readQueries returns those of the arguments, then those of --mass, and then those of --queries.
func (f *findFlags) readQueries(ctx context.Context, s pepindex.Settings, args []string, warn func(string)) ([]pepindex.Query, error) {
	for _, mass := range f.masses {
		args = append(args, (*textvalue.Amount)(&mass).String())
	}
	if slices.Contains(f.queries, "-") {
		args = append(args, "-")
		f.queries = slices.DeleteFunc(f.queries, func(path string) bool { return path == "-" })
	}
	var queries []pepindex.Query
	err := files.EachPeptide(ctx, args, peptidelist.Reader{}, func(p peptidelist.Peptide) error {
		query, err := s.ParseQuery(p.Text)
		queries = append(queries, query)
		// A bad argument is a fault of the command line, but a bad line of standard input is not.
		if err != nil && slices.Contains(args, p.Text) {
			return usage.Wrap(err)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, path := range f.queries {
		listed, err := readQueryFile(ctx, s, path, warn)
		if err != nil {
			return nil, err
		}
		queries = append(queries, listed...)
	}
	return queries, nil
}

func readQueryFile(ctx context.Context, s pepindex.Settings, path string, warn func(string)) ([]pepindex.Query, error) {
	file, release, err := files.OpenRereadable(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the queries: %w", err)
	}
	defer release()
	queries, empty, err := s.ReadQueries(file, path)
	if err != nil {
		return nil, err
	}
	if empty > 0 {
		warn(fmt.Sprintf("%s: skipped %s with no query", path, report.Counted(empty, "row")))
	}
	if len(queries) == 0 {
		return nil, fmt.Errorf("%s has no queries", path)
	}
	return queries, nil
}

// describeAbsent is the warning about sequences that were not found, of which some may be hidden by the index's limits.
func describeAbsent(absent []string, hidden, asked int, s pepindex.Settings) string {
	message := fmt.Sprintf("not in the index: %d of %s (%s)", len(absent), report.Counted(asked, "peptide"), proteome.SomeOf(absent))
	if hidden > 0 {
		message += fmt.Sprintf("; its limits (%s) exclude %d", s.DescribeLimits(), hidden)
	}
	return message
}
