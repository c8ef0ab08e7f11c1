package master

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Combination is the master that some runs would give.
type Combination struct {
	// Runs are indexes, ascending.
	Runs []int
	// Incorrect is the expected number of false peptides, if no two runs have the same one.
	Incorrect int
	// Unique counts distinct peptides, and Proteotypic those of one protein, or is -1 without a database.
	Unique, Proteotypic int
	FDR                 float64
}

// worth is what the best combination has most of: proteotypic peptides if they are known, and else distinct ones.
func (c Combination) worth() int {
	if c.Proteotypic < 0 {
		return c.Unique
	}
	return c.Proteotypic
}

// Pool is the runs from which combinations are drawn. Its sets have a bit for each distinct peptide.
type Pool struct {
	fdr   float64
	runs  []bitset.Set
	sizes []int
	// proteotypic is nil without a database.
	proteotypic bitset.Set
}

// NewPool takes runs that were each filtered at fdr. isProteotypic may be nil.
func NewPool(runs []Run, fdr float64, isProteotypic func(sequence string) bool) *Pool {
	bit := map[string]int{}
	var distinct []*transfer.Peptide
	for _, run := range runs {
		for _, p := range run.Peptides {
			if _, known := bit[p.Name()]; !known {
				bit[p.Name()] = len(distinct)
				distinct = append(distinct, p)
			}
		}
	}
	setOf := func(peptides []*transfer.Peptide) bitset.Set {
		set := bitset.New(len(bit))
		for _, p := range peptides {
			set.Add(bit[p.Name()])
		}
		return set
	}
	pool := &Pool{fdr: fdr, runs: lists.Map(runs, func(run Run) bitset.Set { return setOf(run.Peptides) })}
	pool.sizes = lists.Map(pool.runs, bitset.Set.Count)
	if isProteotypic != nil {
		pool.proteotypic = setOf(slices.DeleteFunc(distinct, func(p *transfer.Peptide) bool { return !isProteotypic(p.Sequence) }))
	}
	return pool
}

// Combinations counts the combinations of 2 to most of n runs. It is exact up to 2^53, and may be +Inf.
// Of gonum's binomials, one overflows and the other is not exact.
func Combinations(n, most int) (total float64) {
	ways := float64(n)
	for size := 2; size <= min(n, most); size++ {
		ways = math.Round(ways * float64(n-size+1) / float64(size))
		total += ways
	}
	return total
}

// describe returns the combination of some runs, in any order. unions must be those of the pool's runs.
func (p *Pool) describe(runs []int, unions *bitset.Unions) Combination {
	union := unions.Of(runs)
	c := Combination{Runs: slices.Sorted(slices.Values(runs)), Unique: union.Count(), Proteotypic: -1}
	if p.proteotypic != nil {
		c.Proteotypic = union.CountBoth(p.proteotypic)
	}
	rows := 0
	for _, run := range runs {
		rows += p.sizes[run]
	}
	c.Incorrect = int(math.RoundToEven(p.fdr * float64(rows)))
	c.FDR = float64(c.Incorrect) / float64(c.Unique)
	return c
}

// All yields the combinations of 2 to most runs, by size and then in lexical order. It holds one set for each run.
func (p *Pool) All(most int) iter.Seq[Combination] {
	return func(yield func(Combination) bool) {
		for size := 2; size <= min(most, len(p.runs)); size++ {
			unions := bitset.NewUnions(p.runs)
			runs := make([]int, size)
			for each := combin.NewCombinationGenerator(len(p.runs), size); each.Next(); {
				if !yield(p.describe(each.Combination(runs), unions)) {
					return
				}
			}
		}
	}
}

// Greedy yields every pair, and for each larger size only the ways to add one run
// to the best of the size before. It may miss the best combination.
func (p *Pool) Greedy(most int, limitFDR float64) iter.Seq[Combination] {
	return func(yield func(Combination) bool) {
		round := p.All(2)
		for size := 2; size <= min(most, len(p.runs)); size++ {
			var best Combination
			for c := range round {
				if !yield(c) {
					return
				}
				if c.Beats(best, limitFDR) {
					best = c
				}
			}
			round = p.extensions(best.Runs)
		}
	}
}

// extensions yields the ways to add one more run to those chosen.
func (p *Pool) extensions(chosen []int) iter.Seq[Combination] {
	return func(yield func(Combination) bool) {
		unions := bitset.NewUnions(p.runs)
		for run := range p.runs {
			if !slices.Contains(chosen, run) && !yield(p.describe(append(slices.Clip(chosen), run), unions)) {
				return
			}
		}
	}
}

// Beats reports whether c is strictly better than other. If both are below the limit, the one with more
// peptides is better, and otherwise the one with the lower FDR. Anything beats the zero Combination.
func (c Combination) Beats(other Combination, limitFDR float64) bool {
	switch {
	case other.Runs == nil:
		return true
	case c.FDR < limitFDR && other.FDR < limitFDR:
		return c.worth() > other.worth()
	default:
		return c.FDR < other.FDR
	}
}
