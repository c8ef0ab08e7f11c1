package unimod_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// The entries are made up.
const fixture = `<?xml version="1.0" encoding="ISO-8859-1"?>
<umod:unimod xmlns:umod="http://www.unimod.org/xmlns/schema/unimod_2"><umod:modifications>
<umod:mod title="Heavy-&gt;tag" record_id="9001">
 <umod:specificity hidden="0" site="K" position="Anywhere"/>
 <umod:specificity hidden="1" site="S" position="Anywhere"/>
 <umod:specificity hidden="0" site="N-term" position="Protein N-term"/>
 <umod:specificity hidden="0" site="Q" position="Any C-term"/>
 <umod:delta mono_mass="1.0034" avge_mass="0.9927">
  <umod:element symbol="C" number="-1"/><umod:element symbol="13C" number="1"/></umod:delta>
</umod:mod>
<umod:mod title="Gilded" record_id="9002">
 <umod:delta mono_mass="196.5" avge_mass="197"><umod:element symbol="Os" number="1"/></umod:delta>
</umod:mod>
</umod:modifications></umod:unimod>`

func read(t *testing.T, xml string) ([]chem.Mod, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "unimod.xml")
	if err := os.WriteFile(path, []byte(xml), 0o600); err != nil {
		t.Fatal(err)
	}
	return unimod.Read(path)
}

func TestRead(t *testing.T) {
	mods, err := read(t, fixture)
	var got string
	for _, m := range mods {
		got += fmt.Sprintln(m.Name, m.Accession, m.Mono, m.Average, m.Formula, m.Sites)
	}
	const want = "Heavy->tag 9001 1.00335 0.99265 C-1[13C1] [K protein-n-term c-term:Q]\nGilded 9002 196.50000 197.00000 <nil> []\n"
	if got != want || err != nil {
		t.Errorf("got %s (%v)", got, err)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	noMass := strings.Replace(fixture, "196.5", "heavy", 1)
	noTitle := strings.Replace(fixture, "Gilded", "", 1)
	for _, xml := range []string{"", "<html/>", fixture[:400], noMass, noTitle} {
		if _, err := read(t, xml); err == nil || !strings.Contains(err.Error(), "unimod.xml") {
			t.Errorf("%.30q: got %v", xml, err)
		}
	}
}

func TestDebiansUnimod(t *testing.T) {
	const path = "/usr/share/openms/CHEMISTRY/unimod.xml"
	if _, err := os.Stat(path); err != nil {
		t.Skip("skipped: the package openms-common is absent")
	}
	mods, err := unimod.Read(path)
	if err != nil || len(mods) < 1000 {
		t.Fatalf("got %d modifications (%v)", len(mods), err)
	}
	catalog, residues := chem.NewCatalog(), chem.Chemistry{}.Residues()
	catalog.AddUnimod(mods)
	for _, m := range mods {
		for _, tag := range []string{m.Name, fmt.Sprint("UNIMOD:", m.Accession)} {
			text := "AK[" + tag + "]A"
			if form, err := catalog.ParseForm(text, ""); err != nil {
				t.Error(err)
			} else if residues.ProForma(form) != text || form.Placed[0].Mono != m.Mono {
				t.Errorf("%s became %s, adding %s and not %s", text, residues.ProForma(form), form.Placed[0].Mono, m.Mono)
			}
		}
	}
}
