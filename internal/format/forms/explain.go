package forms

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// These are in daltons.
const (
	// sameMass is how far a calculated mass may be from that of the form it stands for.
	sameMass = 0.02
	// closeMass is how far it may be before the form's rounded modifications are given all their digits.
	closeMass = 0.01
	// A measured mass may be that of another isotope, from an instrument of low resolution.
	measuredBelow, measuredAbove = 2.1, 4.1
)

// measuredPPM is how near a measured mass must be to show a modification that its row leaves unsaid.
const measuredPPM = 25

// reading is the form of one row, and what its mass showed.
type reading struct {
	form *chem.Form
	// massMH is the row's calculated mass with any label that it leaves out, or NaN.
	massMH float64
	// unexplained is by how much the row's mass exceeds that of a form that disagrees with it.
	unexplained float64
	// inferred names the modifications that were guessed.
	inferred []string
	found    findings
}

// interpret works out the form of a row, and checks it against the row's mass.
func (r *Reader) interpret(c cells) (*reading, error) {
	if c.spelling == "" {
		return nil, errNoPeptide
	}
	d, err := r.parse(c)
	if err != nil {
		return nil, err
	}
	read := &reading{form: d.form, massMH: c.calculated.MH, found: d.found}
	if d.unknown != nil {
		if err := r.resolveUnknown(read, d, c); err != nil {
			return nil, err
		}
	}
	if d.form.Labels != nil || d.form.Linked != nil || d.form.Adducts != nil {
		return read, nil // no engine writes these, and a table's mass may or may not count them
	}
	if r.standard {
		read.form = r.standardise(read.form)
	}
	switch {
	case read.found.has(hasUnknownName):
	case c.calculated.IsKnown() && r.keepsMasses:
		r.checkPlain(read, c)
	case c.calculated.IsKnown():
		r.explainCalculated(read, c)
	case c.observed.IsKnown():
		r.explainObserved(read, c)
	default:
		r.assumeFixed(read)
	}
	r.addHiddenLabels(read, c)
	return read, nil
}

func (r *Reader) resolveUnknown(read *reading, d *draft, c cells) error {
	var solved *chem.Form
	switch {
	case r.isPlain():
	case c.calculated.IsKnown():
		solved = r.solve(d, c.calculated.MH, max(sameMass, c.calculated.Rounding))
	case areLight(d.unknown, c.channel):
		solved = substitute(d, make([]meaning, len(d.unknown)))
	case c.observed.IsKnown():
		solved = r.solve(d, c.observed.MH, c.observed.MH*measuredPPM/1e6)
	}
	switch {
	case solved != nil:
		read.form = solved
	case r.isPlain() || math.IsNaN(r.weigh(d.form)):
		return d.cause
	case !c.calculated.IsKnown():
		return fmt.Errorf("%w (the row has no calculated mass that could show it, but --define-mod can give it one)", d.cause)
	default:
		read.form = r.byRemainder(d, c.calculated.MH)
		read.found.add(hasUnknownName)
	}
	return nil
}

// explain gives a reading the form with the first of the sets whose mass fits, and reports whether there is one.
func (r *Reader) explain(read *reading, f *chem.Form, sets []fixedSet, fits func(massMH float64) bool) bool {
	for _, set := range sets {
		fixed := withFixed(f, set.rules)
		// A form that has no mass cannot contradict the row's.
		mass := r.weigh(fixed)
		if !math.IsNaN(mass) && !fits(mass) && (r.labelled == nil || !fits(weighWith(r.labelled, fixed))) {
			continue
		}
		read.form = fixed
		if set.name != "" {
			read.inferred = append(read.inferred, set.name)
		}
		return true
	}
	return false
}

// explainCalculated adds the fixed modifications that give a form the mass that its engine calculated.
func (r *Reader) explainCalculated(read *reading, c cells) {
	within := func(f *chem.Form, tolerance float64) bool {
		fits := func(massMH float64) bool {
			return math.Abs(c.calculated.MH-massMH) <= max(tolerance, c.calculated.Rounding)
		}
		return r.explain(read, f, r.knownSets, fits) || r.explain(read, f, usualSets(), fits)
	}
	if !r.standard && within(read.form, closeMass) || within(r.standardise(clone(read.form)), sameMass) {
		return
	}
	off := c.calculated.MH - r.weigh(read.form)
	if isHeavy(c.channel) {
		read.form.Loose = append(read.form.Loose, chem.Loose{Mod: massTag(off, remainderDecimals)})
		read.found.add(hasUnknownName)
		return
	}
	read.unexplained = off
	read.found.add(disagrees)
}

