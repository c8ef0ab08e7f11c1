package e2e

import (
	"fmt"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestAStudyFromPLGSKeepsItsIsotopes(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	data := testkit.Shared(t, "data/plgs/simulated")
	files := fmt.Sprintf("%s/quant_final_peptide.csv.gz\t%[1]s/quant_Pep3DAMRT.csv.gz\n", data)
	u.write("runs.tsv", "run\tquant\tfeatures\nx\t"+files+"y\t"+files)
	u.run("pepfleet", "transfer", "--ident", data+"/ident_final_peptide.csv.gz", "--runs", "runs.tsv", "--no-report", "-o", "study")
	u.pepfleet("requantify study --saturation 1e12 -o whole.tsv")
	u.pepfleet("requantify study --saturation 2000 -o cut.tsv")
	matrix, whole, cut := u.table("study/matrix.csv"), u.table("whole.tsv"), u.table("cut.tsv")
	if len(whole) != len(matrix) || len(cut) != len(matrix) {
		t.Fatalf("the matrix has %d rows, and the corrected tables %d and %d", len(matrix), len(whole), len(cut))
	}
	changed := 0
	for i, row := range whole {
		if row["peptide"] != matrix[i]["peptide"] || (row["x"] == "") != (matrix[i]["x"] == "") {
			t.Fatalf("%v became %v", matrix[i], row)
		}
		if cut[i]["x"] != row["x"] {
			changed++
		}
	}
	if changed == 0 {
		t.Error("no value was saturated")
	}
}
