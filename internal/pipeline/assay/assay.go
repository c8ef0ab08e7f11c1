// Package assay picks the peptides of a targeted method, and writes its lists.
//
// It digests the targets, digests all the inputs to see which of their peptides are shared, and ranks the rest.
package assay

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/assay"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// Settings say what an assay is.
type Settings struct {
	// Recipe has no variable forms. Its limits reject peptides, which are listed all the same.
	Recipe  recipe.Recipe
	Scoring scoring.Settings
	// RankBy is the place of the score that ranks the peptides, or -1. With LowIsBest, a lower one is better.
	RankBy    int
	LowIsBest bool

	UniqueBy occurrence.Owner
	// Substring counts a peptide as shared wherever its sequence stands, whether or not the enzyme cuts it out there.
	Substring bool
	Ignored   []assay.Rule

	Top int
	// Heavy gives each peptide that ends with K or R a partner in which that residue is labelled.
	Heavy        bool
	Charges      []int
	MinMZ, MaxMZ chem.Mass
	// List has the names of the scores too.
	List precursorlist.Settings
}

// Result is a finished assay.
type Result struct {
	Settings Settings
	Inputs   []string
	// Proteins counts those of the inputs.
	Proteins int64
	Targets  []*assay.Target
	Warnings []string

	judge assay.Judge
	// owners has the key of each target's owner.
	owners   map[*assay.Target]string
	peptides map[*assay.Candidate]*measured
}

// measured is what the lists need of a candidate.
type measured struct {
	// forms has one for each channel, without a charge. It is empty for a peptide without a mass.
	forms   []precursorlist.Precursor
	charges []int
	scores  []column.Score
}

// Run picks peptides for the targets, which are names of proteins in the sources.
func Run(
	ctx context.Context, fleet job.Fleet, s Settings, sources []proteome.Source, targets []string, warn func(string),
) (*Result, error) {
	sources, err := proteome.Replayable(sources)
	if err != nil {
		return nil, err
	}
	if err := s.checkHeavy(); err != nil {
		return nil, err
	}
	r := &Result{
		Settings: s, Inputs: proteome.Names(sources), judge: s.judge(),
		owners: map[*assay.Target]string{}, peptides: map[*assay.Candidate]*measured{},
	}
	d := digester{fleet: fleet, sources: sources, warn: func(message string) {
		r.Warnings = append(r.Warnings, message)
		warn(message)
	}}
	if err := r.findCandidates(ctx, d, targets); err != nil {
		return nil, err
	}
	if err := r.markShared(ctx, d); err != nil {
		return nil, err
	}
	if err := r.addHeavyPartners(); err != nil {
		return nil, err
	}
	r.chooseCharges()
	for _, t := range r.Targets {
		r.judge.Rank(t.Seq, t.Candidates)
	}
	r.warnOfGaps(d.warn)
	return r, nil
}

func (s Settings) judge() assay.Judge {
	j := assay.Judge{Ignored: slices.Clone(s.Ignored), Lengths: assay.UsualLengths(s.Recipe.Limits), Owner: string(s.UniqueBy)}
	if !s.Heavy {
		j.Ignored = append(j.Ignored, assay.Unlabelled)
	}
	if s.Recipe.Specificity == peptide.Full || s.Recipe.Unspecific() {
		j.Ignored = append(j.Ignored, assay.Ends)
	}
	if !j.Applies(assay.Length) {
		j.Lengths = peptide.Limits{}
	}
	return j
}

// checkHeavy refuses partners for a K or an R that has heavy isotopes already, since its atoms cannot be replaced twice.
func (s Settings) checkHeavy() error {
	for _, rule := range s.Recipe.Rules() {
		if s.Heavy && strings.HasPrefix(rule.Mod.UnimodName(), "Label:") && strings.ContainsAny(rule.Site.Residues, "KR") {
			return fmt.Errorf("--heavy adds a labelled partner to each peptide, but %s already labels %s; give only one of them",
				rule.Mod.Name, rule.Site.Residues)
		}
	}
	return nil
}

// addHeavyPartners labels only the last residue, as in a synthetic standard.
func (r *Result) addHeavyPartners() error {
	if !r.Settings.Heavy {
		return nil
	}
	var labelled recipe.Recipe
	if err := labelled.AddChannel(chem.NewCatalog(), "heavy=Lys8@K+Arg10@R"); err != nil {
		return err
	}
	channel := &labelled.Channels[0]
	for _, m := range r.peptides {
		for _, rule := range channel.Isotopes {
			if len(m.forms) == 0 || m.forms[0].Sequence[len(m.forms[0].Sequence)-1] != rule.Site.Residues[0] {
				continue
			}
			heavy := m.forms[0]
			heavy.Mods = append(slices.Clone(heavy.Mods), chem.Placed{Slot: int32(len(heavy.Sequence)), Mod: rule.Mod})
			heavy.Mass += rule.Mod.Of(r.Settings.Recipe.MassType)
			heavy.Channel = channel
			m.forms = append(m.forms, heavy)
		}
	}
	return nil
}

// chooseCharges keeps those at which the first channel can be measured, and rejects a peptide that has none.
func (r *Result) chooseCharges() {
	s := r.Settings
	speller := r.speller(precursorlist.Skyline)
	for c, m := range r.peptides {
		if len(m.forms) == 0 {
			c.Reasons = append(c.Reasons, "no mass")
			continue
		}
		p, reason := m.forms[0], "m/z out of range"
		for _, p.Charge = range s.Charges {
			if p.MZ() < s.MinMZ || s.MaxMZ != 0 && p.MZ() > s.MaxMZ {
				continue
			}
			reason = "no transition"
			if len(speller.Append(nil, &p)) > 0 {
				m.charges = append(m.charges, p.Charge)
			}
		}
		if m.charges == nil && r.hasLength(c) {
			c.Reasons = append(c.Reasons, reason)
		}
	}
}

// hasLength reports whether a candidate meets the rule on length. Further reasons are not sought for one that does not.
func (r *Result) hasLength(c *assay.Candidate) bool {
	return r.judge.Lengths.Admits(int(c.End-c.Start), 0, false)
}

func (r *Result) speller(layout precursorlist.Layout) *precursorlist.Speller {
	list := r.Settings.List
	list.Layout = layout
	return precursorlist.NewSpeller(list, r.Settings.Recipe)
}

func (r *Result) warnOfGaps(warn func(string)) {
	var without []string
	unlabelled := 0
	for _, t := range r.Targets {
		if t.Seq != nil && t.Acceptable() == 0 {
			without = append(without, t.Name)
		}
		unlabelled += lists.Count(t.Best(r.Settings.Top), func(c *assay.Candidate) bool { return len(r.peptides[c].forms) == 1 })
	}
	if without != nil {
		warn(fmt.Sprintf("targets without an acceptable peptide: %d of %d (%s); %s says why",
			len(without), len(r.Targets), proteome.SomeOf(without), targetsFile))
	}
	if r.Settings.Heavy && unlabelled > 0 {
		warn(fmt.Sprintf("chosen peptides that end with neither K nor R, and so have no heavy partner: %d", unlabelled))
	}
}
