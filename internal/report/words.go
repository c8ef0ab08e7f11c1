package report

import (
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Count writes 4082 as "4,082".
func Count(n int) string { return chart.Number(float64(n), 0) }

// Percent writes 0.923 as "92.3%", and a missing share as nothing.
func Percent(share float64) string {
	if digits := chart.Number(100*share, 1); digits != "" {
		return digits + "%"
	}
	return ""
}

// Capital makes a phrase in ASCII begin a sentence.
func Capital(text string) string {
	first := min(1, len(text))
	return strings.ToUpper(text[:first]) + text[first:]
}
