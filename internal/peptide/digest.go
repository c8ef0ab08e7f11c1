package peptide

import (
	"bytes"
	"slices"
)

// Digester is the digestion kernel. It reuses its memory, so each goroutine needs its own.
type Digester struct {
	recipe Recipe
	// eachLimited says that the limit on missed cleavages of one protease can bind before the total.
	eachLimited bool
	chain       cleavage
	sieve
}

// NewDigester returns a kernel that weighs with masses, which must have the
// protein loaded whenever it is digested, or surveyed if there is no limit on mass.
func NewDigester(recipe Recipe, masses *Masses) *Digester {
	if len(recipe.Proteases) == 1 {
		recipe.Missed = min(recipe.Missed, recipe.Proteases[0].Missed)
	}
	d := &Digester{recipe: recipe, sieve: newSieve(recipe.Limits, masses)}
	if recipe.Specificity == None {
		d.recipe.Missed = Unlimited
	} else {
		d.eachLimited = slices.ContainsFunc(recipe.Proteases, func(p Protease) bool { return p.Missed < recipe.Missed })
	}
	return d
}

// Digest passes the peptides that start in [from, to) to yield, in batches,
// ordered by start and then by end. A batch is valid during the call, and the
// first error ends the digest. With a nil yield, Digest only counts, in a time
// that does not depend on the number of peptides.
func (d *Digester) Digest(protein Protein, from, to int, yield func([]Span) error) (Tally, error) {
	d.begin(yield)
	to = min(to, len(protein.Seq))
	for start := 0; start < to && d.err == nil; {
		end := len(protein.Seq)
		if stop := bytes.IndexByte(protein.Seq[start:], Stop); stop >= 0 && !d.recipe.LikeRPG {
			end = start + stop
		}
		if end > max(start, from) {
			d.chain.cleave(d.recipe.Proteases, protein, int32(start), int32(end))
			d.offerChain(int32(from), int32(to), d.recipe.ClipMet && start == 0 && protein.Seq[0] == 'M')
		}
		start = end + 1
	}
	return d.finish()
}

func (d *Digester) offerChain(from, to int32, clipMet bool) {
	switch cuts, missed := d.chain.cuts, d.recipe.Missed; {
	case d.recipe.LikeRPG:
		for pieces := 1; pieces-1 <= missed && pieces < len(cuts); pieces++ {
			for i := 0; i+pieces < len(cuts) && d.err == nil; i++ {
				if from <= cuts[i].at && cuts[i].at < to {
					d.offer(cuts[i].at, sitesThrough(cuts, i), cuts[i+pieces:i+pieces+1])
				}
			}
		}
	case d.recipe.Specificity == Full && !clipMet && !d.eachLimited && !d.weigh && missed < fewEnds:
		d.offerJoins(cuts, missed, from, to)
	default:
		d.walk(from, to, clipMet)
	}
}

// walk offers the sieve every start in the chain, with the ends that go with it.
func (d *Digester) walk(from, to int32, clipMet bool) {
	specificity, chain := d.recipe.Specificity, &d.chain
	// A start on a cut may end anywhere if freeEnd; other starts exist if freeStart.
	freeEnd := specificity == NTerm || specificity == Semi || specificity == None
	freeStart := specificity == CTerm || specificity == Semi || specificity == None
	if freeEnd {
		chain.listBonds()
	}
	cuts, origin := chain.cuts, chain.cuts[0].at
	allowed := allowance{proteases: d.recipe.Proteases, cutBy: chain.cutBy}
	for i := 0; i < len(cuts)-1 && cuts[i].at < to && d.err == nil; i++ {
		start, next := cuts[i].at, cuts[i+1].at
		if next <= from {
			continue
		}
		last := i + 1 + min(d.recipe.Missed, len(cuts)-2-i)
		if d.eachLimited {
			last = allowed.furthest(i, last)
		}
		passed := sitesThrough(cuts, i)
		if start >= from {
			if freeEnd {
				d.offer(start, passed, chain.bonds[start-origin+1:cuts[last].at-origin+1])
			} else {
				d.offer(start, passed, cuts[i+1:last+1])
			}
		}
		if !freeStart {
			if !clipMet || i > 0 {
				continue
			}
			next = min(next, 2)
		}
		for start = max(start+1, from); start < min(next, to); start++ {
			for int(passed) < len(chain.sites) && chain.sites[passed] <= start {
				passed++
			}
			if specificity == None || freeEnd && clipMet && start == 1 {
				d.offer(start, passed, chain.bonds[start-origin+1:cuts[last].at-origin+1])
			} else {
				d.offer(start, passed, cuts[i+1:last+1])
			}
		}
	}
}
