package precursorlist

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// spell writes a form at charge 2, under a recipe that has its modifications at their usual sites.
func spell(t *testing.T, layout Layout, text string) string {
	catalog, r := chem.NewCatalog(), recipe.Default()
	form, err := catalog.ParseForm(text, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range form.Placed {
		for _, site := range p.Sites {
			r.Scheme.Rules = append(r.Scheme.Rules, chem.Rule{Mod: p.Mod, Site: site})
		}
	}
	settings := Settings{Layout: layout, CollisionEnergy: 25, Transitions: 1}
	if err := settings.Spell(r); err != nil {
		t.Fatal(err)
	}
	mass, _ := r.Chemistry.Residues().Mass(form, r.MassType)
	p := &Precursor{Sequence: form.Seq, Mods: form.Placed, Mass: mass, Charge: 2, Proteins: []byte("P02769")}
	return strings.TrimSuffix(string(NewSpeller(settings, r).Append(nil, p)), "\n")
}

func TestRows(t *testing.T) {
	for _, tc := range []struct {
		layout     Layout
		form, want string
	}{
		{Plain, "LVNELTEFAK", "LVNELTEFAK\t2\t582.31897\tP02769\tfalse"},
		{Koina, "AC[Carbamidomethyl]M[Oxidation]K", "AC[UNIMOD:4]M[UNIMOD:35]K,2,25"},
		{Koina, "[iTRAQ4plex]-PEPTIDE", "[UNIMOD:214]-PEPTIDE,2,25"},
		{Koina, "AUK", ""},
		{PeptDeep, "[Acetyl]-ACM[UNIMOD:35]K", "ACMK,Acetyl@Protein_N-term;Oxidation@M,0;3,2"},
		{PeptDeep, "[Gln->pyro-Glu]-QAK-[Amidated]", "QAK,Gln->pyro-Glu@Q^Any_N-term;Amidated@Protein_C-term,0;-1,2"},
		{PeptDeep, "AAK", "AAK,,,2"},
		{MS2PIP, "ACM[Oxidation]K", "ACM[Oxidation]K/2"},
		{MS2PIP, "AAK", ""},
		{Skyline, "LVNELTEFAK", "P02769,LVNELTEFAK,582.318971,2,595.308603,1,y5,light"},
		{Inclusion, "LVNELTEFAK", "582.318971,,,2,Positive,,,25,LVNELTEFAK (light)"},
	} {
		if got := spell(t, tc.layout, tc.form); got != tc.want {
			t.Errorf("%s in %s: got %q, want %q", tc.form, tc.layout, got, tc.want)
		}
	}
	got := spell(t, Skyline, "[Acetyl]-C[Carbamidomethyl]AC[Carbamidomethyl]K")
	if !strings.Contains(got, ",C[+99.032028]AC[+57.021464]K,") {
		t.Errorf("a terminal modification does not join its residue's: %s", got)
	}
}

func TestRowsOfMS2PIPAreNumberedHoweverTheyArrive(t *testing.T) {
	var out strings.Builder
	w := Numbered(&out)
	for _, piece := range []string{"AA", "AK/2\nCCCK/2", "\n"} {
		_, _ = w.Write([]byte(piece))
	}
	if out.String() != "AAAK/2\t1\nCCCK/2\t2\n" {
		t.Errorf("got %q", out.String())
	}
}
