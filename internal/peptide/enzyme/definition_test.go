package enzyme

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

type fataler interface{ Fatal(...any) }

func sitesOf(t fataler, e Enzyme, seq string) []int32 {
	m, err := e.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return m.AppendSites(nil, []byte(seq))
}

func marked(t fataler, e Enzyme, seq string) string {
	for _, site := range slices.Backward(sitesOf(t, e, seq)) {
		seq = seq[:site] + "|" + seq[site:]
	}
	return seq
}

func define(t fataler, rules, exceptions []string) Enzyme {
	e, err := Definition{"test", rules, exceptions}.Enzyme()
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func list(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return c == ';' })
}

func TestRules(t *testing.T) {
	for _, tc := range []struct{ rules, exceptions, want string }{
		{"(K,)", "", "K|AK|AK"},
		{"(,a OR b)", "", "AG|A|B"},
		{"(,A,)", "", "G|A|G"},
		{"(C)()(B)(,A)(D)", "", "CWB|ADBAD"},
		{"()(K,)()()", "", "K|A"},
		{"(,A)(D);(C)()(B)(,A)(D)", "", "F|ADCWB|ADFBAD"},
		{"(,A)", "(,A)(P);(G)(T)()(,A)()(F)", "GTBAMFGTB|AMEGAP"},
		{"(A,)", "(B,)(C)", "A|BCA|C"},
		{"(F,);(,L)", "(F)(,L)", "F|L"},
		// RPG's own compiler gets these wrong.
		{"(K,)(A)(G)", "", "KCGK|AG"},
		{"(K or R,);(M)(R,)(P)", "(K or R,)(P);(R)(R,)(H)", "AR|RPMR|P"},
		{"(D,)", "(D,)(G);(X)(D,)(G)", "ADGD|A"},
		{"(A)(K,)", "(K,)(P)", "GKAK|A"},
		{"(G)(K,)(A);(S)(K,)", "", "SK|A"},
	} {
		e := define(t, list(tc.rules), list(tc.exceptions))
		if got := marked(t, e, strings.ReplaceAll(tc.want, "|", "")); got != tc.want {
			t.Errorf("%s except %s: got %s, want %s", tc.rules, tc.exceptions, got, tc.want)
		}
	}
}

func TestBadRulesArePointedAt(t *testing.T) {
	for _, tc := range []struct{ rule, pointer, reason string }{
		{"", "^", `expected "("`},
		{"K,", "^", `expected "("`},
		{"(K)", "  ^", "no comma"},
		{"(KR,)", "  ^", "one residue"},
		{"(K,", "   ^", `expected ")"`},
		{"(K,))", "    ^", `expected "("`},
		{"((K,))", " ^", "expected a letter"},
		{"(K, or R,)", "   ^", "after the comma"},
		{"(,A or ,B)", "       ^", `after "or"`},
		{"(K  or R,)", "  ^", "space"},
		{"(K,) (P)", "    ^", `expected "("`},
		{"(A,)(B,)", "    ^", "second group"},
		{"(K)(,)(A)", "   ^", "write (K,)(A)"},
		{"(K,,)", "   ^", "after the comma"},
		{"(*,)", " ^", "expected a letter"},
		{"(é,)", " ^", "expected a letter"},
		{"(A)" + strings.Repeat("()", reach-1) + "(K,)", "^", "at most 16"},
	} {
		err := CheckRule(tc.rule)
		if err == nil || !strings.Contains(err.Error(), tc.reason) || !strings.HasSuffix(err.Error(), "\n    "+tc.pointer) {
			t.Errorf("%q: got %v", tc.rule, err)
		}
	}
}

// simple is a rule with one letter for each position, as offsets from its anchor.
type simple struct {
	after   bool
	letters map[int]byte
}

func expand(texts []string) (all []simple) {
	for _, text := range texts {
		groups := strings.Split(text[1:len(text)-1], ")(")
		anchor := slices.IndexFunc(groups, func(g string) bool { return strings.Contains(g, ",") })
		forms := []map[int]byte{{}}
		for i, g := range groups {
			if g == "" {
				continue
			}
			var longer []map[int]byte
			for _, letter := range strings.Split(strings.Trim(g, ","), " or ") {
				for _, form := range forms {
					form = maps.Clone(form)
					form[i-anchor] = letter[0]
					longer = append(longer, form)
				}
			}
			forms = longer
		}
		for _, form := range forms {
			if strings.HasPrefix(groups[anchor], ",") {
				all = append(all, simple{false, form})
			}
			if strings.HasSuffix(groups[anchor], ",") {
				all = append(all, simple{true, form})
			}
		}
	}
	return all
}

