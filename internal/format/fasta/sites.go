package fasta

import (
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// Site is a residue that a list of proteins names.
type Site struct {
	Protein string
	// Position counts from 1. Residue is 0 unless the list spells the site as K48 does.
	Position int
	Residue  byte

	File string
	Line int
}

// siteTitles are the titles that a column of sites may have, the preferred first.
var siteTitles = []string{"position", "positions", "pos", "site", "sites", "position in protein", "positions within proteins"}

// siteColumn follows the column of names, once selectSites has found it.
const siteColumn = 1

// selectSites adds the column of sites to those of a list that has a header, and reports whether there is one.
func selectSites(list *table.List) bool {
	for _, title := range siteTitles {
		if list.Title != "" && list.Names().Has(title) {
			list.Reselect([]table.Column{{Name: list.Title}, {Name: title}})
			return true
		}
	}
	return false
}

// siteLine matches a line of a list without a header that has a name and a position. A name may be a number too, but not here.
var siteLine = lazyregexp.New(`^([^\s,;]*[^\s,;\d][^\s,;]*)[\s,;]+(\d+)$`)

// sitesOfRow returns the sites in the cell of the current row. One protein may have several, and several proteins have one each.
func sitesOfRow(list *table.List, proteins []string, cell string) (sites []Site) {
	if table.HasNoValue([]byte(cell)) {
		return nil
	}
	texts := strings.FieldsFunc(cell, func(c rune) bool { return c == ';' || c == ' ' })
	if len(proteins) != 1 && len(proteins) != len(texts) {
		list.Fail("there are %d proteins for the positions %.40q; give one protein, or one for each position", len(proteins), cell)
		return nil
	}
	for i, text := range texts {
		site := Site{Protein: proteins[min(i, len(proteins)-1)], File: list.File(), Line: list.Line()}
		digits := text
		if isLetter(text[0]) {
			site.Residue, digits = text[0]&^lowerCaseBit, text[1:]
		}
		var ok bool
		if site.Position, ok = table.ParsePosition([]byte(digits)); !ok {
			list.Fail("%.40q is not a position counted from 1, such as 48 or K48", text)
		}
		sites = append(sites, site)
	}
	return sites
}
