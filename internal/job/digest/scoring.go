package digest

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// A scorer's batch begins small, so that a slow scorer is not taken for one that
// hangs. While answers are prompt, it grows to hide the cost of a call.
const (
	firstResidues, mostResidues = 256, 256 << 10
	promptAnswer                = 250 * time.Millisecond
)

// Scorer is a plugin that adds some columns.
type Scorer struct {
	plugin.Ref
	Columns int `json:"columns"`
}

// Filter keeps the rows whose score, the Column-th of all, lies from Min to Max. A missing one does not.
type Filter struct {
	Column int     `json:"column"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
}

func (f Filter) passes(score float64) bool { return f.Min <= score && score <= f.Max }

// scoring is the receiver that holds peptides back until there are enough for a call to the scorers, or a pass through the index.
type scoring struct {
	tools job.Tools
	spec  Spec
	forms *forms
	// limit is how many residues make a batch.
	limit int

	// batch, spans and groupOf have an entry for each peptide that waits.
	batch   pluginv1.PeptideBatch
	spans   []peptide.Span
	groupOf []int32
	groups  []group

	// answers has the columns of each scorer, and counts the answer of the index, for the peptides of the batch.
	answers [][]float64
	counts  []int32
}

// group is the waiting peptides of one protein and pass, which begin at spans[first].
type group struct {
	record
	pass  *recipe.Pass
	first int
}

func newScoring(tools job.Tools, spec Spec, forms *forms) *scoring {
	s := &scoring{tools: tools, spec: spec, forms: forms, limit: firstResidues, answers: make([][]float64, len(spec.Scorers))}
	if len(spec.Scorers) == 0 {
		s.limit = indexResidues
	}
	return s
}

func (s *scoring) begin(ctx context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	s.groups = append(s.groups, group{r, p, len(s.spans)})
	return func(spans []peptide.Span) error {
		b := &s.batch
		for _, span := range spans {
			s.spans = append(s.spans, span)
			s.groupOf = append(s.groupOf, int32(len(s.groups)-1))
			b.Residues = append(b.Residues, r.Seq[span.Start:span.End]...)
			b.Lengths = append(b.Lengths, uint32(span.End-span.Start))
			b.Before = append(b.Before, peptide.Flank(r.Seq, span.Start-1))
			b.After = append(b.After, peptide.Flank(r.Seq, span.End))
			b.Missed = append(b.Missed, uint32(span.Missed))
			if len(b.GetResidues()) >= s.limit {
				if err := s.flush(ctx, out); err != nil {
					return err
				}
				s.groups = append(s.groups, group{r, p, 0})
			}
		}
		return nil
	}
}

func (s *scoring) end(ctx context.Context, out *output.Frames) (peptide.Tally, error) {
	if err := s.flush(ctx, out); err != nil {
		return peptide.Tally{}, err
	}
	return s.forms.end(ctx, out)
}

// flush scores and writes the peptides that wait. Groups without peptides are loaded too, for their errors.
func (s *scoring) flush(ctx context.Context, out *output.Frames) error {
	if err := s.score(ctx); err != nil {
		return err
	}
	for i, g := range s.groups {
		end := len(s.spans)
		if i+1 < len(s.groups) {
			end = s.groups[i+1].first
		}
		if err := s.write(out, g, end); err != nil {
			return err
		}
	}
	b := &s.batch
	*b = pluginv1.PeptideBatch{
		Residues: b.GetResidues()[:0], Lengths: b.GetLengths()[:0],
		Before: b.GetBefore()[:0], After: b.GetAfter()[:0], Missed: b.GetMissed()[:0],
	}
	s.spans, s.groupOf, s.groups = s.spans[:0], s.groupOf[:0], s.groups[:0]
	return nil
}

// score asks the index and the scorers about the batch. The index comes first, since it knows the user's own residues.
func (s *scoring) score(ctx context.Context) (err error) {
	if len(s.spans) == 0 {
		return nil
	}
	if s.spec.Index != nil {
		if s.counts, err = s.spec.Index.countProteins(ctx, s.tools.Storage, &s.batch, s.foreignCounter()); err != nil {
			return err
		}
	}
	plugin.HideCustomResidues(s.batch.GetResidues(), s.batch.GetBefore(), s.batch.GetAfter())
	began := time.Now()
	for i, scorer := range s.spec.Scorers {
		if s.answers[i], _, err = s.tools.Plugins.ScorePeptides(ctx, scorer.Ref, &s.batch); err != nil {
			return err
		}
	}
	if len(s.spec.Scorers) > 0 && len(s.batch.GetResidues()) >= s.limit && time.Since(began) < promptAnswer {
		s.limit = min(4*s.limit, mostResidues)
	}
	return nil
}

// foreignCounter returns a function that counts a peptide which the index calls unique, but has from another protein than the digest.
func (s *scoring) foreignCounter() func(span int, protein []byte) {
	names := make([][]byte, len(s.groups))
	for i, g := range s.groups {
		names[i] = pepindex.AppendName(nil, fasta.Name(g.Header))
	}
	return func(span int, protein []byte) {
		if !bytes.Equal(protein, names[s.groupOf[span]]) {
			s.forms.change.Foreign++
		}
	}
}

// write passes on the peptides of a group, up to spans[end], that the filters keep.
func (s *scoring) write(out *output.Frames, g group, end int) error {
	s.forms.masses.Load(g.Seq)
	if err := s.forms.load(g.record, g.pass); err != nil {
		return err
	}
	var scores []float64
	fails := func(f Filter) bool { return !f.passes(scores[f.Column]) }
	index := s.spec.Index
	for i := g.first; i < end; i++ {
		scores = scores[:0]
		for j, scorer := range s.spec.Scorers {
			scores = append(scores, s.answers[j][i*scorer.Columns:][:scorer.Columns]...)
		}
		if index != nil {
			scores = append(scores, scoreOf(s.counts[i]))
		}
		notUnique := index != nil && index.Unique && !peptide.Unique(int(s.counts[i]))
		if notUnique || slices.ContainsFunc(s.spec.Filters, fails) {
			s.forms.uncount(s.spans[i])
			s.forms.change.Filtered++
		} else if err := s.forms.take(out, s.spans[i], scores); err != nil {
			return err
		}
	}
	return nil
}
