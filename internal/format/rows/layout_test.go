package rows

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

func TestNewLayout(t *testing.T) {
	for _, tc := range []struct {
		format              Format
		severalEnzymes      bool
		names, scores, want string
	}{
		{format: TSV, want: "protein start end missed sequence mass"},
		{format: FASTA, severalEnzymes: true, want: "protein enzyme start end sequence"},
		{format: TSV, scores: "rt n_proteins", want: "protein start end missed sequence mass rt n_proteins"},
		{format: TSV, names: "mass", scores: "rt ccs n_proteins", want: "mass rt ccs"},
		{format: TSV, names: "ccs mass", scores: "rt ccs", want: "ccs mass"},
		// The columns of other commands are free for a scorer.
		{format: TSV, names: "mass", scores: "charge ppm", want: "mass charge ppm"},
	} {
		layout, err := NewLayout(tc.format, strings.Fields(tc.names), tc.severalEnzymes, column.Scores(strings.Fields(tc.scores))...)
		got := strings.Join(layout.Columns, " ")
		if err != nil {
			got = err.Error()
		}
		if got != tc.want {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}

// The released sizes must stay, or unfinished folders of parts could not resume.
func TestRowSizesAreAsReleased(t *testing.T) {
	const header, nameBytes, length = "P12345 of yeast", 6, 20
	for name, want := range map[string]int{
		"protein": nameBytes + 1, "accession": nameBytes + 1, "description": len(header) + 5, "enzyme": 11, "mass": 11,
		"sequence": length + 1, "peptidoform": length + 15, "modif": length + 15,
		"start": 5, "formula": 5, "pep_type": 5, "mz2": 5, "a_score": 5,
	} {
		for format, key := range map[Format]int{TSV: 0, Parquet: 0, JSONL: len(name) + 4} {
			layout := Layout{Format: format, Columns: []string{name}, Scores: []string{"a_score"}}
			if got := layout.RowSizer()([]byte(header), length); got != want+key {
				t.Errorf("%s in %s takes %d bytes, not %d", name, format, got, want+key)
			}
		}
	}
}

func TestAWorkerRefusesAColumnThatItLacks(t *testing.T) {
	layout := Layout{Format: TSV, Columns: []string{"of_a_later_release"}}
	if _, err := NewWriter(layout, peptide.NewMasses(peptide.Monoisotopic), peptide.IPC2); err == nil {
		t.Error("there is no error")
	}
}

func TestFormatOf(t *testing.T) {
	formats := map[string]Format{"": TSV, "txt": TSV, "csv": CSV, "faa": FASTA, "ndjson": JSONL, "pq": Parquet, "xlsx": ""}
	for extension, want := range formats {
		if got, err := FormatOf(extension); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q, %v", extension, got, err)
		}
	}
}
