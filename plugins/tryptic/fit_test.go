package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

func TestConformance(t *testing.T) { sdktest.CheckExtended(t, plugin) }

// observation is a site at an end of an identified peptide, where it was cut, or inside it, where it was not.
type observation struct {
	// window has two residues on each side of the bond.
	window string
	cut    bool
}

const windowBond = 2

// count is what an observation weighs. A cut gives two peptides that can show it, and a missed cleavage only one.
func (o observation) count() float64 {
	if o.cut {
		return 0.5
	}
	return 1
}

func readShared(t *testing.T, name string) string {
	t.Helper()
	file, err := os.Open("../../../shared/data/" + name)
	if err != nil {
		t.Skip("skipped: it needs ../shared/data/" + name)
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// observe returns the sites of each distinct sequence that a study identified in a yeast protein.
func observe(t *testing.T, study string, proteins map[string]string) (all []observation, peptides int) {
	t.Helper()
	const peptidoform, protein, identified = 6, 7, 8
	modification, yeastName := regexp.MustCompile(`-?\[[^]]*]-?`), regexp.MustCompile(`\w+_YEAST`)
	proteinOf := map[string]string{}
	for line := range strings.Lines(readShared(t, "studies/"+study+".tsv.gz")) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if fields[identified] == "1" && strings.Contains(fields[protein], "_YEAST") {
			proteinOf[modification.ReplaceAllString(fields[peptidoform], "")] = proteins[yeastName.FindString(fields[protein])]
		}
	}
	for _, peptide := range slices.Sorted(maps.Keys(proteinOf)) {
		padded := "--" + proteinOf[peptide] + "--"
		start := strings.Index(padded, peptide)
		if start < 0 {
			continue
		}
		peptides++
		end := start + len(peptide)
		for bond := start; bond <= end; bond++ {
			if isSite(padded, bond) && padded[bond] != '-' {
				all = append(all, observation{padded[bond-windowBond : bond+windowBond], bond == start || bond == end})
			}
		}
	}
	return all, peptides
}

// fit maximises the likelihood under a normal prior with a standard deviation of 3, by Newton's steps in one weight at a time.
func fit(terms []term, observations []observation) []term {
	const sweeps, priorVariance = 150, 9
	terms = slices.Clone(terms)
	for i := range terms {
		terms[i].weight = 0
	}
	for range sweeps {
		for i, t := range terms {
			slope, curvature := -t.weight/priorVariance, 1.0/priorVariance
			for _, o := range observations {
				if !t.holds(o.window, windowBond) {
					continue
				}
				p := probability(terms, o.window, windowBond)
				if o.cut {
					slope += o.count()
				}
				slope -= o.count() * p
				curvature += o.count() * p * (1 - p)
			}
			terms[i].weight += max(-1, min(1, slope/curvature))
		}
	}
	return terms
}

// logLoss is the mean negative log likelihood of the observations.
func logLoss(terms []term, observations []observation) float64 {
	var loss, total float64
	for _, o := range observations {
		p := probability(terms, o.window, windowBond)
		if !o.cut {
			p = 1 - p
		}
		loss -= o.count() * math.Log(p)
		total += o.count()
	}
	return loss / total
}

func TestTheWeightsAreThoseOfTheData(t *testing.T) {
	if os.Getenv("PEPFLEET_TEST_SLOW") == "" {
		t.Skip("skipped: it is slow; set PEPFLEET_TEST_SLOW=1")
	}
	proteins := map[string]string{}
	for record := range strings.SplitSeq(readShared(t, "yeast.fasta.gz"), "\n>") {
		header, sequence, _ := strings.Cut(record, "\n")
		name := strings.Fields(header)[0]
		proteins[name[strings.LastIndexByte(name, '|')+1:]] = strings.Join(strings.Fields(sequence), "")
	}
	byProline, fromProline := observe(t, "hye_proline", proteins)
	byPEAKS, fromPEAKS := observe(t, "hye_peaks", proteins)
	t.Logf("%d and %d peptides show %d and %d sites", fromProline, fromPEAKS, len(byProline), len(byPEAKS))
	for i, fitted := range fit(model, slices.Concat(byProline, byPEAKS)) {
		if math.Abs(fitted.weight-model[i].weight) > 0.006 {
			t.Errorf("{%d, %q, %.2f}, is the fit, not %.2f", fitted.offset, fitted.residues, fitted.weight, model[i].weight)
		}
	}

	// These are the figures that the docs give: fitted on one study, how well the other is
	// predicted by the model, and by the usual rule with one probability before P and one elsewhere.
	rule := []term{{-1, "KR", 0}, {0, "P", 0}}
	got := fmt.Sprintf("%.3f %.3f, %.3f %.3f",
		logLoss(fit(model, byProline), byPEAKS), logLoss(fit(rule, byProline), byPEAKS),
		logLoss(fit(model, byPEAKS), byProline), logLoss(fit(rule, byPEAKS), byProline))
	if got != "0.110 0.136, 0.277 0.274" {
		t.Errorf("the losses are %s", got)
	}
}
