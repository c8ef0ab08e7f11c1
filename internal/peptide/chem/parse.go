package chem

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// formReader reads ProForma and the engines' spellings in one pass, since they differ in little but brackets.
type formReader struct {
	// catalog is nil to read only the sequence.
	catalog   *Catalog
	lowerCase string
	// mixedCase says that small letters may be marks, and are not just residues in lower case.
	mixedCase bool
	// smallIsModified says that the spelling has no p for a phosphate. smallTail says that the small letters from here on are residues.
	smallIsModified, smallTail bool

	scanner
	// form is the whole molecule, and chain the part of it that is being read: form itself, or one that is linked to it.
	form   *Form
	chain  *Form
	global []Rule
	groups []group
	// labelledTags counts the tags that belong to groups.
	labelledTags int
	// atCTerminus says that the residues have ended, and only the C-terminus's tags may follow.
	atCTerminus bool
	// rangeStart is the first slot after an open parenthesis, or 0. unordered says that it opened with "(?".
	rangeStart int32
	unordered  bool
}

// scanner takes the pieces of a spelling from its front, and knows nothing of their chemistry.
type scanner struct {
	// rest is the text that has not been read yet.
	rest string
}

// maxChains bounds the cross-linked chains of one molecule.
const maxChains = 100

var errSeveralChains = errors.New(`cross-linked chains, joined by "//", are not one peptide; only "pepfleet mass" weighs them`)

// ParseForm reads one peptide in ProForma 2.0, or as a search engine spells it. Letters in lowerCase keep their case.
func (c *Catalog) ParseForm(text, lowerCase string) (*Form, error) {
	f, err := c.ParseLinked(text, lowerCase)
	if err == nil && f.Linked != nil {
		return nil, fmt.Errorf("%.80s: %w", text, errSeveralChains)
	}
	return f, err
}

// ParseLinked is ParseForm for a caller that can take several cross-linked chains.
func (c *Catalog) ParseLinked(text, lowerCase string) (*Form, error) {
	r := &formReader{catalog: c, lowerCase: lowerCase, form: &Form{}}
	if err := r.read(strings.TrimSpace(text)); err != nil {
		return nil, fmt.Errorf("%.80s: %w", text, err)
	}
	return r.form, nil
}

// BareSequence is ParseForm for the residues alone, so modifications need not be known.
func BareSequence(text string) (string, error) {
	if text != "" && !strings.ContainsFunc(text, func(c rune) bool { return c < 'A' || c > 'Z' }) {
		return text, nil
	}
	r := &formReader{form: &Form{}}
	err := r.read(text)
	if err == nil && r.form.Linked != nil {
		err = errSeveralChains
	}
	return string(r.form.Seq), err
}

func (r *formReader) read(text string) (err error) {
	var charge string
	r.rest, charge, r.smallIsModified = unwrap(text)
	r.form.Charge, _ = strconv.Atoi(charge)
	r.mixedCase = r.smallIsModified || hasCapitalResidue(r.rest)
	if err := r.readGlobals(); err != nil {
		return err
	}
	if err := r.readChains(); err != nil {
		return err
	}
	if r.accept("/") {
		if err := r.readCharge(); err != nil {
			return err
		}
	}
	if strings.HasPrefix(r.rest, "+") {
		return errChimeric
	}
	if r.rest != "" {
		return fmt.Errorf("%.20q follows the charge", r.rest)
	}
	r.form.CrossLinked, err = r.checkGroups()
	return err
}

var errChimeric = errors.New(`a chimeric spectrum, of peptides joined by "+", has no one mass; give each peptide by itself`)

func (r *formReader) readChains() error {
	r.chain = r.form
	for {
		if err := r.readChain(); err != nil {
			return err
		}
		if !strings.HasPrefix(r.rest, chainSeparator) {
			return nil
		}
		r.rest = r.rest[len(chainSeparator):]
		r.chain = &Form{}
		r.form.Linked = append(r.form.Linked, r.chain)
		if len(r.form.Linked) >= maxChains {
			return fmt.Errorf("there are over %d chains", maxChains)
		}
	}
}

func (r *formReader) readChain() error {
	r.atCTerminus = false
	if err := r.skipName("(>"); err != nil {
		return err
	}
	if err := r.prefix(); err != nil {
		return err
	}
	for r.rest != "" && r.rest[0] != '/' {
		if err := r.step(); err != nil {
			return err
		}
	}
	switch {
	case len(r.chain.Seq) == 0:
		return errors.New("there are no residues")
	case r.rangeStart > 0:
		return errors.New(`a "(" is never closed`)
	}
	r.applyGlobal()
	return nil
}

