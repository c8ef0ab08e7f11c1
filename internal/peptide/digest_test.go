package peptide

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// motif cuts wherever the sequence has its two halves around a bond.
type motif struct{ left, right string }

func (m motif) AppendSites(dst []int32, seq []byte) []int32 {
	for i := 1; i < len(seq); i++ {
		if bytes.HasSuffix(seq[:i], []byte(m.left)) && bytes.HasPrefix(seq[i:], []byte(m.right)) {
			dst = append(dst, int32(i))
		}
	}
	return dst
}

var cutters = rapid.SampledFrom([]Cutter{motif{"K", ""}, motif{"M", ""}, motif{"", "D"}, motif{"AK", ""}, motif{"", "KA"}, motif{"", ""}})

var plainResidues = NewMasses(Monoisotopic).Residues

func naiveMass(peptide string) (Mass, bool) {
	mass := Mass(plainResidues.Water.Mono)
	for _, c := range []byte(peptide) {
		if w := plainResidues.Weights[c]; w != nil {
			mass += Mass(w.Mono)
		}
	}
	return mass, !strings.ContainsAny(peptide, "BXZ")
}

// naiveDigest looks at every substring in turn.
func naiveDigest(r DigestSettings, protein Protein) (spans []Span, tally Tally) {
	seq := string(protein.Seq)
	isSite, isCut := map[int]bool{}, map[int][]int{}
	offset := 0
	for chain := range strings.SplitSeq(seq, "*") {
		for i, protease := range r.Proteases {
			for _, site := range protease.Cutter.AppendSites(nil, []byte(chain)) {
				at := offset + int(site)
				isSite[at] = true
				if !protease.Fails(protein.Number, int32(at)) {
					isCut[at] = append(isCut[at], i)
				}
			}
		}
		offset += len(chain) + 1
	}
	for start := range seq {
		for end := start + 1; end <= len(seq) && seq[end-1] != '*' && seq[start] != '*'; end++ {
			sites, cuts, each, withinLimits := 0, 0, map[int]int{}, true
			for at := start + 1; at < end; at++ {
				if isSite[at] {
					sites++
				}
				cuts += min(1, len(isCut[at]))
				for _, i := range isCut[at] {
					each[i]++
					withinLimits = withinLimits && each[i] <= r.Proteases[i].Missed && cuts <= r.Missed
				}
			}
			n := start == 0 || seq[start-1] == '*' || isCut[start] != nil || r.ClipMet && start == 1 && seq[0] == 'M'
			c := end == len(seq) || seq[end] == '*' || isCut[end] != nil
			specific := map[Specificity]bool{Full: n && c, Semi: n || c, NTerm: n, CTerm: c}[r.Specificity]
			if (specific && withinLimits || r.Specificity == None) && naiveKeep(r.Limits, seq[start:end], &tally) {
				spans = append(spans, Span{int32(start), int32(end), int32(sites)})
			}
		}
	}
	return spans, tally
}

func naiveKeep(l Limits, peptide string, tally *Tally) bool {
	switch mass, known := naiveMass(peptide); {
	case len(peptide) < l.MinLength:
		tally.TooShort++
	case l.MaxLength > 0 && len(peptide) > l.MaxLength:
		tally.TooLong++
	case !known && l.MinMass+l.MaxMass > 0:
		tally.Unweighable++
	case mass < l.MinMass:
		tally.TooLight++
	case l.MaxMass > 0 && mass > l.MaxMass:
		tally.TooHeavy++
	default:
		tally.Peptides++
		if !known {
			tally.Massless++
		}
		return true
	}
	return false
}

func drawSettings(t *rapid.T) DigestSettings {
	missed := rapid.SampledFrom([]int{0, 1, 2, 7, 8, Unlimited})
	r := DigestSettings{
		Missed:      missed.Draw(t, "missed"),
		Specificity: rapid.SampledFrom([]Specificity{Full, Full, Full, Semi, NTerm, CTerm, None}).Draw(t, "specificity"),
		ClipMet:     rapid.Bool().Draw(t, "clip"),
		Limits: Limits{
			MinLength: rapid.IntRange(0, 6).Draw(t, "min length"),
			MaxLength: rapid.SampledFrom([]int{0, 6, 15}).Draw(t, "max length"),
			MinMass:   rapid.SampledFrom([]Mass{0, 0, 0, 400 * Dalton}).Draw(t, "min mass"),
			MaxMass:   rapid.SampledFrom([]Mass{0, 0, 0, 900 * Dalton}).Draw(t, "max mass"),
		},
	}
	for i := range rapid.IntRange(1, 3).Draw(t, "proteases") {
		chance := rapid.SampledFrom([]float64{0, 0, 0.4, 1}).Draw(t, "miscleavage")
		r.Proteases = append(r.Proteases, Protease{
			Cutter: cutters.Draw(t, "cutter"), Missed: missed.Draw(t, "own missed"), Miscleavage: chance, Seed: uint64(i),
		})
	}
	return r
}

