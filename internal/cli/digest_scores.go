package cli

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/job/digest"
)

// scoreFlags choose a digest's peptide scorers, and filter on their columns.
type scoreFlags struct{ scorers, filters []string }

func (f *scoreFlags) add(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.scorers, "score", nil, "add the columns of the plugin `NAME`; repeatable")
	flags.StringArrayVar(&f.filters, "filter", nil, "keep rows that meet a `TEST` on such a column, as in 'retention>=20'; repeatable")
}

// settle adds scorers and filters to spec, and returns the names of the columns.
func (f *scoreFlags) settle(ctx context.Context, plugins *pluginflags.Flags, spec *digest.Spec) (columns []string, err error) {
	for _, name := range f.scorers {
		p, ref, err := plugins.Use(ctx, name, pluginflags.PeptideScorer)
		if err != nil {
			return nil, err
		}
		if slices.Contains(p.GetColumns(), column.NProteins) {
			return nil, usage.Errorf("a scorer's column %q has the name of another column", column.NProteins)
		}
		spec.Scorers, columns = append(spec.Scorers, digest.Scorer{Ref: ref, Columns: len(p.GetColumns())}), append(columns, p.GetColumns()...)
	}
	if spec.Index != nil {
		columns = append(columns, column.NProteins)
	}
	for _, test := range f.filters {
		filter, err := parseFilter(test, columns)
		if err != nil {
			return nil, err
		}
		spec.Filters = append(spec.Filters, filter)
	}
	return columns, nil
}

func parseFilter(test string, columns []string) (digest.Filter, error) {
	filter := digest.Filter{Min: -math.MaxFloat64, Max: math.MaxFloat64}
	parts := regexp.MustCompile(`^\s*(\w+)\s*(<=|>=|<|>|==?)\s*(\S+)\s*$`).FindStringSubmatch(test)
	if parts == nil {
		return filter, usage.Errorf("--filter %q: expected a column, one of < <= = >= >, and a number; mind the shell, and use quotes", test)
	}
	if filter.Column = slices.Index(columns, strings.ToLower(parts[1])); filter.Column < 0 {
		return filter, usage.Errorf("--filter %q: it takes a column that --score or --index adds, and those are %q", test, columns)
	}
	x, err := strconv.ParseFloat(parts[3], 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return filter, usage.Errorf("--filter %q: %s is not a number", test, parts[3])
	}
	switch parts[2] {
	case "<":
		filter.Max = math.Nextafter(x, filter.Min)
	case ">":
		filter.Min = math.Nextafter(x, filter.Max)
	case "<=":
		filter.Max = x
	case ">=":
		filter.Min = x
	default:
		filter.Min, filter.Max = x, x
	}
	return filter, nil
}
