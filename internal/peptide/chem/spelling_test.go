package chem_test

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// spell reads a peptide with a catalogue of its own, since a catalogue remembers the rules that it has read.
// A rule that begins with "?" is variable.
func spell(text string, rules ...string) (*chem.Variants, error) {
	own := chem.NewCatalog()
	var scheme chem.Scheme
	for _, rule := range rules {
		name, variable := strings.CutPrefix(rule, "?")
		scheme.Rules = append(scheme.Rules, must(own.Rules(name, variable))...)
	}
	form, err := own.ParseLinked(text, "")
	if err != nil {
		return nil, err
	}
	return own.Variants(form, chem.Modif{}, scheme, standard)
}

// The masses were added up by hand from those of the residues and of Unimod.
func TestSpellingsHaveTheirMass(t *testing.T) {
	for _, tc := range []struct{ text, rules, mass, doubt string }{
		{text: "AGC[160.0]K", mass: "434.195"},
		{text: "AGM[147.0]K", mass: "421.200"},
		{text: "AGK[170.1]R", mass: "472.276"},
		{text: "AGK[170.1]R", rules: "?Trimethyl", mass: "472.312"},
		{text: "N[2457.877]VSVK", mass: "3003.194", doubt: "[+2343.83407]"},
		{text: "AGK[229.1629]", mass: "503.327"},
		{text: "AGM[16]K", mass: "421.200"},
		{text: "n[43]AGK", mass: "316.175"},
		{text: "n[43.0]AGK", mass: "316.175", doubt: "Carbamyl"},
		{text: "n[1]AAK", mass: "288.180"},
		{text: "n[1.008]AAKc[17.003]", mass: "288.180"},
		{text: "AGM[147]Kc[17]", mass: "421.200"},
		{text: "AGC[+57]K", mass: "434.173", doubt: "Carbamidomethyl"},
		{text: "AGC[+57]K", rules: "Carbamidomethyl@C", mass: "434.195"},
		{text: "AGM[+16.0]K", rules: "?Oxidation@M", mass: "421.200"},
		{text: "_(Acetyl (Protein N-term))AGSTDEK_", rules: "TMTpro@n-term,K", mass: "1052.531"},
		{text: "Q[Gln->pyro-Glu]AK", rules: "TMTpro", mass: "632.382"},
		{text: "AGK[8.0142]", rules: "TMT6plex@K", mass: "282.178", doubt: "takes the place of the fixed"},
		{text: "AGS+79.966TDEK", mass: "786.279"},
		{text: "K.+43.006-17.027AGK+16.A", mass: "316.143", doubt: "Oxidation"},
		{text: "[K].AGSTDEK.[G]", mass: "706.313"},
		{text: "AGM[Common Variable:Oxidation on M]K", mass: "421.200"},
		{text: "[Common Biological:Acetylation on X]AGK[UniProt:N6-methyllysine on K]", mass: "330.190"},
		{text: "AGC[+C2+H3+N+O]K", mass: "434.195"},
		{text: "AGK[-H2-O]", mass: "256.154"},
		{text: "AGM[UNIMOD:35(1.0)]K", mass: "421.200"},
		{text: "_AGSTDER(ar)_", rules: "?Arg10", mass: "744.328"},
		{text: "_AGK(gl)R_", rules: "?GG", mass: "544.308"},
		{text: "_Q(gl)AK_", mass: "328.175"},
		{text: "agk", mass: "274.164"},
		{text: "AGm[Oxidation]K", mass: "421.200"},
		{text: "Peptide", mass: "799.360"},
		{text: "AGK", rules: "TMT16plex@K", mass: "578.371"},
		{text: "AGK[TMT10plex]", mass: "503.327"},
		{text: "AGK[Lys8]R[Citrullination]", mass: "439.263"},
		{text: "(?DQ)NGK", mass: "560.255"},
		{text: "AGN[Formula:[13C2][12C-2]H2N]K", mass: "406.232"},
		{text: "<D>AGK", mass: "296.302"},
		{text: "<18O>AGK", mass: "282.181"},
		{text: "AGS[O-phospho-L-serine]TDEK", mass: "786.280"},
		{text: "AGM[RESID:AA0581]K", mass: "421.200"},
		{text: "Q[RESID:AA0031]AK", mass: "328.175"},
		{text: "AGC[MOD:01060]K", mass: "434.195"},
		{text: "AGK[M:+1.5]", mass: "275.664"},
		{text: "AGK[Glycan:HexNeuAc]", mass: "727.312"},
		{text: "C[X:Disulfide#XL1]GC[#XL1]", mass: "279.035"},
		{text: "AGK[X:DSS#XL1]//AGK[XLMOD:02001#XL1]", mass: "686.396"},
	} {
		v, err := spell(tc.text, strings.Fields(tc.rules)...)
		if err != nil {
			t.Error(err)
			continue
		}
		near(t, tc.text, must(v.Residues.Mass(first(v), chem.Monoisotopic)), tc.mass, 0.001)
		if doubts := strings.Join(v.Doubts(), "\n"); !strings.Contains(doubts, tc.doubt) || tc.doubt == "" && doubts != "" {
			t.Errorf("%s: the doubts are %q, want %q", tc.text, doubts, tc.doubt)
		}
	}
}

