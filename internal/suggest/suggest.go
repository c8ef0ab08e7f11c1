// Package suggest finds the names that a misspelt one may have meant.
package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

const most = 4

// Hint returns "; did you mean A or B?", or nothing if no name is near. Case
// and a "catalogue:" prefix do not count towards the distance.
func Hint(typed string, names []string) string {
	type candidate struct {
		name     string
		distance int
	}
	typed = bare(typed)
	var near []candidate
	for _, name := range names {
		distance, limit := levenshtein.ComputeDistance(typed, bare(name)), max(1, len(typed)/3)
		if distance > limit && len(typed) >= 3 && strings.Contains(bare(name), typed) {
			distance = limit
		}
		if distance <= limit {
			near = append(near, candidate{name, distance})
		}
	}
	if len(near) == 0 {
		return ""
	}
	slices.SortStableFunc(near, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	var best []string
	for _, c := range near[:min(most, len(near))] {
		best = append(best, c.name)
	}
	return "; did you mean " + strings.Join(best, " or ") + "?"
}

func bare(name string) string {
	return strings.ToLower(name[strings.IndexByte(name, ':')+1:])
}
