package enzyme

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func find(tb testing.TB, name string) Enzyme {
	tb.Helper()
	entry, err := NewRegistry(nil).Find(name)
	if err != nil {
		tb.Fatal(err)
	}
	return entry.Enzyme
}

func randomProtein(n int, alphabet string) string {
	random, seq := rand.New(rand.NewPCG(1, 2)), make([]byte, n)
	for i := range seq {
		seq[i] = alphabet[random.IntN(len(alphabet))]
	}
	return string(seq)
}

const allLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

// checkBonds wants a cut wherever the text up to the bond, then "_" and one more residue, matches.
func checkBonds(t *testing.T, name, expression string) {
	t.Helper()
	seq, cuts := randomProtein(20000, allLetters), regexp.MustCompile("(?:"+expression+")$")
	var want []int32
	for i := 1; i < len(seq); i++ {
		if cuts.MatchString(seq[max(0, i-2):i] + "_" + seq[i:i+1]) {
			want = append(want, int32(i))
		}
	}
	if got := sitesOf(t, find(t, name), seq); !slices.Equal(got, want) {
		t.Errorf("%s: %d sites, want %d", name, len(got), len(want))
	}
}

func TestSimpleRules(t *testing.T) {
	for name, expression := range map[string]string{
		"trypsin": "[KR]_[^P]", "lys-c": "K_[^P]", "arg-c": "R_[^P]", "chymotrypsin": "[FYWL]_[^P]",
		"trypchymo": "[FYWLKR]_[^P]", "v8-e": "[EZ]_[^P]", "glu-c": "[EZ]_[^P]", "v8-de": "[DEBZ]_[^P]",
		"leukocyte-elastase": "[ALIV]_[^P]", "trypsin/p": "[KR]_.", "lys-c/p": "K_.", "arg-c/p": "R_.",
		"cnbr": "M_.", "pepsina": "[FL]_.", "pepsin": "[FL]_.", "2-iodobenzoate": "W_.", "asp-n": "_[DB]",
		"asp-n-ambic": "_[DE]", "lys-n": "_K", "lysarginase": "_[KR]", "formic-acid": "D_.|_D",
		"proline-endopeptidase": "[HKR]P_[^P]", "no-cleavage": "never",
		"psi-ms:glutamyl endopeptidase": "[^E]E_.", "staphylococcal protease": "[^E]E_.", "glutamyl endopeptidase": "E_.",
		"psi-ms:clostripain": "R_[^P]", "clostripain": "R_.", "tryp-n": "_[KR]", "Trypsin/K": "K_[^P]",
		"orgmassspecr:trypsin": "[KR]_[^P]", "orgmassspecr:trypsin.strict": "[KR]_.", "orgmassspecr:pepsin": "[FLWYAEQ]_.",
	} {
		checkBonds(t, name, expression)
	}
}

func TestInSilicoSpectroReference(t *testing.T) {
	corrected := map[string]string{"DoNotCleave": "never", "Trypsin/P": "[KR]_."}
	plain := strings.NewReplacer("(?<=", "", ")(?=", "_", ")", "")
	for _, row := range testkit.Table(t, testkit.Shared(t, "reference/insilicospectro/enzymes.tsv")) {
		expression, ok := corrected[row["name"]]
		if !ok {
			expression = plain.Replace(row["bond_pattern"])
		}
		checkBonds(t, "insilicospectro:"+row["name"], expression)
	}
}

func TestExPASyReference(t *testing.T) {
	sequences := map[string]string{}
	for _, record := range strings.Split(testkit.Read(t, testkit.Shared(t, "reference/expasy/input.fasta")), ">")[1:] {
		header, seq, _ := strings.Cut(record, "\n")
		sequences[strings.Fields(header)[0]] = strings.ReplaceAll(seq, "\n", "")
	}
	enzymes := map[string]bool{}
	for _, row := range testkit.Table(t, testkit.Shared(t, "reference/expasy/sites.tsv.gz")) {
		want := row["cleaver"]
		if row["enzyme"] == "thermolysin" {
			want = row["pyteomics"]
		}
		sites := sitesOf(t, find(t, "expasy:"+row["enzyme"]), sequences[row["sequence"]])
		if got := strings.ReplaceAll(strings.Trim(fmt.Sprint(sites), "[]"), " ", ","); got != want {
			t.Errorf("%s on %s: got %s, want %s", row["enzyme"], row["sequence"], got, want)
		}
		enzymes[row["enzyme"]] = true
	}
	if len(enzymes) != len(expasy()) {
		t.Errorf("the reference has %d enzymes, the catalogue %d", len(enzymes), len(expasy()))
	}
}

