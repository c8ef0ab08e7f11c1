package transition

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

func TestChoose(t *testing.T) {
	for _, tc := range []struct {
		seq  string
		most int
		want []int
	}{
		{"LVNELTEFAK", 3, []int{5, 6, 7}}, // The precursor is at 582.3, and y5 at 595.3.
		{"LPNELTEFAK", 3, []int{5, 6, 9}},
		{"LVNELTEFAK", 6, []int{4, 5, 6, 7, 8, 9}},
		{"AK", 3, nil},
	} {
		residues, form := chem.Chemistry{}.Residues(), &chem.Form{Seq: []byte(tc.seq)}
		ions, err := YIons(residues, form, chem.Monoisotopic)
		mass, _ := residues.Mass(form, chem.Monoisotopic)
		if got := Choose(form.Seq, ions, mass.MZ(2), tc.most); err != nil || !slices.Equal(got, tc.want) {
			t.Errorf("%s: got %v, %v", tc.seq, got, err)
		}
	}
}