func (s simple) context() []int {
	offsets := slices.DeleteFunc(slices.Sorted(maps.Keys(s.letters)), func(o int) bool { return o == 0 })
	slices.Reverse(offsets)
	return offsets
}

func (s simple) contains(other simple) bool {
	for offset, letter := range other.letters {
		if s.letters[offset] != letter {
			return false
		}
	}
	return s.after == other.after
}

func holds(seq string, at int, letter byte) bool {
	return at >= 0 && at < len(seq) && seq[at] == letter
}

// naiveSites follows RPG's rules to the letter, on fully expanded alternatives.
func naiveSites(ruleTexts, exceptionTexts []string, seq string) (sites []int32) {
	rules, exceptions := expand(ruleTexts), expand(exceptionTexts)
	for i := range seq {
		matches := func(s simple) bool {
			for offset, letter := range s.letters {
				if !holds(seq, i+offset, letter) {
					return false
				}
			}
			return true
		}
		for _, rule := range rules {
			blocks := func(e simple) bool { return e.contains(rule) && matches(e) }
			vetoes := func(long simple) bool {
				mine, theirs := rule.context(), long.context()
				return long.contains(rule) && len(theirs) > len(mine) && slices.Equal(theirs[:len(mine)], mine) &&
					holds(seq, i+theirs[len(mine)], long.letters[theirs[len(mine)]]) && !matches(long)
			}
			bond := i
			if rule.after {
				bond++
			}
			if matches(rule) && !slices.ContainsFunc(exceptions, blocks) && !slices.ContainsFunc(rules, vetoes) &&
				bond > 0 && bond < len(seq) {
				sites = append(sites, int32(bond))
			}
		}
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

var ruleText = rapid.Custom(func(t *rapid.T) string {
	residues := []string{"A", "B", "C", "A or B", "B or C"}
	context := rapid.SliceOfN(rapid.SampledFrom(append([]string{"", ""}, residues...)), 0, 3)
	anchor := rapid.SampledFrom([]string{"_,", ",_", ",_,"}).Draw(t, "commas")
	anchor = strings.Replace(anchor, "_", rapid.SampledFrom(residues).Draw(t, "anchor"), 1)
	return "(" + strings.Join(slices.Concat(context.Draw(t, "left"), []string{anchor}, context.Draw(t, "right")), ")(") + ")"
})

func TestDefinitionsAgreeWithNaiveExpansion(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		rules, exceptions := rapid.SliceOfN(ruleText, 1, 5).Draw(t, "rules"), rapid.SliceOfN(ruleText, 0, 5).Draw(t, "exceptions")
		seq := testkit.Letters(t, "AABBC#", 0, 200)
		e, want := define(t, rules, exceptions), naiveSites(rules, exceptions, seq)
		if got := sitesOf(t, e, seq); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}

		var travelled Enzyme
		data, err := json.Marshal(e)
		if err := errors.Join(err, json.Unmarshal(data, &travelled)); err != nil {
			t.Fatal(err)
		}
		if got := sitesOf(t, travelled, seq); !slices.Equal(got, want) {
			t.Fatalf("after JSON: got %v, want %v", got, want)
		}

		trees, err := e.Trees()
		if err != nil {
			t.Fatal(err)
		}
		if got := runTrees(trees, seq); !slices.Equal(got, want) {
			t.Fatalf("as trees: got %v, want %v", got, want)
		}
	})
}

func FuzzRule(f *testing.F) {
	for _, seed := range []string{"(K or R,)(P)", "(,A,)", "(C)()(B)(,A)(D)", "(K)(,)(A)", "(,A or ,B)", "(é"} {
		f.Add(seed, "(K,)(P)")
	}
	f.Fuzz(func(t *testing.T, rule, exception string) {
		e, err := Definition{"fuzz", []string{rule}, []string{exception}}.Enzyme()
		if err != nil {
			if !strings.Contains(err.Error(), "^") {
				t.Fatalf("the error points nowhere: %v", err)
			}
			return
		}
		if strings.Count(rule+exception, " ") > 16 {
			return // too many alternatives to expand
		}
		normal := func(text string) []string { return []string{strings.ReplaceAll(strings.ToUpper(text), " OR ", " or ")} }
		seq := e.Example()
		want := naiveSites(normal(rule), normal(exception), seq)
		if got := sitesOf(t, e, seq); !slices.Equal(got, want) {
			t.Fatalf("%s: got %v, want %v", seq, got, want)
		}
	})
}
