// Package enzyme says where proteases and reagents cut. Every source of rules
// (the catalogues, RPG's grammar, RPG's trees) becomes the same model: sets of
// residues around a bond, with exceptions. One matcher runs them all.
package enzyme

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"slices"
)

// reach is how many residues a pattern can see on each side of the bond.
const reach = 16

// Set is a set of things that a position can hold.
type Set uint32

const (
	// other is any character that is not a capital letter.
	other Set = 1 << 26
	// beyond is a position before the start or after the end of the sequence.
	beyond Set = 1 << 27

	anyResidue = beyond - 1
	anything   = anyResidue | beyond
	symbols    = 28
)

// setOf returns the set of the given capital letters.
func setOf(letters string) Set {
	var s Set
	for i := range len(letters) {
		s |= setOfByte(letters[i])
	}
	return s
}

func setOfByte(c byte) Set {
	if c >= 'A' && c <= 'Z' {
		return 1 << (c - 'A')
	}
	return other
}

// letters returns the set's letters in alphabetical order.
func (s Set) letters() string {
	var letters []byte
	for c := byte('A'); c <= 'Z'; c++ {
		if s&setOfByte(c) != 0 {
			letters = append(letters, c)
		}
	}
	return string(letters)
}

func (s Set) size() int { return bits.OnesCount32(uint32(s)) }

// Pattern says what the positions around a bond must hold. Offset -1 is P1,
// the residue before the bond, and offset 0 is P1'. The zero Pattern matches
// every bond.
type Pattern struct {
	excluded [2 * reach]Set
}

// at returns what the pattern allows at an offset.
func (p Pattern) at(offset int) Set { return anything &^ p.excluded[offset+reach] }

// with returns the pattern narrowed to s at an offset.
func (p Pattern) with(offset int, s Set) Pattern {
	p.excluded[offset+reach] |= anything &^ s
	return p
}

// offsets returns the positions that the pattern looks at, in ascending order.
func (p Pattern) offsets() (offsets []int) {
	for i, excluded := range p.excluded {
		if excluded != 0 {
			offsets = append(offsets, i-reach)
		}
	}
	return offsets
}

// MarshalJSON writes the allowed sets by offset.
func (p Pattern) MarshalJSON() ([]byte, error) {
	sets := map[int]Set{}
	for _, offset := range p.offsets() {
		sets[offset] = p.at(offset)
	}
	return json.Marshal(sets)
}

// GobEncode lets a pattern travel in jobs that are not JSON.
func (p Pattern) GobEncode() ([]byte, error) { return p.MarshalJSON() }

// GobDecode reads what GobEncode wrote.
func (p *Pattern) GobDecode(data []byte) error { return p.UnmarshalJSON(data) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (p *Pattern) UnmarshalJSON(data []byte) error {
	var sets map[int]Set
	if err := json.Unmarshal(data, &sets); err != nil {
		return err
	}
	*p = Pattern{}
	for offset, s := range sets {
		if !inReach(offset) {
			return errOutOfReach
		}
		*p = p.with(offset, s)
	}
	return nil
}

var errOutOfReach = fmt.Errorf("a rule can look at most %d residues to each side of the cut", reach)

func inReach(offset int) bool { return offset >= -reach && offset < reach }

// Side says on which side of its anchor residue a rule cuts.
type Side uint8

// The sides, numbered as in RPG's files.
const (
	Before Side = iota
	After
)

// Anchor returns the offset of the anchor residue.
func (s Side) Anchor() int {
	if s == After {
		return -1
	}
	return 0
}

// Rule cuts a bond that matches Site and none of Unless.
type Rule struct {
	Side   Side      `json:"side"`
	Site   Pattern   `json:"site"`
	Unless []Pattern `json:"unless,omitempty"`
}

// Enzyme cuts wherever any of its rules does.
type Enzyme struct {
	// Name carries its catalogue, as in "rpg:Trypsin", unless that is PSI-MS.
	Name  string `json:"name"`
	Rules []Rule `json:"rules"`
	// Unspecific enzymes have no sites: any bond can end a peptide.
	Unspecific bool `json:"unspecific,omitempty"`
	// Plugin, if set, finds the sites in place of Rules.
	Plugin *Plugin `json:"plugin,omitempty"`
	// EndMod is a modification of the ends that it makes, as MOD@SITE. A job carries it resolved.
	EndMod string `json:"-"`
	// Caveat is what a user should be told when choosing the enzyme.
	Caveat string `json:"-"`
}

// Plugin names a program that is a source of cut positions.
type Plugin struct {
	Name    string            `json:"name"`
	Version string            `json:"version"`
	SHA256  string            `json:"sha256,omitempty"`
	Options map[string]string `json:"options,omitempty"`
	Summary string            `json:"-"`
	// SeesProteins says that its sites may depend on a protein's header and known modifications.
	SeesProteins bool `json:"sees_proteins,omitempty"`
	// Scars name the modifications that it may leave on the ends that it makes. A job carries them resolved.
	Scars []string `json:"-"`
}

// OnSide returns the enzyme with only its rules of one side.
func (e Enzyme) OnSide(side Side) Enzyme {
	return Enzyme{Name: e.Name, Rules: slices.DeleteFunc(slices.Clone(e.Rules), func(r Rule) bool { return r.Side != side })}
}
