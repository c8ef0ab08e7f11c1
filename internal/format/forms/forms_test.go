package forms

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// open reads a table in which "~" stands for a tab.
func open(text string) (*engine.Rows, error) {
	s, err := table.Open(strings.NewReader(strings.ReplaceAll(text, "~", "\t")+"\n"), "t")
	if err != nil {
		return nil, err
	}
	_, header := dialect.Recognise(s, dialect.Identifications)
	rows, err := engine.Select(s, dialect.PeptideTable(header), header)
	if err != nil {
		s.Close()
	}
	return rows, err
}

// asWritten gives each row's form and mass, and then the warnings or the error.
func asWritten(text string, o Options) string {
	rows, err := open(text)
	if err != nil {
		return err.Error()
	}
	defer rows.Close()
	reader := NewAsWritten(rows, o)
	var parts []string
	for rows.Next() {
		form, err := reader.Read()
		if err != nil {
			return err.Error()
		}
		parts = append(parts, fmt.Sprintf("%s %.3f", reader.residues.ProForma(form), reader.weigh(form)-chem.ProtonDa))
	}
	outcome, err := reader.Finish()
	if err != nil {
		return err.Error()
	}
	return strings.Join(append(parts, outcome.Warnings...), "; ")
}

func identities(text string, o Options) (all []*Identity, err error) {
	rows, err := open(text)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	namer := NewNamer(rows, o)
	for rows.Next() {
		all = append(all, namer.Read())
	}
	return all, rows.Err()
}

func withFixedMod(t *testing.T, rule string) Options {
	catalog := chem.NewCatalog()
	rules, err := catalog.Rules(rule, false)
	if err != nil {
		t.Fatal(err)
	}
	return Options{Catalog: catalog, Rules: rules}
}

const (
	alphaDIA     = "sequence~mods~mod_sites~mz_library~charge\n"
	alphaPept    = "sequence_naked~sequence\n"
	comet        = "plain_peptide~modified_peptide~modifications~calc_neutral_mass\n"
	diaNN        = "Stripped.Sequence~Modified.Sequence~Precursor.Charge~Channel~Precursor.Mz\n"
	discoverer   = "Annotated Sequence~Modifications~Theo. MH+ [Da]\n"
	evidence     = "Raw file~Modified sequence~Modifications~Mass~Charge~MS/MS m/z~Labeling state\n"
	fragPipeIons = "Peptide Sequence~Assigned Modifications~M/Z~Charge\n"
	metaMorpheus = "Base Sequence~Full Sequence~Peptide Monoisotopic Mass\n"
	msgf         = "#SpecFile~Peptide~Precursor~Charge~IsotopeError~SpecEValue\n"
	mzTab        = "MTD~mzTab-version~1.0.0\nPSH~sequence~modifications\nPSM~"
	percolator   = "PSMId~peptide~proteinIds\n"
	skyline      = "Peptide Modified Sequence~Isotope Label Type~Precursor Mz~Precursor Charge\n"
	tide         = "sequence~modifications~peptide mass~flanking aa\n"
)

