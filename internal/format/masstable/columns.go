// Package masstable writes the forms of peptides, or their fragments, as a table.
package masstable

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// row is a form, or one of its fragments if it has an ion.
type row struct {
	*Layout
	variants *chem.Variants
	form     *chem.Form

	ion           chem.Ion
	index, charge int
	fragmentMass  chem.Mass
}

type column struct {
	value func(*row) (string, error)
	// numeric columns may begin with a minus that a spreadsheet should read.
	numeric, ofFragment bool
}

func plain(value func(*row) string) func(*row) (string, error) {
	return func(r *row) (string, error) { return value(r), nil }
}

func asInDigest(c rows.Column) column {
	return column{value: plain(func(r *row) string {
		return string(c.AppendForm(nil, r.variants.Residues, r.form.Seq, r.form.Mods()))
	})}
}

var columns = map[string]column{
	"sequence":    {value: plain(func(r *row) string { return string(r.form.Seq) })},
	"peptidoform": {value: plain(func(r *row) string { return r.variants.Residues.ProForma(r.form) })},
	"length":      {value: plain(func(r *row) string { return strconv.Itoa(len(r.form.Seq)) })},
	"formula":     asInDigest(rows.Formula),
	"modif":       asInDigest(rows.Modif),
	"vector":      {value: (*row).vector},
	"pmf":         asInDigest(rows.PMF),
	"located":     {value: plain(func(r *row) string { return r.variants.Located() })},
	"padded":      {value: func(r *row) (string, error) { return r.Modif.Text(len(r.form.Seq)) }},
	"mass":        {value: func(r *row) (string, error) { return r.weigh(0) }, numeric: true},
	"charge":      {value: plain((*row).chargeText), numeric: true},
	"mz":          {value: (*row).mz, numeric: true},
	"ion":         {value: plain(func(r *row) string { return string(r.ion) }), ofFragment: true},
	"index":       {value: plain(func(r *row) string { return strconv.Itoa(r.index) }), ofFragment: true},
	"fragment":    {value: plain((*row).fragment), ofFragment: true},
}

// ColumnNames lists the columns; mz1 to mz3 stand for those of every charge.
func ColumnNames() []string {
	return slices.Sorted(slices.Values(append(slices.Collect(maps.Keys(columns)), "mz1", "mz2", "mz3")))
}

func columnOf(name rows.Column) column {
	if charge := name.Charge(); charge != 0 {
		return column{value: func(r *row) (string, error) { return r.weigh(charge) }, numeric: true}
	}
	return columns[string(name)]
}

// weigh returns the whole form's m/z, or at charge 0 its neutral mass.
func (r *row) weigh(charge int) (string, error) {
	mass, err := r.variants.Residues.Mass(r.form, r.MassType)
	if err == nil && mass <= 0 {
		err = fmt.Errorf("its modifications leave a mass of %s", mass)
	}
	if charge != 0 {
		mass = mass.MZ(charge)
	}
	return mass.String(), err
}

func (r *row) chargeText() string {
	if r.charge == 0 {
		return ""
	}
	return strconv.Itoa(r.charge)
}

func (r *row) mz() (string, error) {
	switch {
	case r.charge == 0:
		return "", nil
	case r.ion == "":
		return r.weigh(r.charge)
	default:
		return r.fragmentMass.MZ(r.charge).String(), nil
	}
}

// vector is the column modif as a JSON list.
func (r *row) vector() (string, error) {
	slots := make([]string, len(r.form.Seq)+2)
	for _, p := range r.form.Mods() {
		if p.Slot < 0 {
			return "", nil
		}
		if slots[p.Slot] != "" {
			slots[p.Slot] += "+"
		}
		slots[p.Slot] += p.Name
	}
	var list strings.Builder
	encoder := json.NewEncoder(&list)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(slots)
	return strings.TrimSpace(list.String()), err
}

func (r *row) fragment() string {
	if r.ion.FromCTerminus() {
		return string(r.form.Seq[len(r.form.Seq)-r.index:])
	}
	return string(r.form.Seq[:r.index])
}
