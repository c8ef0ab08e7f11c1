package assay

import (
	"context"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// claims has the candidates by their sequences, with I = L.
type claims map[string][]claim

// claim is a candidate, and the key of the only owner that may have its sequence.
type claim struct {
	*assay.Candidate
	owner string
}

// note takes one place where a sequence occurs.
func (c claims) note(folded, owner []byte) {
	for _, claim := range c[string(folded)] {
		claim.Shared = claim.Shared || claim.owner != string(owner)
	}
}

// markShared finds the candidates that another owner has too, among all the inputs.
func (r *Result) markShared(ctx context.Context, d digester) error {
	if !r.judge.Applies(assay.Unique) {
		return nil
	}
	all := claims{}
	for _, t := range r.Targets {
		for _, c := range t.Candidates {
			if r.hasLength(c) {
				folded := string(peptide.AppendFolded(nil, t.Sequence(c)))
				all[folded] = append(all[folded], claim{c, r.owners[t]})
			}
		}
	}
	unowned := &digest.UnownedCounter{By: r.Settings.UniqueBy}
	defer unowned.Warn(d.warn)
	if r.Settings.Substring {
		return all.noteSubstrings(ctx, d.sources, unowned)
	}
	// Only sequences matter here, and only those of lengths that can be chosen.
	background := r.Settings.Recipe
	background.Scheme, background.Channels = chem.Scheme{}, nil
	background.Limits, background.MinProbability = r.judge.Lengths, 0
	var folder peptide.Folder
	j := digest.Job{Sources: d.sources, Each: unowned.Add}
	j.Spec = digest.Spec{Recipe: background}.AsRecords(occurrence.Options{Owner: r.Settings.UniqueBy, SequencesOnly: true})
	j.Output = &occurrence.Stream{Take: func(record *occurrence.Record) error {
		all.note(folder.Fold(record.Sequence, true), record.Owner)
		return nil
	}}
	_, err := j.Run(ctx, d.fleet)
	return err
}

// noteSubstrings needs no digest, since every peptide of a protein is a substring of it.
func (c claims) noteSubstrings(ctx context.Context, sources []proteome.Source, unowned *digest.UnownedCounter) error {
	var builder locate.Builder
	var owners []string
	in := proteome.Input{Sources: sources}
	err := in.Each(func(record proteome.Record) error {
		unowned.Add(record)
		owners = append(owners, unowned.By.Key(record.Header, record.Seq, record.File))
		if err := builder.Add(record.Seq); err != nil {
			return err
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	proteins := builder.Build(true)
	for folded := range c {
		for matches := proteins.Find([]byte(folded)); matches.Len() > 0; {
			var protein int
			protein, _, matches = matches.NextProtein(nil)
			c.note([]byte(folded), []byte(owners[protein]))
		}
	}
	return nil
}
