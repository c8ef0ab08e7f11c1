package runs

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
)

// contest filters a search result that its engine has not filtered. It keeps the best match of each spectrum,
// and estimates the false ones among those by the decoys that won (Elias and Gygi 2007).
type contest struct {
	rows    *engine.Rows
	entries []entry
	seed    maphash.Seed
	// hasQValues is set once a row has one.
	hasQValues bool
	// needsRanks says that a spectrum may have several rows, and that no column says which is the best.
	needsRanks bool
}

// entry is a row, which may be a decoy or have been dropped.
type entry struct {
	run *PeptideRun
	// spectrum is a hash of its name, or 0 if the table has none.
	spectrum uint64
	merit
	row     int32
	isDecoy bool
}

// merit orders matches by their expectation values, and then by their scores. Higher is better, and NaN is the worst.
type merit [2]float64

func (m merit) compare(other merit) int { return slices.CompareFunc(m[:], other[:], cmp.Compare) }

func newContest(rows *engine.Rows) *contest {
	needsRanks := rows.Has(dialect.Spectrum) && !rows.Has(dialect.Rank) && !rows.Dialect.MassDecides
	return &contest{rows: rows, seed: maphash.MakeSeed(), needsRanks: needsRanks}
}

var (
	isQValue = lazyregexp.New(`(?i)q-?value`)
	// isErrorRate matches the names of the scores that are better if they are lower.
	isErrorRate = lazyregexp.New(`(?i)e-?value|p-?value|expect|\bPEP\b|error prob|FDR`)
)

// chooseSearchScore makes an mzTab file's first score a q-value or an expectation value, if its name says that it is one.
func chooseSearchScore(d *dialect.Dialect, metadata map[string]string) {
	field := dialect.Expect
	switch name := metadata["psm_search_engine_score[1]"]; {
	case isQValue().MatchString(name):
		field = dialect.QValue
	case !isErrorRate().MatchString(name):
		return
	}
	d.Columns[field] = slices.Concat(d.Columns[field], d.Columns[dialect.SearchScore])
	d.Columns[dialect.SearchScore] = nil
}

var scoreFields = []dialect.Field{dialect.Expect, dialect.Score, dialect.SearchScore}

// enter takes the current row, whose q-value may be NaN.
func (c *contest) enter(run *PeptideRun, row int, isDecoy bool, q float64) {
	c.hasQValues = c.hasQValues || !math.IsNaN(q)
	if c.hasQValues && !c.needsRanks {
		return
	}
	e := entry{run: run, row: int32(row), isDecoy: isDecoy}
	e.merit = merit{-c.rows.Number(dialect.Expect), c.rows.Number(dialect.Score)}
	if !c.rows.Has(dialect.Score) {
		e.merit[1] = c.rows.Number(dialect.SearchScore)
	}
	if name := c.rows.Cell(dialect.Spectrum); len(name) > 0 {
		e.spectrum = maphash.Bytes(c.seed, name)
	}
	c.entries = append(c.entries, e)
}

// A tool that filters its results leaves a few decoys among them. These many show that it was told not to.
const (
	manyDecoys      = 20
	targetsPerDecoy = 10
)

// settle drops the losers from the runs, once all rows are read. maxQ is 0 if there is no limit.
func (c *contest) settle(runs []*PeptideRun, maxQ float64) (o forms.Outcome) {
	decoys := lists.Count(c.entries, func(e entry) bool { return e.isDecoy })
	isUnfiltered := !c.hasQValues && decoys > 0
	if c.rows.Dialect.Filtered || isMaxQuantsMzTab(c.rows.Metadata) {
		isUnfiltered = isUnfiltered && decoys >= manyDecoys && decoys*targetsPerDecoy > len(c.entries)-decoys
	}
	isScored := slices.ContainsFunc(c.entries, func(e entry) bool { return !math.IsNaN(e.merit[0]) || !math.IsNaN(e.merit[1]) })
	canCompute := isUnfiltered && isScored && c.rows.Dialect.Name != dialect.Plain
	lost := map[int32]Reason{}
	if canCompute || c.needsRanks {
		c.keepBestOfEachSpectrum(lost)
	}
	switch {
	case maxQ == 0:
	case canCompute:
		o.Notes = append(o.Notes, c.keepConfident(maxQ, lost))
	case isUnfiltered:
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s has %d decoys and no q-values, so it looks unfiltered, "+
			"but all its targets are kept; filter it first, or name a column of q-values", c.rows.File(), decoys))
	case !c.hasQValues && !c.rows.Dialect.Filtered && !c.rows.Dialect.MassDecides && isScored && c.rows.Has(dialect.Spectrum):
		o.Warnings = append(o.Warnings, c.rows.File()+" has neither q-values nor decoys, so it is taken as filtered")
	}
	for _, run := range runs {
		run.drop(lost)
	}
	return o
}

// drop removes the rows that have a reason.
func (run *PeptideRun) drop(reasons map[int32]Reason) {
	run.hits = slices.DeleteFunc(run.hits, func(h hit) bool {
		reason, isDropped := reasons[h.row]
		if isDropped {
			run.Dropped[reason]++
		}
		return isDropped
	})
}

// keepBestOfEachSpectrum leaves one entry for each spectrum. Of equals the first stays, unless a later one is a decoy:
// to favour the target would hide errors.
func (c *contest) keepBestOfEachSpectrum(lost map[int32]Reason) {
	type spectrum struct {
		run  *PeptideRun
		name uint64
	}
	place := map[spectrum]int{}
	var winners []entry
	for _, e := range c.entries {
		at, isRival := place[spectrum{e.run, e.spectrum}]
		if !isRival || e.spectrum == 0 {
			place[spectrum{e.run, e.spectrum}] = len(winners)
			winners = append(winners, e)
			continue
		}
		loser := e
		if order := e.compare(winners[at].merit); order > 0 || order == 0 && e.isDecoy {
			loser, winners[at] = winners[at], e
		}
		lost[loser.row] = LowerRank
	}
	c.entries = winners
}

// keepConfident finds the lowest score at which the decoys are at most maxQ of the targets, and says what it did.
// The entries at or above that score are those whose q-value is within the limit.
func (c *contest) keepConfident(maxQ float64, lost map[int32]Reason) string {
	slices.SortFunc(c.entries, func(a, b entry) int { return b.compare(a.merit) })
	var targets, decoys, accepted, confident int
	for i, e := range c.entries {
		if e.isDecoy {
			decoys++
		} else {
			targets++
		}
		endsTie := i+1 == len(c.entries) || e.compare(c.entries[i+1].merit) != 0
		if endsTie && float64(decoys) <= maxQ*float64(targets) {
			accepted, confident = i+1, targets
		}
	}
	for _, e := range c.entries[accepted:] {
		lost[e.row] = AboveFDR
	}
	score := scoreFields[slices.IndexFunc(scoreFields, func(f dialect.Field) bool { return c.rows.Has(f) })]
	return fmt.Sprintf("%s has decoys and no q-values, so they were computed from %s by target-decoy competition: "+
		"%d of %d targets have q <= %.3g, with %d decoys in all", c.rows.File(), c.rows.Title(score), confident, targets, maxQ, decoys)
}
