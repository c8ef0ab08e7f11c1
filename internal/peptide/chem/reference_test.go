package chem_test

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func reference(t *testing.T, path string) []map[string]string {
	t.Helper()
	return testkit.Table(t, testkit.Shared(t, "reference/"+path))
}

func items(list string) []string {
	return strings.FieldsFunc(list, func(c rune) bool { return c == ',' })
}

func TestBuiltInTableIsUnimods(t *testing.T) {
	unimod := map[string]map[string]string{}
	for _, row := range testkit.Table(t, testkit.Shared(t, "data/unimod.tsv.gz")) {
		unimod[row["accession"]] = row
	}
	for _, m := range catalog.Mods() {
		row := unimod[strconv.Itoa(m.Accession)]
		if row["name"] != m.Tag {
			t.Errorf("%s: accession %d is %q", m.Tag, m.Accession, row["name"])
			continue
		}
		var want chem.Formula
		for _, atoms := range regexp.MustCompile(`(\w+)\((-?\d+)\)`).FindAllStringSubmatch(row["elements"], -1) {
			want.Add(atoms[1], must(strconv.Atoi(atoms[2])))
		}
		if *m.Formula != want {
			t.Errorf("%s is %s, want %s", m.Name, m.Formula, want)
		}
		near(t, m.Name, m.Mono, row["mono"], 1e-5)
		near(t, m.Name, m.Average, row["average"], 1e-3)
		for _, site := range m.Sites {
			for _, residue := range site.Residues {
				if m.Name == m.Tag && !strings.Contains(";"+row["sites"], ";"+string(residue)+"@") {
					t.Errorf("Unimod does not put %s on %c", m.Name, residue)
				}
			}
		}
	}
}

func TestProFormaReference(t *testing.T) {
	for _, row := range reference(t, "proforma/proforma.tsv") {
		text, tolerance := row["proforma"], 1e-5
		if strings.Contains(text, "Glycan:") {
			tolerance = 5e-4
		}
		written, mass, err := read(text)
		if err != nil {
			t.Error(err)
			continue
		}
		near(t, text, mass, row["mono"], tolerance)
		if row["charge"] != "" {
			near(t, text, mass.MZ(must(catalog.ParseForm(text, "")).Charge), row["mz"], tolerance)
		}
		if again, sameMass, err := read(written); again != written || sameMass != mass || err != nil {
			t.Errorf("%s became %s, then %s (%v)", text, written, again, err)
		}
	}
}

func TestEngineSpellings(t *testing.T) {
	for _, row := range reference(t, "proforma/engines.tsv") {
		written, mass, err := read(row["spelling"])
		if written != row["proforma"] || err != nil {
			t.Errorf("%s: got %s (%v), want %s", row["spelling"], written, err, row["proforma"])
		}
		near(t, row["spelling"], mass, row["mono"], 1e-5)
		if bare, err := chem.BareSequence(row["spelling"]); err != nil || bare != string(must(catalog.ParseForm(row["proforma"], "")).Seq) {
			t.Errorf("%s: the bare sequence is %s (%v)", row["spelling"], bare, err)
		}
	}
}

// wrongDelta matches the names to which InSilicoSpectro gives a wrong mass.
var wrongDelta = regexp.MustCompile(`O18|HSL|BIOT_nterm`)

func TestInSilicoSpectroModifications(t *testing.T) {
	for _, row := range reference(t, "insilicospectro/modifications.tsv") {
		m := must(catalog.Find(row["name"]))
		if row["unimod"] != "" && strconv.Itoa(m.Accession) != row["unimod"] {
			t.Errorf("%s is Unimod %d, want %s", m.Name, m.Accession, row["unimod"])
		}
		if !wrongDelta.MatchString(m.Name) {
			near(t, m.Name, m.Mono, row["mono"], 5e-4)
			near(t, m.Name, m.Average, row["average"], 0.05)
		}
		if row["defect"] != "" {
			continue
		}
		site := m.Sites[0]
		if site.Place != map[string]chem.Place{"N-term": chem.NTerm, "C-term": chem.CTerm}[row["slot"]] ||
			site.Next != map[string]string{"next residue is G": "G", "not the last residue": "*"}[row["condition"]] {
			t.Errorf("%s has the site %s, want %v", m.Name, site, row)
		}
		listed, negated := strings.CutPrefix(row["residues"], "not ")
		for _, c := range "ACDEFGHIKLMNPQRSTVWY" {
			if strings.ContainsRune(site.Residues, c) != (strings.ContainsRune(listed, c) != negated) {
				t.Errorf("%s has the site %s, want %s", m.Name, site, row["residues"])
			}
		}
	}
}

