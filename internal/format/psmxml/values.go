package psmxml

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// number is a value that a file may leave out.
type number struct {
	value float64
	known bool
}

func known(value float64) number { return number{value, true} }

// parseNumber takes an empty text and NaN for a missing value. name stands for the value in errors.
func parseNumber(name, text string) (number, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return number{}, nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return number{}, fmt.Errorf("%.40s is %.40q, which is not a number", name, text)
	}
	return number{value, !math.IsNaN(value) && !math.IsInf(value, 0)}, nil
}

// UnmarshalXMLAttr lets a number be the field for an attribute.
func (n *number) UnmarshalXMLAttr(attr xml.Attr) (err error) {
	*n, err = parseNumber(attr.Name.Local, attr.Value)
	return err
}

// or returns n if it is known, and else the other.
func (n number) or(other number) number {
	if n.known {
		return n
	}
	return other
}

// positive treats 0, which many writers give for a value that they lack, as missing.
func (n number) positive() number { return number{n.value, n.known && n.value > 0} }

func (n number) dividedBy(divisor float64) number { return number{n.value / divisor, n.known} }

func attribute(start xml.StartElement, name string) string {
	for _, attr := range start.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// isTrue reads XML's booleans, and pepXML's Y and N.
func isTrue(text string) bool {
	return text == "1" || strings.EqualFold(text, "true") || strings.EqualFold(text, "Y")
}

// param is a named value: a cvParam or userParam of mzIdentML, a UserParam of idXML, or a search_score of pepXML.
type param struct {
	Accession     string `xml:"accession,attr"`
	Name          string `xml:"name,attr"`
	Value         string `xml:"value,attr"`
	UnitAccession string `xml:"unitAccession,attr"`
	UnitName      string `xml:"unitName,attr"`
}

// is compares a name or an accession. OpenMS gives accessions as names.
func (p *param) is(name string) bool { return p.Accession == name || strings.EqualFold(p.Name, name) }

type params []param

// find returns the parameter with the earliest of the names that has a value, or nil.
func (all params) find(names ...string) *param {
	for _, name := range names {
		for i := range all {
			if all[i].is(name) && all[i].Value != "" {
				return &all[i]
			}
		}
	}
	return nil
}

func (all params) text(names ...string) string {
	if p := all.find(names...); p != nil {
		return p.Value
	}
	return ""
}

func (all params) number(names ...string) (number, error) {
	if p := all.find(names...); p != nil {
		return parseNumber(p.Name, p.Value)
	}
	return number{}, nil
}

// has reports whether there is a parameter with one of the accessions, with or without a value.
func (all params) has(accessions ...string) bool {
	return slices.ContainsFunc(all, func(p param) bool { return slices.Contains(accessions, p.Accession) })
}

// ionSeparation returns the ion mobility and the FAIMS voltage among the parameters of a spectrum.
func (all params) ionSeparation() (mobility, faims number, err error) {
	mobility, err = all.number("MS:1002815", "inverse reduced ion mobility", "MS:1002476", "ion mobility drift time", "IM")
	if err != nil {
		return mobility, faims, err
	}
	faims, err = all.number("MS:1001581", "FAIMS compensation voltage", "FAIMS_CV")
	return mobility.positive(), faims, err
}
