package psmxml_test

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/psmxml"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

const (
	pepXML    = "testdata/prophet.pep.xml"
	mzIdentML = "testdata/msgf.mzid"
	idXML     = "testdata/merged.idXML"
)

// read returns some columns of each row, joined by "|", as any reader of tables gets them.
func read(r io.Reader, columns string) (rows []string, err error) {
	whole, err := table.NewWhole(r, "in.xml", []string{"peptidoform"}, func([]byte) {})
	if err != nil {
		return nil, err
	}
	defer whole.Close()
	for whole.Next() {
		var cells []string
		for name := range strings.FieldsSeq(columns) {
			at := slices.Index(whole.Names, name)
			if at < 0 {
				return nil, errors.New("there is no column " + name)
			}
			cells = append(cells, string(whole.Bytes(at)))
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows, whole.Err()
}

// edited returns a fixture with pairs of old and new text replaced.
func edited(t *testing.T, path string, edits ...string) io.Reader {
	t.Helper()
	content := testkit.Read(t, path)
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(content, edit[0]) {
			t.Fatalf("%s has no %q", path, edit[0])
		}
		content = strings.ReplaceAll(content, edit[0], edit[1])
	}
	return strings.NewReader(content)
}

func TestColumns(t *testing.T) {
	const seconds = ` unitAccession="UO:0000010" unitName="second"`
	for _, tc := range []struct {
		path, columns string
		edits, want   []string
	}{
		{path: pepXML, columns: "run pepxml_spectrum rank charge rt_min mobility faims", want: []string{
			"a1|a1.7.7.2|1|2|1.500000|0.9|-45", "a1|a1.7.7.2|2|2|1.500000|0.9|-45",
			"a1|a1.9.9.1|1|1|2.000000||", "b1|b1.3.3.2|1|2|0.500000||",
		}},
		// The third lacks its fixed modification, and the last is of a search without any.
		{path: pepXML, columns: "peptidoform", want: []string{
			"[Acetyl]-M[Oxidation]GC[Carbamidomethyl]R", "AGK[TMT6plex][Label:13C(6)15N(2)]", "AGC[Carbamidomethyl]R-[Amidated]", "AGCR",
		}},
		{path: pepXML, columns: "proteins aa_before aa_after decoy rejected score", want: []string{
			"sp|P1|ONE;shuf-P9|-|A|false|false|0.99", "shuf-P2|||true|true|", "P3|||false|false|0.5", "rev_P3|||true|false|",
		}},
		{path: pepXML, edits: []string{"peptideprophet_result", "other"}, columns: "score_name score", want: []string{
			"-log10 expect|3", "-log10 expect|-0.6989700043360187", "-log10 expect|", "-log10 expect|",
		}},
		{path: mzIdentML, columns: "run mzid_spectrum rank peptidoform rt_min calculated_mass observed_mass", want: []string{
			"run 1.mzML|scan=7|1|[Acetyl]-M[Oxidation]GC[Carbamidomethyl]R|1.500000|580.209647|580.211447",
			"run 1.mzML|scan=7|2|GGC[Carbamidomethyl]K-[+12.5]|1.500000|432.679124|",
		}},
		{path: mzIdentML, columns: "proteins aa_before aa_after start decoy rejected score q_value", want: []string{
			"sp|P1|ONE|-|A|1|false|false|10|0.001", "shuffled7|R||8|true|false|2|",
		}},
		{path: mzIdentML, edits: []string{"MS:1001494", "MS:1001448"}, columns: "rejected", want: []string{"true", "true"}},
		{path: mzIdentML, edits: []string{`rank="1"`, `rank="0"`, `rank="2"`, `rank="0"`}, columns: "rank", want: []string{"1", "2"}},
		{path: mzIdentML, edits: []string{seconds, ` unitName="minute"`}, columns: "rt_min", want: []string{"90.000000", "90.000000"}},
		{path: mzIdentML, edits: []string{seconds, "", `"90"`, `"80-100"`}, columns: "rt", want: []string{"90.000000", "90.000000"}},
		{path: idXML, columns: "run idxml_spectrum rank sequence peptidoform rt_min observed_mass", want: []string{
			"b1.mzML|scan=7|1|MGCR|[Acetyl]-M[Oxidation]GC[Carbamidomethyl]R|1.500000|580.211447",
			"b1.mzML|scan=7|2|NK|[+100.5]-N[+2343.834073]K-[Amidated]|1.500000|580.211447",
			"a1.mzML|2|1|AGK|AGK(Rare)|2.000000|298.992724",
		}},
		{path: idXML, columns: "proteins aa_before aa_after start decoy q_value", want: []string{
			"sp|P1|ONE;P2_shuffled|-|A|1|false|0.001", "P2_shuffled||||true|0.1", "||||false|0.01",
		}},
		{path: idXML, edits: []string{"q-value", "mine", "spectra_data", "other"}, columns: "run score_name score q_value", want: []string{
			"in|minus mine|-0.001|", "in|minus mine|-0.1|", "in|minus mine|-0.01|",
		}},
		{path: idXML, edits: []string{"UTF-8", "ISO-8859-1", "P2_shuffled", "P\xe9&quot;&#9;"}, columns: "proteins", want: []string{
			`sp|P1|ONE;Pé"`, `Pé"`, "",
		}},
	} {
		if got, err := read(edited(t, tc.path, tc.edits...), tc.columns); err != nil || !slices.Equal(got, tc.want) {
			t.Errorf("%s %q, %s:\n got %q (%v)\nwant %q", tc.path, tc.edits, tc.columns, got, err, tc.want)
		}
	}
}

func TestDamageIsRefusedWithItsLine(t *testing.T) {
	const entities = `<!DOCTYPE x [<!ENTITY inner "P1"><!ENTITY outer SYSTEM "testdata/msgf.mzid">]><!--`
	for _, tc := range []struct {
		path, want string
		edits      []string
	}{
		{pepXML, "in.xml:47: the XML is cut off", []string{"</msms_pipeline_analysis>", ""}},
		{pepXML, "in.xml:34: the XML has an invalid character entity &outer;", []string{"<!--", entities, `"P3"`, `"&outer;"`}},
		{pepXML, "entities are never expanded", []string{"<!--", entities, `"P3"`, `"&inner;"`}},
		{pepXML, "in.xml:13: a modification is at position 9", []string{`position="1"`, `position="9"`}},
		{pepXML, `in.xml:32: retention_time_sec is "1,5"`, []string{`"120"`, `"1,5"`}},
		{pepXML, "not a sequence of residues", []string{`"AGK"`, `"AG*K"`}},
		{pepXML, "cross-linked", []string{`is_rejected="1"`, `xlink_type="xl"`}},
		{pepXML, "over 4 MB", []string{`"P3"`, `"` + strings.Repeat("P", 5<<20) + `"`}},
		{pepXML, "nests too deeply", []string{"</search_summary>", "</search_summary>" + strings.Repeat("<a>", 200)}},
		{pepXML, "in.xml: this is XML of an unknown kind (<protein_summary>)", []string{"msms_pipeline_analysis", "protein_summary"}},
		{pepXML, "holds spectra", []string{"msms_pipeline_analysis", "indexedmzML"}},
		{mzIdentML, `<PeptideEvidence> "E2"`, []string{`id="E2"`, `id="E3"`}},
		{mzIdentML, "neither a monoisotopic mass nor an accession", []string{"UNIMOD:35", "MS:1001460"}},
		{mzIdentML, "has the unit UO:0000032", []string{`UO:0000010" unitName="second`, "UO:0000032"}},
		{idXML, "no id_merge_index", []string{"id_merge_index", "other"}},
		{idXML, `<ProteinHit> "PH_0"`, []string{`id="PH_0"`, `id="PH_9"`}},
	} {
		if _, err := read(edited(t, tc.path, tc.edits...), "rank"); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: got %v, want %q", tc.path, err, tc.want)
		}
	}
}

