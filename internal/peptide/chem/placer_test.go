package chem_test

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTwentySerinesWithThreePhosphates(t *testing.T) {
	scheme := must(schemeOf(nil, []string{"Phospho@S"}))
	scheme.MaxVariable = 3
	v, distinct := must(variantsOf(strings.Repeat("S", 20), "", scheme, standard)), map[string]bool{}
	for form := range v.All() {
		distinct[colons(form)] = true
	}
	if want := 1 + 20 + 190 + 1140; len(distinct) != want || must(v.Count()) != int64(want) {
		t.Errorf("listed %d and counted %d, want %d", len(distinct), must(v.Count()), want)
	}
}

func TestCountRefusesToOverflow(t *testing.T) {
	if n, err := must(variantsOf(strings.Repeat("S", 70), "", must(schemeOf(nil, []string{"Phospho@S"})), standard)).Count(); err == nil {
		t.Errorf("counted 2^70 forms as %d", n)
	}
}

// A Placer that moves about one protein must agree with its own counts, and with a new Placer.
func TestCountAgreesWithEnumeration(t *testing.T) {
	variable := []string{"Phospho", "Sulfo@SY", "Oxidation@M", "DEAM_N", "Acetyl", "Formyl", "Amidated", "METH_core", "Met->Hsl", "PYRR"}
	testkit.Check(t, "300", func(t *rapid.T) {
		scheme := must(schemeOf(
			rapid.SliceOfN(rapid.SampledFrom([]string{"Carbamidomethyl", "TMT6plex"}), 0, 2).Draw(t, "fixed"),
			rapid.SliceOfN(rapid.SampledFrom(variable), 0, 5).Draw(t, "variable")))
		scheme.MaxVariable, scheme.ByCounts = rapid.IntRange(0, 4).Draw(t, "cap"), rapid.Bool().Draw(t, "by counts")
		scheme.ReplaceFixed = rapid.Bool().Draw(t, "replace fixed")
		seq := []byte(testkit.Letters(t, "SYMNGKCQ", 1, 12))
		load := func() *chem.Placer {
			p := chem.NewPlacer(scheme, standard, chem.Monoisotopic)
			if err := p.Load(seq, nil); err != nil {
				t.Fatal(err)
			}
			return p
		}
		reused, n := load(), int32(len(seq))
		for range 3 {
			start := rapid.Int32Range(0, n-1).Draw(t, "start")
			end, fresh := rapid.Int32Range(start+1, n).Draw(t, "end"), load()
			for _, p := range []*chem.Placer{reused, fresh} {
				ends := chem.Ends{ProteinN: start == 0, ProteinC: end == n, CutN: start > 0, CutC: end < n}
				if err := p.Begin(start, end, ends); err != nil {
					t.Fatal(err)
				}
			}
			listed, counted, seen := map[chem.Mass]int64{}, map[chem.Mass]int64{}, map[string]bool{}
			for more := true; more; more = reused.Next() {
				text := string(chem.AppendColons(nil, int(end-start), reused.Form))
				if seen[text] {
					t.Fatalf("%s comes twice", text)
				}
				seen[text] = true
				listed[reused.Delta]++
			}
			if !fresh.Count(true, func(delta chem.Mass, forms int64) { counted[delta] += forms }) || !maps.Equal(listed, counted) {
				t.Fatalf("listed %v, counted %v", listed, counted)
			}
		}
	})
}

func TestRulesRespectWhatIsWritten(t *testing.T) {
	scheme := must(schemeOf([]string{"Carbamidomethyl@C"}, []string{"Oxidation@M", "Amidated"}))
	v := must(variantsOf("C[+57.0215]C[INFO:x]M[Dioxidation][Methyl]M-[Methyl]", "", scheme, standard))
	var got []string
	for form := range v.All() {
		got = append(got, standard.ProForma(form))
	}
	const head = "C[+57.0215]C[INFO:x][Carbamidomethyl]M[Dioxidation][Methyl]M"
	if want := head + "-[Methyl] " + head + "[Oxidation]-[Methyl]"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := variantsOf("ACK", "::Propionamide", scheme, standard); err == nil {
		t.Error("a fixed modification may not meet another of --modif in its slot")
	}
}

