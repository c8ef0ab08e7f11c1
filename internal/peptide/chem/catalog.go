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
	// synonyms are the commonNames. They serve only to find a modification by its name.
	synonyms []Mod
}

// NewCatalog has the common Unimod modifications, with everyday names and InSilicoSpectro's for some of them.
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
	for line := range strings.Lines(strings.TrimSpace(commonNames)) {
		f := strings.Fields(line)
		m, _ := c.named(f[1])
		m.Name, m.Title = f[0], f[1]
		if len(f) > 2 {
			m.Sites = must(ParseSites(f[2]))
		}
		c.synonyms = append(c.synonyms, m)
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

// named finds a modification by its own name, or else by a common one.
func (c *Catalog) named(name string) (Mod, bool) {
	if m, ok := lastNamed(c.mods, name); ok {
		return m, true
	}
	return lastNamed(c.synonyms, name)
}

// lastNamed prefers the exact spelling to one in another case.
func lastNamed(mods []Mod, name string) (found Mod, ok bool) {
	for _, m := range slices.Backward(mods) {
		if m.Name == name {
			return m, true
		}
		if !ok && strings.EqualFold(m.Name, name) {
			found, ok = m, true
		}
	}
	return found, ok
}

// Find reads a name, an accession such as UNIMOD:35 or MOD:00046, a signed mass, Formula:..., or Glycan:....
func (c *Catalog) Find(text string) (*Mod, error) { return c.findOn(text, 0) }

// findOn is Find for a modification that is written on a residue, or on none (0). What RESID's entries add depends on the residue.
func (c *Catalog) findOn(text string, residue byte) (*Mod, error) {
	if m, ok := c.named(text); ok {
		m.Name = text
		return &m, nil
	}
	prefix, rest, hasPrefix := strings.Cut(text, ":")
	prefix = strings.ToLower(prefix)
	rest = strings.TrimSpace(rest)
	if !hasPrefix {
		prefix, rest = "", text
	}
	if mass, ok := parseDifference(rest); ok && slices.Contains(massPrefixes, prefix) {
		return &Mod{Name: text, Tag: text, Weight: Weight{Mono: mass, Average: mass}}, nil
	}
	switch prefix {
	case "formula":
		if strings.Contains(strings.ToLower(rest), ":z") {
			return nil, fmt.Errorf("%.80q: a formula with a charge, from ProForma 2.1, is not read; write the charge after \"/\"", text)
		}
		f, err := ParseFormula(rest)
		return &Mod{Name: text, Tag: text, Weight: WeightOf(f)}, err
	case "glycan":
		f, err := parseGlycan(rest)
		return &Mod{Name: text, Tag: text, Weight: WeightOf(f)}, err
	case "unimod":
		return c.byAccession(text, rest)
	case "m", "mod", "r", "resid", "x", "xlmod":
		return findTerm(text, prefix, rest, residue)
	case "g", "gno":
		return nil, fmt.Errorf("%.80q: glycans of the GNO vocabulary are not read; write the composition, as in Glycan:HexNAc2Hex5", text)
	case "u", "obs":
		if known, ok := c.named(rest); ok {
			return known.referredToAs(text, text), nil
		}
	}
	// ProForma lets a name of PSI-MOD stand without its prefix.
	if m, err := findTerm(text, "m", text, residue); err == nil {
		return m, nil
	}
	return nil, unknownModError{c, text}
}

// unknownModError looks for similar names only when it is shown, since an engine's spelling is often tried next.
type unknownModError struct {
	catalog *Catalog
	text    string
}

func (e unknownModError) Error() string {
	return fmt.Sprintf("unknown modification %.80q%s", e.text, e.catalog.suggestions(fmt.Sprintf("%.80s", e.text)))
}

// massPrefixes are those that ProForma allows before a mass.
var massPrefixes = []string{"", "u", "m", "r", "x", "g", "obs"}

// parseDifference reads a mass that has a sign.
func parseDifference(text string) (Mass, bool) {
	if !strings.HasPrefix(text, "+") && !strings.HasPrefix(text, "-") {
		return 0, false
	}
	return ParseMass(text)
}

func (c *Catalog) byAccession(text, number string) (*Mod, error) {
	accession, _ := strconv.Atoi(number)
	for _, known := range c.mods {
		if known.Accession == accession && accession > 0 {
			return known.referredToAs(text, "UNIMOD:"+strconv.Itoa(accession)), nil
		}
	}
	return nil, fmt.Errorf("unknown modification %.80q; --unimod FILE loads all of Unimod", text)
}

// suggestions gives each name with its mass, since similar names can lie far apart, as TMT6plex and TMT16plex do.
func (c *Catalog) suggestions(typed string) string {
	var names []string
	for _, known := range slices.Concat(c.mods, c.synonyms) {
		if !slices.Contains(names, known.Name) {
			names = append(names, known.Name)
		}
	}
	return suggest.LabelledHint(typed, names, func(name string) string {
		m, _ := c.named(name)
		return m.withMass()
	})
}

// withMass returns the name and the mass, for a message.
func (m *Mod) withMass() string { return fmt.Sprintf("%s (%+.4f Da)", m.Name, float64(m.Mono)/1e9) }

// referredToAs returns a copy of a catalogue's entry under the name by which a user referred to it.
func (m *Mod) referredToAs(name, tag string) *Mod {
	return &Mod{Name: name, Tag: tag, Title: cmp.Or(m.Title, m.Name), Weight: m.Weight, Accession: m.Accession, Sites: m.Sites}
}

// UnimodName returns the name that Unimod has for the modification, or nothing if it is not one of Unimod's.
// It needs the Accession, which does not travel to workers.
func (m *Mod) UnimodName() string {
	if m.Accession == 0 {
		return ""
	}
	if prefix, _, _ := strings.Cut(strings.ToLower(m.Tag), ":"); slices.Contains([]string{"unimod", "u", "obs"}, prefix) {
		return m.Title
	}
	return m.Tag
}

// Entry is a modification with the other names by which it can be found.
type Entry struct {
	Mod
	Aliases []string
}

// Entries lists each modification once.
func (c *Catalog) Entries() (entries []Entry) {
	for _, m := range slices.Concat(c.mods, c.synonyms) {
		i := slices.IndexFunc(entries, func(e Entry) bool { return m.Accession > 0 && e.Accession == m.Accession })
		if i < 0 {
			entries = append(entries, Entry{Mod: m})
		} else if m.Name != entries[i].Name && !slices.Contains(entries[i].Aliases, m.Name) {
			entries[i].Aliases = append(entries[i].Aliases, m.Name)
		}
	}
	return entries
}