// explainObserved does the same by a measured mass, which says less.
func (r *Reader) explainObserved(read *reading, c cells) {
	measured := c.observed.MH
	isNear := func(massMH float64) bool { return measured-massMH > -measuredBelow && measured-massMH < measuredAbove }
	isClose := func(massMH float64) bool { return isOnIsotope(measured-massMH, measured*measuredPPM/1e6) }
	r.giveAllDigits(read)
	if r.explain(read, read.form, r.knownSets, isNear) || r.explain(read, read.form, usualSets(), isClose) {
		return
	}
	r.assumeFixed(read)
	read.unexplained = measured - r.weigh(read.form)
	read.found.add(disagrees)
}

// giveAllDigits replaces masses that an engine has rounded to under two decimals with the modifications that they stand for.
func (r *Reader) giveAllDigits(read *reading) {
	if !r.isPlain() && hasRoundedMass(read.form) {
		read.form = r.standardise(read.form)
	}
}

// assumeFixed fills the free sites of a form that has no mass to check it by.
func (r *Reader) assumeFixed(read *reading) {
	r.giveAllDigits(read)
	if r.standard {
		read.form = withFixed(read.form, r.fixed)
	} else {
		read.form = withFixed(read.form, r.declared) // the caller adds the user's, by its own rules
	}
	if r.dialect.OmitsFixed && len(r.fixed) == 0 && bytes.IndexByte(read.form.Seq, 'C') >= 0 {
		if alkylated := withFixed(read.form, usualSets()[0].rules); len(alkylated.Placed) > len(read.form.Placed) {
			read.found.add(mayLackAlkylation)
		}
	}
}

// checkPlain serves a table whose masses may be measured, or whose names may only look like peptides. Its masses stand.
// For a standard name it adds what the user named, and what tells the usual variable forms of one sequence apart.
func (r *Reader) checkPlain(read *reading, c cells) {
	reported := c.calculated.MH
	fixed := withFixed(read.form, r.fixed)
	if r.standard {
		if explained := r.explainPlain(read.form, fixed, reported); explained != nil {
			read.form = explained
			return
		}
	}
	for _, mass := range []float64{r.weigh(read.form), r.weigh(fixed)} {
		if math.IsNaN(mass) || isOnIsotope(reported-mass, max(sameMass, c.calculated.Rounding, 2*reported*measuredPPM/1e6)) {
			return
		}
	}
	read.unexplained = reported - r.weigh(fixed)
	read.found.add(disagrees)
}

func (r *Reader) explainPlain(written, fixed *chem.Form, reportedMH float64) *chem.Form {
	if math.Abs(reportedMH-r.weigh(fixed)) <= sameMass {
		return fixed
	}
	alkylated := withFixed(written, usualSets()[0].rules)
	for _, base := range []*chem.Form{fixed, written, alkylated} {
		rest := reportedMH - r.weigh(base)
		for _, m := range r.usualVariable {
			// The rest must be the mass of one to three of them.
			if n := math.Round(rest / m.Mono.Daltons()); n >= 1 && n <= 3 && math.Abs(rest-n*m.Mono.Daltons()) <= sameMass/2 {
				base.Loose = append(base.Loose, slices.Repeat([]chem.Loose{{Mod: m}}, int(n))...)
				return base
			}
		}
	}
	return nil
}

// addHiddenLabels adds those that the row's mass leaves out, and then notes what the form still lacks.
func (r *Reader) addHiddenLabels(read *reading, c cells) {
	if set := r.hidden.of(c.channel); set.rules != nil {
		labelled := withFixed(read.form, set.rules)
		if added := r.weigh(labelled) - r.weigh(read.form); added > 0 {
			read.massMH += added
			read.form = labelled
			if set.name != "" {
				read.inferred = append(read.inferred, set.name)
			}
		}
	}
	if isHeavy(c.channel) && !mayBeLabelled(read.form) {
		read.found.add(lacksLabel)
	}
	hasMass := c.calculated.IsKnown() || c.observed.IsKnown()
	if hasMass && !r.keepsMasses && !read.found.has(disagrees) && len(withFixed(read.form, r.named).Placed) > len(read.form.Placed) {
		read.found.add(lacksFixed)
	}
}
