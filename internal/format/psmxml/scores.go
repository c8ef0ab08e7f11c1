package psmxml

import (
	"math"
	"slices"
	"strings"
)

// score is better if it is higher, whatever the engine's own is.
type score struct {
	name string
	number
}

// scoreKind is a score by the names that pepXML, the PSI-MS vocabulary and OpenMS give it.
type scoreKind struct {
	names         []string
	lowerIsBetter bool
}

// scoreKinds begins with those that tell right matches from wrong ones best: the scores of post-processors,
// then those that are comparable between spectra, and last the raw ones.
var scoreKinds = []scoreKind{
	{names: []string{iProphetProbability}},
	{names: []string{prophetProbability, "PSM-level probability", "Scaffold:Peptide Probability"}},
	{names: []string{"percolator:score", "percolator_score", "PeptideShaker PSM score"}},
	{names: []string{"percolator:PEP", "Posterior Error Probability", "Byonic:PEP"}, lowerIsBetter: true},
	{names: []string{"MS-GF:SpecEValue", "SpecEValue", "MSPathFinder:SpecEValue"}, lowerIsBetter: true},
	{lowerIsBetter: true, names: []string{
		"expect", "Comet:expectation value", "Mascot:expectation value", "X!Tandem:expect", `X\!Tandem:expect`, "OMSSA:evalue",
		"MS-GF:EValue", "PSM-level e-value", "EValue", "E-Value", "exact_pvalue",
	}},
	{names: []string{
		"Mascot:score", "ionscore", "hyperscore", "X!Tandem:hyperscore", "MyriMatch:MVH", "mvh", "Andromeda:score", "Byonic:Score",
		"MetaMorpheus:score", "Morpheus:Morpheus score", "Amanda:AmandaScore", "PEAKS:peptideScore", "-10lgP", "IdentiPy:hyperscore",
		"xcorr", "xcorr_score", "Comet:xcorr", "SEQUEST:xcorr", "ProLuCID:xcorr",
	}},
}

// These are our names for what pepXML has in elements of their own.
const (
	iProphetProbability = "iProphet probability"
	prophetProbability  = "PeptideProphet probability"
)

// qValueNames has those of a match before those of its peptide.
var qValueNames = []string{
	"MS:1002354", "PSM-level q-value", "MS:1001491", "percolator:Q value", "percolator_qvalue", "MS:1002054", "MS-GF:QValue",
	"q-value", "QValue", "q_value", "MS:1001868", "distinct peptide-level q-value",
}

func isQValue(name string) bool { return containsFold(qValueNames, name) }

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// scorer gives all the matches of a file the same score, since different scores cannot be ranked together.
type scorer struct {
	// name is empty until a match has had a known score.
	name          string
	lowerIsBetter bool
}

// choose takes the best kind of score among those of a match, unless one was chosen before.
func (s *scorer) choose(all params) {
	for i := 0; i < len(scoreKinds) && s.name == ""; i++ {
		if p := all.find(scoreKinds[i].names...); p != nil {
			s.name, s.lowerIsBetter = p.Name, scoreKinds[i].lowerIsBetter
		}
	}
}

// read sets the score and the q-value of a match from its parameters.
func (s *scorer) read(m *match, all params) (err error) {
	if m.qValue, err = all.number(qValueNames...); err != nil {
		return err
	}
	s.choose(all)
	if s.name == "" {
		return nil
	}
	raw, err := all.number(s.name)
	m.score = s.orient(raw)
	return err
}

// smallestChance stands for a probability that was rounded to 0, which has no logarithm.
const smallestChance = 1e-300

// orient makes a higher score the better one.
func (s *scorer) orient(raw number) score {
	switch {
	case !s.lowerIsBetter:
		return score{s.name, raw}
	case isChance(s.name):
		raw.value = 0 - math.Log10(max(raw.value, smallestChance)) // 0 - 0 is not written as -0.
		return score{"-log10 " + s.name, raw}
	default:
		raw.value = 0 - raw.value
		return score{"minus " + s.name, raw}
	}
}

// isChance reports whether a score is known to be a probability or an expected count, and so is never negative.
func isChance(name string) bool {
	return isQValue(name) || slices.ContainsFunc(scoreKinds, func(kind scoreKind) bool {
		return kind.lowerIsBetter && containsFold(kind.names, name)
	})
}
