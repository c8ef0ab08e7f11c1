package compareplot

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Describe words a setting, with the conditions.
func (r Report) Describe(row int) string {
	s, lengths := r.Settings[row], "peptides of any length"
	if s.MinLength != 0 || s.MaxLength != 0 {
		lengths = "peptides of " + window(s) + " residues"
	}
	missed := "no missed cleavage"
	if s.Missed > 0 {
		missed = "up to " + report.Counted(s.Missed, "missed cleavage")
	}
	return strings.Join(append([]string{missed, lengths}, r.Conditions...), ", ")
}

func (r Report) caption(row int) string { return report.Capital(r.Describe(row)) + "." }

func window(s comparison.Setting) string {
	switch {
	case s.MaxLength != 0:
		return fmt.Sprintf("%d–%d", max(1, s.MinLength), s.MaxLength)
	case s.MinLength != 0:
		return fmt.Sprintf("%d or more", s.MinLength)
	default:
		return "any"
	}
}

// percent rounds no share up to 100%, which a reader would take for every residue.
func percent(share float64) string {
	if share >= 0.9995 && share < 1 {
		return chart.Number(math.Floor(share*1e4)/100, 2) + "%"
	}
	return report.Percent(share)
}

func digests(n int) string {
	return [...]string{1: "one digest", 2: "two digests", 3: "three digests"}[n]
}

func listed(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

func shown(n, of int) string {
	if n == of {
		return ""
	}
	return fmt.Sprintf(" (%s of %s)", report.Count(n), report.Count(of))
}
