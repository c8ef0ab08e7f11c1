package report

import (
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Count writes 4082 as "4,082".
func Count[N int | int64 | uint32](n N) string { return chart.Number(float64(n), 0) }

// Counted writes, say, "1 protein" or "6,621 proteins".
func Counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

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
