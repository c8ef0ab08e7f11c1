package master

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// MaxCombinations is the most that a full search takes. It allows all combinations of 16 runs.
const MaxCombinations = 100_000

// Search says which combinations are tried.
type Search struct {
	// MaxRuns is the most runs in a combination, or 0 for no limit.
	MaxRuns int
	// Greedy tries all pairs, and then only adds one run at a time to the best.
	Greedy bool
	// LimitFDR is what the best must stay below.
	LimitFDR float64
}

func (s Search) largest(runs int) int { return min(cmp.Or(s.MaxRuns, runs), runs) }

// Validate refuses a full search of too many combinations.
func (s Search) Validate(runs int) error {
	total := master.Combinations(runs, s.largest(runs))
	if s.Greedy || total <= MaxCombinations {
		return nil
	}
	return fmt.Errorf("%d runs have %.10g combinations, and the limit is %d", runs, total, MaxCombinations)
}

// MostRuns returns the largest MaxRuns that a full search of so many runs may have. It is 1 if even their pairs are too many.
func MostRuns(runs int) int {
	most := 1
	for most < runs && master.Combinations(runs, most+1) <= MaxCombinations {
		most++
	}
	return most
}

// ErrNoneUnique suggests that the database or the enzyme is not that of the search.
var ErrNoneUnique = errors.New("no peptide of the runs is unique")

// FindProteotypic returns a test of whether a peptide of the runs is unique in the database of the settings, or nil if they have none.
func FindProteotypic(
	ctx context.Context, plugins *plugin.Host, reading settings.Settings, runs []master.Run, warn func(string),
) (isProteotypic func(sequence string) bool, err error) {
	if len(reading.DatabaseFiles) == 0 {
		return nil, nil
	}
	seen := map[string]bool{}
	for _, run := range runs {
		for _, p := range run.Peptides {
			seen[p.Sequence] = true
		}
	}
	sequences := slices.Sorted(maps.Keys(seen))
	answer, err := unique.Check(ctx, plugins, reading.DatabaseFiles, []unique.Digest{reading.Ident.Digest}, sequences)
	if err != nil {
		return nil, err
	}
	for _, warning := range answer.Warnings {
		warn(warning)
	}
	isProteotypic = func(sequence string) bool { return answer.Sets[0][sequence] }
	if !slices.ContainsFunc(sequences, isProteotypic) {
		return nil, fmt.Errorf("%w in %s", ErrNoneUnique, strings.Join(reading.DatabaseFiles, ", "))
	}
	return isProteotypic, nil
}

// Estimate is a finished search. It holds no combination but the best, and works out the others again when they are wanted.
type Estimate struct {
	Runs []master.Run
	// Best is the nearest to the limit if none is below it.
	Best master.Combination
	// IsBelow says that Best is below the limit.
	IsBelow bool
	Tried   int

	all      iter.Seq[master.Combination]
	limitFDR float64
}

// Run tries the combinations of runs that were each filtered at fdr. isProteotypic may be nil.
func (s Search) Run(ctx context.Context, runs []master.Run, fdr float64, isProteotypic func(sequence string) bool) (*Estimate, error) {
	pool := master.NewPool(runs, fdr, isProteotypic)
	most := s.largest(len(runs))
	e := &Estimate{Runs: runs, all: pool.All(most), limitFDR: s.LimitFDR}
	if s.Greedy {
		e.all = pool.Greedy(most, s.LimitFDR)
	}
	for c := range e.all {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		e.Tried++
		if c.Beats(e.Best, s.LimitFDR) {
			e.Best = c
		}
	}
	e.IsBelow = e.Best.FDR < s.LimitFDR
	return e, nil
}
