package forms

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// draft is a peptide as its row writes it, before its mass is looked at.
type draft struct {
	form *chem.Form
	// unknown are the modifications that the catalogue lacks, and cause is the error of the first.
	unknown []*unknownMod
	cause   error
	found   findings
}

// unknownMod stands in a form, without a mass, for one name on one kind of residue.
type unknownMod struct {
	*chem.Mod
	// residue is 0 for a terminus, and where the place is unknown.
	residue byte
	count   int
}

// standIn returns the modification that takes the place of one whose name is unknown.
func (d *draft) standIn(name string, residue byte, cause error) *chem.Mod {
	d.cause = cmp.Or(d.cause, cause)
	i := slices.IndexFunc(d.unknown, func(u *unknownMod) bool { return u.Name == name && u.residue == residue })
	if i < 0 {
		i = len(d.unknown)
		d.unknown = append(d.unknown, &unknownMod{Mod: &chem.Mod{Name: name, Tag: name}, residue: residue})
	}
	d.unknown[i].count++
	return d.unknown[i].Mod
}

// parser joins the spelling of a peptide with the columns that list its modifications.
type parser struct {
	catalog *chem.Catalog
	dialect *dialect.Dialect
	// lowerCase has the letters that are custom residues.
	lowerCase string
	// lookedUp has the results of lookUp, by residue and name.
	lookedUp map[string]lookUpResult
}

type lookUpResult struct {
	mods []*chem.Mod
	err  error
}

func (p *parser) isPlain() bool { return p.dialect.Name == dialect.Plain }

func (p *parser) parse(c cells) (*draft, error) {
	spelling, marked := respell(c.spelling, p.dialect)
	d, err := p.parseSpelling(spelling, c.names)
	if err != nil {
		return nil, err
	}
	if _, several := cutAlternatives(c.spelling, p.dialect); several {
		d.found.add(hasAlternatives)
	}
	if err := p.addList(d, c); err != nil {
		return nil, err
	}
	for _, slot := range marked {
		if !isModified(d.form, slot) && !c.calculated.IsKnown() && !c.observed.IsKnown() {
			return nil, fmt.Errorf("%.80s: the lower-case residue %d is modified, but no column says how; "+
				"export the table again with its column Modifications", c.spelling, slot)
		}
	}
	return d, nil
}

// isModified reports whether a modification is on a residue or on the terminus beside it, or may be.
func isModified(f *chem.Form, slot int32) bool {
	length := int32(len(f.Seq))
	return len(f.Loose) > 0 || isTaken(f, slot) || slot == 1 && isTaken(f, 0) || slot == length && isTaken(f, length+1)
}

// parseSpelling reads a peptide. names is the cell that has MaxQuant's abbreviated modifications in full.
func (p *parser) parseSpelling(spelling, names string) (*draft, error) {
	if allBetween(spelling, 'A', 'Z') && spelling != "" {
		return &draft{form: &chem.Form{Seq: []byte(spelling)}}, nil
	}
	form, err := p.catalog.ParseLinked(spelling, p.lowerCase)
	if err == nil || p.isPlain() {
		return &draft{form: form}, err
	}
	// The tags that may be at fault become notes, so that the rest can be read.
	noted, tags := p.noteUnknownTags(spelling)
	form, stillWrong := p.catalog.ParseForm(noted, p.lowerCase)
	if stillWrong != nil || len(tags) == 0 || len(form.Loose) > 0 {
		return nil, err
	}
	d := &draft{form: form, cause: err}
	written := form.Placed
	form.Placed = nil
	for _, placed := range written {
		number, isNote := strings.CutPrefix(placed.Tag, notePrefix)
		if i, err := strconv.Atoi(number); isNote && err == nil && i >= 0 && i < len(tags) {
			p.addNamed(d, listed{name: fullName(tags[i], names), slot: placed.Slot})
		} else {
			form.Placed = append(form.Placed, placed)
		}
	}
	return d, nil
}

const notePrefix = "INFO:tag "

// noteUnknownTags replaces each tag that does not read by itself with a numbered note, and returns those tags.
func (p *parser) noteUnknownTags(spelling string) (noted string, tags []string) {
	var out strings.Builder
	residue := "A"
	for rest := spelling; rest != "" && len(tags) <= maxListed; {
		size := tagSize(rest)
		if size == 0 {
			if allBetween(rest[:1], 'A', 'Z') {
				residue = rest[:1]
			}
			out.WriteByte(rest[0])
			rest = rest[1:]
			continue
		}
		tag := rest[:size]
		rest = rest[size:]
		if _, err := p.catalog.ParseForm(residue+tag, ""); err != nil {
			tags = append(tags, tag[1:size-1])
			tag = "[" + notePrefix + strconv.Itoa(len(tags)-1) + "]"
		}
		out.WriteString(tag)
	}
	if len(tags) > maxListed {
		return spelling, nil
	}
	return out.String(), tags
}

// maxTag bounds the search for the end of a tag.
const maxTag = 500

// tagSize returns the length of the tag with which a text begins, or 0.
func tagSize(text string) int {
	depth := 0
	for i := range min(len(text), maxTag) {
		switch text[i] {
		case '[', '(':
			depth++
		case ']', ')':
			depth--
		}
		switch {
		case i == 0 && depth <= 0:
			return 0
		case depth == 0:
			return i + 1
		}
	}
	return 0
}

// fullName returns the only one of MaxQuant's names that begins with a code such as "ly", or else the code.
func fullName(code, names string) string {
	if len(code) != 2 {
		return code
	}
	all, _ := parseList(names, "", 0)
	full := code
	for _, l := range all {
		switch {
		case !strings.HasPrefix(strings.ToLower(l.name), code), l.name == full:
		case full == code:
			full = l.name
		default:
			return code
		}
	}
	return full
}

