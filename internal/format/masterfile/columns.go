package masterfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// field is a column of a peptide, under synapter's name. It has either text or a number.
type field struct {
	name   string
	text   *string
	number *float64
	// required fields have a value in every row.
	required bool
}

func fieldsOf(p *transfer.Peptide) []field {
	return []field{
		{name: "peptide.seq", text: &p.Sequence, required: true},
		{name: "peptidoform", text: &p.Form},
		{name: "peptide.mhp", number: &p.MassMH, required: true},
		{name: "precursor.retT", number: &p.RTMin, required: true},
		{name: "precursor.inten", number: &p.Intensity},
		{name: "precursor.Mobility", number: &p.Mobility},
		{name: "precursor.mhp", number: &p.ObservedMH},
		{name: "precursor.z", number: &p.Charge},
		{name: "precursor.mz", number: &p.MZ},
		{name: "protein.Accession", text: &p.Protein},
		{name: "protein.Description", text: &p.Description},
		{name: "protein.falsePositiveRate", number: &p.ProteinFDR},
		{name: "peptide.matchType", text: &p.Class},
		{name: "peptide.score", number: &p.Score},
		{name: "pval", number: &p.P},
		{name: "Bonferroni", number: &p.Bonferroni},
		{name: "BH", number: &p.BH},
		{name: "qval", number: &p.Q},
	}
}

// The columns that are not fields of a peptide. Those of the library that differ by fragment are lists.
const (
	idColumn    = "precursor.leID"
	fromColumn  = "from_file"
	rowColumn   = "row" + secondSuffix
	aboutColumn = "about"

	labelsColumn      = "fragment.str"
	massesColumn      = "product.mhp"
	intensitiesColumn = "product.inten"
	runsColumn        = "product.run"
	libraryMHColumn   = "precursor.mhp.library"
	libraryIntColumn  = "precursor.inten.library"
	listSeparator     = ";"
)

// formatNumber keeps every digit, so that a stored master gives the same results as one in memory.
func formatNumber(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case math.Abs(x) < 1e-4:
		return strconv.FormatFloat(x, 'g', -1, 64)
	default:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
}

// looksLikeFormula ignores leading apostrophes. So it is also true of what escapeFormula
// has made, and unescapeFormula can undo that for any text.
func looksLikeFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, "'"), table.FormulaStarts) == 0
}

// escapeFormula marks as text what a spreadsheet would run.
func escapeFormula(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

func unescapeFormula(text string) string {
	if looksLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}
