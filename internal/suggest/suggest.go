// Package suggest finds the names that a misspelt one may have meant.
package suggest

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// most is how many names a hint gives.
const most = 4

// Hint returns "; did you mean A or B?", with the nearest name first, or nothing if no name is near.
// A name is near if it takes at most one edit for every three letters typed (but at least one), or if it
// contains all that was typed, and that is three letters or more.
// Case and a "catalogue:" prefix are ignored.
func Hint(typed string, names []string) string {
	return LabelledHint(typed, names, func(name string) string { return name })
}

// LabelledHint is Hint with each name shown as label returns it.
func LabelledHint(typed string, names []string, label func(name string) string) string {
	typed = bare(typed)
	limit := max(1, len(typed)/3)
	distance := func(name string) int {
		edits := levenshtein.ComputeDistance(typed, bare(name))
		if len(typed) >= 3 && strings.Contains(bare(name), typed) {
			return min(edits, limit)
		}
		return edits
	}
	near := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return distance(name) > limit })
	if len(near) == 0 {
		return ""
	}
	slices.SortStableFunc(near, func(a, b string) int { return distance(a) - distance(b) })
	near = near[:min(most, len(near))]
	for i, name := range near {
		near[i] = label(name)
	}
	return "; did you mean " + strings.Join(near, " or ") + "?"
}

func bare(name string) string {
	return strings.ToLower(name[strings.IndexByte(name, ':')+1:])
}
