package chem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
)

// options are what a slot can hold: one of the choices, or else the fixed modification if there is one.
type options struct {
	fixed, conflict *Mod
	choices         []*Mod
	// fixedDelta is what the fixed modification weighs, and changes has what each choice adds to that.
	fixedDelta Mass
	changes    []Mass
	// names is the same for options with the same modifications. Only ByCounts needs it.
	names string
}

func (o *options) add(m *Mod, variable bool) {
	switch {
	case variable:
		if !slices.ContainsFunc(o.choices, m.is) {
			o.choices = append(o.choices, m)
		}
	case o.fixed == nil:
		o.fixed = m
	case !o.fixed.is(m):
		o.conflict = m
	}
}

// settle follows the last add. A fixed modification hides the choices, unless they may replace it.
func (o *options) settle(replaceFixed bool) {
	switch {
	case o.fixed == nil:
	case replaceFixed:
		o.choices = slices.DeleteFunc(o.choices, o.fixed.is)
	default:
		o.choices = nil
	}
}

// finish sets what follows from options, once they are final.
func (p *Placer) finish(o *options) {
	fixedName := ""
	if o.fixed != nil {
		o.fixedDelta, fixedName = p.residues.Delta(o.fixed, p.massType), o.fixed.Name
	}
	o.changes = lists.Map(o.choices, func(m *Mod) Mass { return p.residues.Delta(m, p.massType) - o.fixedDelta })
	if p.ByCounts {
		o.names = fmt.Sprintf("%q%q", fixedName, lists.Map(o.choices, func(m *Mod) string { return m.Name }))
	}
}

// text returns the options as a slot of the colon notation.
func (o *options) text() string {
	text := ""
	if o.fixed != nil {
		text = o.fixed.Name
	}
	if len(o.choices) > 0 {
		names := lists.Map(o.choices, func(m *Mod) string { return m.Name })
		text += variableMark + strings.Join(names, ",")
	}
	return text
}
