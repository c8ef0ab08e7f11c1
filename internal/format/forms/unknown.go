package forms

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Labs name their labels as they like, as in K9(Label) or K(SILAC). This file finds by the row's mass what such a name means.

// meaning is the modifications that a name stands for. The light channel of a label has none.
type meaning []*chem.Mod

// families has what a name may mean, by the words in it.
var families = []struct {
	words func() *regexp.Regexp
	mods  []string
}{
	{lazyregexp.New(`(?i)dimeth`), []string{"Dimethyl", "Dimethyl:2H(4)", "Dimethyl:2H(4)13C(2)", "Dimethyl:2H(6)13C(2)"}},
	{lazyregexp.New(`(?i)tmt`), []string{"TMT6plex", "TMTpro", "TMT2plex", "TMT", "TMTpro_zero"}},
	{lazyregexp.New(`(?i)itraq`), []string{"iTRAQ4plex", "iTRAQ8plex"}},
	{lazyregexp.New(`(?i)mtraq`), []string{"mTRAQ"}},
}

var (
	labelWords    = lazyregexp.New(`(?i)label|silac|heavy|medium|light|^(ly|ar)(s|g|$)`)
	residueLabels = map[byte][]string{'K': {"Lys8", "Lys6", "Lys4"}, 'R': {"Arg10", "Arg6"}, 'L': {"Label:2H(3)"}}
)

func meaningsOf(u *unknownMod) (all []meaning) {
	for _, family := range families {
		if family.words().MatchString(u.Name) {
			all = append(all, lists.Map(family.mods, func(name string) meaning { return meaning{builtInMod(name)} })...)
		}
	}
	if !labelWords().MatchString(u.Name) {
		return all
	}
	all = append(all, nil)
	for _, name := range residueLabels[u.residue] {
		label := builtInMod(name)
		all = append(all, meaning{label})
		if u.residue == 'K' { // whose amine may carry an isobaric label as well
			all = append(all, lists.Map(isobaricLabels, func(tag string) meaning { return meaning{label, builtInMod(tag)} })...)
		}
	}
	return all
}

// choice is a meaning for each unknown modification of a draft, and what they weigh together.
type choice struct {
	meanings []meaning
	mass     float64
}

// maxChoices bounds the search. With more, a mass would fit one of them by chance.
const maxChoices = 1000

func choicesFor(unknown []*unknownMod) []choice {
	choices := []choice{{}}
	for _, u := range unknown {
		var longer []choice
		for _, m := range meaningsOf(u) {
			mass := 0.0
			for _, mod := range m {
				mass += float64(u.count) * mod.Mono.Daltons()
			}
			for _, c := range choices {
				longer = append(longer, choice{append(slices.Clip(c.meanings), m), c.mass + mass})
			}
		}
		if len(longer) == 0 || len(longer) > maxChoices {
			return nil
		}
		choices = longer
	}
	return choices
}

// solve returns the form in which the unknown names have the meanings that give it the row's mass, or nil.
func (r *Reader) solve(d *draft, massMH, tolerance float64) *chem.Form {
	choices := choicesFor(d.unknown)
	if choices == nil {
		return nil
	}
	for _, set := range slices.Concat(r.knownSets, usualSets()) {
		missing := massMH - r.weigh(withFixed(d.form, set.rules))
		off := func(c choice) float64 { return math.Abs(missing - c.mass) }
		best := choices[0]
		for _, c := range choices {
			// TMTpro and iTRAQ8plex are too close to tell apart, so the likelier stands.
			if off(c) < off(best)-closeMass/4 {
				best = c
			}
		}
		if off(best) <= tolerance {
			return substitute(d, best.meanings)
		}
	}
	return nil
}

// substitute returns a draft's form with a meaning in the place of each unknown modification.
func substitute(d *draft, meanings []meaning) *chem.Form {
	meaningOf := func(m *chem.Mod) meaning {
		if i := slices.IndexFunc(d.unknown, func(u *unknownMod) bool { return u.Mod == m }); i >= 0 {
			return meanings[i]
		}
		return meaning{m}
	}
	form := clone(d.form)
	form.Placed, form.Loose = nil, nil
	for _, p := range d.form.Placed {
		for _, p.Mod = range meaningOf(p.Mod) {
			form.Placed = append(form.Placed, p)
		}
	}
	for _, l := range d.form.Loose {
		for _, l.Mod = range meaningOf(l.Mod) {
			form.Loose = append(form.Loose, l)
		}
	}
	return form
}

// areLight reports whether the unknown names are those of SILAC's light channel, which weighs nothing.
func areLight(unknown []*unknownMod, channel string) bool {
	return !slices.ContainsFunc(unknown, func(u *unknownMod) bool {
		isLight := strings.HasSuffix(u.Name, "-L") || channel != "" && !isHeavy(channel)
		return !isLight || !strings.HasPrefix(u.Name, "SILAC")
	})
}

// byRemainder gives the unknown modifications the mass that the row's own leaves for them. That has a place only if it belongs to one name.
func (r *Reader) byRemainder(d *draft, massMH float64) *chem.Form {
	d.form = withFixed(d.form, r.fixed)
	remainder := massMH - r.weigh(d.form)
	if len(d.unknown) == 1 && !r.dialect.OmitsFixed {
		return substitute(d, []meaning{{massTag(remainder/float64(d.unknown[0].count), remainderDecimals)}})
	}
	form := substitute(d, make([]meaning, len(d.unknown)))
	form.Loose = append(form.Loose, chem.Loose{Mod: massTag(remainder, remainderDecimals)})
	return form
}

const remainderDecimals = 4
