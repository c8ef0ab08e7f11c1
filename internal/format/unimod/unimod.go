// Package unimod reads the unimod.xml of www.unimod.org.
package unimod

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// maxFileSize is several times the size of Unimod.
const maxFileSize = 16 << 20

type entry struct {
	Title     string `xml:"title,attr"`
	Accession int    `xml:"record_id,attr"`
	Sites     []struct {
		Site     string `xml:"site,attr"`
		Position string `xml:"position,attr"`
		Hidden   string `xml:"hidden,attr"`
	} `xml:"specificity"`
	Delta struct {
		Mono     string `xml:"mono_mass,attr"`
		Average  string `xml:"avge_mass,attr"`
		Elements []struct {
			Symbol string `xml:"symbol,attr"`
			Number int    `xml:"number,attr"`
		} `xml:"element"`
	} `xml:"delta"`
}

// Read returns the modifications, with the sites that Unimod does not hide as their usual ones.
func Read(path string) (mods []chem.Mod, err error) {
	data, err := text.ReadAtMost(path, maxFileSize)
	if err != nil {
		return nil, fmt.Errorf("cannot read Unimod: %w", err)
	}
	for entries := text.NewElements(bytes.NewReader(data), "mod"); ; {
		var e entry
		switch err := entries.Next(&e); {
		case errors.Is(err, io.EOF) && mods == nil:
			return nil, fmt.Errorf("%s is no unimod.xml: it has no modifications", path)
		case errors.Is(err, io.EOF):
			return mods, nil
		case err != nil:
			return nil, fmt.Errorf("%s is no unimod.xml: %w", path, err)
		}
		m := chem.Mod{Name: e.Title, Tag: e.Title, Accession: e.Accession, Sites: e.usualSites()}
		if m.Weight, err = chem.ParseWeight(e.Delta.Mono + "/" + e.Delta.Average); err != nil || e.Title == "" {
			return nil, fmt.Errorf("%s: the modification %q (%d) has no title or no masses", path, e.Title, e.Accession)
		}
		var f chem.Formula
		known := len(e.Delta.Elements) > 0
		for _, element := range e.Delta.Elements {
			known = known && f.Add(element.Symbol, element.Number)
		}
		if known {
			m.Weight = chem.WeightOf(f)
		}
		mods = append(mods, m)
	}
}

func (e entry) usualSites() (all []chem.Site) {
	for _, s := range e.Sites {
		where := strings.TrimPrefix(s.Position, "Any ")
		if s.Position == "Anywhere" {
			where = s.Site
		} else if len(s.Site) == 1 {
			where += ":" + s.Site
		}
		if sites, err := chem.ParseSites(where); err == nil && s.Hidden != "1" && s.Hidden != "true" {
			all = append(all, sites...)
		}
	}
	return all
}
