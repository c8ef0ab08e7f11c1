package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// simulation is a simulated pair of LC-MS runs with ion mobility, in PLGS's layout.
type simulation struct {
	// Files has ident.csv, quant.csv, features.csv and proteins.fasta.
	Files map[string]string
	// Truth has the id of each real peptide's feature in the quant run.
	Truth map[string]string
}

type simulator struct {
	*rand.Rand
	ident, quant, features, fasta strings.Builder
	featureCount                  int
}

// simulateRuns makes proteins of ten peptides each. The ident run identifies
// all of them and the quant run about half, with a smooth drift between the two.
// One peptide in ten has no feature, and one in five has a near miss beside it.
func simulateRuns(proteins int, seed uint64) simulation {
	const title = "Simulated data: no instrument measured this\n"
	s := &simulator{Rand: rand.New(rand.NewPCG(seed, 0))}
	for _, table := range []*strings.Builder{&s.ident, &s.quant} {
		table.WriteString(title + "protein.Accession,protein.dataBaseType,protein.falsePositiveRate,peptide.matchType,peptide.seq," +
			"peptide.mhp,peptide.score,precursor.leID,precursor.mhp,precursor.retT,precursor.inten,precursor.Mobility\n")
	}
	s.features.WriteString(title + "Function,spectrumID,isFid,rt_min,mwHPlus,Counts,clust_drift\n")
	s.fasta.WriteString("; " + title)
	truth := map[string]string{}
	for protein := range proteins {
		name, chain := fmt.Sprintf("SIM%03d", protein+1), ""
		for range 10 {
			seq := s.sequence()
			chain += seq
			if s.observe(name, "Regular", seq) {
				truth[seq] = fmt.Sprint(s.featureCount)
			}
		}
		fmt.Fprintf(&s.fasta, ">%s simulated\n%s\n", name, chain)
		s.observe("RANDOM"+name, "Random", s.sequence())
	}
	return simulation{map[string]string{
		"ident.csv": s.ident.String(), "quant.csv": s.quant.String(),
		"features.csv": s.features.String(), "proteins.fasta": s.fasta.String(),
	}, truth}
}

// sequence has no residue that would keep any trypsin from cutting after it.
func (s *simulator) sequence() string {
	const residues = "AEFGILMNQSTV"
	seq := make([]byte, 7+s.IntN(10))
	for i := range seq {
		seq[i] = residues[s.IntN(len(residues))]
	}
	return string(seq) + string("KR"[s.IntN(2)])
}

// observe reports whether the peptide got a feature, which is then the last one.
func (s *simulator) observe(protein, kind, seq string) bool {
	const proton = 1.007276
	masses := peptide.NewMasses(peptide.Monoisotopic)
	masses.Load([]byte(seq))
	neutral, _ := masses.Of(0, int32(len(seq)))
	mass := float64(neutral)/float64(peptide.Dalton) + proton
	rt, mobility, intensity := 10+80*s.Float64(), 20+mass/30+2*s.NormFloat64(), math.Exp(9+s.NormFloat64())
	measure := func() float64 { return mass * (1 + 2e-6*s.NormFloat64()) }
	identify := func(table *strings.Builder, id int, mh, rt, intensity, mobility float64) {
		score := 7.5 + 0.8*s.NormFloat64()
		if kind == "Random" {
			score = 5 + 0.3*s.NormFloat64()
		}
		fmt.Fprintf(table, "%s,%s,0,PepFrag1,%s,%.4f,%.4f,%d,%.4f,%.4f,%.0f,%.3f\n",
			protein, kind, seq, mass, score, id, mh, rt, intensity, mobility)
	}
	feature := func(mh, rt, intensity, mobility float64) {
		s.featureCount++
		fmt.Fprintf(&s.features, "1,%d,1,%.4f,%.4f,%.0f,%.3f\n", s.featureCount, rt, mh, intensity, mobility)
	}
	identify(&s.ident, s.ident.Len(), measure(), rt, intensity, mobility)

	rt += 0.4*math.Sin(rt/15) + 0.02*s.NormFloat64()
	if s.IntN(5) == 0 {
		feature(mass*(1+15e-6*s.NormFloat64()), rt+0.3*s.NormFloat64(), intensity/3, mobility+s.NormFloat64())
	}
	if s.IntN(10) == 0 {
		return false
	}
	mh := measure()
	intensity, mobility = 2*intensity*math.Exp(0.1*s.NormFloat64()), mobility+0.15*s.NormFloat64()
	feature(mh, rt, intensity, mobility)
	if kind == "Random" || s.IntN(9) < 5 {
		identify(&s.quant, s.featureCount, mh, rt, intensity, mobility)
	}
	return true
}

// Save writes the files into a folder.
func (r simulation) Save(tb testing.TB, dir string) {
	tb.Helper()
	for name, content := range r.Files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
}
