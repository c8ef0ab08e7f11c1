package chem

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// These match what search engines put around a peptide: underscores or flanking residues, and a charge.
var (
	underscored = lazyregexp.New(`^_(.+)_(?:\.(\d{1,3}))?$`)
	flanked     = lazyregexp.New(`^[A-Z*-]\.(.+)\.[A-Z*-]$`)
	charged     = lazyregexp.New(`^(.*[A-Za-z)\]])(?:/([-+]?\d{1,3})|(\d{1,2}))$`)
)

// formReader reads ProForma and the engines' spellings in one pass, since they differ in little but brackets.
type formReader struct {
	// catalog is nil to read only the sequence.
	catalog   *Catalog
	lowerCase string
	// mixedCase says that n, c and p are marks, not residues in lower case.
	mixedCase bool

	// rest is the text that has not been read yet.
	rest   string
	form   Form
	global []Rule
	// atCTerminus says that the residues have ended, and only the C-terminus's tags may follow.
	atCTerminus bool
	// rangeStart is the first slot of an open range, or 0.
	rangeStart int32
}

// ParseForm reads ProForma 2.0, or a peptide as MaxQuant, Comet, pepXML, Sage,
// DIA-NN, Spectronaut or OpenMS spell it. Letters in lowerCase keep their case.
func (c *Catalog) ParseForm(text, lowerCase string) (*Form, error) {
	r := &formReader{catalog: c, lowerCase: lowerCase}
	if err := r.read(strings.TrimSpace(text)); err != nil {
		return nil, fmt.Errorf("%.80s: %w", text, err)
	}
	return &r.form, nil
}

// BareSequence is ParseForm for the residues alone, so modifications need not be known.
func BareSequence(text string) (string, error) {
	if text != "" && !strings.ContainsFunc(text, func(c rune) bool { return c < 'A' || c > 'Z' }) {
		return text, nil
	}
	r := &formReader{}
	err := r.read(text)
	return string(r.form.Seq), err
}

func (r *formReader) read(text string) error {
	charge := ""
	if parts := underscored().FindStringSubmatch(text); parts != nil {
		text, charge = parts[1], parts[2]
	} else if parts := flanked().FindStringSubmatch(text); parts != nil {
		text = parts[1]
	} else if parts := charged().FindStringSubmatch(text); parts != nil {
		text, charge = parts[1], parts[2]+parts[3]
	} else if _, number, _ := strings.Cut(text, "/"); len(number) > 3 && strings.Trim(number, digits) == "" {
		return errors.New("a charge is at most 999")
	}
	r.form.Charge, _ = strconv.Atoi(charge)
	r.rest = text
	r.mixedCase = hasCapitalResidue(text)
	for strings.HasPrefix(r.rest, "<") {
		if err := r.globalItem(); err != nil {
			return err
		}
	}
	if err := r.prefix(); err != nil {
		return err
	}
	for r.rest != "" {
		if err := r.step(); err != nil {
			return err
		}
	}
	switch {
	case len(r.form.Seq) == 0:
		return errors.New("there are no residues")
	case r.rangeStart > 0:
		return errors.New(`a "(" is never closed`)
	}
	r.applyGlobal()
	return nil
}

func hasCapitalResidue(text string) bool {
	depth := 0
	return strings.ContainsFunc(text, func(c rune) bool {
		if strings.ContainsRune("[({", c) {
			depth++
		} else if strings.ContainsRune("])}", c) {
			depth--
		}
		return depth == 0 && c >= 'A' && c <= 'Z'
	})
}

// accept takes one character, if it comes next.
func (r *formReader) accept(c string) bool { return take(&r.rest, c, 1) != "" }

var closers = [256]byte{'[': ']', '(': ')', '{': '}', '<': '>'}

// enclosed takes what stands between the bracket that begins rest and its partner.
func (r *formReader) enclosed() (string, error) {
	opener, closer := r.rest[0], closers[r.rest[0]]
	var depth, square int // Other brackets do not count inside square ones.
	for i := range len(r.rest) {
		switch c := r.rest[i]; {
		case c == opener && square == 0:
			depth++
		case c == closer && square == 0:
			depth--
			if depth == 0 {
				inner := r.rest[1:i]
				r.rest = r.rest[i+1:]
				return inner, nil
			}
		case c == '[':
			square++
		case c == ']':
			square--
		}
	}
	return "", fmt.Errorf("a %q is never closed", string(opener))
}

// atTag reports whether a tag comes next. It tells an engine's (tag) from ProForma's (RANGE)[tag].
func (r *formReader) atTag() bool {
	if !strings.HasPrefix(r.rest, "(") {
		return strings.HasPrefix(r.rest, "[")
	}
	probe := formReader{rest: r.rest}
	_, err := probe.enclosed()
	return err == nil && !strings.HasPrefix(probe.rest, "[")
}

