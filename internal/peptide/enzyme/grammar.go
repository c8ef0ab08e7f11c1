package enzyme

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// maxRuleLength has room for every letter at every position within reach.
const maxRuleLength = 4096

// SyntaxError points at the place where a rule goes wrong.
type SyntaxError struct {
	Rule   string
	Offset int // in bytes
	Reason string
}

func (e *SyntaxError) Error() string {
	column := utf8.RuneCountInString(e.Rule[:e.Offset])
	return fmt.Sprintf("bad rule, at character %d: %s\n    %s\n    %s^", column+1, e.Reason, e.Rule, strings.Repeat(" ", column))
}

// group is one pair of parentheses.
type group struct {
	at            int  // its offset in the rule
	residues      Set  // 0 if the position is not looked at
	before, after bool // where it has commas
}

// parser reads RPG's grammar: a row of groups, one for each residue, of which
// one has a comma on the side that is cut, as in (W)(K or R,)(P).
type parser struct {
	text string
	at   int
}

func (p *parser) fail(at int, reason string) error {
	return &SyntaxError{Rule: p.text, Offset: at, Reason: reason}
}

func (p *parser) accept(token string) bool {
	end := p.at + len(token)
	if end > len(p.text) || !strings.EqualFold(p.text[p.at:end], token) {
		return false
	}
	p.at = end
	return true
}

// letter takes a letter of either case, or returns 0 if there is none.
func (p *parser) letter() Set {
	if p.at == len(p.text) {
		return 0
	}
	s := setOfByte(p.text[p.at]&^0x20) &^ other
	if s != 0 {
		p.at++
	}
	return s
}

func (p *parser) group() (group, error) {
	g := group{at: p.at}
	if !p.accept("(") {
		return g, p.fail(p.at, `expected "(": a rule is a row of groups, one for each residue, as in (K or R,)(P)`)
	}
	g.before = p.accept(",")
	g.residues = p.letter()
	for g.residues != 0 && p.accept(" or ") {
		next := p.letter()
		if next == 0 {
			return g, p.fail(p.at, `expected a letter after "or"; the comma belongs next to a parenthesis, as in (,A or B)`)
		}
		g.residues |= next
	}
	g.after = p.accept(",")
	switch at := p.at; {
	case p.accept(")"):
		return g, nil
	case at == len(p.text):
		return g, p.fail(at, `expected ")"`)
	case g.after:
		return g, p.fail(at, `expected ")" after the comma; write alternatives as (K or R,)`)
	case p.text[at] == ' ':
		return g, p.fail(at, `a space belongs only on each side of "or", between two letters`)
	case p.letter() != 0:
		return g, p.fail(at, "a group is one residue: write (A or B) for either, or (A)(B) for both in a row")
	default:
		return g, p.fail(at, `expected a letter, a comma or ")"`)
	}
}

// groups reads the whole rule, and returns its groups and the index of the one with a comma.
func (p *parser) groups() (groups []group, anchor int, err error) {
	anchor = -1
	for len(groups) == 0 || p.at < len(p.text) {
		g, err := p.group()
		hasComma := g.before || g.after
		switch {
		case err != nil:
			return nil, 0, err
		case hasComma && g.residues == 0:
			return nil, 0, p.fail(g.at, "the comma needs a residue beside it: write (K,)(A) for the bond between K and A")
		case hasComma && anchor >= 0:
			return nil, 0, p.fail(g.at, "a second group with a comma: a rule is about one bond, so write two rules")
		case hasComma:
			anchor = len(groups)
		}
		groups = append(groups, g)
	}
	if anchor < 0 {
		return nil, 0, p.fail(len(p.text)-1, "no comma marks the cut: write (K,) for after K, or (,K) for before it")
	}
	return groups, anchor, nil
}

// parseRules reads a rule or an exception. It returns one Rule for each side of the anchor that has a comma.
func parseRules(text string) ([]Rule, error) {
	if len(text) > maxRuleLength {
		return nil, &SyntaxError{
			Rule:   fmt.Sprintf("%.40s...", text),
			Reason: fmt.Sprintf("a rule has at most %d characters", maxRuleLength),
		}
	}
	p := &parser{text: text}
	groups, anchor, err := p.groups()
	if err != nil {
		return nil, err
	}
	var rules []Rule
	for side, cut := range []bool{Before: groups[anchor].before, After: groups[anchor].after} {
		if !cut {
			continue
		}
		rule := Rule{Side: Side(side)}
		for i, g := range groups {
			switch offset := i - anchor + rule.Side.Anchor(); {
			case g.residues == 0:
			case !inReach(offset):
				return nil, p.fail(g.at, errOutOfReach.Error())
			default:
				rule.Site = rule.Site.with(offset, g.residues)
			}
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// CheckRule returns the *SyntaxError of a rule or exception in RPG's grammar, if it has one.
func CheckRule(text string) error {
	_, err := parseRules(text)
	return err
}
