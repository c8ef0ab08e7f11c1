// Package chem is the chemistry of peptides: compositions, modifications, the
// notations for them, and fragments.
package chem

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// element has masses in picodaltons: NIST's for isotopes (Atomic Weights and
// Isotopic Compositions, v4.1), and the average weights that Unimod uses.
type element struct {
	symbol        string
	mono, average int64
}

// elements are in Hill's order, with each isotope after its element.
var elements = [...]element{
	{"C", 12_000000000000, 12_010700000000}, {"12C", 12_000000000000, 12_000000000000},
	{"13C", 13_003354835070, 13_003354835070}, {"14C", 14_003241988400, 14_003241988400},
	{"H", 1_007825032230, 1_007940000000}, {"1H", 1_007825032230, 1_007825032230},
	{"2H", 2_014101778120, 2_014101778120}, {"3H", 3_016049277900, 3_016049277900},
	{"Ag", 106_905091600000, 107_868200000000}, {"Al", 26_981538530000, 26_981538600000},
	{"As", 74_921594570000, 74_921594200000}, {"Au", 196_966568790000, 196_966550000000},
	{"B", 11_009305360000, 10_811000000000}, {"Br", 78_918337600000, 79_904000000000},
	{"81Br", 80_916289700000, 80_916289700000}, {"Ca", 39_962590863000, 40_078000000000},
	{"Cd", 113_903365090000, 112_411000000000}, {"Cl", 34_968852682000, 35_453000000000},
	{"37Cl", 36_965902602000, 36_965902602000}, {"Co", 58_933194290000, 58_933195000000},
	{"Cr", 51_940506230000, 51_996100000000}, {"Cs", 132_905451961000, 132_905451900000},
	{"Cu", 62_929597720000, 63_546000000000}, {"F", 18_998403162730, 18_998403200000},
	{"Fe", 55_934936330000, 55_845000000000}, {"Hg", 201_970643400000, 200_590000000000},
	{"I", 126_904471900000, 126_904470000000}, {"K", 38_963706486400, 39_098300000000},
	{"Li", 7_016003436600, 6_941000000000}, {"Mg", 23_985041697000, 24_305000000000},
	{"Mn", 54_938043910000, 54_938045000000}, {"Mo", 97_905404820000, 95_940000000000},
	{"N", 14_003074004430, 14_006700000000}, {"14N", 14_003074004430, 14_003074004430},
	{"15N", 15_000108898880, 15_000108898880}, {"Na", 22_989769282000, 22_989770000000},
	{"Ni", 57_935342410000, 58_693400000000}, {"O", 15_994914619570, 15_999400000000},
	{"16O", 15_994914619570, 15_994914619570}, {"17O", 16_999131756500, 16_999131756500},
	{"18O", 17_999159612860, 17_999159612860}, {"P", 30_973761998420, 30_973761000000},
	{"Pd", 105_903480400000, 106_420000000000}, {"Pt", 194_964791700000, 195_084000000000},
	{"Ru", 101_904344100000, 101_070000000000}, {"S", 31_972071174400, 32_065000000000},
	{"32S", 31_972071174400, 31_972071174400}, {"33S", 32_971458909800, 32_971458909800},
	{"34S", 33_967867004000, 33_967867004000}, {"Se", 79_916521800000, 78_960000000000},
	{"Si", 27_976926534650, 28_085500000000}, {"Zn", 63_929142010000, 65_409000000000},
}

// maxAtoms of one element keeps a formula's picodaltons far inside an int64.
const maxAtoms = 2000

// Formula counts atoms. Counts may be negative.
type Formula [len(elements)]int32

func elementIndex(symbol string) int {
	return slices.IndexFunc(elements[:], func(e element) bool { return e.symbol == symbol })
}

// Add adds atoms of an element or isotope, such as "13C", and reports whether that is known.
func (f *Formula) Add(symbol string, count int) bool {
	i := elementIndex(symbol)
	if i < 0 || max(count, -count) > maxAtoms || max(int(f[i])+count, -int(f[i])-count) > maxAtoms {
		return false
	}
	f[i] += int32(count)
	return true
}

// Plus returns the sum of f and a multiple of other.
func (f Formula) Plus(other Formula, times int32) Formula {
	for i := range f {
		f[i] += times * other[i]
	}
	return f
}

// Mass sums in picodaltons and rounds once.
func (f Formula) Mass(t MassType) Mass {
	var pico int64
	for i, e := range &elements {
		if t == Average {
			pico += int64(f[i]) * e.average
		} else {
			pico += int64(f[i]) * e.mono
		}
	}
	if pico < 0 {
		return Mass((pico - 500) / 1000)
	}
	return Mass((pico + 500) / 1000)
}

const (
	digits   = "0123456789"
	capitals = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

// take removes up to most characters of a set from the start of text, and returns them.
func take(text *string, set string, most int) string {
	n := 0
	for n < min(most, len(*text)) && strings.IndexByte(set, (*text)[n]) >= 0 {
		n++
	}
	taken := (*text)[:n]
	*text = (*text)[n:]
	return taken
}

// ParseFormula reads ProForma's spelling, as in C2H3NO, H-1N-1O or [13C6]C-6.
func ParseFormula(text string) (f Formula, err error) {
	rest := strings.ReplaceAll(text, " ", "")
	for f.addNext(&rest) {
		if rest == "" {
			return f, nil
		}
	}
	return f, fmt.Errorf("%q is not a formula of known elements, such as C2H3NO, H-1N-1O or [13C6]C-6, with at most %d atoms of each",
		text, maxAtoms)
}

// addNext removes one element and its count from the start of text, adds them, and reports whether they were valid.
func (f *Formula) addNext(text *string) bool {
	bracketed := take(text, "[", 1) != ""
	isotope := take(text, digits, 3)
	symbol := isotope + take(text, capitals, 1) + take(text, smallLetters, 1)
	count, err := strconv.Atoi(cmp.Or(take(text, "-", 1)+take(text, digits, 9), "1"))
	wellFormed := bracketed && take(text, "]", 1) != "" || !bracketed && isotope == ""
	return err == nil && wellFormed && f.Add(symbol, count)
}

// formula parses a formula of this package's own tables, which must be valid.
func formula(text string) Formula { return must(ParseFormula(text)) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Atoms returns how many atoms of an element or isotope, such as "C" or "13C", a formula has.
func (f Formula) Atoms(symbol string) int {
	i := elementIndex(symbol)
	if i < 0 {
		return 0
	}
	return int(f[i])
}

func (f Formula) String() string {
	var text []byte
	for i, count := range f {
		text = appendAtoms(text, i, count)
	}
	return cmp.Or(string(text), noAtoms)
}

// noAtoms is the text of an empty formula.
const noAtoms = "H0"

// appendAtoms appends the part of a formula that is about one of the elements.
func appendAtoms(dst []byte, element int, count int32) []byte {
	switch symbol := elements[element].symbol; {
	case count == 0:
		return dst
	case symbol[0] <= '9':
		dst = append(append(dst, '['), symbol...)
		return append(strconv.AppendInt(dst, int64(count), 10), ']')
	case count == 1:
		return append(dst, symbol...)
	default:
		return strconv.AppendInt(append(dst, symbol...), int64(count), 10)
	}
}

// MarshalText writes the formula as text, so that it does not depend on the order of elements.
func (f Formula) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (f *Formula) UnmarshalText(text []byte) (err error) {
	*f, err = ParseFormula(string(text))
	return err
}
