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

// is reports whether two names mean one entry of the catalogue. Weights cannot tell, since Ethyl
// weighs as Dimethyl does. Nor can tags: InSilicoSpectro lists forms with MSO beside those with Oxidation.
func (m *Mod) is(other *Mod) bool {
	return m.Name == other.Name || m.Mono == other.Mono && strings.EqualFold(cmp.Or(m.Title, m.Name), cmp.Or(other.Title, other.Name))
}

// Catalog is the modifications that can be named. Later ones hide earlier namesakes.
type Catalog struct {
	mods []Mod
	// The first builtIn of mods are the common ones.
	builtIn int
	// inRules are those that Rules has read, with the sites that it read.
	inRules []Mod
}

// NewCatalog has the common Unimod modifications, and InSilicoSpectro's names for some of them.
func NewCatalog() *Catalog {
	c := &Catalog{}
	for line := range strings.Lines(strings.TrimSpace(common)) {
		f := strings.Fields(line)
		accession, _ := strconv.Atoi(f[0])
		c.mods = append(c.mods, Mod{Name: f[1], Tag: f[1], Weight: WeightOf(formula(f[2])), Accession: accession, Sites: sites(f[3])})
	}
	for line := range strings.Lines(strings.TrimSpace(inSilicoSpectro)) {
		f := strings.Fields(line)
		m, _ := c.named(f[1])
		m.Name, m.Sites = f[0], sites(f[2])
		c.mods = append(c.mods, m)
	}
	c.builtIn = len(c.mods)
	return c
}

// Mods lists them all.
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

// Define adds a user's own, written NAME=WEIGHT or NAME=WEIGHT@SITES.
func (c *Catalog) Define(text string) error {
	name, rest, _ := strings.Cut(text, "=")
	weight, where, hasSites := strings.Cut(rest, "@")
	if !regexp.MustCompile(`^[A-Za-z][\w.+>-]*$`).MatchString(name) {
		return fmt.Errorf("%q: expected NAME=FORMULA or NAME=MONO/AVERAGE, with a name of letters, digits and _ . + > -", text)
	}
	m := Mod{Name: name}
	var err error
	if m.Weight, err = ParseWeight(weight); err == nil && hasSites {
		m.Sites, err = ParseSites(where)
	}
	if err != nil {
		return fmt.Errorf("modification %s: %w", name, err)
	}
	// Other programs do not know the name, so ProForma gets what it stands for.
	if m.Tag = signed(m.Mono); m.Formula != nil {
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

// named prefers the exact spelling to one in another case.
func (c *Catalog) named(name string) (Mod, bool) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, m := range slices.Backward(c.mods) {
			if same(m.Name, name) {
				return m, true
			}
		}
	}
	return Mod{}, false
}

// Find reads a name, UNIMOD:35, a signed mass, Formula:..., or Glycan:....
func (c *Catalog) Find(text string) (*Mod, error) {
	m, ok := c.named(text)
	if ok {
		m.Name = text
		return &m, nil
	}
	m = Mod{Name: text, Tag: text}
	prefix, rest, _ := strings.Cut(text, ":")
	switch prefix = strings.ToLower(prefix); {
	case prefix == "formula":
		f, err := ParseFormula(rest)
		m.Weight = WeightOf(f)
		return &m, err
	case prefix == "glycan":
		f, err := parseGlycan(rest)
		m.Weight = WeightOf(f)
		return &m, err
	case prefix == "unimod":
		accession, _ := strconv.Atoi(rest)
		for _, known := range c.mods {
			if known.Accession == accession && accession > 0 {
				known.Name, known.Tag, known.Title = text, "UNIMOD:"+strconv.Itoa(accession), known.Name
				return &known, nil
			}
		}
		return nil, fmt.Errorf("unknown modification %q; --unimod FILE loads all of Unimod", text)
	case slices.Contains([]string{"m", "mod", "r", "resid", "g", "gno", "x", "xlmod"}, prefix) && rest != "":
		return nil, fmt.Errorf("%q: PSI-MOD, RESID, GNO and cross-links are not read; use Unimod, a formula or a mass", text)
	case prefix == "u" || prefix == "obs":
		if known, ok := c.named(rest); ok {
			known.Name, known.Tag, known.Title = text, text, known.Name
			return &known, nil
		}
	default:
		rest = text
	}
	if mass, ok := ParseMass(rest); ok && (rest[0] == '+' || rest[0] == '-') {
		m.Mono, m.Average = mass, mass
		return &m, nil
	}
	var names []string
	for _, known := range c.mods {
		if !slices.Contains(names, known.Name) {
			names = append(names, known.Name)
		}
	}
	return nil, fmt.Errorf("unknown modification %.80q%s", text, suggest.Hint(fmt.Sprintf("%.80s", text), names))
}

func parseGlycan(text string) (sum Formula, err error) {
	// Longer names come before those that they begin with.
	sugars := [][2]string{
		{"HexNAc", "C8H13NO5"}, {"HexN", "C6H11NO4"}, {"HexA", "C6H8O6"}, {"HexS", "C6H10O8S"}, {"HexP", "C6H11O8P"}, {"Hex", "C6H10O5"},
		{"dHex", "C6H10O4"}, {"Fuc", "C6H10O4"}, {"NeuAc", "C11H17NO8"}, {"NeuGc", "C11H17NO9"}, {"Pen", "C5H8O4"},
	}
	rest, total := strings.ReplaceAll(text, " ", ""), 0
	for first := true; first || rest != ""; first = false {
		i := slices.IndexFunc(sugars, func(s [2]string) bool { return strings.HasPrefix(rest, s[0]) })
		if i < 0 {
			return sum, fmt.Errorf("%q is no glycan of known sugars, such as HexNAc2Hex5", text)
		}
		number := rest[len(sugars[i][0]):]
		rest = strings.TrimLeft(number, "0123456789")
		count := 1
		if len(rest) < len(number) {
			count, err = strconv.Atoi(number[:len(number)-len(rest)])
		}
		if total += count; err != nil || count > 100 || total > 100 {
			return sum, fmt.Errorf("the glycan %q has over 100 sugars", text)
		}
		sum = sum.Plus(formula(sugars[i][1]), int32(count))
	}
	return sum, nil
}