// ACMK weighs 451.1923; acetyl adds 42.0106, carbamidomethyl 57.0215 and oxidation 15.9949.
func TestEveryEngineGivesOneName(t *testing.T) {
	for _, text := range []string{
		alphaDIA + "ACMK~Oxidation@M;Acetyl@Protein_N-term;Carbamidomethyl@C~3;0;2~284.1169~2",
		alphaDIA + "ACMK~Oxidation@M;Acetyl@Any N-term;Carbamidomethyl@C~~~",
		alphaPept + "ACMK~aAcCoxMK",
		comet + "ACMK~K.n[42.0106]ACM[15.9949]K.A~1_V_42.010565_N,2_S_57.021464,3_V_15.994900~566.2193",
		comet + "ACMK~K.n[42.0106]ACM[15.9949]K.A~-~566.2193",
		discoverer + "[KR].acmK.[-]~N-Term(Prot)(Acetyl); C2(Carbamidomethyl); M3(Oxidation)~567.2265",
		discoverer + "[K].ACMK.[A]~1xAcetyl [N-Term]; 1xCarbamidomethyl [C2(100)]; 1xOxidation [M]~",
		"Sequence~Modifications~Mass~Mass Fractional Part~Charges\nACMK~Acetyl (Protein N-term),Oxidation (M)~566.2193~0.2~2;3",
		fragPipeIons + "ACMK~N-term(42.0106),2C(57.0215),3M(15.9949)~284.1169~2",
		metaMorpheus + "ACMK~[UniProt:N-acetylalanine on A]AC[Common Fixed:Carbamidomethyl on C]" +
			"M[Common Variable:Oxidation on M]K~566.2193",
		msgf + "a~_.+42.011AC+57.021M+15.995K.A~284.6186~2~1~0",
		msgf + "a~K.+42.011ACM+15.995K.A~284.1169~2~0~0",
		mzTab + `ACMK~"0-UNIMOD:1,2-UNIMOD:4,3[MS,MS:1001876, modification probability, 0.8]-UNIMOD:35"`,
		mzTab + "ACMK~0-Acetyl (N-term):UNIMOD:1; 2-Carbamidomethyl (C):UNIMOD:4; 3-Oxidation (M):UNIMOD:35",
		"peptide.seq~peptide.matchType~peptide.modification\nACMK~VarMod~Acetyl+N-TERM(1);Carbamidomethyl+C(2);Oxidation+M(3)",
		percolator + "1~K.n[42.01]AC[57.02]M[15.99]K.A~P1~P2",
		skyline + "A[+42]C[+57]M[+16]K~light~~",
		tide + "ACM[15.99]K~1_V_42.01_n,2_S_57.02,3_V_15.99,4_S_0.00~566.2193~KA",
	} {
		all, err := identities(text, Options{})
		if err != nil {
			t.Errorf("%s\n%v", text, err)
			continue
		}
		got := fmt.Sprintf("%s %s %.3f", all[0].Sequence, all[0].ProForma, all[0].MassMH)
		if got != "ACMK [Acetyl]-AC[Carbamidomethyl]M[Oxidation]K 567.227" || all[0].found != 0 {
			t.Errorf("%s\ngot %s, with the findings %b", text, got, all[0].found)
		}
	}
}