// skipName passes over a name of ProForma 2.1, such as (>Heavy chain), if it has the given opener.
func (r *scanner) skipName(opener string) error {
	after, isName := strings.CutPrefix(r.rest, opener)
	if !isName {
		return nil
	}
	if strings.HasPrefix(after, ">") {
		return fmt.Errorf("the name %.20q must stand at the start", r.rest)
	}
	_, err := r.enclosed()
	return err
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
func (r *scanner) accept(c string) bool { return take(&r.rest, c, 1) != "" }

var closers = [256]byte{'[': ']', '(': ')', '{': '}', '<': '>'}

// enclosed takes what stands between the bracket that begins rest and its partner.
func (r *scanner) enclosed() (string, error) {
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

// atTag reports whether a tag comes next. It tells an engine's (tag) from ProForma's (RANGE)[tag] and (?UNORDERED).
func (r *scanner) atTag() bool {
	if !strings.HasPrefix(r.rest, "(") {
		return strings.HasPrefix(r.rest, "[") || r.atBareDifference()
	}
	if strings.HasPrefix(r.rest, "(?") {
		return false
	}
	probe := scanner{rest: r.rest}
	_, err := probe.enclosed()
	return err == nil && !strings.HasPrefix(probe.rest, "[")
}

// isMark reports whether a small letter can be an engine's mark, and is not a residue.
func (r *formReader) isMark(c byte) bool {
	return r.mixedCase && !strings.Contains(r.lowerCase, string(c))
}

// step reads one residue, tag or mark after the prefix.
func (r *formReader) step() error {
	c, n := r.rest[0], int32(len(r.chain.Seq))
	switch {
	case n > 0 && r.atTag():
		return r.placeTag(n)
	case r.rest == ".":
		r.accept(".")
	case c == '+' && len(r.rest) > 1 && !isDigit(r.rest[1]):
		return errChimeric
	case n > 0 && !r.atCTerminus && (c == '-' || c == '.' || c == 'c' && r.atCTerminalMark()):
		r.rest = r.rest[1:]
		r.atCTerminus = true
		if !r.atTag() {
			return fmt.Errorf("%q must be followed by the modification of the C-terminus", string(c))
		}
	case r.atCTerminus:
		return fmt.Errorf("%.20q follows the C-terminus", r.rest)
	case c == '(':
		return r.openParenthesis(n)
	case c == ')' && r.rangeStart > 0:
		return r.closeParenthesis(n)
	case !isLetter(c):
		return fmt.Errorf("unexpected %.1q after residue %d", r.rest, n)
	default:
		return r.letter(c)
	}
	return nil
}

func (r *formReader) atCTerminalMark() bool { return r.isMark('c') && strings.HasPrefix(r.rest, "c[") }

// letter reads a residue, with the p that MaxQuant puts before one that is phosphorylated.
func (r *formReader) letter(c byte) error {
	isSmall := c >= 'a'
	if c == 'p' && r.isMark(c) && !r.smallIsModified && len(r.rest) > 1 && strings.IndexByte("STY", r.rest[1]) >= 0 {
		r.chain.Seq = append(r.chain.Seq, r.rest[1])
		r.rest = r.rest[2:]
		return r.placeNamed("Phospho")
	}
	if isSmall && r.isMark(c) {
		if err := r.checkSmallLetter(); err != nil {
			return err
		}
	}
	if isSmall && !strings.Contains(r.lowerCase, string(c)) {
		c -= 'a' - 'A'
	}
	r.chain.Seq = append(r.chain.Seq, c)
	r.rest = r.rest[1:]
	return nil
}

// placeNamed puts a modification on the residue that was read last.
func (r *formReader) placeNamed(name string) error {
	if r.catalog == nil {
		return nil
	}
	m, err := r.catalog.Find(name)
	r.chain.Placed = append(r.chain.Placed, Placed{int32(len(r.chain.Seq)), m})
	return err
}

// openParenthesis begins a range or an unordered stretch after n residues.
func (r *formReader) openParenthesis(n int32) error {
	if r.rangeStart > 0 {
		return errors.New("a range or an unordered stretch cannot lie inside another")
	}
	r.accept("(")
	r.unordered = r.accept("?")
	r.rangeStart = n + 1
	return nil
}

// closeParenthesis ends it after n residues, and reads the tags of a range.
func (r *formReader) closeParenthesis(n int32) error {
	stretch := Stretch{r.rangeStart, n}
	r.accept(")")
	r.rangeStart = 0
	if stretch.From > stretch.To {
		return errors.New("a range or an unordered stretch has no residues")
	}
	if r.unordered {
		r.chain.Unordered = append(r.chain.Unordered, stretch)
		if r.atTag() {
			return errors.New("an unordered stretch cannot have a modification as a whole; write it on a residue")
		}
		return nil
	}
	for strings.HasPrefix(r.rest, "[") {
		m, err := r.modTag()
		if err != nil {
			return err
		}
		r.chain.Loose = append(r.chain.Loose, Loose{Mod: m, From: stretch.From, To: stretch.To})
	}
	return nil
}

// placeTag reads the tag after a residue. It moves one whose name says so, as "Acetyl (N-term)" does, to the terminus.
func (r *formReader) placeTag(slot int32) error {
	at := spot{OnResidue, r.chain.Seq[slot-1]}
	if r.atCTerminus {
		at.place = CTerm
	}
	m, site, err := r.tag(at)
	if err != nil || m == nil {
		return err
	}
	switch {
	case r.atCTerminus || strings.Contains(site, "C-term") && r.rest == "":
		slot++
	case strings.Contains(site, "N-term") && slot == 1:
		slot = 0
	}
	r.chain.Placed = append(r.chain.Placed, Placed{slot, m})
	return nil
}
