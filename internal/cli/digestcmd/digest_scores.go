package digestcmd

import (
	"context"
	"errors"
	"fmt"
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

// applyTo adds scorers and filters to spec, and returns the names of the columns.
func (f *scoreFlags) applyTo(ctx context.Context, spec *digest.Spec, plugins *pluginflags.Flags) (columns []string, err error) {
	for _, name := range f.scorers {
		p, ref, err := plugins.Use(ctx, name, pluginflags.PeptideScorer)
		if err != nil {
			return nil, err
		}
		if slices.Contains(p.GetColumns(), column.NProteins) {
			return nil, usage.Errorf("a scorer's column %q has the name of another column", column.NProteins)
		}
		spec.Scorers = append(spec.Scorers, digest.Scorer{Ref: ref, Columns: len(p.GetColumns())})
		columns = append(columns, p.GetColumns()...)
	}
	if spec.Index != nil {
		columns = append(columns, column.NProteins)
	}
	for _, test := range f.filters {
		filter, err := parseFilter(test, columns)
		if err != nil {
			return nil, usage.Errorf("--filter %q: %w", test, err)
		}
		spec.Filters = append(spec.Filters, filter)
	}
	return columns, nil
}

// parseFilter turns a test such as "retention>=20" into an inclusive range of one of the columns.
func parseFilter(test string, columns []string) (digest.Filter, error) {
	match := regexp.MustCompile(`^\s*(\w+)\s*(<=|>=|<|>|==?)\s*(\S+)\s*$`).FindStringSubmatch(test)
	if match == nil {
		return digest.Filter{}, errors.New("expected a column, one of < <= = >= >, and a number; mind the shell, and use quotes")
	}
	name, operator, number := match[1], match[2], match[3]
	// The open ends are finite, because JSON has no infinity.
	filter := digest.Filter{Column: slices.Index(columns, strings.ToLower(name)), Min: -math.MaxFloat64, Max: math.MaxFloat64}
	x, err := strconv.ParseFloat(number, 64)
	switch {
	case filter.Column < 0:
		return filter, fmt.Errorf("it takes a column that --score or --index adds, and those are %q", columns)
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return filter, fmt.Errorf("%s is not a number", number)
	}
	switch operator {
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
