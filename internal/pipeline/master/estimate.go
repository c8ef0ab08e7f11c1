package master

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// MaxCombinations is the most that a full search takes. 16 runs have fewer.
const MaxCombinations = 100_000

// Search says which combinations are tried.
type Search struct {
	// MaxRuns is the size of the largest, or 0 for all runs.
	MaxRuns int
	Greedy  bool
	// LimitFDR is what the best must stay below.
	LimitFDR float64
}

func (s Search) largest(runs int) int {
	if s.MaxRuns == 0 {
		return runs
	}
	return min(s.MaxRuns, runs)
}

// Check refuses a full search of too many combinations, and says what would do instead.
func (s Search) Check(runs int) error {
	total := master.Combinations(runs, s.largest(runs))
	if s.Greedy || total <= MaxCombinations {
		return nil
	}
	advice := "use --greedy, which adds one run at a time to the best pair"
	for most := 2; master.Combinations(runs, most) <= MaxCombinations; most++ {
		advice = fmt.Sprintf("use --max-runs %d, or --greedy, which adds one run at a time to the best pair", most)
	}
	return fmt.Errorf("%d runs have %.10g combinations, and the limit is %d; %s", runs, total, MaxCombinations, advice)
}

// Sequences lists the distinct sequences of all runs.
func (l *Loaded) Sequences() []string {
	seen := map[string]bool{}
	for _, run := range l.Runs {
		for _, p := range run.Peptides {
			seen[p.Sequence] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// Estimate is a finished search. It holds no combination but the best, and works out the others again when they are wanted.
type Estimate struct {
	// Best is the nearest to the limit if none is below it.
	Best    master.Combination
	IsBelow bool
	Tried   int

	all      iter.Seq[master.Combination]
	limitFDR float64
}

// Estimate searches runs that were filtered at fdr. isProteotypic may be nil.
func (l *Loaded) Estimate(ctx context.Context, s Search, fdr float64, isProteotypic func(sequence string) bool) (*Estimate, error) {
	pool, most := master.NewPool(l.Runs, fdr, isProteotypic), s.largest(len(l.Runs))
	e := &Estimate{all: pool.All(most), limitFDR: s.LimitFDR}
	if s.Greedy {
		e.all = pool.Greedy(most, s.LimitFDR)
	}
	for c := range e.all {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if e.Tried++; c.Beats(e.Best, s.LimitFDR) {
			e.Best = c
		}
	}
	e.IsBelow = e.Best.FDR < s.LimitFDR
	return e, nil
}

// isBest is true of one combination at most.
func (e *Estimate) isBest(c master.Combination) bool {
	return e.IsBelow && slices.Equal(c.Runs, e.Best.Runs)
}

// Numbers spells a combination as in 1+2+5.
func Numbers(c master.Combination) string {
	numbers := make([]string, len(c.Runs))
	for i, run := range c.Runs {
		numbers[i] = strconv.Itoa(run + 1)
	}
	return strings.Join(numbers, "+")
}

// Write gives a row for each combination, under synapter's column names.
func (e *Estimate) Write(ctx context.Context, w io.Writer, separator rune) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 256<<10))
	out.Comma = separator
	_ = out.Write([]string{"incorrect", "unique", "proteotypic", "fdr", "combination", "nbSample", "best"}) // an error comes again
	for c := range e.all {
		var proteotypic string
		if c.Proteotypic >= 0 {
			proteotypic = strconv.Itoa(c.Proteotypic)
		}
		err := out.Write([]string{
			strconv.Itoa(c.Incorrect), strconv.Itoa(c.Unique), proteotypic, string(table.Cell{}.Float(c.FDR)),
			Numbers(c), strconv.Itoa(len(c.Runs)), strings.ToUpper(strconv.FormatBool(e.isBest(c))),
		})
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// Figure draws FDR against size. Of very many combinations it takes a sample, with the best and one of each size.
func (e *Estimate) Figure() chart.Figure {
	const mostPoints = 5000
	var points []transferplot.Combination
	step, seen, size := 1+e.Tried/mostPoints, 0, 0
	for c := range e.all {
		if seen++; seen%step == 0 || len(c.Runs) != size || e.isBest(c) {
			size = len(c.Runs)
			points = append(points, transferplot.Combination{Runs: size, FDR: c.FDR, Unique: c.Unique, Proteotypic: c.Proteotypic, Best: e.isBest(c)})
		}
	}
	figure := transferplot.MasterFDR(points, e.limitFDR)
	if step > 1 {
		figure.Title += fmt.Sprintf(" (%d of %d combinations)", len(points), e.Tried)
	}
	return figure
}
