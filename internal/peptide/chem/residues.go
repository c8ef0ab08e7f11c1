package chem

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Chemistry says what residues weigh.
type Chemistry struct {
	// Labels are isotopes, such as 15N. They replace those atoms in residues and termini, not those that modifications bring.
	Labels []string `json:"labels,omitempty"`
	// Custom residues, by their letter of either case, are final: no label or rule changes them.
	Custom map[string]Weight `json:"custom,omitempty"`
}

var labelSpellings = map[string]string{"13C": "13C", "C13": "13C", "15N": "15N", "N15": "15N"}

// mergeLabels returns a new list with the labels of both, sorted and each once.
func mergeLabels(labels []string, more ...string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(labels, more))))
}

// AddLabel checks and adds a label.
func (c *Chemistry) AddLabel(text string) error {
	label := labelSpellings[strings.ToUpper(text)]
	if label == "" {
		return fmt.Errorf("unknown label %q; choose from 13C and 15N", text)
	}
	c.Labels = mergeLabels(c.Labels, label)
	return nil
}

// AddResidue reads LETTER=WEIGHT, the weight being that of the whole residue without water.
func (c *Chemistry) AddResidue(text string) error {
	letter, weight, _ := strings.Cut(text, "=")
	w, err := ParseWeight(weight)
	if len(letter) != 1 || !isLetter(letter[0]) || err != nil || min(w.Mono, w.Average) <= 0 {
		return fmt.Errorf("residue %q: expected a letter, =, and a formula or a mass above 0, as in s=166.998359", text)
	}
	if c.Custom == nil {
		c.Custom = map[string]Weight{}
	}
	c.Custom[letter] = w
	return nil
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

// LowerCase returns the custom letters that must not be read as capitals.
func (c Chemistry) LowerCase() (letters string) {
	for letter := 'a'; letter <= 'z'; letter++ {
		if _, ok := c.Custom[string(letter)]; ok {
			letters += string(letter)
		}
	}
	return letters
}

// addIsotope adds the label of a peptide in ProForma, which may be any isotope.
func addIsotope(labels []string, text string) ([]string, error) {
	isotope := cmp.Or(labelSpellings[strings.ToUpper(text)], text)
	if strings.EqualFold(text, "D") {
		isotope = "2H"
	}
	if elementIndex(isotope) < 0 || elementOf(isotope) == isotope {
		return nil, fmt.Errorf("unknown label %.20q; expected an isotope such as 13C, 15N, 18O or D", text)
	}
	labels = mergeLabels(labels, isotope)
	return labels, checkLabels(labels)
}

// checkLabels refuses two isotopes of one element.
func checkLabels(labels []string) error {
	for i, a := range labels {
		for _, b := range labels[:i] {
			if elementOf(a) == elementOf(b) {
				return fmt.Errorf("the labels %s and %s replace the same atoms", b, a)
			}
		}
	}
	return nil
}

func elementOf(isotope string) string { return strings.TrimLeft(isotope, digits) }

// label replaces the atoms of a formula by the isotopes of the labels.
func (c Chemistry) label(f Formula) Formula {
	for _, isotope := range c.Labels {
		heavy := elementIndex(isotope)
		natural := elementIndex(elementOf(isotope))
		if heavy > natural {
			f[heavy] += f[natural]
			f[natural] = 0
		}
	}
	return f
}

// change returns a modification's formula on labelled residues. The atoms that it removes come from them, and so are heavy.
func (c Chemistry) change(f Formula) Formula {
	var lost Formula
	for i, count := range f {
		lost[i] = min(count, 0)
	}
	return f.Plus(lost, -1).Plus(c.label(lost), 1)
}

// Delta returns what a modification adds to the mass.
func (c *Chemistry) Delta(m *Mod, t MassType) Mass {
	if len(c.Labels) == 0 || m.Formula == nil {
		return m.Of(t)
	}
	return c.change(*m.Formula).Mass(t)
}

// Residues is a Chemistry as a table.
type Residues struct {
	Chemistry
	// Weights is nil for a letter without a mass, such as B, X and Z.
	Weights [256]*Weight
	Water   Weight
	custom  [256]bool
}

// residueFormulas are without water. J weighs as L.
var residueFormulas = [256]string{
	'A': "C3H5NO", 'C': "C3H5NOS", 'D': "C4H5NO3", 'E': "C5H7NO3", 'F': "C9H9NO", 'G': "C2H3NO",
	'H': "C6H7N3O", 'I': "C6H11NO", 'J': "C6H11NO", 'K': "C6H12N2O", 'L': "C6H11NO", 'M': "C5H9NOS",
	'N': "C4H6N2O2", 'O': "C12H19N3O2", 'P': "C5H7NO", 'Q': "C5H8N2O2", 'R': "C6H12N4O", 'S': "C3H5NO2",
	'T': "C4H7NO2", 'U': "C3H5NOSe", 'V': "C5H9NO", 'W': "C11H10N2O", 'Y': "C9H9NO2",
}

// Residues weighs every letter.
func (c Chemistry) Residues() *Residues {
	r := &Residues{Chemistry: c, Water: WeightOf(c.label(formula("H2O")))}
	for letter, text := range &residueFormulas {
		if text != "" {
			r.Weights[letter] = new(WeightOf(c.label(formula(text))))
		}
	}
	for letter, w := range c.Custom {
		if len(letter) == 1 {
			r.Weights[letter[0]] = &w
			r.custom[letter[0]] = true
		}
	}
	return r
}

// Formula returns the formula of a peptide with its modifications, or "" if some part has none.
// seq may have several chains, as Form.Sequence joins them.
func (r *Residues) Formula(seq []byte, mods []Placed) string {
	var sum Formula
	for chain := range bytes.SplitSeq(seq, []byte(chainSeparator)) {
		sum = sum.Plus(*r.Water.Formula, 1)
		for _, c := range chain {
			if r.Weights[c] == nil || r.Weights[c].Formula == nil {
				return ""
			}
			sum = sum.Plus(*r.Weights[c].Formula, 1)
		}
	}
	for _, m := range mods {
		if m.Formula == nil {
			return ""
		}
		sum = sum.Plus(r.change(*m.Formula), 1)
	}
	return sum.String()
}
