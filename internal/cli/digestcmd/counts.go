package digestcmd

import (
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/pipeline/annotate"
	"github.com/pepfleet/pepfleet/internal/pipeline/assay"
	"github.com/pepfleet/pepfleet/internal/pipeline/compare"
	"github.com/pepfleet/pepfleet/internal/pipeline/fingerprint"
	"github.com/pepfleet/pepfleet/internal/pipeline/precursors"
	"github.com/pepfleet/pepfleet/internal/pipeline/searchdb"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// This file names the counts of each command for --summary and the log. Pipelines read them, so a name is never changed.

func countPrecursors(s precursors.Summary) summary.Counts {
	counts := recipeflags.CountDigest(s.Digested)
	delete(counts, "massless") // Such peptides are not kept here.
	counts["precursors"] = s.Listed
	counts["precursors_massless"] = s.Massless
	counts["precursors_repeated"] = s.Repeated
	counts["precursors_too_low"] = s.TooLow
	counts["precursors_too_high"] = s.TooHigh
	counts["precursors_filtered"] = s.Filtered
	counts["precursors_inexpressible"] = s.Inexpressible
	counts["decoys"] = s.ListedDecoys
	counts["decoys_reshuffled"] = s.Decoys.Reshuffled
	counts["decoys_dropped"] = s.Decoys.Dropped
	return counts
}

func countAssay(r *assay.Result) summary.Counts {
	page := r.Report()
	return summary.Counts{
		"proteins":              r.Proteins,
		"targets":               int64(len(r.Targets)),
		"targets_with_peptides": int64(page.TargetsWith(1)),
		"peptides":              int64(page.Chosen()),
	}
}

func countComparison(o *compare.Outcome) summary.Counts {
	return summary.Counts{
		"enzymes":  int64(len(o.Enzymes)),
		"settings": int64(len(o.Settings)),
		"proteins": int64(len(o.Proteins)),
		"residues": o.Best().All.Residues,
	}
}

func countVerdict(v fingerprint.Verdict) summary.Counts {
	counts := summary.Counts{"lists": 1, "peaks": int64(len(v.Peaks)), "identified": 0, "peaks_matched": 0}
	if v.Protein != "" {
		counts["identified"] = 1
		counts["peaks_matched"] = int64(v.Matched)
	}
	return counts
}

func countDatabase(s searchdb.Summary) summary.Counts {
	return summary.Counts{
		"proteins":                   s.Proteins + int64(s.Entrapment.Proteins+s.Decoys.Proteins),
		"decoys":                     s.OwnDecoys + int64(s.Decoys.Proteins),
		"proteins_read":              s.Proteins,
		"residues_read":              s.Residues,
		"decoys_read":                s.OwnDecoys,
		"decoys_added":               int64(s.Decoys.Proteins),
		"decoy_peptides":             int64(s.Decoys.Peptides),
		"decoys_equal_to_target":     int64(s.Decoys.EqualToTarget),
		"entrapment_proteins":        int64(s.Entrapment.Proteins),
		"entrapment_peptides":        int64(s.Entrapment.Peptides),
		"entrapment_equal_to_target": int64(s.Entrapment.EqualToTarget),
	}
}

func countAnnotation(s annotate.Summary) summary.Counts {
	fully := s.Types[peptide.TypeName(true, true)]
	semi := s.Types[peptide.TypeName(true, false)]
	neither := s.Types[peptide.TypeName(false, false)]
	return summary.Counts{
		"rows":          s.Rows,
		"filtered":      s.Filtered,
		"fully_tryptic": fully,
		"semi_tryptic":  semi,
		"non_tryptic":   neither,
		"no_type":       s.Rows - fully - semi - neither,
	}
}