func TestTwoNamesOfOneModificationGiveOneForm(t *testing.T) {
	for variable, want := range map[string]string{
		"Oxidation@M oxidation@M UNIMOD:35@M U:Oxidation@M": "::: :Oxidation::",
		"UNIMOD:35@M Oxidation@MK":                          "::: :UNIMOD:35:: ::Oxidation: :UNIMOD:35:Oxidation:",
		"Oxidation@M MSO":                                   "::: :Oxidation:: :MSO::",
		"Dimethyl@K UNIMOD:280@K":                           "::: ::Dimethyl: ::UNIMOD:280:",
	} {
		// A worker has only what JSON carries.
		var scheme chem.Scheme
		if err := json.Unmarshal(must(json.Marshal(must(schemeOf(nil, strings.Fields(variable))))), &scheme); err != nil {
			t.Fatal(err)
		}
		v := must(variantsOf("MK", "", scheme, standard))
		var got []string
		for form := range v.All() {
			got = append(got, colons(form))
		}
		if count := must(v.Count()); strings.Join(got, " ") != want || count != int64(len(got)) {
			t.Errorf("%s: got %s and a count of %d, want %s", variable, got, count, want)
		}
	}
}

func TestAKnownModificationNeedsAResidue(t *testing.T) {
	for slot, fits := range map[int32]bool{0: true, 2: true, 3: false, 4: true, 5: false, 6: false, chem.LastSlot: true} {
		known := []chem.Known{{Slot: slot, Mod: must(catalog.Find("Methyl"))}}
		if err := chem.NewPlacer(chem.Scheme{}, standard, chem.Monoisotopic).Load([]byte("MK*R*"), known); (err == nil) != fits {
			t.Errorf("slot %d: got %v", slot, err)
		}
	}
}

func TestCheckFixed(t *testing.T) {
	for rules, conflict := range map[string]bool{
		"Carbamidomethyl@C Propionamide@CK": true, "Carbamidomethyl Carbamidomethyl@C": false,
		"Carbamidomethyl carbamidomethyl UNIMOD:4": false, "Dimethyl@K Ethyl@K": true,
		"Acetyl@protein-n-term Formyl@n-term": true, "Acetyl@protein-n-term Formyl@cut-n-term": false,
		"Acetyl@n-term:A Formyl@n-term:M": false, "Acetyl@K Methyl@c-term:K": false, "Deamidated@N>G Methyl@N>A": false,
	} {
		if err := chem.CheckFixed(must(schemeOf(strings.Fields(rules), nil)).Rules); (err != nil) != conflict {
			t.Errorf("%s: got %v", rules, err)
		}
	}
}

// The Placer visits only the slots that have a modification. Its plain twin counts through every slot, the leftmost fastest.
func TestFormsComeInTheOrderOfAnOdometer(t *testing.T) {
	choices := map[byte][]string{'A': {""}, 'C': {"Carbamidomethyl", "Dioxidation"}, 'S': {"", "Phospho"}, 'Y': {"", "Phospho", "Sulfo"}}
	scheme := must(schemeOf([]string{"Carbamidomethyl@C"}, []string{"Phospho@SY", "Sulfo@Y", "Dioxidation@C"}))
	scheme.ReplaceFixed = true
	testkit.Check(t, "200", func(t *rapid.T) {
		scheme.MaxVariable = rapid.IntRange(0, 5).Draw(t, "cap")
		seq := testkit.Letters(t, "ACSY", 1, 7)
		var want, got []string
		for number := 0; ; number++ {
			text, used, rest := ":", 0, number
			for _, residue := range []byte(seq) {
				choice := rest % len(choices[residue])
				rest /= len(choices[residue])
				text += choices[residue][choice] + ":"
				used += min(choice, 1)
			}
			if rest > 0 {
				break
			}
			if used <= scheme.MaxVariable {
				want = append(want, text)
			}
		}
		for form := range must(variantsOf(seq, "", scheme, standard)).All() {
			got = append(got, colons(form))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