func TestInSilicoSpectroResidues(t *testing.T) {
	for _, row := range reference(t, "insilicospectro/masses.tsv") {
		if row["kind"] == "residue" {
			near(t, row["symbol"], standard.Weights[row["symbol"][0]].Mono, row["mono"], 5e-4)
			near(t, row["symbol"], standard.Weights[row["symbol"][0]].Average, row["average"], 0.05)
		}
	}
}

func TestInSilicoSpectroModifToString(t *testing.T) {
	for _, row := range reference(t, "insilicospectro/modif_to_string.tsv") {
		m, length := must(catalog.ParseModif(row["input"])), -1
		if row["form"] == "string" && m.Counts != nil {
			continue // the original cannot read its printed counts back, and takes them for a name
		}
		if row["len"] != "" {
			length = must(strconv.Atoi(row["len"]))
		}
		if got, err := m.Text(length); (err == nil) != (row["status"] == "ok") || err == nil && got != row["output"] {
			t.Errorf("%v: got %q (%v)", row, got, err)
		}
	}
}

func TestInSilicoSpectroPeptideMasses(t *testing.T) {
	// The original refuses these; pepfleet knows U, J and O, either case, and lists variable forms.
	accepted := regexp.MustCompile(`\[(aa_[UJOg]|mod_oxidation|mod_\(\*\)Oxidation)\]`)
	for _, row := range reference(t, "insilicospectro/peptide_mass.tsv") {
		what := row["peptide"] + " " + row["modif"]
		v, err := variantsOf(row["peptide"], row["modif"], chem.Scheme{}, standard)
		if err == nil {
			_, err = standard.Mass(first(v), chem.Monoisotopic)
		}
		if (err == nil) != (row["status"] == "ok" || accepted.MatchString(row["message"])) {
			t.Errorf("%s: got %v, want %s", what, err, row["status"])
		}
		if err != nil || row["status"] != "ok" || wrongDelta.MatchString(row["modif"]) {
			continue
		}
		if form := first(v); colons(form) != row["modif"] || counts(form.Mods()) != row["pmf"] {
			t.Errorf("%s: got %s and %s", what, colons(form), counts(form.Mods()))
		}
		for _, form := range []*chem.Form{first(v), first(must(variantsOf(row["peptide"], row["pmf"], chem.Scheme{}, standard)))} {
			near(t, what, must(standard.Mass(form, chem.Monoisotopic)), row["mono"], 5e-4)
			near(t, what, must(standard.Mass(form, chem.Average)), row["average"], 0.05)
		}
	}
}

func TestInSilicoSpectroVariableForms(t *testing.T) {
	forms := map[[2]string][]map[string]string{}
	for _, row := range reference(t, "insilicospectro/variable.tsv") {
		key := [2]string{row["case"], row["form"]}
		forms[key] = append(forms[key], row)
	}
	for _, c := range reference(t, "insilicospectro/variable_cases.tsv") {
		// The original puts homoserine lactone on S, but it forms from M.
		if c["defect"] != "" || strings.Contains(c["fixed"]+c["variable"], "HSL") {
			continue
		}
		for _, kind := range []string{"located", "pmf"} {
			scheme, err := schemeOf(items(c["fixed"]), items(c["variable"]))
			scheme.ByCounts = kind == "pmf"
			var v *chem.Variants
			if err == nil {
				v, err = variantsOf(c["peptide"], c["modif"], scheme, standard)
			}
			if (err == nil) != (c["status"] == "ok") {
				t.Errorf("%s: got %v, want %s", c["case"], err, c["status"])
			} else if err == nil {
				if n := strconv.FormatInt(must(v.Count()), 10); v.Located() != c["located"] || n != c["n_"+kind] {
					t.Errorf("%v: got %s and %s %s forms", c, v.Located(), n, kind)
				}
				compareForms(t, v, scheme.ByCounts, forms[[2]string{c["case"], kind}])
			}
		}
	}
}

