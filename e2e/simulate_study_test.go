package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// simulatedStudy is a MaxQuant report of several runs, and a Dinosaur file for each.
type simulatedStudy struct {
	simulation
	// Amounts has the intensity, over all charges, of each form that a run holds, by run.
	// Identified says whether the run's search found it.
	Amounts    map[string]map[string]float64
	Identified map[string]map[string]bool
}

type simulatedForm struct {
	name, spelling, sequence, protein string
	mass, rt, intensity               float64
	charges                           int
	// only is the group that has it, if not both do.
	only string
}

// simulateStudy makes the runs a1, b1, a2, b2 ... of the groups a and b. One
// peptide in five is of one group only, and every one with M is also oxidised.
// A run identifies two thirds of what it holds, some of them several times.
func simulateStudy(runs, peptides int, seed uint64) simulatedStudy {
	const title, proton = "Simulated data: no instrument measured this\n", 1.007276
	s := &simulator{Rand: rand.New(rand.NewPCG(seed, 1))}
	forms := s.forms(peptides)
	study := simulatedStudy{simulation{Files: record{"runs.tsv": "run\tfeatures\tgroup\n"}},
		map[string]map[string]float64{}, map[string]map[string]bool{}}
	var evidence strings.Builder
	evidence.WriteString(
		title + "Sequence\tModified sequence\tProteins\tRaw file\tType\tCharge\tMass\tRetention time\tIntensity\tReverse\n")
	for i := range runs {
		group := string("ab"[i%2])
		run, shift, ppm := fmt.Sprint(group, i/2+1), s.NormFloat64(), s.NormFloat64()
		study.Files["runs.tsv"] += fmt.Sprintf("%s\t%[1]s.features.tsv\t%s\n", run, group)
		study.Amounts[run], study.Identified[run] = map[string]float64{}, map[string]bool{}
		var features strings.Builder
		features.WriteString(title + "mz\tcharge\trtApex\tintensitySum\tmass\n")
		feature := func(mass, rt, intensity float64, z int) {
			fmt.Fprintf(&features, "%.4f\t%d\t%.3f\t%.0f\t%.4f\n", mass/float64(z)+proton, z, rt, intensity, mass)
		}
		for _, f := range forms {
			feature(700+2000*s.Float64(), 10+80*s.Float64(), f.intensity/2, 2)
			if f.only != "" && f.only != group {
				continue
			}
			rt, found := f.rt+shift+0.5*math.Sin(f.rt/15+float64(i))+0.04*s.NormFloat64(), s.IntN(3) > 0
			study.Identified[run][f.name] = found
			for z := 2; z < 2+f.charges; z++ {
				intensity := math.Round(f.intensity / float64(z-1) * math.Exp(0.2*s.NormFloat64()))
				study.Amounts[run][f.name] += intensity
				feature(f.mass*(1+1e-6*(ppm+s.NormFloat64())), rt+0.005*s.NormFloat64(), intensity, z)
				if found && (z == 2 || s.IntN(2) == 0) {
					fmt.Fprintf(&evidence, "%s\t_%s_\t%s\t%s\tMULTI-MSMS\t%d\t%.4f\t%.3f\t%.0f\t\n",
						f.sequence, f.spelling, f.protein, run, z, f.mass, rt+0.01*s.NormFloat64(), intensity)
				}
			}
		}
		study.Files[run+".features.tsv"] = features.String()
	}
	study.Files["evidence.txt"] = evidence.String()
	return study
}

func (s *simulator) forms(peptides int) (forms []simulatedForm) {
	masses := peptide.NewMasses(peptide.Monoisotopic)
	for i := range peptides {
		seq := s.sequence()
		masses.Load([]byte(seq))
		mass, _ := masses.Of(0, int32(len(seq)))
		f := simulatedForm{seq, seq, seq, fmt.Sprintf("SIM%03d", i/10+1),
			float64(mass) / float64(peptide.Dalton), 10 + 80*s.Float64(), math.Exp(13 + s.NormFloat64()), 1 + s.IntN(2), ""}
		if i%10 < 2 {
			f.only = string("ab"[i%2])
		}
		forms = append(forms, f)
		if strings.Count(seq, "M") == 1 && i%3 == 0 {
			f.name, f.spelling = strings.Replace(seq, "M", "M[Oxidation]", 1), strings.Replace(seq, "M", "M(Oxidation (M))", 1)
			f.mass, f.rt, f.intensity = f.mass+15.994915, f.rt-3, f.intensity/5
			forms = append(forms, f)
		}
	}
	return forms
}
