package chem_test

import (
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

const aminoAcids = "ACDEFGHIKLMNPQRSTVWYUOJ"

func drawMod(t *rapid.T) *chem.Mod {
	names := []string{"+15.9949", "-17", "UNIMOD:21", "Formula:[13C2]H-1", "Glycan:HexNAc2Hex5", "U:Methyl"}
	if rapid.Bool().Draw(t, "named") {
		names = []string{rapid.SampledFrom(catalog.Mods()).Draw(t, "mod").Name}
	}
	return must(catalog.Find(rapid.SampledFrom(names).Draw(t, "name")))
}

func drawForm(t *rapid.T, mostInSlot int) *chem.Form {
	form := &chem.Form{Seq: []byte(testkit.Letters(t, aminoAcids, 1, 12))}
	for slot := range int32(len(form.Seq) + 2) {
		for range rapid.IntRange(0, mostInSlot).Draw(t, "mods") {
			form.Placed = append(form.Placed, chem.Placed{Slot: slot, Mod: drawMod(t)})
		}
	}
	return form
}

func TestProFormaRoundTrips(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		form := drawForm(t, 2)
		form.Charge = rapid.IntRange(-3, 5).Draw(t, "charge")
		for range rapid.IntRange(0, 2).Draw(t, "loose") {
			form.Loose = append(form.Loose, chem.Loose{Mod: drawMod(t), Labile: rapid.Bool().Draw(t, "labile")})
		}
		if from := rapid.Int32Range(0, int32(len(form.Seq))).Draw(t, "from"); from > 0 {
			form.Loose = append(form.Loose, chem.Loose{
				Mod: drawMod(t), From: from, To: rapid.Int32Range(from, int32(len(form.Seq))).Draw(t, "to"),
			})
		}
		r := chem.Chemistry{Labels: rapid.SampledFrom([][]string{nil, {"15N"}, {"13C", "15N"}}).Draw(t, "labels")}.Residues()
		text := r.ProForma(form)
		if again, mass, err := read(text); again != text || mass != must(r.Mass(form, chem.Monoisotopic)) || err != nil {
			t.Fatalf("%s became %s, of mass %s (%v)", text, again, mass, err)
		}
	})
}

func TestColonsAndCountsRoundTrip(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		form := drawForm(t, 1)
		for _, text := range []string{colons(form), counts(form.Placed)} {
			again := first(must(variantsOf(string(form.Seq), text, chem.Scheme{}, standard)))
			if len(again.Loose) == 0 && standard.ProForma(again) != standard.ProForma(form) ||
				counts(again.Mods()) != counts(form.Placed) {
				t.Fatalf("%s became %s", text, standard.ProForma(again))
			}
		}
	})
}

func TestComplementaryFragmentsAddUp(t *testing.T) {
	testkit.Check(t, "200", func(t *rapid.T) {
		form, kind := drawForm(t, 2), rapid.SampledFrom([]chem.MassType{chem.Monoisotopic, chem.Average}).Draw(t, "kind")
		r := chem.Chemistry{Labels: rapid.SampledFrom([][]string{nil, {"13C", "15N"}}).Draw(t, "labels")}.Residues()
		for _, pair := range [][2]chem.Ion{{"b", "y"}, {"c", "z"}} {
			heads, tails := must(r.Fragments(form, pair[0], kind)), must(r.Fragments(form, pair[1], kind))
			for i := range len(form.Seq) - 1 {
				if off := heads[i] + tails[len(tails)-1-i] - must(r.Mass(form, kind)); max(off, -off) > 2 {
					t.Fatalf("%v at %d of %s are %d nDa off", pair, i+1, r.ProForma(form), off)
				}
			}
		}
	})
}

func TestBadPeptidesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"PEP[Oxidation": "never closed", "PEP[NoSuchMod]K": "unknown modification", "PEP[Oxidaton]K": "Oxidation",
		"PEP[UNIMOD:999999]K": "--unimod", "PEPK-": "C-terminus", "PEP1K": "after residue 3", "PEP[]K": "empty",
		"PEBK": "residue 3, B", "PEXK": "residue 3, X", "": "no residues", "PE(PK": "never closed",
		"PEP-[Methyl]K":   "follows the C-terminus",
		"PEP[MOD:99999]K": "PSI-MOD", "PEP[Formula:Qq]K": "not a formula", "<9H>PEPK": "unknown label", "PEM[999]K": "total mass",
		"<[Acetyl]@protein-n-term>PEPK": "global modification",
		"PEK(INFO:]a[)":                 "do not pair", "PEK[+138.07#XL1]K": "cross-link with one end",
		"[Phospho]^2-PE[INFO:?]K":                      "unknown place",
		strings.Repeat("[+100000]^100", 200) + "?PEPK": "too much",
	} {
		if _, _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseForm(f *testing.F) {
	for _, seed := range []string{
		"<15N>[Phospho]^2?{Glycan:Hex}[Acetyl]-PE(PT)[+1.5]ID[Cation:Fe[II]]E-[Amidated]/2", "_(ac)M(Oxidation (M))pSK_.2",
		"K.n[43]M[147]Kc[-0.98].A", "<[Oxidation]@M,n-term>MS[#g1]T[Phospho#g1|INFO:x]", ".(Acetyl)X[+5]K(UniMod:4)2",
		"<D>(?DQ)K[X:DSS#XL1]//AK[#XL1]/3[+2Na+,+H+]", "[K].+42.011AS+79.966C[+C2+H3+N+O]M[Common Variable:Oxidation on M]K.[G]",
		"(>name)C[160.0]S[RESID:AA0037]R(ar)/[Na:z+1^2]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		written, mass, err := read(text)
		if err != nil {
			return
		}
		if again, sameMass, err := read(written); again != written || sameMass != mass || err != nil {
			t.Fatalf("%q became %q, then %q (%v)", text, written, again, err)
		}
	})
}

func TestListOfCountsSaysWhatItExpects(t *testing.T) {
	const want = `"[2,3]": expected counts from 0 to 9999 and names, in turn`
	if _, err := catalog.ParseModif("[2,3]"); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func FuzzParseModif(f *testing.F) {
	for _, seed := range []string{"ACET_nterm::(*)PHOS,Label:13C(6):", "1x(Cys_CAM), 2x(Oxidation)", `["","MSO"]`, `[2,"PHOS"]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, err := variantsOf("GAMSK", text, chem.Scheme{MaxVariable: 2}, standard)
		if err != nil {
			return
		}
		var listed int64
		for range v.All() {
			listed++
		}
		if counted := must(v.Count()); counted != listed {
			t.Fatalf("%q has %d forms, counted as %d", text, listed, counted)
		}
	})
}

func FuzzParseFormula(f *testing.F) {
	for _, seed := range []string{"C2H3NO", "H-1N-1O", "[13C6]C-6", "C0", "Se2 Na"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if formula, err := chem.ParseFormula(text); err == nil && must(chem.ParseFormula(formula.String())) != formula {
			t.Fatalf("%q changes through %s", text, formula)
		}
	})
}

func FuzzParseSites(f *testing.F) {
	for _, seed := range []string{"STY", "K,Protein N-term", "n-term:Q", "N>G", "KR>*"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sites, _ := chem.ParseSites(text)
		for _, site := range sites {
			if must(chem.ParseSites(site.String()))[0] != site {
				t.Fatalf("%q changes through %s", text, site)
			}
		}
	})
}

func TestMassesRoundHalvesUp(t *testing.T) {
	for mass, want := range map[chem.Mass]string{
		4999: "0.00000", 5000: "0.00001", -5000: "0.00000", -5001: "-0.00001", -17_026549101: "-17.02655",
	} {
		if got := mass.String(); got != want {
			t.Errorf("%s nDa: got %s, want %s", strconv.FormatInt(int64(mass), 10), got, want)
		}
	}
}
