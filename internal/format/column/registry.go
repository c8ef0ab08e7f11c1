package column

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// These are the names that other packages refer to, as in a table's default columns. Other columns need no constant.
const (
	Protein     = "protein"
	Description = "description"
	Enzyme      = "enzyme"
	Start       = "start"
	End         = "end"
	Length      = "length"
	Missed      = "missed"
	Sequence    = "sequence"
	Mass        = "mass"
	PI          = "pi"
	Peptidoform = "peptidoform"
	Proteins    = "proteins"
	NProteins   = "n_proteins"
	Probability = "probability"
	Channel     = "channel"
)

// registry defines every column, and never changes at run time. Add a new column at the end, since the help lists them in this order.
// Then write the tables in the docs again: go test ./internal/format/column -update
var registry = []Column{
	{
		Name: Protein, In: DigestTable, Type: ProteinLabel, Width: Width{Fixed: 1, PerNameByte: 1},
		Help: "The first word of the protein's FASTA header",
		Text: func(r *Row) []byte { return fasta.Name(r.Header) },
	},
	{
		Name: "accession", In: DigestTable, Type: ProteinLabel, Width: Width{Fixed: 1, PerNameByte: 1},
		Help: "The accession, such as `P12345` in `sp|P12345|NAME`, or else the first word. A decoy keeps its mark",
		Text: func(r *Row) []byte { return fasta.Accession(r.Header) },
	},
	{
		Name: Description, In: DigestTable, Type: ProteinLabel, Width: Width{Fixed: 5, PerHeaderByte: 1},
		Help: "The rest of the header",
		Text: func(r *Row) []byte { return fasta.Description(r.Header) },
	},
	{
		Name: Enzyme, In: DigestTable, Type: ProteinLabel, Width: Width{Fixed: 11},
		Help: "The enzyme's full name, or `A+B` for enzymes that work together",
		Text: func(r *Row) []byte { return r.text(r.Enzyme) },
	},
	{
		Name: Start, In: DigestTable, Type: Integer,
		Help:   "The position of the first residue in the protein, counted from 1",
		Number: func(r *Row) (int64, bool) { return int64(r.Span.Start) + 1, true },
	},
	{
		Name: End, In: DigestTable, Type: Integer,
		Help:   "The position of the last residue",
		Number: func(r *Row) (int64, bool) { return int64(r.Span.End), true },
	},
	{
		Name: Length, In: everyTable, Type: Integer,
		Help:   "The number of residues",
		Number: func(r *Row) (int64, bool) { return int64(r.Span.End - r.Span.Start), true },
	},
	{
		Name: Missed, In: DigestTable, Type: Integer,
		Help:   "The number of missed cleavages",
		Number: func(r *Row) (int64, bool) { return int64(r.Span.Missed), true },
	},
	{
		Name: Sequence, In: everyTable, Type: Text, Width: Width{Fixed: 1, PerResidue: 1},
		Help: "The residues, without modifications",
		Text: (*Row).sequence,
	},
	{
		Name: "aa_before", In: DigestTable, Type: Letter,
		Help: "The residue before the peptide, or `-` at the start of the protein",
		Text: func(r *Row) []byte { return r.flank(r.Span.Start - 1) },
	},
	{
		Name: "aa_after", In: DigestTable, Type: Letter,
		Help: "The residue after the peptide, or `-` at the end of the protein",
		Text: func(r *Row) []byte { return r.flank(r.Span.End) },
	},
	{
		Name: Mass, In: everyTable, Needs: NeedMasses, Type: Decimal, Places: 5, Width: Width{Fixed: 11},
		Help:   "The neutral mass of the peptide in Da, rounded to 5 decimals",
		Number: func(r *Row) (int64, bool) { return r.mass(0) },
	},
	{
		Name: PI, In: DigestTable, Needs: NeedTitration, Type: Decimal, Places: 2,
		Help: "The isoelectric point, from the Henderson-Hasselbalch equation with the values of `--pka`, as in RPG. " +
			"Only the termini and C, D, E, H, K, R and Y are charged",
		Number: func(r *Row) (int64, bool) {
			return int64(r.Titration.PI(r.Span.Start, r.Span.End)) * (DecimalOne / 100), true
		},
	},
	{
		Name: "gravy", In: DigestTable, Needs: NeedHydropathy, Type: Decimal, Places: 4,
		Help: "The mean Kyte-Doolittle hydropathy. It is empty unless all residues are among the standard 20",
		Number: func(r *Row) (int64, bool) {
			tenThousandths, ok := r.Hydropathy.GRAVY(r.Span.Start, r.Span.End)
			return tenThousandths * (DecimalOne / 10_000), ok
		},
	},
	{
		Name: Peptidoform, In: DigestTable | MassTable, Needs: NeedForm, Type: Text, Width: Width{Fixed: 15, PerResidue: 1},
		Help: "The modified peptide in ProForma. Your own modifications and residues appear as formulas or monoisotopic masses",
		Text: peptidoform,
	},
	{
		Name: "formula", In: DigestTable | MassTable, Needs: NeedForm, Type: Text,
		Help: "The elemental composition. It is empty if a modification is known only by its mass",
		Text: formula,
	},
	{
		Name: "modif", In: DigestTable | MassTable, Needs: NeedForm, Type: Text, Width: Width{Fixed: 15, PerResidue: 1},
		Help: "The modifications in [InSilicoSpectro's notation](notation.md#insilicospectro). It is empty if one has no position. " +
			"Two in a slot are joined by `+`, which `--modif` does not read",
		Text: func(r *Row) []byte { return r.keep(chem.AppendColons(r.scratch[:0], len(r.sequence()), r.mods())) },
	},
	{
		Name: "pmf", In: DigestTable | MassTable, Needs: NeedForm, Type: Text,
		Help: "How often the peptide has each modification",
		Text: func(r *Row) []byte { return r.keep(chem.AppendCounts(r.scratch[:0], r.mods())) },
	},
	{
		Name: "pep_type", In: DigestTable, Needs: NeedForm | NeedEnds, Type: Label,
		Help: "`fully-tryptic`, `semi-tryptic` or `non-tryptic`, if the enzyme explains both ends, one or none. " +
			"For `trypsin` and `unspecific`, it follows [protti's rule](../how-to/annotate.md#which-ends-count-as-tryptic)",
		Text: func(r *Row) []byte { return r.text(r.Form.Type) },
	},
	mzColumn("mz1"),
	mzColumn("mz2"),
	mzColumn("mz3"),
	{
		Name: "vector", In: MassTable, Type: Text,
		Help: "`modif` as a JSON list",
		Text: modifAsJSON,
	},
	{
		Name: "located", In: MassTable, Type: Text,
		Help: "The fixed and all possible variable modifications, in InSilicoSpectro's notation",
		Text: func(r *Row) []byte { return r.text(r.Variants.Located()) },
	},
	{
		Name: "padded", In: MassTable, Type: Text,
		Help: "`--modif`, or else `--pmf`, as InSilicoSpectro's `modifToString` prints it for this peptide",
		Text: func(r *Row) []byte {
			padded, err := r.Modif.Text(len(r.sequence()))
			r.fail(err)
			return r.text(padded)
		},
	},
	{
		Name: "charge", In: MassTable, Type: Integer,
		Help:   "The charge of the fragment, or else the charge that the peptide was given, as in `PEPTIDE/2`",
		Number: func(r *Row) (int64, bool) { return int64(r.Charge), r.Charge != 0 },
	},
	{
		Name: "mz", In: MassTable, Type: Decimal, Places: 5,
		Help:   "The m/z of the fragment, or else of the peptide, at that `charge`",
		Number: mzAtOwnCharge,
	},
	{
		Name: "ion", In: MassTable, Needs: NeedFragment, Type: Label,
		Help: "The fragment's ion series, such as `b` or `y`",
		Text: func(r *Row) []byte { return r.text(string(r.Fragment.Ion)) },
	},
	{
		Name: "index", In: MassTable, Needs: NeedFragment, Type: Integer,
		Help:   "The fragment's length",
		Number: func(r *Row) (int64, bool) { return int64(r.Fragment.Length), true },
	},
	{
		Name: "fragment", In: MassTable, Needs: NeedFragment, Type: Text,
		Help: "The fragment's residues",
		Text: fragmentResidues,
	},
	{
		Name: "peak", In: MassTable, Needs: NeedFragment | NeedPeak, Type: Real,
		Help:  "With `--match`, the m/z of the peak that matches the fragment",
		Float: func(r *Row) float64 { return r.Fragment.ofPeak(r.Fragment.PeakMZ) },
	},
	{
		Name: "intensity", In: MassTable, Needs: NeedFragment | NeedPeak, Type: Real,
		Help:  "The intensity of the matching peak",
		Float: func(r *Row) float64 { return r.Fragment.ofPeak(r.Fragment.Intensity) },
	},
	{
		Name: "error_ppm", In: MassTable, Needs: NeedFragment | NeedPeak, Type: Real, Places: 1,
		Help:  "How far the matching peak lies above the fragment, in parts per million",
		Float: func(r *Row) float64 { return r.Fragment.ofPeak((r.Fragment.PeakMZ/r.Fragment.MZ(r.Charge) - 1) * 1e6) },
	},
	{
		Name: Proteins, In: IndexTable, Type: Text,
		Help: "The first words of the proteins' headers, in the order of the input, joined by `;`. A `;` within one is written `%3B`",
		Text: func(r *Row) []byte { return r.Entry.Proteins },
	},
	{
		// A digest that is given an index has this column too, as the last of its Scores.
		Name: NProteins, In: IndexTable, Type: Integer,
		Help:   "The number of proteins that give the peptide",
		Number: func(r *Row) (int64, bool) { return int64(r.Entry.Count), true },
	},
	{
		Name: "is_unique", In: IndexTable, Type: Bool,
		Help:   "Whether exactly one protein gives the peptide, or for a decoy, its target",
		Number: func(r *Row) (int64, bool) { return boolValue(r.Entry.Unique()) },
	},
	{
		Name: "is_decoy", In: IndexTable, Type: Bool,
		Help:   "Whether the peptide is a decoy",
		Number: func(r *Row) (int64, bool) { return boolValue(r.Entry.Decoy) },
	},
	{
		Name: "spellings", In: IndexTable, Type: Text,
		Help: "With `--il-equal`, the sequences that differ only in I and L, if there are several",
		Text: func(r *Row) []byte { return r.Entry.Spellings },
	},
	{
		Name: "query", In: IndexTable, Type: Text,
		Help: "The sequence or the mass that you searched for, as you wrote it",
		Text: func(r *Row) []byte { return r.text(r.Query.Text) },
	},
	{
		Name: "ppm", In: IndexTable, Type: Real, Places: 3,
		Help:  "In a search by mass, your mass minus the peptide's, in parts per million of yours",
		Float: massErrorPPM,
	},
	{
		Name: Probability, In: DigestTable, Needs: NeedForm | NeedProbability, Type: Real, Width: Width{Fixed: 12},
		Help:  "The [chance](../explanation/digestion.md#probabilities) that both ends are cut and no site between them is",
		Float: func(r *Row) float64 { return r.Form.Probability },
	},
	{
		Name: "gene", In: DigestTable, Type: ProteinLabel,
		Help: "The gene in the header: UniProt's `GN=`, Ensembl's symbol or else its identifier, or GENCODE's symbol",
		Text: func(r *Row) []byte { return r.text(r.identity().Gene) },
	},
	{
		Name: "organism", In: DigestTable, Type: ProteinLabel, Width: Width{Fixed: 20},
		Help: "The species in the header: UniProt's `OS=`, or the name in brackets at the end of an NCBI header",
		Text: func(r *Row) []byte { return r.text(r.identity().Organism) },
	},
	{
		Name: "taxon", In: DigestTable, Type: ProteinLabel,
		Help: "NCBI's number of the species, from `OX=` or `TaxID=`",
		Text: func(r *Row) []byte { return r.text(r.identity().Taxon) },
	},
	{
		Name: "file", In: DigestTable, Needs: NeedFile, Type: ProteinLabel, Width: Width{Fixed: 20},
		Help: "The protein's file, as you named it",
		Text: func(r *Row) []byte { return r.text(strings.ToValidUTF8(r.File, "\uFFFD")) },
	},
	{
		Name: Channel, In: DigestTable, Needs: NeedForm, Type: Label,
		Help: "The name of the `--channel` whose labels the peptide has",
		Text: func(r *Row) []byte { return r.text(r.Form.Channel) },
	},
}