// addList adds the listed modifications that the spelling does not have already.
func (p *parser) addList(d *draft, c cells) error {
	all, err := parseList(c.list, c.slots, len(d.form.Seq))
	if len(all) == 0 && err == nil {
		sortBySlot(d.form)
		return nil
	}
	// In a plain table, a peptide that is spelt with its modifications has no others.
	isComplete := p.isPlain() && (c.isModified || len(d.form.Mods()) > 0)
	if err != nil && !isComplete {
		return fmt.Errorf("%.80s: %w", c.spelling, err)
	}
	placeCertain(all, d.form.Seq)
	fromList := &draft{form: &chem.Form{Seq: d.form.Seq}, unknown: d.unknown, cause: d.cause}
	for _, l := range all {
		p.addNamed(fromList, l)
		if _, isMass := chem.ParseMass(l.name); isMass && l.slot == noSlot && !c.calculated.IsKnown() {
			d.found.add(hasUncountedMass)
		}
	}
	joined := join(d.form, fromList.form)
	switch {
	case !isComplete:
		d.form, d.unknown, d.cause = joined, fromList.unknown, fromList.cause
	case err != nil || len(joined.Mods()) > len(d.form.Mods()):
		d.found.add(hasUnusedList)
	}
	return nil
}

// roundedApart is how far two spellings of one modification may be apart, in daltons.
const roundedApart = 0.6

// join returns the modifications of a spelling and of a list, and those that both have only once.
// Of two numbers, that of the list has more digits.
func join(spelt, fromList *chem.Form) *chem.Form {
	joined := clone(spelt)
	length := int32(len(spelt.Seq))
	// Engines disagree on whether a terminus or its residue carries a modification.
	residueOf := func(slot int32) int32 { return min(max(slot, 1), length) }
	alike := func(a, b *chem.Mod) bool { return math.Abs((a.Mono - b.Mono).Daltons()) < roundedApart }
	var added []chem.Placed
	for _, p := range fromList.Placed {
		isSame := func(s chem.Placed) bool { return residueOf(s.Slot) == residueOf(p.Slot) && alike(s.Mod, p.Mod) }
		if i := slices.IndexFunc(joined.Placed, isSame); i >= 0 {
			if joined.Placed[i].Formula != nil {
				p = joined.Placed[i]
			}
			joined.Placed = slices.Delete(joined.Placed, i, i+1)
		}
		added = append(added, p)
	}
	unmatched := joined.Mods()
	for _, l := range fromList.Loose {
		if i := slices.IndexFunc(unmatched, func(s chem.Placed) bool { return alike(s.Mod, l.Mod) }); i >= 0 {
			unmatched = slices.Delete(unmatched, i, i+1)
		} else {
			joined.Loose = append(joined.Loose, l)
		}
	}
	joined.Placed = append(joined.Placed, added...)
	sortBySlot(joined)
	return joined
}

// addNamed adds a modification by its name, or a stand-in if that is unknown.
func (p *parser) addNamed(d *draft, l listed) {
	var residue byte
	if l.slot >= 1 && int(l.slot) <= len(d.form.Seq) {
		residue = d.form.Seq[l.slot-1]
	}
	mods, err := p.lookUp(l.name, residue)
	if err != nil {
		mods = []*chem.Mod{d.standIn(l.name, residue, err)}
	}
	for _, m := range mods {
		if l.slot == noSlot {
			d.form.Loose = append(d.form.Loose, chem.Loose{Mod: m})
		} else {
			d.form.Placed = append(d.form.Placed, chem.Placed{Slot: l.slot, Mod: m})
		}
	}
}

// lookUp returns the modifications of a name. There are none for a mass of 0, and two for a name such as Lys8+TMT6.
func (p *parser) lookUp(name string, residue byte) ([]*chem.Mod, error) {
	key := string(residue) + name
	result, known := p.lookedUp[key]
	if !known {
		result.mods, result.err = p.findAll(name, residue)
		if len(p.lookedUp) >= maxRemembered {
			clear(p.lookedUp)
		}
		p.lookedUp[key] = result
	}
	return result.mods, result.err
}

func (p *parser) findAll(name string, residue byte) (mods []*chem.Mod, err error) {
	if mass, isMass := chem.ParseMass(name); isMass && mass == 0 {
		return nil, nil
	}
	m, err := p.find(name, residue)
	if err == nil {
		return []*chem.Mod{m}, nil
	}
	first, second, isPair := strings.Cut(name, "+")
	if !isPair {
		return nil, err
	}
	one, firstErr := p.find(first, residue)
	other, secondErr := p.find(second, residue)
	if firstErr != nil || secondErr != nil {
		return nil, err
	}
	return []*chem.Mod{one, other}, nil
}

// find knows the catalogue's names, the engines' own, and short ones such as TMT6.
func (p *parser) find(name string, residue byte) (*chem.Mod, error) {
	name = inProForma(name)
	m, unknown := p.catalog.Find(name)
	if unknown == nil {
		return m, nil
	}
	for _, tag := range []string{name, name + "plex"} {
		form, err := p.catalog.ParseForm(string(cmp.Or(residue, 'A'))+"["+tag+"]", "")
		if err == nil && len(form.Seq) == 1 && len(form.Placed) == 1 && form.Placed[0].Name != "" {
			return form.Placed[0].Mod, nil
		}
	}
	return nil, unknown
}

var errNoPeptide = errors.New("the row names no peptide")

func allBetween(text string, low, high rune) bool {
	return !strings.ContainsFunc(text, func(c rune) bool { return c < low || c > high })
}
