package psmxml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// These columns name the spectrum. A table has the one of its format.
const (
	PepXMLSpectrum    = "pepxml_spectrum"
	MzIdentMLSpectrum = "mzid_spectrum"
	IDXMLSpectrum     = "idxml_spectrum"
)

// spectrum is what the matches of one spectrum share.
type spectrum struct {
	run, id string
	// time is in minutes, unless timeLacksUnit.
	time            number
	timeLacksUnit   bool
	mobility, faims number
}

// match is one row: a peptide for a spectrum.
type match struct {
	spectrum
	rank                  int
	sequence, peptidoform string
	charge                number
	// The masses are neutral.
	calculated, observed number
	places               []place
	// rejected says that the file's own threshold has turned the match down.
	rejected bool
	score    score
	qValue   number
}

// place is where a protein holds the peptide.
type place struct {
	protein       string
	before, after string
	// start counts from 1.
	start number
	decoy bool
}

// flank returns a neighbouring residue, "-" for the end of a protein, or nothing if the file does not know it.
func flank(text string) string {
	switch {
	case text == "[" || text == "]" || text == "-" || text == "_":
		return "-"
	case len(text) == 1 && text[0] >= 'A' && text[0] <= 'Z' && text != "X":
		return text
	default:
		return ""
	}
}

// firstWord removes the description that some engines leave on a protein's name.
func firstWord(header string) string {
	word, _, _ := strings.Cut(strings.TrimSpace(header), " ")
	return word
}

// neutralMass returns the mass of an ion without its protons.
func neutralMass(mz, charge number) number {
	protons := charge.value * chem.ProtonDa
	return number{mz.value*max(charge.value, -charge.value) - protons, mz.positive().known && charge.known && charge.value != 0}
}

func (t *Table) header() []byte {
	time := "rt_min"
	if t.timesLackUnit {
		time = "rt"
	}
	return []byte(strings.Join([]string{
		"run", t.spectrumColumn, "rank", "sequence", "peptidoform", "charge", time, "calculated_mass", "observed_mass",
		"proteins", "aa_before", "aa_after", "start", "decoy", "rejected", "score_name", "score", "q_value", "mobility", "faims",
	}, "\t"))
}

// appendRow appends the cells in the order of the header. The flanks and the start are those in the first protein.
func (t *Table) appendRow(line []byte, m *match) []byte {
	var first place
	places := targetsFirst(m.places)
	if len(places) > 0 {
		first = places[0]
	}
	line = appendTexts(line, cmp.Or(m.run, t.ownRun), m.id, strconv.Itoa(m.rank), m.sequence, m.peptidoform)
	line = appendNumber(line, number{m.charge.value, m.charge.known && m.charge.value != 0}, 'f', -1)
	line = appendNumber(line, m.time, 'f', 6)
	line = appendNumber(line, m.calculated, 'f', 6)
	line = appendNumber(line, m.observed, 'f', 6)
	line = appendTexts(line, proteinList(places), first.before, first.after)
	line = appendNumber(line, first.start, 'f', -1)
	line = appendTexts(line, strconv.FormatBool(first.decoy), strconv.FormatBool(m.rejected), m.score.name)
	for _, n := range []number{m.score.number, m.qValue, m.mobility, m.faims} {
		line = appendNumber(line, n, 'g', -1)
	}
	return line[:len(line)-1]
}

// targetsFirst reorders places, so that the first is a decoy only if all are.
func targetsFirst(places []place) []place {
	isDecoy := func(p place) int {
		if p.decoy {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(places, func(a, b place) int { return isDecoy(a) - isDecoy(b) })
	return places
}

// proteinList names each protein once, though it may hold the peptide several times.
func proteinList(places []place) string {
	var names []string
	listed := map[string]bool{"": true}
	for _, p := range places {
		if !listed[p.protein] {
			listed[p.protein] = true
			names = append(names, p.protein)
		}
	}
	return strings.Join(names, ";")
}

// plainText keeps a cell within its column and its line.
var plainText = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")

// appendTexts appends cells, each with a tab after it.
func appendTexts(line []byte, texts ...string) []byte {
	for _, text := range texts {
		if strings.ContainsAny(text, "\t\n\r") {
			text = plainText.Replace(text)
		}
		if strings.Contains(text, `"`) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		line = append(append(line, text...), '\t')
	}
	return line
}

func appendNumber(line []byte, n number, format byte, decimals int) []byte {
	if n.known {
		line = strconv.AppendFloat(line, n.value, format, decimals, 64)
	}
	return append(line, '\t')
}