// MaxCharge is the highest charge, of either sign, of an m/z.
const MaxCharge = 999

// mzColumn defines the column with a name such as mz2, mz+2 or mz-2. For any other name, it returns a column that is in no table.
func mzColumn(name string) Column {
	digits, isMZ := strings.CutPrefix(name, "mz")
	charge, err := strconv.Atoi(digits)
	isPlainNumber := err == nil && strconv.Itoa(charge) == strings.TrimPrefix(digits, "+")
	if !isMZ || !isPlainNumber || charge == 0 || max(charge, -charge) > MaxCharge {
		return Column{}
	}
	tables := MassTable
	if charge > 0 {
		tables |= DigestTable
	}
	return Column{
		Name: name, In: tables, Needs: NeedMasses | NeedForm, Type: Decimal, Places: 5,
		Help:   "The m/z of the peptide with that many protons, up to `mz999`. In `mass`, `mz-2` is a negative ion",
		Number: func(r *Row) (int64, bool) { return r.mass(charge) },
	}
}

// Scores defines the columns that scorers and an index add to a table, of which some may hold text.
// Each has its value at its own place in Form.Scores.
func Scores(names []string, texts ...string) []Column {
	var columns []Column
	for i, name := range names {
		number := func(r *Row) float64 { return r.Form.Scores[i].Number }
		c := Column{Name: name, Type: Real, Float: number}
		switch {
		case slices.Contains(texts, name):
			c = Column{Name: name, Type: Text, Text: func(r *Row) []byte { return r.text(r.Form.Scores[i].Text) }}
		case name == NProteins:
			c = Column{Name: name, Type: Integer, Number: func(r *Row) (int64, bool) { return int64(number(r)), !math.IsNaN(number(r)) }}
		}
		columns = append(columns, c)
	}
	return columns
}

