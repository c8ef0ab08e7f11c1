package chem

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// spot is where a tag is written: on a residue, or on a terminus. residue is 0 if it is not known.
type spot struct {
	place   Place
	residue byte
}

// nowhere is the spot of a tag that belongs to no one residue or terminus.
var nowhere = spot{}

// tag reads one bracket, or a mass without one. It also returns the site in a name such as "Oxidation (M)".
// The modification is nil if the tag says that there is none.
func (r *formReader) tag(at spot) (m *Mod, site string, err error) {
	text, err := r.tagText()
	switch {
	case err != nil:
		return nil, "", err
	case strings.TrimSpace(text) == "":
		return nil, "", errors.New("a modification is empty")
	case r.catalog == nil:
		return &Mod{}, "", nil
	case strings.ContainsAny(text, "|#") || isNote(text):
		m, err = r.describedTag(text, at)
		return m, "", err
	}
	// In many names of PSI-MOD, a parenthesis is no site.
	if name, site, ok := strings.Cut(text, " ("); ok && !isPSIMODName(text) {
		if m, err := r.find(name, at); err == nil && (m == nil || !m.isCrossLinker()) {
			return m, site, nil
		}
	}
	m, err = r.find(text, at)
	if m != nil && m.isCrossLinker() {
		return nil, "", deadEnd(m.Name)
	}
	return m, "", err
}

func (r *scanner) tagText() (string, error) {
	if r.atBareDifference() {
		text := bareDifference().FindString(r.rest)
		r.rest = r.rest[len(text):]
		return text, nil
	}
	return r.enclosed()
}

func isNote(text string) bool { return hasPrefixFold(text, "INFO:") }

// describedTag reads a tag that has notes, labels or several descriptions. Of those, the first that is known counts.
// A note or a reference to a label weighs nothing.
func (r *formReader) describedTag(text string, at spot) (*Mod, error) {
	probe := scanner{rest: "[" + text + "]"}
	if _, err := probe.enclosed(); err != nil || probe.rest != "" {
		return nil, fmt.Errorf("the brackets in %q do not pair", text)
	}
	var m *Mod
	var unknown error
	label := ""
	for part := range strings.SplitSeq(text, "|") {
		if isNote(part) {
			continue
		}
		name, rest, hasLabel := strings.Cut(part, "#")
		if hasLabel {
			label, _, _ = strings.Cut(rest, "(")
		}
		if name == "" || m != nil {
			continue
		}
		if found, err := r.catalog.findOn(name, at.residue); err == nil {
			m, unknown = found, nil
		} else if unknown == nil {
			unknown = err
		}
	}
	if unknown != nil {
		return nil, unknown
	}
	if m != nil && m.isCrossLinker() && !isLink(label) {
		return nil, deadEnd(m.Name)
	}
	m, err := r.joinGroup(label, m)
	if err != nil {
		return nil, err
	}
	if m == nil {
		m = &Mod{Weight: WeightOf(Formula{})}
	}
	m.Tag = text
	return m, nil
}

// group is the tags that share a label: the possible places of one modification, or the ends of a cross-link.
type group struct {
	label string
	// mod is nil until one of the tags names it.
	mod  *Mod
	tags int
}

// maxGroups bounds the labels of one peptide.
const maxGroups = 1000

// isLink tells the label of a cross-link or a branch from that of a modification with several possible places.
func isLink(label string) bool {
	return hasPrefixFold(label, "XL") || strings.EqualFold(label, "BRANCH")
}

// joinGroup records a tag with a label, if it has one. It returns the modification that the tag adds, which is
// nil if it names none, or names a cross-link whose other end has added it.
func (r *formReader) joinGroup(label string, m *Mod) (*Mod, error) {
	if label == "" {
		return m, nil
	}
	r.labelledTags++
	i := slices.IndexFunc(r.groups, func(g group) bool { return strings.EqualFold(g.label, label) })
	if i < 0 {
		i = len(r.groups)
		r.groups = append(r.groups, group{label: label})
	}
	g := &r.groups[i]
	g.tags++
	switch {
	case len(r.groups) > maxGroups:
		return nil, fmt.Errorf("there are over %d labels", maxGroups)
	case m == nil:
		return nil, nil
	case g.mod == nil:
		g.mod = m
		return m, nil
	case !isLink(label):
		return nil, fmt.Errorf("the group #%.20s names its modification twice; write [#%.20s] in its other places", label, label)
	case !near(g.mod.Mono, m.Mono, rounding):
		return nil, fmt.Errorf("the cross-link #%.20s is both %s and %s", label, g.mod.Name, m.Name)
	default:
		return nil, nil
	}
}

// checkGroups runs when all chains have been read. It reports whether there is a cross-link.
func (r *formReader) checkGroups() (crossLinked bool, err error) {
	for _, g := range r.groups {
		switch {
		case g.mod == nil && isLink(g.label):
			return false, fmt.Errorf("no tag says what the cross-link #%.20s is", g.label)
		case g.mod == nil:
			return false, fmt.Errorf("no tag says what modification the group #%.20s has", g.label)
		case isLink(g.label) && g.tags == 1:
			return false, deadEnd(g.mod.Name + "#" + g.label)
		}
		crossLinked = crossLinked || isLink(g.label)
	}
	return crossLinked, nil
}

func deadEnd(name string) error {
	return fmt.Errorf("%.80q is a cross-link with one end, whose mass depends on what the other reacted with; "+
		"write its other end, or a dead end such as [X:hydrolyzed DSS], or a mass", name)
}

// unlabelledTag reads a tag in a place where ProForma allows no label. kind names that place.
func (r *formReader) unlabelledTag(kind string) (*Mod, error) {
	before := r.labelledTags
	m, err := r.modTag()
	if err == nil && r.labelledTags > before {
		return nil, fmt.Errorf("a %s modification cannot have a label with \"#\"", kind)
	}
	return m, err
}

// modTag reads a tag that belongs to no one residue or terminus.
func (r *formReader) modTag() (*Mod, error) {
	m, _, err := r.tag(nowhere)
	return m, err
}
