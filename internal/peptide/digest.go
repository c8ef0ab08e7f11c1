package peptide

import (
	"bytes"
	"slices"
)

// Digester is the digestion kernel. It reuses its memory, so each goroutine needs its own.
type Digester struct {
	settings DigestSettings
	// eachLimited says that the limit on missed cleavages of one protease can bind before the total.
	eachLimited bool
	chain       cleavage
	spanFilter
}

// NewDigester returns a digester that takes masses from masses, in which the caller must Load each protein before
// it is digested. Without a limit on mass, it is enough to have called Survey.
func NewDigester(settings DigestSettings, masses *Masses) *Digester {
	if len(settings.Proteases) == 1 {
		settings.Missed = min(settings.Missed, settings.Proteases[0].Missed)
	}
	d := &Digester{settings: settings, spanFilter: newSpanFilter(settings.Limits, masses)}
	d.minProbability = settings.MinProbability
	if settings.Specificity == None {
		d.settings.Missed = Unlimited
	} else {
		d.eachLimited = slices.ContainsFunc(settings.Proteases, func(p Protease) bool { return p.Missed < settings.Missed })
	}
	return d
}

// Digest passes the peptides that start in [from, to) to yield, in batches,
// ordered by start and then by end. A batch is valid during the call, and the
// first error ends the digest. With a nil yield, Digest only counts, in a time
// that does not depend on the number of peptides.
func (d *Digester) Digest(protein Protein, from, to int, yield func([]Span) error) (Tally, error) {
	d.begin(yield)
	if d.minProbability > 0 {
		d.probabilities.Load(d.settings, protein.Seq)
	}
	to = min(to, len(protein.Seq))
	for start := 0; start < to && d.err == nil; {
		end := len(protein.Seq)
		if stop := bytes.IndexByte(protein.Seq[start:], Stop); stop >= 0 && !d.settings.LikeRPG {
			end = start + stop
		}
		if end > max(start, from) {
			d.chain.cleave(d.settings.Proteases, protein, int32(start), int32(end))
			d.offerChain(int32(from), int32(to), d.settings.ClipMet && start == 0 && protein.Seq[0] == 'M')
		}
		start = end + 1
	}
	d.flush()
	return d.tally, d.err
}

func (d *Digester) offerChain(from, to int32, clipMet bool) {
	switch {
	case d.settings.LikeRPG:
		d.offerByPieces(from, to)
	case d.settings.Specificity == Full && !clipMet && !d.eachLimited && !d.weigh && d.minProbability == 0 && d.settings.Missed < fewEnds:
		d.offerSpecific(d.chain.cuts, d.settings.Missed, from, to)
	default:
		d.walk(from, to, clipMet)
	}
}

// offerByPieces offers the peptides in RPG's order: those of one piece, then those of two, and so on.
func (d *Digester) offerByPieces(from, to int32) {
	cuts := d.chain.cuts
	for pieces := 1; pieces-1 <= d.settings.Missed && pieces < len(cuts); pieces++ {
		for i := 0; i+pieces < len(cuts) && d.err == nil; i++ {
			if from <= cuts[i].at && cuts[i].at < to {
				d.offer(cuts[i].at, sitesThrough(cuts, i), cuts[i+pieces:i+pieces+1])
			}
		}
	}
}

// walk offers every start in [from, to) to the filter, with the ends that go with it.
func (d *Digester) walk(from, to int32, clipMet bool) {
	specificity := d.settings.Specificity
	// With freeEnd, a peptide that starts on a cut may end anywhere. With freeStart, peptides also start between cuts.
	freeEnd := specificity == NTerm || specificity == Semi || specificity == None
	freeStart := specificity == CTerm || specificity == Semi || specificity == None
	if freeEnd {
		d.chain.listBonds()
	}
	cuts, sites := d.chain.cuts, d.chain.sites
	window := missedWindow{proteases: d.settings.Proteases, cutBy: d.chain.cutBy}
	for i := 0; i < len(cuts)-1 && cuts[i].at < to && d.err == nil; i++ {
		start, next := cuts[i].at, cuts[i+1].at
		if next <= from {
			continue
		}
		last := i + 1 + min(d.settings.Missed, len(cuts)-2-i)
		if d.eachLimited {
			last = window.furthest(i, last)
		}
		passed := sitesThrough(cuts, i)
		if start >= from {
			d.offer(start, passed, d.chain.ends(start, i, last, freeEnd))
		}
		if !freeStart {
			if !clipMet || i > 0 {
				continue
			}
			next = min(next, 2) // The only start between cuts is the one after the first methionine.
		}
		for start = max(start+1, from); start < min(next, to); start++ {
			for int(passed) < len(sites) && sites[passed] <= start {
				passed++
			}
			d.offer(start, passed, d.chain.ends(start, i, last, specificity == None || freeEnd && clipMet && start == 1))
		}
	}
}