func boolValue(b bool) (int64, bool) {
	if b {
		return 1, true
	}
	return 0, true
}

func peptidoform(r *Row) []byte {
	// A form that the user wrote may have a charge, and modifications without a place.
	if r.Variant != nil {
		return r.text(r.Variants.Residues.ProForma(r.Variant))
	}
	return r.keep(r.Masses.Residues.AppendProForma(r.scratch[:0], r.sequence(), r.Form.Mods))
}

func formula(r *Row) []byte {
	// A peptide that the user wrote may have labels of its own, so its residues are not those of the last.
	if r.Variant != nil {
		return r.text(r.Variants.Residues.Formula(r.sequence(), r.mods()))
	}
	if r.composer == nil {
		r.composer = chem.NewComposer(r.Masses.Residues)
	}
	return r.keep(r.composer.Append(r.scratch[:0], r.sequence(), r.Form.Mods))
}

func modifAsJSON(r *Row) []byte {
	// Each residue has a slot, and so has each terminus.
	slots := make([]string, len(r.sequence())+2)
	for _, mod := range r.mods() {
		if mod.Slot < 0 {
			return nil
		}
		if slots[mod.Slot] != "" {
			slots[mod.Slot] += "+"
		}
		slots[mod.Slot] += mod.Name
	}
	var list bytes.Buffer
	encoder := json.NewEncoder(&list)
	encoder.SetEscapeHTML(false)
	r.fail(encoder.Encode(slots))
	return bytes.TrimSpace(list.Bytes())
}

func mzAtOwnCharge(r *Row) (int64, bool) {
	if r.Charge == 0 {
		return 0, false
	}
	if r.Fragment.Ion == "" {
		return r.mass(r.Charge)
	}
	return roundSigned(r.Fragment.Mass.MZ(r.Charge)), true
}

func fragmentResidues(r *Row) []byte {
	if r.Fragment.Ion.FromCTerminus() {
		return r.Chain[len(r.Chain)-r.Fragment.Length:]
	}
	return r.Chain[:r.Fragment.Length]
}

func massErrorPPM(r *Row) float64 {
	if r.Query.Daltons == 0 {
		return math.NaN()
	}
	daltons, _ := r.Entry.Key.Daltons()
	return (r.Query.Daltons - daltons) / r.Query.Daltons * 1e6
}