func TestAdductsCarryTheCharge(t *testing.T) {
	for text, mz := range map[string]string{
		"AGK/2": "138.08933", "AGK/2[+2H+]": "138.08933", "AGK/2[+2Na+]": "160.07127", "AGK/[Na:z+1^2]": "160.07127",
		"AGK/1[+2Na+,-H+]": "319.13527", "AGK/-2[2I-]": "263.98707", "AGK/-1[+e-]": "274.16465", "AGK/1[+NH4+]": "292.19793",
		"AGK/2[+Ca2+]": "157.06280", "AGK/2[Ca+2]": "157.06280", "AGK/2[Ca++]": "157.06280",
	} {
		form := must(catalog.ParseForm(text, ""))
		near(t, text, form.MZ(must(standard.Mass(form, chem.Monoisotopic)), form.Charge, chem.Monoisotopic), mz, 2e-5)
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"AGcCDK": "lower-case", "AGoxMDK": "lower-case", "aMGSDK": "lower-case", "LDEGcTER": "lower-case", "AGkk": "lower-case",
		"[K].pSLK.[A]": "lower-case", "_AGSTDER(ar)_": "Arg6 (+6.0201 Da) or Arg10", "_AGK(gl)R_": "ambiguous", "AGK[170]": "could be",
		"AGK+2": "unexpected", "AGK/": "followed by a charge", "AGK/1000": "at most 999", "AGK/2[+Na+]": "charge of 1, not 2",
		"AGK/1[Qq+]": "adduct", "AGK/2+AGR/2": "chimeric", "AN[GNO:G59626AS]K": "GNO", "AGK[X:DSS]": "one end",
		"AS[#g1]K": "no tag says", "S[Phospho#g1]T[Phospho#g1]": "twice", "K[X:DSS#XL1]K[X:DSG#XL1]": "is both",
		"A[RESID:AA0037]": "RESID", "<13C><14C>AK": "same atoms", "AK[TMT17plex]": "TMT16plex (+304.2071 Da)",
		strings.Repeat("A//", 100) + "A": "100 chains",
	} {
		if _, err := spell(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestOnlyParseLinkedGivesSeveralChains(t *testing.T) {
	const text = "AK[X:DSS#XL1]//GK[#XL1]"
	if _, err := catalog.ParseForm(text, ""); err == nil {
		t.Error("ParseForm took two chains for one peptide")
	}
	if bare, err := chem.BareSequence(text); err == nil {
		t.Errorf("BareSequence took two chains for %s", bare)
	}
}

func TestFragmentsNeedOneKnownChain(t *testing.T) {
	for _, text := range []string{"(?DQ)NGK", "C[X:Disulfide#XL1]GC[#XL1]", "AK//GK"} {
		if _, err := standard.Fragments(first(must(spell(text))), "b", chem.Monoisotopic); err == nil {
			t.Errorf("%s has fragments", text)
		}
	}
}

func TestTheStandardsOwnStrings(t *testing.T) {
	lines := func(name string) []string {
		return strings.Split(strings.TrimSpace(testkit.Read(t, testkit.Shared(t, "data/formats/proforma/"+name))), "\n")
	}
	for _, text := range lines("invalid.txt") {
		if written, _, err := read(text); err == nil {
			t.Errorf("%s is invalid, but was read as %s", text, written)
		}
	}
	leftOut := regexp.MustCompile(`chimeric|GNO vocabulary|cross-link with one end|what the cross-link #XL1 is|ProForma 2\.1`)
	accepted := 0
	for _, text := range lines("valid.txt") {
		written, mass, err := read(text)
		if err != nil {
			if !leftOut.MatchString(err.Error()) {
				t.Error(err)
			}
			continue
		}
		accepted++
		if again, sameMass, err := read(written); again != written || sameMass != mass || err != nil {
			t.Errorf("%s became %s, then %s (%v)", text, written, again, err)
		}
	}
	if accepted != 153 {
		t.Errorf("%d strings were read, want 153", accepted)
	}
}

func TestAVariableModificationReplacesAFixedOne(t *testing.T) {
	scheme := must(schemeOf([]string{"TMTpro"}, []string{"Acetyl@protein-n-term,K", "TMT16plex@K"}))
	if hidden := scheme.Hidden(); len(hidden) != 2 {
		t.Errorf("the hidden rules are %v, want the two of Acetyl", hidden)
	}
	scheme.ReplaceFixed = true
	v := must(variantsOf("AKK[TMTpro]", "", scheme, standard))
	var got []string
	for form := range v.All() {
		got = append(got, colons(form))
	}
	const want = "TMTpro::TMTpro:TMTpro: Acetyl::TMTpro:TMTpro: TMTpro::Acetyl:TMTpro: Acetyl::Acetyl:TMTpro:"
	if strings.Join(got, " ") != want || must(v.Count()) != 4 || scheme.Hidden() != nil {
		t.Errorf("got %s and a count of %d, want %s", got, must(v.Count()), want)
	}
}

// Random bytes seldom make a peptide, so this joins whole pieces of the grammar.
func TestWhateverIsReadIsWrittenBack(t *testing.T) {
	pieces := strings.Fields(`A K S C K S ( ) (? [+1.5] [Acetyl] (ox) [Phospho#g1] [#g1] [X:DSS#XL1] [#XL1] [INFO:x] {Hex} <D> <[Methyl]@K>
		? ^2 - . // /2 /1[+Na+] +15.99 -17.03 n[1] c[17] [160.0] pS (>x) _ k`)
	testkit.Check(t, "3000", func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 7).Draw(t, "pieces"), "")
		written, mass, err := read(text)
		if err != nil {
			return
		}
		if again, sameMass, err := read(written); again != written || sameMass != mass || err != nil {
			t.Fatalf("%q became %q, then %q (%v)", text, written, again, err)
		}
	})
}
