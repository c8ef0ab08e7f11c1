package chem

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// What search engines put around a peptide: underscores or flanking residues, and a charge.
var (
	underscored = regexp.MustCompile(`^_(.+)_(?:\.(\d{1,3}))?$`)
	flanked     = regexp.MustCompile(`^[A-Z*-]\.(.+)\.[A-Z*-]$`)
	charged     = regexp.MustCompile(`^(.*[A-Za-z)\]])(?:/([-+]?\d{1,3})|(\d{1,2}))$`)
)

// formReader reads ProForma and the engines' spellings in one pass, since they differ in little but brackets.
type formReader struct {
	// catalog is nil to read only the sequence.
	catalog   *Catalog
	lowerCase string
	// mixedCase says that n, c and p are marks, not residues in lower case.
	mixedCase bool

	rest   string
	form   Form
	global []Rule
	inC    bool
	opened int32 // the first slot of an open range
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
	if parts := underscored.FindStringSubmatch(text); parts != nil {
		text, charge = parts[1], parts[2]
	} else if parts := flanked.FindStringSubmatch(text); parts != nil {
		text = parts[1]
	} else if parts := charged.FindStringSubmatch(text); parts != nil {
		text, charge = parts[1], parts[2]+parts[3]
	} else if _, digits, _ := strings.Cut(text, "/"); len(digits) > 3 && strings.Trim(digits, "0123456789") == "" {
		return errors.New("a charge is at most 999")
	}
	r.form.Charge, _ = strconv.Atoi(charge)
	r.rest, r.mixedCase = text, hasCapitalResidue(text)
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
	case r.opened > 0:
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

func (r *formReader) accept(prefix string) (ok bool) {
	r.rest, ok = strings.CutPrefix(r.rest, prefix)
	return ok
}

// enclosed takes what stands between the bracket that begins rest and its partner.
func (r *formReader) enclosed() (string, error) {
	opener, depth, square := r.rest[0], 0, 0
	closer := map[byte]byte{'[': ']', '(': ')', '{': '}', '<': '>'}[opener]
	for i := range len(r.rest) {
		switch c := r.rest[i]; {
		case c == opener && square == 0:
			depth++
		case c == closer && square == 0:
			if depth--; depth == 0 {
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

// atTag tells an engine's (tag) from ProForma's (RANGE)[tag].
func (r *formReader) atTag() bool {
	if !strings.HasPrefix(r.rest, "(") {
		return strings.HasPrefix(r.rest, "[")
	}
	probe := formReader{rest: r.rest}
	_, err := probe.enclosed()
	return err == nil && !strings.HasPrefix(probe.rest, "[")
}

// prefix reads what precedes the first residue.
func (r *formReader) prefix() error {
	for strings.HasPrefix(r.rest, "<") {
		if err := r.globalItem(); err != nil {
			return err
		}
	}
	var waiting []*Mod
	counted := false
	for r.accept("."); ; {
		if r.mixedCase && strings.HasPrefix(r.rest, "n[") && !strings.Contains(r.lowerCase, "n") {
			r.accept("n")
		}
		labile := strings.HasPrefix(r.rest, "{")
		if !labile && !r.atTag() {
			break
		}
		m, _, err := r.tag(0)
		if err != nil {
			return err
		}
		if labile {
			r.form.Loose = append(r.form.Loose, Loose{Mod: m, Labile: true})
			continue
		}
		if waiting = append(waiting, m); r.accept("^") {
			number := r.rest
			r.rest = strings.TrimLeft(number, "0123456789")
			n, err := strconv.Atoi(number[:len(number)-len(r.rest)])
			if err != nil || n < 1 || n > 100 {
				return errors.New(`"^" needs a count from 1 to 100`)
			}
			waiting, counted = append(waiting, slices.Repeat([]*Mod{m}, n-1)...), true
		}
		for r.accept("?") && len(waiting) > 0 {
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

func (r *formReader) applyGlobal() {
	seq := r.form.Seq
	for _, rule := range r.global {
		for slot := range len(seq) + 2 {
			place := map[int]Place{0: NTerm, len(seq) + 1: CTerm}[slot]
			written := func(p Placed) bool { return int(p.Slot) == slot && p.Mono == rule.Mod.Mono }
			if rule.Site.Place == place && rule.Site.holds(seq[min(max(slot, 1), len(seq))-1]) && !slices.ContainsFunc(r.form.Placed, written) {
				r.form.Placed = append(r.form.Placed, Placed{int32(slot), rule.Mod})
			}
		}
	}
	slices.SortStableFunc(r.form.Placed, func(a, b Placed) int { return cmp.Compare(a.Slot, b.Slot) })
}

// step reads one residue, tag or mark after the prefix.
func (r *formReader) step() error {
	c, n := r.rest[0], int32(len(r.form.Seq))
	mark := r.mixedCase && !strings.Contains(r.lowerCase, string(c))
	switch {
	case n > 0 && r.atTag():
		return r.placeTag(n)
	case r.rest == ".":
		r.accept(".")
	case n > 0 && !r.inC && (c == '-' || c == '.' || c == 'c' && mark && strings.HasPrefix(r.rest, "c[")):
		if r.rest, r.inC = r.rest[1:], true; !r.atTag() {
			return fmt.Errorf("%q must be followed by the modification of the C-terminus", string(c))
		}
	case r.inC:
		return fmt.Errorf("%.20q follows the C-terminus", r.rest)
	case c == '(' && r.opened == 0:
		r.rest, r.opened = r.rest[1:], n+1
	case c == ')' && r.opened > 0 && r.opened <= n:
		for r.accept(")"); strings.HasPrefix(r.rest, "["); {
			m, _, err := r.tag(0)
			if err != nil {
				return err
			}
			r.form.Loose = append(r.form.Loose, Loose{Mod: m, From: r.opened, To: n})
		}
		r.opened = 0
	case c == 'p' && mark && len(r.rest) > 1 && strings.IndexByte("STY", r.rest[1]) >= 0:
		r.rest = r.rest[1:2] + "[Phospho]" + r.rest[2:]
	case !isLetter(c):
		return fmt.Errorf("unexpected %.1q after residue %d", r.rest, n)
	default:
		if !strings.Contains(r.lowerCase, string(c)) {
			c &^= 0x20
		}
		r.form.Seq, r.rest = append(r.form.Seq, c), r.rest[1:]
	}
	return nil
}

func (r *formReader) placeTag(slot int32) error {
	residue := r.form.Seq[slot-1]
	if r.inC {
		residue = '-'
	}
	m, site, err := r.tag(residue)
	switch {
	case r.inC || strings.Contains(site, "C-term") && r.rest == "":
		slot++
	case strings.Contains(site, "N-term") && slot == 1:
		slot = 0
	}
	r.form.Placed = append(r.form.Placed, Placed{slot, m})
	return err
}
