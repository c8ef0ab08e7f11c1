package annotate

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

func TestParquetAndWorkbooksBecomeText(t *testing.T) {
	workbook, err := os.ReadFile("testdata/peptides.xlsx") // saved by openpyxl
	if err != nil {
		t.Fatal(err)
	}
	type row struct {
		Peptide string  `parquet:"peptide"`
		Mass    float64 `parquet:"mass"`
		Note    *string `parquet:"note"`
	}
	var columnar bytes.Buffer
	if err := parquet.Write(&columnar, []row{{"GGK", 260.14845, new("a, b")}, {"MK", 277.146, nil}}); err != nil {
		t.Fatal(err)
	}
	trypsin, err := enzyme.NewRegistry(nil).Find(Trypsin)
	if err != nil {
		t.Fatal(err)
	}
	s := Settings{Fasta: []string{filepath.Join(t.TempDir(), "db.fasta")}, Separator: ',', Enzyme: trypsin.Enzyme}
	if err := os.WriteFile(s.Fasta[0], []byte(">P1\nMKGGKA\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	const want = `peptide,mass,note,matched_protein,start,end,aa_before,last_aa,aa_after,missed,n_matches,is_unique,pep_type
GGK,260.14845,"a, b",P1,3,5,K,K,A,0,1,true,fully-tryptic
MK,277.146,,P1,1,2,,K,G,0,1,true,fully-tryptic
`
	for _, file := range [][]byte{workbook, columnar.Bytes()} {
		var out bytes.Buffer
		in := io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))
		if _, err := Run(t.Context(), nil, s, []Table{{Data: in}}, &out, func(string) {}); err != nil || out.String() != want {
			t.Errorf("got %s, %v", &out, err)
		}
	}
}
