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
	entries := text.NewElements(bytes.NewReader(data), "mod")
	for {
		var e entry
		switch err := entries.Next(&e); {
		case errors.Is(err, io.EOF) && mods == nil:
			return nil, fmt.Errorf("%s is not a unimod.xml file: it has no modifications", path)
		case errors.Is(err, io.EOF):
			return mods, nil
		case err != nil:
			return nil, fmt.Errorf("%s is not a unimod.xml file: %w", path, err)
		}
		stated, err := chem.ParseWeight(e.Delta.Mono + "/" + e.Delta.Average)
		if err != nil || e.Title == "" {
			return nil, fmt.Errorf("%s: the modification %q (%d) has no title or no masses", path, e.Title, e.Accession)
		}
		mods = append(mods, chem.Mod{Name: e.Title, Tag: e.Title, Accession: e.Accession, Sites: e.usualSites(), Weight: e.weight(stated)})
	}
}

// weight is that of the entry's formula, or the stated one if it has no formula of known elements.
func (e entry) weight(stated chem.Weight) chem.Weight {
	if len(e.Delta.Elements) == 0 {
		return stated
	}
	var formula chem.Formula
	for _, element := range e.Delta.Elements {
		if !formula.Add(element.Symbol, element.Number) {
			return stated
		}
	}
	return chem.WeightOf(formula)
}

func (e entry) usualSites() (all []chem.Site) {
	for _, s := range e.Sites {
		where := strings.TrimPrefix(s.Position, "Any ")
		switch {
		case s.Position == "Anywhere":
			where = s.Site
		case len(s.Site) == 1:
			where += ":" + s.Site
		}
		if sites, err := chem.ParseSites(where); err == nil && s.Hidden != "1" && s.Hidden != "true" {
			all = append(all, sites...)
		}
	}
	return all
}
