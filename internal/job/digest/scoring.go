package digest

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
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

// scoring holds peptides back until there are enough for a call to the scorers, or a pass through the index.
type scoring struct {
	tools job.Tools
	spec  Spec
	// forms has masses of its own: the kernel's have moved on by the time that rows are written.
	forms *forms

	limit  int // of residues in a batch
	batch  pluginv1.PeptideBatch
	spans  []peptide.Span
	groups []group
	// counts has the index's answer for each span.
	counts []int32
	// owners has, for each span, its protein's place in names, which are spelt as in an index.
	owners []int32
	names  [][]byte
}

// group is the waiting spans of one protein and enzyme, from first on.
type group struct {
	record
	pass  *recipe.Pass
	first int
}

func newScoring(tools job.Tools, spec Spec) (s *scoring, err error) {
	s = &scoring{tools: tools, spec: spec, limit: firstResidues}
	if len(spec.Scorers) == 0 {
		s.limit = indexResidues
	}
	s.forms, err = newForms(spec, peptide.MassesOf(spec.Chemistry, spec.MassType))
	return s, err
}

func (s *scoring) begin(ctx context.Context, out *output.Frames, r record, p *recipe.Pass) func([]peptide.Span) error {
	s.groups = append(s.groups, group{r, p, len(s.spans)})
	return func(spans []peptide.Span) error {
		for _, span := range spans {
			b := &s.batch
			s.owners = append(s.owners, int32(len(s.groups)-1))
			b.Residues, b.Lengths = append(b.Residues, r.Seq[span.Start:span.End]...), append(b.Lengths, uint32(span.End-span.Start))
			b.Before, b.After = append(b.Before, peptide.Flank(r.Seq, span.Start-1)), append(b.After, peptide.Flank(r.Seq, span.End))
			b.Missed, s.spans = append(b.Missed, uint32(span.Missed)), append(s.spans, span)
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

func (s *scoring) end(ctx context.Context, out *output.Frames) (change peptide.Tally, err error) {
	if err := s.flush(ctx, out); err != nil {
		return change, err
	}
	return s.forms.end(ctx, out)
}

func (s *scoring) rows() *rows.Writer { return s.forms.writer }

func (s *scoring) flush(ctx context.Context, out *output.Frames) (err error) {
	if s.spec.Index != nil && len(s.spans) > 0 {
		s.names = s.names[:0]
		for _, g := range s.groups {
			s.names = append(s.names, pepindex.AppendName(nil, fasta.Name(g.Header)))
		}
		if s.counts, err = s.spec.Index.lookUp(ctx, s.tools.Storage, s.batch.GetResidues(), s.batch.GetLengths(), s.checkOwner); err != nil {
			return err
		}
	}
	plugin.HideCustomResidues(s.batch.GetResidues(), s.batch.GetBefore(), s.batch.GetAfter())
	answers, began := make([][]float64, len(s.spec.Scorers)), time.Now()
	for i := 0; i < len(answers) && len(s.spans) > 0; i++ {
		if answers[i], err = s.tools.Plugins.ScorePeptides(ctx, s.spec.Scorers[i].Ref, &s.batch, s.spec.Scorers[i].Columns); err != nil {
			return err
		}
	}
	if len(answers) > 0 && len(s.batch.GetResidues()) >= s.limit && time.Since(began) < promptAnswer {
		s.limit = min(4*s.limit, mostResidues)
	}
	for i, g := range s.groups {
		end := len(s.spans)
		if i+1 < len(s.groups) {
			end = s.groups[i+1].first
		}
		if err := s.write(out, g, end, answers); err != nil {
			return err
		}
	}
	b := &s.batch
	b.Residues, b.Lengths, b.Before, b.After, b.Missed = b.GetResidues()[:0], b.GetLengths()[:0], b.GetBefore()[:0], b.GetAfter()[:0], b.GetMissed()[:0]
	s.spans, s.groups, s.owners = s.spans[:0], s.groups[:0], s.owners[:0]
	return nil
}

// checkOwner counts a peptide that the index calls unique, but has from another protein than the digest.
func (s *scoring) checkOwner(span int, protein []byte) {
	if !bytes.Equal(protein, s.names[s.owners[span]]) {
		s.forms.change.Foreign++
	}
}

func (s *scoring) write(out *output.Frames, g group, end int, answers [][]float64) error {
	s.forms.masses.Load(g.Seq)
	if err := s.forms.load(g.record, g.pass); err != nil {
		return err
	}
	var scores []float64
	for i := g.first; i < end; i++ {
		scores = scores[:0]
		for j, scorer := range s.spec.Scorers {
			scores = append(scores, answers[j][i*scorer.Columns:][:scorer.Columns]...)
		}
		shared := false
		if index := s.spec.Index; index != nil {
			scores, shared = append(scores, scoreOf(s.counts[i])), index.Unique && !peptide.Unique(int(s.counts[i]))
		}
		fails := func(f Filter) bool { return !f.passes(scores[f.Column]) }
		if shared || slices.ContainsFunc(s.spec.Filters, fails) {
			s.forms.uncount(s.spans[i])
			s.forms.change.Filtered++
		} else if err := s.forms.take(out, s.spans[i], scores); err != nil {
			return err
		}
	}
	return nil
}

func (f Filter) passes(score float64) bool { return f.Min <= score && score <= f.Max }
