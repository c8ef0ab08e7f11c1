package digest

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

// digestHere digests one protein as a worker would.
func digestHere(spec Spec, seq string) (string, peptide.Tally, error) {
	s := must(newSlot(job.Tools{}, spec))
	var table bytes.Buffer
	frames := &output.Frames{Sink: output.NewSink(&table)}
	protein := record{Header: []byte("P0"), Protein: peptide.Protein{Seq: []byte(seq)}}
	tally, err := s.digest(context.Background(), frames, []record{protein}, wholeScope(s.passes))
	if err == nil {
		err = s.digester.flush(frames)
	}
	return table.String(), tally, err
}

// addRules adds fixed, variable or blocking modifications.
func addRules(spec *Spec, catalog *chem.Catalog, kind string, texts ...string) {
	for _, text := range texts {
		for _, rule := range must(catalog.Rules(text, kind != "fixed")) {
			rule.Blocks = kind == "blocking"
			spec.Scheme.Rules = append(spec.Scheme.Rules, rule)
		}
	}
}

func drawModifiedDigest(t *rapid.T, catalog *chem.Catalog, enzymes enzyme.Registry) Spec {
	some := func(label string, most int, texts ...string) []string {
		return rapid.SliceOfNDistinct(rapid.SampledFrom(texts), 0, most, rapid.ID).Draw(t, label)
	}
	spec := afterK(rapid.IntRange(0, 3).Draw(t, "missed"), "sequence")
	for _, name := range some("more enzymes", 2, "trypsin", "lys-n", "asp-n") {
		added := recipe.Enzyme{Enzyme: must(enzymes.Find(name)).Enzyme, Missed: rapid.IntRange(0, 2).Draw(t, "own missed")}
		added.Miscleavage = rapid.SampledFrom([]float64{0, 0, 0.4}).Draw(t, "miscleavage")
		spec.Mixes[0] = append(spec.Mixes[0], added)
	}
	spec.Specificity = rapid.SampledFrom([]peptide.Specificity{peptide.Full, peptide.Full, peptide.Semi, peptide.NTerm}).Draw(t, "ends")
	spec.ClipMet = rapid.Bool().Draw(t, "clip")
	spec.Scheme.MaxVariable = rapid.IntRange(0, 4).Draw(t, "cap")
	spec.Scheme.ByCounts = rapid.IntRange(0, 4).Draw(t, "by counts") == 4
	spec.Scheme.ReplaceFixed = rapid.Bool().Draw(t, "replace fixed")
	addRules(&spec, catalog, "fixed", some("fixed", 1, "Carbamidomethyl@C", "GG@K")...)
	addRules(&spec, catalog, "variable", some("variable", 3, "Phospho@S", "Oxidation@M", "Dehydrated@SD", "Methyl@K", "Acetyl@n-term")...)
	addRules(&spec, catalog, "blocking", some("blocking", 2, "GG@K", "Dimethyl@KR", "Methyl@D", "Label:13C(6)@K")...)
	for _, channel := range some("channels", 2, "light=", "heavy=Label:13C(6)@KR", "tagged=Formyl@n-term") {
		if err := spec.AddChannel(catalog, channel); err != nil {
			t.Fatal(err)
		}
	}
	if rapid.Bool().Draw(t, "has known") {
		spec.Known = map[string][]chem.Known{"P0": {{Slot: 1, Mod: must(catalog.Find("Sulfo")), Variable: true}}}
	}
	spec.Limits.MinMass = rapid.SampledFrom([]peptide.Mass{0, 0, 400, 700}).Draw(t, "least mass") * peptide.Dalton
	spec.Limits.MaxMass = rapid.SampledFrom([]peptide.Mass{0, 0, 800, 1100}).Draw(t, "greatest mass") * peptide.Dalton
	for _, test := range some("filter", 1, "length>3", "missed<1", "mass>600", "sequence!~M") {
		spec.Filters = append(spec.Filters, must(column.ParseFilter(test, column.DigestTable, nil)))
	}
	return spec
}

func TestTheCountIsThatOfTheRows(t *testing.T) {
	catalog, enzymes := chem.NewCatalog(), enzyme.NewRegistry(nil)
	testkit.Check(t, "600", func(t *rapid.T) {
		spec := drawModifiedDigest(t, catalog, enzymes)
		seq := testkit.Letters(t, "KKKRDSSMCPGX*", 4, 18)
		table, listed, listErr := digestHere(spec, seq)
		spec.CountOnly = true
		_, counted, countErr := digestHere(spec, seq)
		if fmt.Sprint(listErr) != fmt.Sprint(countErr) {
			t.Fatalf("listing gave the error %v, and counting %v", listErr, countErr)
		}
		if listErr == nil && (counted != listed || counted.Peptides != int64(strings.Count(table, "\n"))) {
			t.Fatalf("counted %+v, but listed %+v:\n%s", counted, listed, table)
		}
	})
}

func TestFormsThatNobodyCouldListAreCounted(t *testing.T) {
	catalog := chem.NewCatalog()
	spec := afterK(0)
	spec.CountOnly, spec.Scheme.MaxVariable, spec.Limits.MinLength = true, 100, 71
	addRules(&spec, catalog, "variable", "Phospho@S")
	addRules(&spec, catalog, "blocking", "GG@K")
	for _, channel := range []string{"light=", "heavy=Label:13C(6)@K"} {
		if err := spec.AddChannel(catalog, channel); err != nil {
			t.Fatal(err)
		}
	}
	// Only the whole protein is long enough. It needs every K blocked, and each S is free, in each of two channels.
	if _, tally, err := digestHere(spec, strings.Repeat("SK", 35)+"G"); tally.Peptides != 2<<35 || err != nil {
		t.Errorf("counted %d, %v", tally.Peptides, err)
	}
}

func TestACountThatWouldOverflowIsRefused(t *testing.T) {
	spec := afterK(0)
	spec.CountOnly, spec.Scheme.MaxVariable = true, 100
	addRules(&spec, chem.NewCatalog(), "variable", "Phospho@S")
	fleet := jobtest.Fleet(t, 1, Kind(job.Tools{}))
	piece := strings.Repeat("S", 52) + "K" // It has 2^52 forms.
	for name, proteins := range map[string][]string{
		"in one task":   {strings.Repeat(piece, 4097)},
		"in many tasks": slices.Repeat([]string{strings.Repeat(piece, 900) + strings.Repeat("G", taskInput)}, 5),
	} {
		var out strings.Builder
		j := jobOf(spec, proteins...)
		j.Output = &out
		if _, err := j.Run(t.Context(), fleet); err == nil || !strings.Contains(err.Error(), "too many forms") || out.Len() > 0 {
			t.Errorf("%s: got %q, %v", name, out.String(), err)
		}
	}
}
