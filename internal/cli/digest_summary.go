package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/report"
)

// describeDigest is the closing summary.
func describeDigest(spec digest.Spec, s digest.Summary, output string, took time.Duration) string {
	lines := []string{fmt.Sprintf("%s from %s (%s) in %.2f s",
		report.Counted(s.Peptides, "peptide"), report.Counted(s.Proteins, "protein"), report.Counted(s.Residues, "residue"), took.Seconds())}
	lines[0] += terminal.WrittenTo(output)
	if s.Parts > 0 {
		lines[0] += " in " + report.Counted(s.Parts, "part")
	}
	if s.Kept > 0 {
		lines = append(lines, fmt.Sprintf("  resumed: %s of an earlier run kept", report.Counted(s.Kept, "finished part")))
	}
	for _, e := range slices.Concat(spec.Mixes...) {
		line := fmt.Sprintf("  enzyme:  %s cuts %s", e.Name, strings.Join(e.Describe(), "; "))
		if e.Miscleavage > 0 {
			line += fmt.Sprintf("; fails at %.6g%% of sites (seed %d)", 100*e.Miscleavage, spec.Seed)
		}
		lines = append(lines, line)
	}
	for _, ref := range spec.Plugins() {
		if line := "  plugin:  " + ref.String(); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	daltons := func(m peptide.Mass) string { return fmt.Sprintf("%.10g Da", m.Daltons()) }
	note := func(label string, n int64, noun, why string) {
		if n > 0 {
			lines = append(lines, fmt.Sprintf("  %-8s %s %s", label+":", report.Counted(n, noun), why))
		}
	}
	note("skipped", s.Empty, "record", "with no sequence")
	note("skipped", s.Unlisted, "protein", "not listed in --proteins")
	note("skipped", s.TooShort, "peptide", "shorter than "+report.Counted(spec.Limits.MinLength, "residue"))
	note("skipped", s.TooLong, "peptide", "longer than "+report.Counted(spec.Limits.MaxLength, "residue"))
	note("skipped", s.Unweighable, "peptide", "with B, X or Z, and so no mass to compare with the limit")
	note("skipped", s.TooLight, "peptide", "lighter than "+daltons(spec.Limits.MinMass))
	note("skipped", s.TooHeavy, "peptide", "heavier than "+daltons(spec.Limits.MaxMass))
	var filters []string
	if len(spec.Filters) > 0 {
		filters = append(filters, "--filter")
	}
	if spec.Index != nil && spec.Index.Unique {
		filters = append(filters, "--unique")
	}
	note("skipped", s.Filtered, "peptide", "by "+strings.Join(filters, " or "))
	note("kept", s.Massless, "peptide", "with B, X or Z, and so no mass")
	return strings.Join(lines, "\n")
}
