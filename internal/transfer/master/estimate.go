package master

import (
	"iter"
	"math"
	"math/bits"
	"slices"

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

// worth is what the best combination has most of: proteotypic peptides, where they are known.
func (c Combination) worth() int {
	if c.Proteotypic < 0 {
		return c.Unique
	}
	return c.Proteotypic
}

// set has a bit for each peptide of a pool.
type set []uint64

func (s set) count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// Pool is the runs from which combinations are drawn.
type Pool struct {
	fdr   float64
	runs  []set
	sizes []int
	// proteotypic is nil without a database.
	proteotypic set
	words       int
}

// NewPool takes runs that were each filtered at fdr. isProteotypic may be nil.
func NewPool(runs []Run, fdr float64, isProteotypic func(sequence string) bool) *Pool {
	bit := map[string]int{}
	var distinct []*transfer.Peptide
	for _, run := range runs {
		for _, p := range run.Peptides {
			if _, known := bit[p.Name()]; !known {
				bit[p.Name()], distinct = len(distinct), append(distinct, p)
			}
		}
	}
	pool := &Pool{fdr: fdr, words: (len(distinct) + 63) / 64}
	setOf := func(peptides []*transfer.Peptide) set {
		s := make(set, pool.words)
		for _, p := range peptides {
			i := bit[p.Name()]
			s[i/64] |= 1 << (i % 64)
		}
		return s
	}
	for _, run := range runs {
		s := setOf(run.Peptides)
		pool.runs, pool.sizes = append(pool.runs, s), append(pool.sizes, s.count())
	}
	if isProteotypic != nil {
		pool.proteotypic = setOf(slices.DeleteFunc(distinct, func(p *transfer.Peptide) bool { return !isProteotypic(p.Sequence) }))
	}
	return pool
}

// Combinations counts those of 2 to most of n runs. It is exact up to 2^53, and may be +Inf.
func Combinations(n, most int) (total float64) {
	ways := float64(n)
	for size := 2; size <= min(n, most); size++ {
		ways = math.Round(ways * float64(n-size+1) / float64(size))
		total += ways
	}
	return total
}

// unite sets union to the peptides of others and of one more run.
func (p *Pool) unite(union, others set, run int) {
	for i, word := range p.runs[run] {
		union[i] = others[i] | word
	}
}

func (p *Pool) describe(runs []int, union set) Combination {
	c := Combination{Runs: slices.Sorted(slices.Values(runs)), Unique: union.count()}
	if p.proteotypic == nil {
		c.Proteotypic = -1
	}
	for i, word := range p.proteotypic {
		c.Proteotypic += bits.OnesCount64(word & union[i])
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
	most = min(most, len(p.runs))
	return func(yield func(Combination) bool) {
		unions := make([]set, most+1) // of the first so many runs chosen
		for i := range unions {
			unions[i] = make(set, p.words)
		}
		var extend func(chosen []int, from, size int) bool
		extend = func(chosen []int, from, size int) bool {
			n := len(chosen)
			if n == size {
				return yield(p.describe(chosen, unions[n]))
			}
			for run := from; run <= len(p.runs)-(size-n); run++ {
				if p.unite(unions[n+1], unions[n], run); !extend(append(chosen, run), run+1, size) {
					return false
				}
			}
			return true
		}
		for size := 2; size <= most && extend(make([]int, 0, size), 0, size); {
			size++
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

func (p *Pool) extensions(chosen []int) iter.Seq[Combination] {
	return func(yield func(Combination) bool) {
		others, union := make(set, p.words), make(set, p.words)
		for _, run := range chosen {
			p.unite(others, others, run)
		}
		for run := range p.runs {
			if slices.Contains(chosen, run) {
				continue
			}
			if p.unite(union, others, run); !yield(p.describe(append(slices.Clip(chosen), run), union)) {
				return
			}
		}
	}
}

// Beats reports whether c is strictly better: below the limit and worth more, or
// else nearer to the limit. Anything beats the zero Combination.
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