func TestPeptidesWithLabelsAreNoXML(t *testing.T) {
	for head, want := range map[string]bool{
		"<D>AGK\n<D>AGR": false, "<13C><15N>AGK": false, "<N15><C13>AGK": false, "<[Oxidation]@M>AMK": false, "<name>\t<mass>": false,
		"\n<?xml version": true, `<IdXML version="1.5">`: true, "<html>\n  <head>": true, "<data/>": true,
	} {
		if got := psmxml.IsXML([]byte(head)); got != want {
			t.Errorf("%q: got %v", head, got)
		}
	}
}

func readShared(t *testing.T, path, columns string) []string {
	t.Helper()
	file, err := os.Open(testkit.Shared(t, path))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := read(file, columns)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// The counts are those of the files' <search_hit> and <PeptideHit> elements.
func TestRealFilesAgreeWithTheirOwnMasses(t *testing.T) {
	catalog, residues := chem.NewCatalog(), chem.Chemistry{}.Residues()
	for _, tc := range []struct {
		path, massColumn string
		rows             int
		tolerance        float64
	}{
		{"data/mzml/bsa/BSA1.comet.pep.xml.gz", "calculated_mass", 485, 1e-4},
		{"data/mzml/bsa/BSA1_OMSSA.idXML", "observed_mass", 44, 0.16},
	} {
		rows := readShared(t, tc.path, "peptidoform "+tc.massColumn)
		if len(rows) != tc.rows {
			t.Errorf("%s has %d rows, want %d", tc.path, len(rows), tc.rows)
		}
		for _, row := range rows {
			peptidoform, cell, _ := strings.Cut(row, "|")
			form, err := catalog.ParseForm(peptidoform, "")
			if err != nil {
				t.Fatal(err)
			}
			mass, _ := residues.Mass(form, chem.Monoisotopic)
			if stated, _ := strconv.ParseFloat(cell, 64); math.Abs(float64(mass)/1e9-stated) > tc.tolerance {
				t.Errorf("%s weighs %s, but %s says %s", peptidoform, mass, tc.path, cell)
			}
		}
	}
}

func FuzzPepXML(f *testing.F)    { fuzzFrom(f, pepXML) }
func FuzzMzIdentML(f *testing.F) { fuzzFrom(f, mzIdentML) }
func FuzzIDXML(f *testing.F)     { fuzzFrom(f, idXML) }

// fuzzFrom wants every row to be one line, as wide as the header.
func fuzzFrom(f *testing.F, path string) {
	f.Add(testkit.Read(f, path))
	f.Fuzz(func(t *testing.T, document string) {
		results, err := psmxml.Open(strings.NewReader(document), "in.xml")
		if err != nil {
			return
		}
		header, _ := results.Next()
		tabs := strings.Count(string(header), "\t")
		for {
			line, err := results.Next()
			if err != nil {
				return
			}
			if strings.Count(string(line), "\t") != tabs || strings.ContainsAny(string(line), "\r\n") {
				t.Fatalf("the row %q does not fit the header", line)
			}
		}
	})
}
