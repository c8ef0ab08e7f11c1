package recipe

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// tenth is a cutter that is expected to cut every tenth bond.
type tenth struct{ peptide.Cutter }

func (tenth) Prepare(context.Context, []Substrate) error { return nil }
func (tenth) Density() float64                           { return 0.1 }

func compile(t rapid.TB, r Recipe) []Pass {
	passes, err := r.Compile(func(enzyme.Enzyme) (Cutter, error) { return tenth{}, nil })
	if err != nil {
		t.Fatal(err)
	}
	return passes
}

func rules(t rapid.TB, text string, variable bool) []chem.Rule {
	rules, err := chem.NewCatalog().Rules(text, variable)
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func TestTheKeysOfAStoredRecipeKeepTheirOrder(t *testing.T) {
	r := Of(enzyme.Enzyme{Name: "e"}, 2)
	r.ClipMet = true
	r.Limits.MinLength = 7
	r.Chemistry.Labels = []string{"13C"}
	r.Scheme.MaxVariable = 3
	r.Known = map[string][]chem.Known{"P1": nil}
	const want = `{"mixes":[[{"name":"e","rules":null,"missed":2}]],"missed":2,"specificity":"full","clip_met":true,"seed":1,` +
		`"limits":{"min_length":7},"mass_type":"mono","pka":"ipc2","chemistry":{"labels":["13C"]},"scheme":{"max_variable":3},` +
		`"known":{"P1":null}}`
	if got, err := json.Marshal(r); err != nil || string(got) != want {
		t.Errorf("got %s: %v", got, err)
	}
}

func TestValidate(t *testing.T) {
	for limits, want := range map[peptide.Limits]error{
		{MinLength: 9, MinMass: 9}:   nil,
		{MinLength: 9, MaxLength: 9}: nil,
		{MinMass: 9, MaxMass: 9}:     nil,
		{MinLength: 9, MaxLength: 8}: ErrLengthLimits,
		{MinMass: 9, MaxMass: 8}:     ErrMassLimits,
	} {
		if err := (Recipe{Limits: limits}).Validate(); !errors.Is(err, want) {
			t.Errorf("%+v: %v", limits, err)
		}
	}
	for size, valid := range map[int]bool{0: false, 1: true, 64: true, 65: false} {
		if err := (Recipe{Mixes: []Mix{make(Mix, size)}}).Validate(); (err == nil) != valid {
			t.Errorf("a mix of %d: %v", size, err)
		}
	}
}

func TestEachMixIsCompiledOnItsOwn(t *testing.T) {
	a, b := Enzyme{Enzyme: enzyme.Enzyme{Name: "a"}}, Enzyme{Enzyme: enzyme.Enzyme{Name: "b", Unspecific: true}}
	r := Default()
	r.Mixes = []Mix{{a, b}, {a}}
	passes := compile(t, r)
	if passes[0].Name != "a+b" || passes[0].Kernel.Specificity != peptide.None || passes[1].Kernel.Specificity != peptide.Full {
		t.Errorf("got %+v", passes)
	}
	var seeds []uint64
	for _, protease := range slices.Concat(passes[0].Kernel.Proteases, passes[1].Kernel.Proteases) {
		seeds = append(seeds, protease.Seed)
	}
	if !slices.Equal(seeds, []uint64{1, 1 + 1<<48, 1 + 2<<48}) {
		t.Errorf("the seeds are %x", seeds)
	}
}

func TestExpect(t *testing.T) {
	// 990 residues make 100 pieces, and with one missed cleavage a peptide has up to 19.8 residues.
	for specificity, want := range map[peptide.Specificity]int{
		peptide.Full: 200, peptide.NTerm: 100 * 10, peptide.Semi: 2 * 100 * 10, peptide.None: 990 * 10,
	} {
		r := Of(enzyme.Enzyme{}, 1)
		r.Specificity = specificity
		r.Limits = peptide.Limits{MinLength: 5, MaxLength: 15}
		if peptides, length := compile(t, r)[0].Expect(990); int(peptides+0.5) != want || length != 10 {
			t.Errorf("%s: %g peptides of %d residues, want %d of 10", specificity, peptides, length, want)
		}
	}
}

func TestTheKernelKeepsWhatModificationsCanBringWithinTheLimits(t *testing.T) {
	for _, tc := range []struct {
		rule     string
		variable bool
		want     peptide.Mass
	}{
		{"+10@K", true, 1000},
		{"-10@K", true, 1030},
		{"-10@N-term", false, 1010},
		{"-10@K", false, 0}, // Any number of residues may lose mass.
	} {
		r := Of(enzyme.Enzyme{}, 0)
		r.Limits = peptide.Limits{MinMass: 500 * peptide.Dalton, MaxMass: 1000 * peptide.Dalton}
		r.Scheme = chem.Scheme{Rules: rules(t, tc.rule, tc.variable), MaxVariable: 3}
		if got := compile(t, r)[0].Kernel.Limits; got.MinMass != 1 || got.MaxMass != tc.want*peptide.Dalton {
			t.Errorf("%+v: got %+v", tc, got)
		}
	}
}

func TestEndModsAreResolvedUnlessTheyClash(t *testing.T) {
	r := Of(enzyme.Enzyme{Name: "e", EndMod: "+1@M"}, 0)
	if err := r.ResolveEndMods(chem.NewCatalog()); err != nil || !r.Modified() || len(r.SchemeOf(nil).Rules) != 0 {
		t.Errorf("got %+v: %v", r, err)
	}
	r.Scheme.Rules = rules(t, "+2@M", false)
	if err := r.ResolveEndMods(chem.NewCatalog()); err == nil || !strings.HasPrefix(err.Error(), "e: ") {
		t.Errorf("two fixed modifications of M: %v", err)
	}
}

func TestFixedOnlyLeavesTheOriginalAlone(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		r := Of(enzyme.Enzyme{}, 0)
		r.Mixes[0][0].EndRules = rules(t, "+1@M", false)
		r.Known = map[string][]chem.Known{"P1": nil}
		fixed := 0
		for _, variable := range rapid.SliceOf(rapid.Bool()).Draw(t, "variable") {
			r.Scheme.Rules = append(r.Scheme.Rules, rules(t, "+2@K", variable)...)
			if !variable {
				fixed++
			}
		}
		before, _ := json.Marshal(r)
		if got := r.FixedOnly(); len(got.Rules()) != fixed || got.HasVariableMods() || got.Known != nil {
			t.Errorf("got %+v", got)
		}
		if after, _ := json.Marshal(r); string(after) != string(before) {
			t.Errorf("%s has become %s", before, after)
		}
	})
}
