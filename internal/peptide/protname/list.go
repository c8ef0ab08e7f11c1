package protname

import "slices"

// List holds the names that a user has listed, and tells which of them mean a protein. It needs to see no other
// protein for that, so any worker gives the same answer. It is safe for concurrent use.
type List struct {
	byKey map[key][]string
}

// Match is a listed name that means a protein.
type Match struct {
	Listed string
	Level  Level
}

// NewList takes the names as they were written.
func NewList(names []string) List {
	l := List{byKey: map[key][]string{}}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		for _, k := range ParseID(name).soughtKeys() {
			l.byKey[k] = append(l.byKey[k], name)
		}
	}
	return l
}

// IsEmpty reports whether no name is listed.
func (l List) IsEmpty() bool { return len(l.byKey) == 0 }

// Matches returns the listed names that mean a protein, each once and the most certain first.
func (l List) Matches(protein Name) (matches []Match) {
	var room [12]key
	for _, k := range protein.proteinKeys(room[:0]) {
		for _, listed := range l.byKey[k] {
			if !slices.ContainsFunc(matches, func(m Match) bool { return m.Listed == listed }) {
				matches = append(matches, Match{Listed: listed, Level: k.level})
			}
		}
	}
	return matches
}