// AGK weighs 274.1641 and AKR 373.2438; Lys8 adds 8.0142, Arg10 10.0083, and TMT 229.1629.
func TestMassesShowLabels(t *testing.T) {
	const lys8, arg10 = "[Label:13C(6)15N(2)]", "[Label:13C(6)15N(4)]"
	const tmtAGK = "[TMT6plex]-AGK[TMT6plex] 732.490"
	for _, c := range []struct{ text, want string }{
		{diaNN + "AKR~AK(SILAC)R(SILAC)~1~L~374.2510", "AKR 373.244"},
		{diaNN + "AKR~AK(SILAC)R(SILAC)~1~H~392.2735", "AK" + lys8 + "R" + arg10 + " 391.266"},
		{diaNN + "AGK~AGK(SILAC-K-L)~1~~", "AGK 274.164"},
		{discoverer + "[K].aGk.[A]~N-Term(TMT6plex); K3(Label)~741.5114", "[TMT6plex]-AGK" + lys8 + "[TMT6plex] 740.504"},
		{skyline + "AGK~heavy~283.1856~1", "AGK" + lys8 + " 282.178"},

		// MaxQuant's masses lack the labels, and its codes are explained by the column of names.
		{evidence + "a~_AGK(ly)_~Lys8+TMT6~511.3412~1~741.5114~", "[TMT6plex]-AGK" + lys8 + "[TMT6plex] 740.504"},
		{
			evidence + "a~_AGK_~~274.1641~1~275.1714~0\na~_AGK_~~274.1641~1~283.1856~1\na~_AKR_~~373.2438~1~393.2769~1",
			"AGK 274.164; AGK" + lys8 + " 282.178; AK" + lys8 + "R" + arg10 + " 391.266",
		},
		// The rows without an m/z, or with that of another ion, follow the others.
		{
			evidence + "a~_AGK_~~274.1641~1~~\na~_AGK_~~274.1641~1~733.4973~\na~_AGK_~~274.1641~1~734.5006~\na~_AGK_~~274.1641~1~733.1~",
			strings.Repeat(tmtAGK+"; ", 3) + tmtAGK,
		},
	} {
		if got := asWritten(c.text, Options{}); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestTheUsersLabelStandsUnlessTheIonsContradictIt(t *testing.T) {
	for selected, want := range map[string]string{"": "[TMT6plex]-AGK[TMT6plex] 733.497", "275.1714": " 275.171"} {
		all, err := identities(evidence+"a~_AGK_~~274.1641~1~"+selected+"~", withFixedMod(t, "TMT6plex"))
		got := fmt.Sprintf("%s %.3f", all[0].ProForma, all[0].MassMH)
		if got != want || err != nil || all[0].found.has(lacksFixed) == (selected == "") {
			t.Errorf("%q: got %s, %v, with the findings %b", selected, got, err, all[0].found)
		}
	}
}

func TestTheUsersChemistryExplainsMasses(t *testing.T) {
	if got := asWritten(fragPipeIons+"AGK~~375.1714~1", withFixedMod(t, "+100@K")); got != "AGK[+100] 374.164" {
		t.Errorf("with a fixed modification: got %s", got)
	}
	// The label is the caller's to add, whether or not the search had it.
	labelled := Options{Chemistry: chem.Chemistry{Labels: []string{"15N"}}}
	if got := asWritten(fragPipeIons+"AGK~~279.1595~1\nAGK~~275.1714~1", labelled); got != "AGK 274.164; AGK 274.164" {
		t.Errorf("with 15N: got %s", got)
	}
}

func TestNothingIsLostInSilence(t *testing.T) {
	const good = "\nAGK~~275.1714~1"
	for text, want := range map[string]string{
		fragPipeIons + "AGK~~375.1714~1" + good:            "274.164; t: rows that disagree with their own mass: 1, first on line 2",
		fragPipeIons + "AGK~~375.1714~1":                   "t (FragPipe ions or peptides): 1 of 1 rows disagree",
		msgf + "a~K.AGK.A~375.17~1~0~0":                    "1 of 1 rows disagree",
		"sequence~mass\nAGK~374.1641":                      "AGK 274.164; t: rows that disagree with their own mass: 1",
		metaMorpheus + "AGK~AGK[Lab:Odd on K]~374.1641":    "AGK[+100.0000] 374.164; t: rows that have a modification that is unknown",
		metaMorpheus + "AIK~AIK|ALK~330.2267":              "AIK 330.227; t: rows that name several peptides",
		metaMorpheus + "AGK~AGK[Lab:Odd on K]~":            `unknown modification "Odd"`,
		diaNN + "AGK~AGK(SILAC)~1~H~":                      `unknown modification "SILAC"`,
		skyline + "AGK~heavy~~":                            "AGK 274.164; t: rows that are of a heavy channel",
		percolator + "1~K.ACK.A~P1":                        "t: rows that have an unmodified C",
		discoverer + "[K].AcK.[A]~~":                       "the lower-case residue 2 is modified, but no column says how",
		alphaPept + "AGK~AGzzK":                            `unknown modification "mark zz"`,
		alphaDIA + "AMK~Oxidation@M~2;3~~":                 "there are 1 modifications, but 2 sites",
		alphaDIA + "AMK~Oxidation@M~4~~":                   `"4" is not a site in a peptide of 3 residues`,
		discoverer + "AMK~2000xOxidation [M]~":             "over 1000 modifications",
		discoverer + "AMK~M99999999999(Oxidation)~":        "lies beyond the end",
		"sequence~modifications\nAMK~2|Oxidation":          `"2|Oxidation" is not a modification such as`,
		"sequence~modifications\nAM[+16]CK~3C(57.02)":      "t: rows that list modifications that were not used",
		"sequence~var_mods\nAMK~M2":                        "taken as they are spelt, without the column var_mods",
		"sequence~modifications~mass\nAGK~Oxidaton~290.16": "did you mean Oxidation",
	} {
		if got := asWritten(text, Options{}); !strings.Contains(got, want) {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestDigitsCount(t *testing.T) {
	for text, want := range map[string]string{
		// The written digits stay while they are enough, and a mass of few digits contradicts little.
		tide + "AGK~1_S_229.16_n~503.3270~KA":                          "[+229.16]-AGK 503.324",
		"Peptide~Mass~ALC (%)\nC(+58.01)C(+58.01)C(+58.01)~501.0546~9": "C[Carboxymethyl]C[Carboxymethyl]C[Carboxymethyl] 501.055",
		fragPipeIons + "AGK~~138.1~2":                                  "AGK 274.164",
		// A place is given only where it is certain.
		discoverer + "AMMK~1xOxidation [M]~":         "[Oxidation]?AMMK 495.219",
		discoverer + "ASTK~2xPhospho [S2(99); S/T]~": "AS[Phospho]T[Phospho]K 565.155",
		alphaDIA + "AGK~Amidated@Any_C-term~-1~~":    "AGK-[Amidated] 273.180",
		alphaPept + "QCK~pgQcCamK_decoy":             "[Gln->pyro-Glu]-QC[Carbamidomethyl]K-[Amidated] 416.184",
	} {
		if got := asWritten(text, Options{}); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestResidues(t *testing.T) {
	for text, want := range map[string]string{
		discoverer + "[K].aGcK.[A]~~":        "AGCK false",
		"sequence~sequence_naked\nAGcCK~":    "AGCK false",
		metaMorpheus + "AIK|ALK~~":           "AIK false",
		msgf + "a~_.+42.011AM+15.995K._~~~~": "AMK false",
		"peptide\nn[43]AM(ox)K":              "AMK false",
		"peptide\nAGcK":                      "AGCK true",
	} {
		rows, err := open(text)
		if err != nil || !rows.Next() {
			t.Fatal(text, err)
		}
		residues, guessed := AppendResidues(nil, rows)
		if got := fmt.Sprint(string(residues), " ", guessed); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
		rows.Close()
	}
}

// Any form, written in each kind of list, weighs what its residues and modifications add up to.
func TestListsAgreeWithASum(t *testing.T) {
	names := []string{"Oxidation", "Phospho", "Carbamidomethyl", "TMTpro", "Label:13C(6)15N(2)", "Cation:Fe[II]"}
	residues := chem.Chemistry{}.Residues()
	testkit.Check(t, "60", func(t *rapid.T) {
		seq := testkit.Letters(t, "ACDEGKMST", 1, 12)
		want := weighWith(residues, &chem.Form{Seq: []byte(seq)})
		items := map[string][]string{}
		for i := range len(seq) {
			if rapid.Bool().Draw(t, "modified") {
				m := builtInMod(rapid.SampledFrom(names).Draw(t, "name"))
				want += m.Mono.Daltons()
				items["pd"] = append(items["pd"], fmt.Sprintf("%c%d(%s)", seq[i], i+1, m.Name))
				items["groups"] = append(items["groups"], fmt.Sprintf("1x%s [%c%d]", m.Name, seq[i], i+1))
				items["fragpipe"] = append(items["fragpipe"], fmt.Sprintf("%d%c(%.5f)", i+1, seq[i], m.Mono.Daltons()))
				items["tide"] = append(items["tide"], fmt.Sprintf("%d_V_%.5f", i+1, m.Mono.Daltons()))
				items["mztab"] = append(items["mztab"], fmt.Sprintf("%d-UNIMOD:%d", i+1, m.Accession))
				items["maxquant"] = append(items["maxquant"], fmt.Sprintf("%s (%c)", m.Name, seq[i]))
			}
		}
		for kind, list := range items {
			all, err := identities("sequence~modifications\n"+seq+"~"+strings.Join(list, "; "), Options{})
			if err != nil || math.Abs(all[0].MassMH-want) > 1e-3 || all[0].found&^(1<<hasUncountedMass) != 0 {
				t.Fatalf("%s: %s %q: got %+v, %v, not %f", kind, seq, list, all[0], err, want)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	headers := []string{
		alphaDIA, alphaPept, comet, diaNN, discoverer, evidence, fragPipeIons, metaMorpheus, msgf, mzTab, percolator, skyline, tide,
	}
	for i, row := range []string{
		"ACMK~Oxidation@M;Carbamidomethyl@C~3;2~284.1~2", "ACMK~aAcCoxMK", "ACMK~K.n[42.01]ACMK.A~1_V_42.01_N~493.2",
		"AK~AK(SILAC)~1~H~226.17", "[K].aGk.[A]~N-Term(TMT6plex); K3(Label); 2xPhospho [S2(9); S/T]~741.5",
		"a~_AGK(ly)_~Lys8+TMT6~511.3412~1~741.5114~1", "AGK~42.01, 3K(8.0142)~325.2~1", "AK~[A:B on A]AK|AR~300",
		"a~K.+42.011AGK.A~317.18~1~0~0", "AMK~2|3-CHEMMOD:+15.99", "1~K.AM[15.99]K.A~P1~P2",
		"AC[+57]K~heavy~386.2~1", "AK~1_S_229.16_n~446.3~KA",
	} {
		f.Add(uint8(i), row)
	}
	f.Fuzz(func(t *testing.T, kind uint8, rows string) {
		text := headers[int(kind)%len(headers)] + rows
		asWritten(text, Options{}) // it must only not panic
		all, err := identities(text, Options{})
		for _, id := range all {
			if err == nil && id.Sequence == "" {
				t.Errorf("a row has no peptide, and no error: %+v", id)
			}
		}
	})
}

// FuzzCells spares the search for a header, which takes most of FuzzRead's time.
func FuzzCells(f *testing.F) {
	var namers []*Namer
	for _, header := range []string{alphaDIA, alphaPept, discoverer, evidence, metaMorpheus, tide, "sequence\n"} {
		rows, err := open(header)
		if err != nil {
			f.Fatal(err)
		}
		f.Cleanup(rows.Close)
		namers = append(namers, NewNamer(rows, Options{}))
	}
	f.Add(uint8(0), "ACMK", "Oxidation@M;Carbamidomethyl@C", "3;-1", 0.0)
	f.Add(uint8(1), "aAcCoxMamK", "", "", 0.0)
	f.Add(uint8(2), "[K].aGk.[A]", "N-Term(TMT6plex); K3(Label); 2xPhospho [S2(9); S/T]", "", 741.5)
	f.Add(uint8(3), "_AGK(ly)R(ar)_", "2 Lys8+TMT6,Oxidation (M)", "", 512.3)
	f.Add(uint8(4), "[A:B on A]AK|AR", "2|3-CHEMMOD:+15.99", "", 300.0)
	f.Add(uint8(5), "K.A[15.99]K.A", "1_S_229.16_n", "", 446.3)
	f.Fuzz(func(t *testing.T, kind uint8, spelling, list, slots string, massMH float64) {
		none := engine.Mass{MH: math.NaN()}
		c := cells{spelling: spelling, list: list, names: list, slots: slots, calculated: none, observed: none}
		if massMH > 0 {
			c.calculated.MH = massMH
		}
		if id, err := namers[int(kind)%len(namers)].identify(c); err == nil && id.Sequence == "" {
			t.Errorf("there is no peptide, and no error: %+v", id)
		}
	})
}
