package peptide

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// unsure is a motif whose sites have a probability that depends on the next residue, as a plugin's may.
type unsure struct{ motif }

func chanceBefore(residue byte) float64 {
	return map[byte]float64{'A': 0.95, 'D': 0.5, 'G': 1, 'K': 0.3, 'M': 0.01, 'X': 0.7}[residue]
}

func (u unsure) AppendDescribedSites(dst []Site, seq []byte) []Site {
	for _, at := range u.AppendSites(nil, seq) {
		dst = append(dst, Site{At: at, Probability: chanceBefore(seq[at])})
	}
	return dst
}

// naiveProbability looks at each bond of one peptide, and at each protease, in turn.
func naiveProbability(r DigestSettings, seq string, span Span) float64 {
	start, end := int(span.Start), int(span.End)
	from := strings.LastIndexByte(seq[:start], Stop) + 1
	chain, _, _ := strings.Cut(seq[from:], "*")
	spared := func(at int) float64 {
		if at == from || at == from+len(chain) {
			return 0
		}
		chance := 1.0
		for _, p := range r.Proteases {
			cut := 0.0
			if p.Unspecific || slices.Contains(p.Cutter.AppendSites(nil, []byte(chain)), int32(at-from)) {
				cut = 1 - p.Miscleavage
			}
			if _, isUnsure := p.Cutter.(unsure); isUnsure {
				cut *= chanceBefore(seq[at])
			}
			if p.SiteProbability > 0 {
				cut *= p.SiteProbability
			}
			chance *= 1 - cut
		}
		return chance
	}
	probability := 1 - spared(end)
	if !r.ClipMet || start != 1 || seq[0] != 'M' {
		probability *= 1 - spared(start)
	}
	for at := start + 1; at < end; at++ {
		probability *= spared(at)
	}
	return probability
}

func drawUncertainSettings(t *rapid.T) DigestSettings {
	settings := drawSettings(t)
	for i := range settings.Proteases {
		p := &settings.Proteases[i]
		p.SiteProbability = rapid.SampledFrom([]float64{0, 0.9, 0.6}).Draw(t, "site probability")
		if m, ok := p.Cutter.(motif); ok && rapid.Bool().Draw(t, "unsure") {
			p.Cutter = unsure{m}
		} else {
			p.Unspecific = settings.Specificity == None && rapid.Bool().Draw(t, "unspecific")
		}
	}
	return settings
}

func TestProbabilitiesAndPruningAgreeWithNaiveOnes(t *testing.T) {
	testkit.Check(t, "1000", func(t *rapid.T) {
		settings, masses := drawUncertainSettings(t), NewMasses(Monoisotopic)
		// No product of these tests' chances comes near one of the limits by accident.
		settings.MinProbability = rapid.SampledFrom([]float64{1.234567e-6, 0.01234567, 0.4321987}).Draw(t, "least")
		d := NewDigester(settings, masses)
		var probabilities Probabilities
		for number := range uint64(2) {
			seq := testkit.Letters(t, rapid.SampledFrom([]string{"MKADG", "MMKKAADDGG*X"}).Draw(t, "alphabet"), 0, 30)
			protein := Protein{[]byte(seq), number}
			all, allTally := naiveDigest(settings, protein)
			probabilities.Load(settings, protein.Seq)
			var want []Span
			for _, span := range all {
				naive := naiveProbability(settings, seq, span)
				if got := probabilities.Of(span.Start, span.End); math.Abs(got-naive) > 1e-9*naive {
					t.Fatalf("%v has the probability %v, not %v", span, got, naive)
				}
				if naive >= settings.MinProbability {
					want = append(want, span)
				}
			}
			masses.Load(protein.Seq)
			got, tally := collect(d, protein, 0, MaxResidues)
			if !slices.Equal(got, want) || tally.Peptides != int64(len(want)) || tally.Peptides+tally.Improbable != allTally.Peptides {
				t.Fatalf("got %v %+v\nwant %v of %d", got, tally, want, len(all))
			}
			if counted, _ := d.Digest(protein, 0, MaxResidues, nil); counted != tally {
				t.Fatalf("counted %+v, want %+v", counted, tally)
			}
		}
	})
}

// Every copy of a protein falls into pieces, so each residue is in exactly one peptide.
func TestThePeptidesOverAResidueAddUpToOne(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		settings := drawUncertainSettings(t)
		settings.ClipMet = false
		seq := testkit.Letters(t, "MKADG", 1, 30)
		var probabilities Probabilities
		probabilities.Load(settings, []byte(seq))
		residue := rapid.Int32Range(0, int32(len(seq)-1)).Draw(t, "residue")
		sum := 0.0
		for start := range residue + 1 {
			for end := residue + 1; int(end) <= len(seq); end++ {
				sum += probabilities.Of(start, end)
			}
		}
		if math.Abs(sum-1) > 1e-8 {
			t.Fatalf("the sum is %v", sum)
		}
	})
}

func TestAPeptideAtTheLeastProbabilityIsKept(t *testing.T) {
	settings := DigestSettings{
		Proteases: []Protease{{Cutter: motif{"K", ""}, Missed: 1, SiteProbability: 0.9}},
		Missed:    1, Specificity: Full, MinProbability: 0.081,
	}
	masses := NewMasses(Monoisotopic)
	protein := Protein{Seq: []byte("AKAKAKA")}
	masses.Load(protein.Seq)
	if spans, _ := collect(NewDigester(settings, masses), protein, 0, MaxResidues); !slices.Contains(spans, Span{2, 6, 1}) {
		t.Errorf("0.9 * 0.1 * 0.9 is not among %v", spans)
	}
}
