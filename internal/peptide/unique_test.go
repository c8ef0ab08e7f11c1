package peptide

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func specific(cutter Cutter, missed int) DigestSettings {
	return DigestSettings{Proteases: []Protease{{Cutter: cutter, Missed: missed}}, Missed: missed, Specificity: Full}
}

// spellings returns the distinct peptides of each protein.
func spellings(settings DigestSettings, proteins []string) (each [][]string) {
	d := NewDigester(settings, NewMasses(Monoisotopic))
	for _, seq := range proteins {
		var peptides []string
		spans, _ := collect(d, Protein{Seq: []byte(seq)}, 0, len(seq))
		for _, s := range spans {
			peptides = append(peptides, seq[s.Start:s.End])
		}
		each = append(each, slices.Compact(slices.Sorted(slices.Values(peptides))))
	}
	return each
}

func checkUnique(settings DigestSettings, ilEqual bool, proteins, peptides []string) *UniqueChecker {
	checker := NewUniqueChecker(settings, ilEqual, peptides)
	for _, seq := range proteins {
		checker.Add([]byte(seq))
	}
	return checker
}

func TestUniqueCheckerAgreesWithSearchingEveryProtein(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		settings, ilEqual := specific(motif{"K", ""}, rapid.IntRange(0, 2).Draw(t, "missed")), rapid.Bool().Draw(t, "I = L")
		proteins := rapid.SliceOfN(rapid.StringMatching(`[KILA*]{1,15}`), 1, 5).Draw(t, "proteins")
		each := spellings(settings, proteins)
		all := append(slices.Concat(each...), "WK")
		checker := checkUnique(settings, ilEqual, proteins, all)
		for _, peptide := range all {
			same := func(other string) bool {
				return other == peptide || ilEqual && strings.ReplaceAll(other, "I", "L") == strings.ReplaceAll(peptide, "I", "L")
			}
			holders := slices.DeleteFunc(slices.Clone(each), func(own []string) bool { return !slices.ContainsFunc(own, same) })
			if checker.Unique(peptide) != (len(holders) == 1) {
				t.Fatalf("%s is in %d proteins", peptide, len(holders))
			}
		}
	})
}

func TestUniqueCheckerAgreesWithSynapter(t *testing.T) {
	trypsin, _ := enzyme.NewRegistry(nil).Find("expasy:trypsin")
	matcher, _ := trypsin.Compile()
	for set, database := range map[string]string{"tiny": "database.fasta.gz", "full": "EcoliK12_enolase_UPSsimga_NB.fasta.gz"} {
		var proteins []string
		for _, record := range strings.Split("\n"+testkit.Read(t, testkit.Shared(t, "data/plgs/"+set+"/"+database)), "\n>")[1:] {
			_, seq, _ := strings.Cut(record, "\n")
			proteins = append(proteins, strings.ReplaceAll(seq, "\n", ""))
		}
		for _, row := range testkit.Table(t, testkit.Shared(t, "reference/synapter/"+set+"/unique_db_peptides.tsv")) {
			missed, _ := strconv.Atoi(row["missed"])
			settings, ilEqual := specific(matcher, missed), row["IisL"] == "TRUE"
			each := spellings(settings, proteins)
			all := slices.Concat(each...)
			checker, unique := checkUnique(settings, ilEqual, proteins, all), 0
			for _, own := range each {
				spelt := map[string]int{}
				for _, peptide := range own {
					spelt[string(checker.folder.Fold([]byte(peptide), ilEqual))]++
				}
				for peptide, ways := range spelt {
					if checker.Unique(peptide) && ways == 1 { // synapter drops what one protein spells both ways
						unique++
					}
				}
			}
			if strconv.Itoa(unique) != row["unique_peptides"] || strconv.Itoa(len(all)) != row["all_peptides"] {
				t.Errorf("%s: %d unique of %d, want %v", set, unique, len(all), row)
			}
		}
	}
}

func TestRepeatFinder(t *testing.T) {
	finder := NewRepeatFinder()
	for _, tc := range []struct {
		name, seq string
		want      Repeat
	}{{"a", "MAAK", NewName}, {"b", "MAAK", NewName}, {"a", "GGR", SameName}, {"a", "MAAK*", SameProtein}, {"a", "GGR", SameProtein}} {
		if got := finder.Add(finder.Hash([]byte(tc.name), []byte(tc.seq))); got != tc.want {
			t.Errorf("%+v: got %d", tc, got)
		}
	}
}
