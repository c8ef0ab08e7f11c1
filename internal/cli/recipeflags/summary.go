package recipeflags

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// DescribeDigest returns the closing summary of a command that has digested proteins into output, which may be empty.
func DescribeDigest(spec digest.Spec, s digest.Summary, output string, took time.Duration) string {
	lines := []string{fmt.Sprintf("%s from %s (%s) in %.2f s%s",
		report.Counted(s.Peptides, "peptide"), report.Counted(s.Proteins, "protein"), report.Counted(s.Residues, "residue"),
		took.Seconds(), terminal.WrittenTo(output))}
	if s.Parts > 0 {
		lines[0] += " in " + report.Counted(s.Parts, "part")
	}
	if s.Kept > 0 {
		lines = append(lines, fmt.Sprintf("  resumed: %s of an earlier run kept", report.Counted(s.Kept, "finished part")))
	}
	for _, e := range spec.Enzymes() {
		line := fmt.Sprintf("  enzyme:  %s cuts %s", e.Name, strings.Join(e.Describe(), "; "))
		if e.Miscleavage > 0 {
			line += fmt.Sprintf("; fails at %.6g%% of sites (seed %d)", 100*e.Miscleavage, spec.Seed)
		}
		lines = append(lines, line)
	}
	for _, ref := range spec.Plugins() {
		line := "  plugin:  " + ref.String()
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	for _, c := range counts(spec, s) {
		if c.n > 0 {
			lines = append(lines, fmt.Sprintf("  %-8s %s %s", c.label+":", report.Counted(c.n, c.noun), c.reason))
		}
	}
	return strings.Join(lines, "\n")
}

// CountDigest has the numbers of DescribeDigest, under the names that a manifest of parts gives them.
func CountDigest(s digest.Summary) summary.Counts {
	counts := summary.Counts{
		"proteins":    s.Proteins,
		"residues":    s.Residues,
		"empty":       s.Empty,
		"unlisted":    s.Unlisted,
		"peptides":    s.Peptides,
		"massless":    s.Massless,
		"too_short":   s.TooShort,
		"too_long":    s.TooLong,
		"unweighable": s.Unweighable,
		"too_light":   s.TooLight,
		"too_heavy":   s.TooHeavy,
		"improbable":  s.Improbable,
		"filtered":    s.Filtered,
	}
	if s.Parts > 0 {
		counts["parts"] = int64(s.Parts)
		counts["parts_kept"] = int64(s.Kept)
	}
	return counts
}

// count is a line of the summary that is left out if n is 0.
type count struct {
	label        string
	n            int64
	noun, reason string
}

func counts(spec digest.Spec, s digest.Summary) []count {
	var filters []string
	if len(spec.Filters) > 0 {
		filters = append(filters, "--filter")
	}
	if spec.Index != nil && spec.Index.Unique {
		filters = append(filters, "--unique")
	}
	if spec.Unique.By != "" {
		filters = append(filters, "--unique-by")
	}
	return slices.Concat(
		[]count{
			{"skipped", s.Empty, "record", "with no sequence"},
			{"skipped", s.Unlisted, "protein", "not listed in --proteins"},
		},
		skippedByLimits(spec.Limits, s.Tally),
		[]count{
			{"skipped", s.Improbable, "peptide", fmt.Sprintf("with a probability below %g", spec.MinProbability)},
			{"skipped", s.Filtered, "peptide", "by " + strings.Join(filters, " or ")},
			{"kept", s.Massless, "peptide", "with B, X or Z, and so no mass"},
		},
	)
}
