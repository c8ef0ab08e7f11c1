package assay

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// digester runs the digests of one assay.
type digester struct {
	fleet   job.Fleet
	sources []proteome.Source
	warn    func(string)
}

// place tells one candidate from all others, by the key of its protein.
type place struct {
	protein    string
	start, end int32
}

// digestTargets runs a job whose proteins are the targets, and then passes on each of its records.
func (d digester) digestTargets(
	ctx context.Context, j digest.Job, take func(place, *occurrence.Record, occurrence.Details) error,
) (digest.Summary, error) {
	var packed bytes.Buffer
	j.Spec = j.Spec.AsRecords(occurrence.Options{Owner: occurrence.Protein, Details: true})
	j.Sources, j.Output = d.sources, &packed
	summary, err := j.Run(ctx, d.fleet)
	if err != nil {
		return summary, err
	}
	_, err = packed.WriteTo(&occurrence.Stream{Take: func(record *occurrence.Record) error {
		details := record.Details()
		return take(place{string(record.Owner), details.Span.Start, details.Span.End}, record, details)
	}})
	return summary, err
}

// collector gathers the targets and their candidates.
type collector struct {
	*Result
	names   protname.List
	missing map[string]bool
	mods    []*chem.Mod

	byKey      map[string]*assay.Target
	candidates map[place]*assay.Candidate
}

// findCandidates digests the targets without the limits and the filters, so that what those reject can be listed too.
func (r *Result) findCandidates(ctx context.Context, d digester, names []string) error {
	c := collector{
		Result: r, names: protname.NewList(names), missing: map[string]bool{},
		byKey: map[string]*assay.Target{}, candidates: map[place]*assay.Candidate{},
	}
	for _, name := range names {
		c.missing[name] = true
	}
	c.mods, _ = r.Settings.Recipe.ModTable()
	spec := digest.Spec{Recipe: r.Settings.Recipe, Settings: r.Settings.Scoring}
	spec.Limits, spec.MinProbability, spec.Filters = peptide.Limits{}, 0, nil
	if spec.Specificity != peptide.Full || spec.Unspecific() {
		spec.Limits = r.judge.Lengths // The peptides of all lengths would be too many to read.
	}
	summary, err := d.digestTargets(ctx, digest.Job{Spec: spec, Proteins: names, Warn: d.warn, Each: c.addTarget}, c.addForm)
	if err != nil {
		return err
	}
	r.Proteins = summary.Proteins + summary.Unlisted
	for _, t := range r.Targets {
		slices.SortFunc(t.Candidates, func(a, b *assay.Candidate) int {
			return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
		})
	}
	for _, name := range slices.Sorted(maps.Keys(c.missing)) {
		r.Targets = append(r.Targets, &assay.Target{Name: name})
	}
	return c.applyFilters(ctx, d, names)
}

func (c collector) addTarget(record proteome.Record) {
	name := fasta.Identify(record.Header)
	for _, match := range c.names.Matches(name) {
		delete(c.missing, match.Listed)
	}
	key := occurrence.Protein.Key(record.Header, record.Seq, record.File)
	if c.byKey[key] != nil {
		return
	}
	t := &assay.Target{Name: name.ID, Gene: name.Gene, Seq: bytes.Clone(record.Seq)}
	c.byKey[key] = t
	c.owners[t] = c.Settings.UniqueBy.Key(record.Header, record.Seq, record.File)
	c.Targets = append(c.Targets, t)
}

func (c collector) addForm(at place, record *occurrence.Record, details occurrence.Details) error {
	t := c.byKey[at.protein]
	mods, channel, err := record.Decode(nil, c.mods)
	if err != nil || t == nil {
		return occurrence.ErrDamaged
	}
	candidate := c.candidates[at]
	if candidate == nil {
		candidate = &assay.Candidate{Span: details.Span, Specific: details.Specific, Score: c.Settings.scoreOf(details.Scores)}
		c.candidates[at] = candidate
		c.peptides[candidate] = &measured{scores: details.Scores}
		t.Candidates = append(t.Candidates, candidate)
	}
	// A repeated protein, or a second enzyme, gives the same channel again.
	m := c.peptides[candidate]
	if record.Mass == 0 || channel != len(m.forms) {
		return nil
	}
	r := &c.Settings.Recipe
	form := precursorlist.Precursor{Sequence: t.Sequence(candidate), Mods: mods, Mass: chem.Mass(record.Mass), Proteins: []byte(t.Name)}
	for _, placed := range mods {
		form.Mass += r.Chemistry.Delta(placed.Mod, r.MassType)
	}
	if channel < len(r.Channels) {
		form.Channel = &r.Channels[channel]
	}
	m.forms = append(m.forms, form)
	return nil
}

func (s Settings) scoreOf(scores []column.Score) float64 {
	switch {
	case s.RankBy < 0:
		return math.NaN()
	case s.LowIsBest:
		return -scores[s.RankBy].Number
	default:
		return scores[s.RankBy].Number
	}
}

// applyFilters digests the targets again, with the filters and the limits on mass and probability, and rejects what is then missing.
func (c collector) applyFilters(ctx context.Context, d digester, names []string) error {
	spec := digest.Spec{Recipe: c.Settings.Recipe, Settings: c.Settings.Scoring}
	if len(spec.Filters) == 0 && !spec.Limits.ByMass() && spec.MinProbability == 0 {
		return nil
	}
	spec.Limits.MinLength, spec.Limits.MaxLength = c.judge.Lengths.MinLength, c.judge.Lengths.MaxLength
	if !slices.ContainsFunc(spec.Filters, column.Filter.OnScore) {
		spec.Scorers = nil
	}
	kept := map[place]bool{}
	keep := func(at place, _ *occurrence.Record, _ occurrence.Details) error {
		kept[at] = true
		return nil
	}
	_, err := d.digestTargets(ctx, digest.Job{Spec: spec, Proteins: names}, keep)
	for at, candidate := range c.candidates {
		if !kept[at] && c.hasLength(candidate) {
			candidate.Reasons = append(candidate.Reasons, "fails a filter or a limit")
		}
	}
	return err
}
