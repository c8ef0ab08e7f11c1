package chem

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Mod is a modification.
type Mod struct {
	// Name is as the user gave it, and Tag as ProForma writes it.
	Name string `json:"name"`
	Tag  string `json:"tag"`
	// Title is its name in the catalogue, where Name is a reference to it, such as UNIMOD:35.
	Title string `json:"title,omitempty"`
	Weight
	Accession int `json:"-"`
	// Sites are where it goes if a rule names none.
	Sites []Site `json:"-"`
}

// is reports whether two names mean one entry of the catalogue. Their weights cannot tell, since Ethyl weighs
// the same as Dimethyl. Nor can their tags, since InSilicoSpectro lists forms with MSO beside those with Oxidation.
func (m *Mod) is(other *Mod) bool {
	return m.Name == other.Name || m.Mono == other.Mono && strings.EqualFold(cmp.Or(m.Title, m.Name), cmp.Or(other.Title, other.Name))
}

// Catalog is the modifications that can be named. A later one hides an earlier one of the same name.
type Catalog struct {
	mods []Mod
	// The first builtIn of mods are the common ones.
	builtIn int
	// inRules has the modifications that Rules has read, each with the sites of its rule.
	inRules []Mod
}

// NewCatalog has the common Unimod modifications, and InSilicoSpectro's names for some of them.
func NewCatalog() *Catalog {
	c := &Catalog{}
	for line := range strings.Lines(strings.TrimSpace(common)) {
		f := strings.Fields(line)
		c.mods = append(c.mods, Mod{
			Name:      f[1],
			Tag:       f[1],
			Weight:    WeightOf(formula(f[2])),
			Accession: must(strconv.Atoi(f[0])),
			Sites:     must(ParseSites(f[3])),
		})
	}
	for line := range strings.Lines(strings.TrimSpace(inSilicoSpectro)) {
		f := strings.Fields(line)
		m, _ := c.named(f[1])
		m.Name, m.Sites = f[0], must(ParseSites(f[2]))
		c.mods = append(c.mods, m)
	}
	c.builtIn = len(c.mods)
	return c
}

// Mods lists all the modifications.
func (c *Catalog) Mods() []Mod { return c.mods }

// AddUnimod adds the modifications that the catalogue does not have.
// They go last, so that an accession or a total mass means what it did without them.
func (c *Catalog) AddUnimod(mods []Mod) {
	had := c.mods
	for _, m := range mods {
		if !slices.ContainsFunc(had, func(known Mod) bool { return known.Name == m.Name }) {
			c.mods = append(c.mods, m)
		}
	}
}

// Define adds a user's own modification, written NAME=WEIGHT or NAME=WEIGHT@SITES.
func (c *Catalog) Define(text string) error {
	name, rest, _ := strings.Cut(text, "=")
	weight, where, hasSites := strings.Cut(rest, "@")
	if !regexp.MustCompile(`^[A-Za-z][\w.+>-]*$`).MatchString(name) {
		return fmt.Errorf("%q: expected NAME=FORMULA or NAME=MONO/AVERAGE, with a name of letters, digits and _ . + > -", text)
	}
	w, err := ParseWeight(weight)
	// Other programs do not know the name, so the tag for ProForma is the mass or the formula.
	m := Mod{Name: name, Tag: signed(w.Mono), Weight: w}
	if err == nil && hasSites {
		m.Sites, err = ParseSites(where)
	}
	if err != nil {
		return fmt.Errorf("modification %s: %w", name, err)
	}
	if m.Formula != nil {
		m.Tag = "Formula:" + m.Formula.String()
	}
	c.mods = append(c.mods, m)
	return nil
}

func signed(m Mass) string {
	text := strconv.FormatFloat(float64(m)/1e9, 'f', -1, 64)
	if m >= 0 {
		return "+" + text
	}
	return text
}

