package compareplot

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Describe puts a row into words: its setting, the conditions, and its values of a sweep.
func (r Report) Describe(row int) string {
	return strings.Join(append([]string{r.describeSetting(row)}, r.Sweep.Describe(r.PointOf(row))...), ", ")
}

func (r Report) describeSetting(row int) string {
	s := r.Settings[row]
	lengths := "peptides of any length"
	if s.MinLength != 0 || s.MaxLength != 0 {
		lengths = "peptides of " + lengthRange(s) + " residues"
	}
	missed := "no missed cleavage"
	if s.Missed > 0 {
		missed = "up to " + report.Counted(s.Missed, "missed cleavage")
	}
	return strings.Join(append([]string{missed, lengths}, r.Conditions...), ", ")
}

func (r Report) caption(row int) string { return report.Capital(r.Describe(row)) + "." }

// lengthRange words the limits on the length of peptides.
func lengthRange(s comparison.Setting) string {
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

// listed writes "a, b and c".
func listed(names []string) string {
	last := len(names) - 1
	if last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// shown is the end of a title that says how many of all there are, unless that is all of them.
func shown(n, of int) string {
	if n == of {
		return ""
	}
	return fmt.Sprintf(" (%s of %s)", report.Count(n), report.Count(of))
}
