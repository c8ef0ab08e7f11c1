package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Channel is one labelling of a sample, such as the heavy one of SILAC.
type Channel struct {
	Name string `json:"name"`
	// Rules are chemical labels, which take their sites as any fixed modification does.
	Rules []chem.Rule `json:"rules,omitempty"`
	// Isotopes change the atoms of a residue, which can therefore carry another modification too.
	Isotopes []chem.Rule `json:"isotopes,omitempty"`
}

// Heavy reports whether the channel has any label, and is not called light.
func (c Channel) Heavy() bool {
	return len(c.Rules)+len(c.Isotopes) > 0 && !strings.EqualFold(c.Name, "light")
}

// AddChannel reads NAME=MOD@SITES[+MOD@SITES]. The recipe must have its scheme.
func (r *Recipe) AddChannel(catalog *chem.Catalog, text string) error {
	name, labels, found := strings.Cut(text, "=")
	c := Channel{Name: strings.TrimSpace(name)}
	if !found || c.Name == "" {
		return errors.New("expected NAME=MOD@SITES[+MOD@SITES], or NAME= for no label")
	}
	if slices.ContainsFunc(r.Channels, func(other Channel) bool { return other.Name == c.Name }) {
		return fmt.Errorf("the channel %s is named twice", c.Name)
	}
	for labels != "" {
		var label string
		label, labels = cutLabel(catalog, labels)
		rules, err := catalog.Rules(label, false)
		if err != nil {
			return err
		}
		if strings.HasPrefix(rules[0].Mod.UnimodName(), "Label:") {
			c.Isotopes = append(c.Isotopes, rules...)
		} else {
			c.Rules = append(c.Rules, rules...)
		}
	}
	r.Channels = append(r.Channels, c)
	if err := chem.CheckFixed(c.Isotopes); err != nil {
		return err
	}
	return chem.CheckFixed(slices.Concat(r.SchemeOf(r.Enzymes()).Rules, c.Rules))
}

// cutLabel splits off the first label. A plus sign may also be part of a name, or the sign of a mass.
func cutLabel(catalog *chem.Catalog, text string) (label, rest string) {
	from := 1
	name, _, _ := strings.Cut(text, "@")
	if _, err := catalog.Find(name); err == nil {
		from = len(name)
	}
	plus := strings.IndexByte(text[from:], '+')
	if plus < 0 {
		return text, ""
	}
	label, rest = text[:from+plus], text[from+plus+1:]
	if strings.IndexAny(rest, "0123456789") == 0 {
		rest = "+" + rest
	}
	return label, rest
}