// compareForms takes counts in any order, since pepfleet streams them and the original sorts them.
func compareForms(t *testing.T, v *chem.Variants, byCounts bool, want []map[string]string) {
	t.Helper()
	for form := range v.All() {
		text := colons(form)
		if byCounts {
			text = counts(form.Mods())
		}
		i := slices.IndexFunc(want, func(row map[string]string) bool { return row["modif"] == text })
		if i < 0 || i > 0 && !byCounts {
			t.Errorf("%s: %s is unexpected or out of order", form.Seq, text)
			return
		}
		if !wrongDelta.MatchString(text) {
			near(t, text, must(standard.Mass(form, chem.Monoisotopic)), want[i]["mono"], 5e-4)
			near(t, text, must(standard.Mass(form, chem.Average)), want[i]["average"], 0.05)
		}
		want = slices.Delete(want, i, i+1)
	}
	if len(want) > 0 {
		t.Errorf("missing: %v", want)
	}
}

func TestInSilicoSpectroFragments(t *testing.T) {
	// Its z is y less NH2.
	ions := map[string]chem.Ion{"a": "a", "b": "b", "c": "c", "y": "y", "z": "z-dot"}
	for _, row := range reference(t, "insilicospectro/fragments.tsv") {
		ion, ok := ions[strings.TrimRight(row["frag_type"], "+")]
		if !ok || row["defect"] != "" {
			continue
		}
		form := first(must(variantsOf(row["peptide"], row["modif"], chem.Scheme{}, standard)))
		mass := must(standard.Fragments(form, ion, chem.Monoisotopic))[must(strconv.Atoi(row["index"]))-1]
		near(t, row["peptide"]+" "+row["ion"]+row["index"], mass.MZ(max(1, strings.Count(row["frag_type"], "+"))), row["mz"], 1e-3)
	}
}

func TestOrgMassSpecRFragments(t *testing.T) {
	ionType := regexp.MustCompile(`^\[(\w)(\d+)\](\d)\+$`)
	for _, row := range reference(t, "orgmassspecr/fragments.tsv.gz") {
		var chemistry chem.Chemistry
		var scheme chem.Scheme
		for _, residue := range items(row["custom"]) {
			if err := chemistry.AddResidue(residue); err != nil {
				t.Fatal(err)
			}
		}
		if row["n15"] == "true" {
			chemistry.Labels = []string{"15N"}
		}
		if row["iaa"] == "true" {
			scheme = must(schemeOf([]string{"Carbamidomethyl@C"}, nil))
		}
		r, what := chemistry.Residues(), row["ms1seq"]+" "+row["ms2type"]
		form := first(must(variantsOf(row["ms1seq"], "", scheme, r)))
		for charge := 1; charge <= 3; charge++ {
			near(t, what, must(r.Mass(form, chem.Monoisotopic)).MZ(charge), row["ms1z"+strconv.Itoa(charge)], 0.00051)
		}
		parts := ionType.FindStringSubmatch(row["ms2type"])
		mass := must(r.Fragments(form, chem.Ion(parts[1]), chem.Monoisotopic))[must(strconv.Atoi(parts[2]))-1]
		if parts[1] == "z" {
			const electron = 548_580
			mass += electron // which the original leaves on its z ions
		}
		near(t, what, mass.MZ(must(strconv.Atoi(parts[3]))), row["ms2mz"], 1e-3)
	}
}