// named finds a modification by name. It prefers the exact spelling to one in another case.
func (c *Catalog) named(name string) (found Mod, ok bool) {
	for _, m := range slices.Backward(c.mods) {
		if m.Name == name {
			return m, true
		}
		if !ok && strings.EqualFold(m.Name, name) {
			found, ok = m, true
		}
	}
	return found, ok
}

// Find reads a name, UNIMOD:35, a signed mass, Formula:..., or Glycan:....
func (c *Catalog) Find(text string) (*Mod, error) {
	if m, ok := c.named(text); ok {
		m.Name = text
		return &m, nil
	}
	prefix, rest, _ := strings.Cut(text, ":")
	switch strings.ToLower(prefix) {
	case "formula":
		f, err := ParseFormula(rest)
		return &Mod{Name: text, Tag: text, Weight: WeightOf(f)}, err
	case "glycan":
		f, err := parseGlycan(rest)
		return &Mod{Name: text, Tag: text, Weight: WeightOf(f)}, err
	case "unimod":
		accession, _ := strconv.Atoi(rest)
		for _, known := range c.mods {
			if known.Accession == accession && accession > 0 {
				return known.referredToAs(text, "UNIMOD:"+strconv.Itoa(accession)), nil
			}
		}
		return nil, fmt.Errorf("unknown modification %q; --unimod FILE loads all of Unimod", text)
	case "m", "mod", "r", "resid", "g", "gno", "x", "xlmod":
		if rest != "" {
			return nil, fmt.Errorf("%q: PSI-MOD, RESID, GNO and cross-links are not read; use Unimod, a formula or a mass", text)
		}
	case "u", "obs":
		if known, ok := c.named(rest); ok {
			return known.referredToAs(text, text), nil
		}
	default:
		rest = text
	}
	if mass, ok := ParseMass(rest); ok && (rest[0] == '+' || rest[0] == '-') {
		return &Mod{Name: text, Tag: text, Weight: Weight{Mono: mass, Average: mass}}, nil
	}
	var names []string
	for _, known := range c.mods {
		if !slices.Contains(names, known.Name) {
			names = append(names, known.Name)
		}
	}
	return nil, fmt.Errorf("unknown modification %.80q%s", text, suggest.Hint(fmt.Sprintf("%.80s", text), names))
}

// referredToAs returns a copy of a catalogue's entry under the name by which a user referred to it.
func (m *Mod) referredToAs(name, tag string) *Mod {
	return &Mod{Name: name, Tag: tag, Title: m.Name, Weight: m.Weight, Accession: m.Accession, Sites: m.Sites}
}

type sugar struct {
	name    string
	formula Formula
}

// sugars has longer names before those that they begin with.
var sugars = []sugar{
	{"HexNAc", formula("C8H13NO5")}, {"HexN", formula("C6H11NO4")}, {"HexA", formula("C6H8O6")}, {"HexS", formula("C6H10O8S")},
	{"HexP", formula("C6H11O8P")}, {"Hex", formula("C6H10O5")}, {"dHex", formula("C6H10O4")}, {"Fuc", formula("C6H10O4")},
	{"NeuAc", formula("C11H17NO8")}, {"NeuGc", formula("C11H17NO9")}, {"Pen", formula("C5H8O4")},
}

// parseGlycan reads a composition such as HexNAc2Hex5.
func parseGlycan(text string) (sum Formula, err error) {
	rest := strings.ReplaceAll(text, " ", "")
	total := 0
	for {
		i := slices.IndexFunc(sugars, func(s sugar) bool { return strings.HasPrefix(rest, s.name) })
		if i < 0 {
			return sum, fmt.Errorf("%q is no glycan of known sugars, such as HexNAc2Hex5", text)
		}
		rest = rest[len(sugars[i].name):]
		count, err := strconv.Atoi(cmp.Or(take(&rest, digits, len(rest)), "1"))
		total += count
		if err != nil || count > 100 || total > 100 {
			return sum, fmt.Errorf("the glycan %q has over 100 sugars", text)
		}
		sum = sum.Plus(sugars[i].formula, int32(count))
		if rest == "" {
			return sum, nil
		}
	}
}