// The built-in rules and the same rules typed in RPG's grammar must cover the same bonds.
func TestRPGReference(t *testing.T) {
	for _, row := range testkit.Table(t, testkit.Shared(t, "reference/rpg/enzymes.tsv")) {
		builtIn := find(t, "rpg:"+row["id"])
		ours, _ := builtIn.patterns()
		typed, _ := define(t, list(row["rules"]), list(row["exceptions"])).patterns()
		for _, pair := range [][2]union{{ours, typed}, {typed, ours}} {
			rest := pair[0]
			for _, p := range pair[1] {
				rest = rest.without(p)
			}
			if len(rest) > 0 || len(pair[0]) == 0 || builtIn.Name != "rpg:"+row["name"] {
				t.Errorf("%s differs from %s", builtIn.Name, row["name"])
			}
		}
	}
}

func TestFind(t *testing.T) {
	registry := NewRegistry([]Enzyme{{Name: "Thrombin"}})
	for typed, want := range map[string]string{
		"Trypsin": "trypsin", "LYS_C": "lys-c", "lysc/P": "lys-c/p", "Glu C": "v8-e", "psi-ms:trypsin": "trypsin",
		"rpg:42": "rpg:Trypsin", "RPG:trypsin": "rpg:Trypsin", "insilicospectro:lys-c": "insilicospectro:Lys C",
		"thrombin": "user:Thrombin", "thermolysin": "expasy:thermolysin", "papain": "rpg:Papain",
		"trypsin.strict": "orgmassspecr:trypsin.strict", "donotcleave": "insilicospectro:DoNotCleave",
		"tripsin": "did you mean trypsin or", "rpg:papayn": "did you mean rpg:Papain?", "chymo": "chymotrypsin",
		"rpg:46": "unknown enzyme", "exapsy:trypsin": "the catalogues are", "zzz": "enzymes list",
	} {
		entry, err := registry.Find(typed)
		if err == nil && entry.Name != want || err != nil && !strings.Contains(strings.Replace(err.Error(), typed+`"`, "", 1), want) {
			t.Errorf("%q: got %q, %v; want %s", typed, entry.Name, err, want)
		}
	}
}

func TestEveryExampleIsCut(t *testing.T) {
	for _, entry := range NewRegistry(nil) {
		if len(entry.Rules) > 0 && len(sitesOf(t, entry.Enzyme, entry.Example())) == 0 {
			t.Errorf("%s does not cut its example, %s", entry.Name, entry.Example())
		}
	}
}

func TestDescribe(t *testing.T) {
	for name, want := range map[string]string{
		"trypsin":            "after K or R, not if P1' is P",
		"formic-acid":        "before D; after D",
		"expasy:thermolysin": "before A/F/I/L/M/V if P1 is not D or E and P2' exists and is not P",
		"rpg:41":             "after Q if P6 is E and P3 is Y and P1' is G or S",
		"rpg:37":             "after E, not if P2 is E",
	} {
		if got := strings.Join(find(t, name).Describe(), "; "); got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

// Every built-in enzyme must keep to the one-word matcher, which is what makes context free.
func TestBuiltInsFitOneWord(t *testing.T) {
	for _, entry := range NewRegistry(nil) {
		if m, err := entry.Compile(); err != nil || len(m.words) > 1 {
			t.Errorf("%s: %v", entry.Name, err)
		}
	}
}

func BenchmarkSites(b *testing.B) {
	seq := []byte(randomProtein(500, standardResidues))
	for _, name := range []string{"trypsin", "expasy:trypsin", "rpg:Thrombin", "rpg:Pepsin-pH>=2", "rpg:Tobacco-Etch-Virus"} {
		b.Run(name, func(b *testing.B) {
			m, _ := find(b, name).Compile()
			b.SetBytes(int64(len(seq)))
			b.ReportAllocs()
			var sites []int32
			for b.Loop() {
				sites = m.AppendSites(sites[:0], seq)
			}
		})
	}
}

func TestALastResortGivesWayToAUsersEnzyme(t *testing.T) {
	if err := checkName("tryp-n"); err != nil {
		t.Fatal(err)
	}
	registry := NewRegistry([]Enzyme{fromNotation("Tryp-N", "|K")})
	for name, want := range map[string]string{
		"tryp-n": "user:Tryp-N", "psi-ms:tryp-n": "lysarginase", "staphylococcal protease": "psi-ms:glutamyl-endopeptidase",
	} {
		if entry, err := registry.Find(name); err != nil || entry.Name != want {
			t.Errorf("%s: got %s (%v), want %s", name, entry.Name, err, want)
		}
	}
}
