package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// enzymesKey holds definitions of enzymes. Every other key is the name of a command or of a flag.
const enzymesKey = "enzymes"

// schema has the keys that a file may have, each after its sections: "index.build.missed".
// A key may be both a section and a value, as "index" is.
type schema struct{ sections, values []string }

// add takes in the flags of a command and of those below it, both alone and under their sections.
func (s *schema) add(cmd *cobra.Command) {
	prefixes := sectionPrefixes(cmd)
	for _, flag := range slices.Concat(configurableFlags(cmd.LocalFlags()), configurableFlags(cmd.InheritedFlags())) {
		for _, prefix := range prefixes {
			s.values = append(s.values, prefix+flag.Name)
		}
	}
	for _, sub := range cmd.Commands() {
		s.sections = append(s.sections, prefixes[len(prefixes)-1]+sub.Name())
		s.add(sub)
	}
}

// sectionPrefixes lists the sections that apply to a command, from the outermost in: "", "index." and "index.build.".
func sectionPrefixes(cmd *cobra.Command) []string {
	if !cmd.HasParent() {
		return []string{""}
	}
	outer := sectionPrefixes(cmd.Parent())
	return append(outer, outer[len(outer)-1]+cmd.Name()+".")
}

// hint returns the end of the error about an unknown key.
// It compares only the last parts of keys, because the name of a long section would make all its keys look alike.
func (s schema) hint(key string) string {
	cut := strings.LastIndexByte(key, '.') + 1
	prefix, name := key[:cut], key[cut:]
	var siblings []string
	for _, known := range slices.Concat(s.values, s.sections, []string{enzymesKey}) {
		sibling, ok := strings.CutPrefix(known, prefix)
		if ok && !strings.Contains(sibling, ".") && !slices.Contains(siblings, sibling) {
			siblings = append(siblings, sibling)
		}
	}
	switch {
	case siblings == nil:
		return suggest.Hint(key, slices.Compact(slices.Sorted(slices.Values(s.values))))
	case slices.Contains(s.values, name):
		command := strings.ReplaceAll(strings.TrimSuffix(prefix, "."), ".", " ")
		return fmt.Sprintf("; %s has no flag --%s", command, name)
	default:
		return suggest.Hint(name, siblings)
	}
}