func collect(d *Digester, protein Protein, from, to int) (spans []Span, tally Tally) {
	tally, _ = d.Digest(protein, from, to, func(batch []Span) error {
		spans = append(spans, batch...)
		return nil
	})
	return spans, tally
}

func TestKernelAgreesWithNaiveDigest(t *testing.T) {
	testkit.Check(t, "3000", func(t *rapid.T) {
		settings, masses := drawSettings(t), NewMasses(Monoisotopic)
		d := NewDigester(settings, masses)
		for number := range uint64(2) { // the second finds what the first left behind
			alphabet := rapid.SampledFrom([]string{"MKADG", "MMKKAADDGG*X"}).Draw(t, "alphabet")
			protein := Protein{[]byte(testkit.Letters(t, alphabet, 0, 60)), number}
			want, wantTally := naiveDigest(settings, protein)
			masses.Load(protein.Seq)

			split := rapid.IntRange(0, len(protein.Seq)).Draw(t, "split")
			got, tally := collect(d, protein, 0, split)
			rest, restTally := collect(d, protein, split, MaxResidues)
			got = append(got, rest...)
			tally.Add(restTally)
			if !slices.Equal(got, want) || tally != wantTally {
				t.Fatalf("got %v %+v\nwant %v %+v", got, tally, want, wantTally)
			}
			if counted, _ := d.Digest(protein, 0, MaxResidues, nil); counted != wantTally {
				t.Fatalf("counted %+v, want %+v", counted, wantTally)
			}
		}
	})
}

func plainDigester(seq string, specificity Specificity, missed int) (*Digester, Protein) {
	masses := NewMasses(Monoisotopic)
	masses.Load([]byte(seq))
	settings := DigestSettings{Proteases: []Protease{{Cutter: motif{"K", ""}, Missed: missed}}, Missed: missed, Specificity: specificity}
	return NewDigester(settings, masses), Protein{Seq: []byte(seq)}
}

func TestPeptidesRejoinToTheProtein(t *testing.T) {
	testkit.Check(t, "100", func(t *rapid.T) {
		seq := testkit.Letters(t, "KAG", 0, 3000) // several batches
		d, protein := plainDigester(seq, Full, 0)
		spans, _ := collect(d, protein, 0, len(seq))
		joined := ""
		for _, s := range spans {
			joined += seq[s.Start:s.End]
		}
		if joined != seq {
			t.Fatalf("got %s", joined)
		}
	})
}

func TestCountingDoesNotEnumerate(t *testing.T) {
	const n = 200_000
	d, protein := plainDigester(strings.Repeat("AAAK", n/4), None, 0)
	if tally, _ := d.Digest(protein, 0, n, nil); tally.Peptides != n*(n+1)/2 {
		t.Fatal(tally)
	}
}

func TestAnErrorEndsTheDigest(t *testing.T) {
	for _, specificity := range []Specificity{Full, Semi, None} {
		d, protein := plainDigester(strings.Repeat("AK", 5000), specificity, 2)
		calls, full := 0, errors.New("full")
		_, err := d.Digest(protein, 0, MaxResidues, func([]Span) error { calls++; return full })
		if !errors.Is(err, full) || calls != 1 {
			t.Errorf("%s: %v after %d calls", specificity, err, calls)
		}
	}
}

func TestFailuresComeAtTheirRate(t *testing.T) {
	p, other := Protease{Miscleavage: 0.2, Seed: 1}, Protease{Miscleavage: 0.2, Seed: 2}
	failed, both := 0, 0
	for i := range 100_000 {
		protein, site := uint64(i/100), int32(i%100)
		if p.Fails(protein, site) {
			failed++
			if other.Fails(protein, site) {
				both++
			}
		}
	}
	if failed < 19_500 || failed > 20_500 || both < 3_700 || both > 4_300 {
		t.Errorf("%d failures, %d of them shared with another seed", failed, both)
	}
}

func TestExhaustiveAgreesWithRounds(t *testing.T) {
	testkit.Check(t, "500", func(t *rapid.T) {
		mix, seq := rapid.SliceOfN(cutters, 1, 3).Draw(t, "mix"), testkit.Letters(t, "MKAD", 0, 40)
		bounds := []int32{0, int32(len(seq))}
		for before := 0; before != len(bounds); {
			before = len(bounds)
			for _, cutter := range mix {
				for i := range len(bounds) - 1 {
					for _, site := range cutter.AppendSites(nil, []byte(seq[bounds[i]:bounds[i+1]])) {
						bounds = append(bounds, bounds[i]+site)
					}
				}
				slices.Sort(bounds)
			}
		}
		want := bounds[1 : len(bounds)-1]
		if got := Exhaustive(mix).AppendSites(nil, []byte(seq)); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