// prefix reads what precedes the first residue, after any global modifications: labile, unplaced and N-terminal modifications.
func (r *formReader) prefix() error {
	r.accept(".")
	// The waiting modifications are unplaced if a "?" follows them, and else on the N-terminus.
	var waiting []*Mod
	counted := false
	for r.atPrefixTag() {
		labile := r.rest[0] == '{'
		m, _, err := r.tag(0)
		if err != nil {
			return err
		}
		if labile {
			r.form.Loose = append(r.form.Loose, Loose{Mod: m, Labile: true})
			continue
		}
		waiting = append(waiting, m)
		if r.accept("^") {
			n, err := strconv.Atoi(take(&r.rest, digits, len(r.rest)))
			if err != nil || n < 1 || n > 100 {
				return errors.New(`"^" needs a count from 1 to 100`)
			}
			waiting = append(waiting, slices.Repeat([]*Mod{m}, n-1)...)
			counted = true
		}
		if take(&r.rest, "?", 2) != "" { // A doubled "?" is tolerated.
			for _, m := range waiting {
				r.form.Loose = append(r.form.Loose, Loose{Mod: m})
			}
			waiting, counted = nil, false
		}
	}
	if counted {
		return errors.New(`"^" is for modifications of unknown place, which end in "?"`)
	}
	for _, m := range waiting {
		r.form.Placed = append(r.form.Placed, Placed{0, m})
	}
	if len(waiting) > 0 {
		r.accept("-")
	}
	return nil
}

// atPrefixTag reports whether a tag comes next, after it has skipped the "n" that some engines put before one.
func (r *formReader) atPrefixTag() bool {
	if r.isMark('n') && strings.HasPrefix(r.rest, "n[") {
		r.accept("n")
	}
	return strings.HasPrefix(r.rest, "{") || r.atTag()
}

// isMark reports whether a small letter can be an engine's mark, and is not a residue.
func (r *formReader) isMark(c byte) bool {
	return r.mixedCase && !strings.Contains(r.lowerCase, string(c))
}

// globalItem reads a label such as <13C>, or a global modification such as <[Oxidation]@M>.
func (r *formReader) globalItem() error {
	inner, err := r.enclosed()
	if err != nil {
		return err
	}
	if !strings.HasPrefix(inner, "[") {
		c := Chemistry{Labels: r.form.Labels}
		err := c.AddLabel(inner)
		r.form.Labels = c.Labels
		return err
	}
	inside := formReader{catalog: r.catalog, rest: inner}
	m, _, err := inside.tag(0)
	if err != nil {
		return err
	}
	all, err := ParseSites(strings.TrimPrefix(inside.rest, "@"))
	for _, s := range all {
		if s.Next != "" || s.Place != OnResidue && s.Place != NTerm && s.Place != CTerm {
			return fmt.Errorf("a global modification goes on residues, N-term or C-term, not on %s", s)
		}
		r.global = append(r.global, Rule{Mod: m, Site: s})
	}
	return err
}

// applyGlobal puts the global modifications in their slots, unless one of the same mass was written there.
func (r *formReader) applyGlobal() {
	for _, rule := range r.global {
		for slot := range int32(len(r.form.Seq) + 2) {
			place, residue := slotOf(r.form.Seq, slot)
			written := func(p Placed) bool { return p.Slot == slot && p.Mono == rule.Mod.Mono }
			if rule.Site.Place == place && rule.Site.holds(residue) && !slices.ContainsFunc(r.form.Placed, written) {
				r.form.Placed = append(r.form.Placed, Placed{slot, rule.Mod})
			}
		}
	}
	slices.SortStableFunc(r.form.Placed, bySlot)
}

// step reads one residue, tag or mark after the prefix.
func (r *formReader) step() error {
	c, n := r.rest[0], int32(len(r.form.Seq))
	switch {
	case n > 0 && r.atTag():
		return r.placeTag(n)
	case r.rest == ".":
		r.accept(".")
	case n > 0 && !r.atCTerminus && (c == '-' || c == '.' || c == 'c' && r.isMark(c) && strings.HasPrefix(r.rest, "c[")):
		r.rest = r.rest[1:]
		r.atCTerminus = true
		if !r.atTag() {
			return fmt.Errorf("%q must be followed by the modification of the C-terminus", string(c))
		}
	case r.atCTerminus:
		return fmt.Errorf("%.20q follows the C-terminus", r.rest)
	case c == '(' && r.rangeStart == 0:
		r.rest = r.rest[1:]
		r.rangeStart = n + 1
	case c == ')' && r.rangeStart > 0 && r.rangeStart <= n:
		r.accept(")")
		for strings.HasPrefix(r.rest, "[") {
			m, _, err := r.tag(0)
			if err != nil {
				return err
			}
			r.form.Loose = append(r.form.Loose, Loose{Mod: m, From: r.rangeStart, To: n})
		}
		r.rangeStart = 0
	case c == 'p' && r.isMark(c) && len(r.rest) > 1 && strings.IndexByte("STY", r.rest[1]) >= 0:
		r.rest = r.rest[1:2] + "[Phospho]" + r.rest[2:]
	case !isLetter(c):
		return fmt.Errorf("unexpected %.1q after residue %d", r.rest, n)
	default:
		if !strings.Contains(r.lowerCase, string(c)) {
			c &^= 0x20 // upper case
		}
		r.form.Seq = append(r.form.Seq, c)
		r.rest = r.rest[1:]
	}
	return nil
}

// placeTag reads the tag after a residue. It moves one whose name says so, as "Acetyl (N-term)" does, to the terminus.
func (r *formReader) placeTag(slot int32) error {
	residue := r.form.Seq[slot-1]
	if r.atCTerminus {
		residue = '-'
	}
	m, site, err := r.tag(residue)
	switch {
	case r.atCTerminus || strings.Contains(site, "C-term") && r.rest == "":
		slot++
	case strings.Contains(site, "N-term") && slot == 1:
		slot = 0
	}
	r.form.Placed = append(r.form.Placed, Placed{slot, m})
	return err
}
