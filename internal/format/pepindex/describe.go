package pepindex

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// EnzymeNames has a name for each mix.
func (s Settings) EnzymeNames() []string {
	return s.eachMix(func(e recipe.Enzyme) string { return e.Name })
}

// eachMix returns a text for each mix, in which "+" joins the descriptions of its enzymes.
func (s Settings) eachMix(describe func(recipe.Enzyme) string) (mixes []string) {
	for _, mix := range s.Mixes {
		mixes = append(mixes, mix.Join("+", describe))
	}
	return mixes
}

// MissedList has the limit on missed cleavages, or one for each enzyme.
func (s Settings) MissedList() []int {
	var each []int
	for _, e := range s.Enzymes() {
		each = append(each, min(e.Missed, s.Missed))
	}
	if s.Missed != peptide.Unlimited {
		return slices.Compact(each)
	}
	return each
}

// MiscleavagePercents has each enzyme's chance of failing at a site, or is nil if no enzyme fails.
func (s Settings) MiscleavagePercents() (percents []float64) {
	for _, e := range s.Enzymes() {
		// Rounding takes away the error of the division by 100, so that 7 does not come back as 7.000000000000001.
		percents = append(percents, math.Round(e.Miscleavage*1e10)/1e8)
	}
	if !slices.ContainsFunc(percents, func(percent float64) bool { return percent > 0 }) {
		return nil
	}
	return percents
}

// commaList writes numbers as a flag takes them.
func commaList[T int | float64](numbers []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ",")
}

// Mismatch returns a warning if the index was built with another digest than the wanted one, and otherwise "".
// It compares enzymes by their rules, and leaves limits and masses aside. name stands for the index in the warning.
func (s Settings) Mismatch(name string, wanted Settings) string {
	// An index that does not record the builds of its plugins may have been made by any.
	if slices.ContainsFunc(s.Enzymes(), func(e recipe.Enzyme) bool { return e.Plugin != nil && e.Plugin.SHA256 == "" }) {
		wanted.Recipe = wanted.WithEnzymes(forgetBuild)
	}
	var differences []string
	others := wanted.digestSettings()
	for i, own := range s.digestSettings() {
		other := others[i]
		if own.text == "" || other.text == "" || own == other || own.rules != "" && own.rules == other.rules {
			continue
		}
		if own.text == other.text {
			other.text = "another of that name"
		}
		differences = append(differences, fmt.Sprintf("%s %s, not %s", own.name, own.text, other.text))
	}
	if len(differences) == 0 {
		return ""
	}
	return fmt.Sprintf("the settings of the index %s differ, and it decides what is unique: it was built with %s",
		name, strings.Join(differences, "; "))
}

func forgetBuild(e *recipe.Enzyme) {
	if e.Plugin != nil {
		e.Plugin = new(*e.Plugin)
		e.Plugin.SHA256 = ""
	}
}

// digestSetting is one of the settings that decide which proteins give a peptide.
type digestSetting struct {
	// text is the value as a warning shows it. It is empty if the setting has no effect.
	name, text string
	// rules is set for the enzymes, which are the same if their rules are, whatever their names.
	rules string
}

func (s Settings) digestSettings() []digestSetting {
	rules := s.eachMix(func(e recipe.Enzyme) string {
		e.Name = ""
		encoded, _ := json.Marshal(e.Enzyme)
		return string(encoded)
	})
	miscleavage := "0"
	if percents := s.MiscleavagePercents(); percents != nil {
		miscleavage = fmt.Sprintf("%s (seed %d)", commaList(percents), s.Seed)
	}
	cuts := []digestSetting{
		{name: "enzyme", text: strings.Join(s.EnzymeNames(), ","), rules: strings.Join(rules, ",")},
		{name: "missed", text: commaList(s.MissedList())},
		{name: "specificity", text: string(s.Specificity)},
	}
	if s.Unspecific() {
		cuts = []digestSetting{{name: "enzyme"}, {name: "missed"}, {name: "specificity", text: string(peptide.None)}}
	}
	return append(cuts,
		digestSetting{name: "miscleavage", text: miscleavage},
		digestSetting{name: "min-probability", text: s.describeMinProbability()},
		digestSetting{name: "clip-met", text: strconv.FormatBool(s.ClipMet)},
		digestSetting{name: "il-equal", text: strconv.FormatBool(s.ILEqual)},
	)
}

// describeMinProbability gives the least probability, with the probabilities of sites that decide which peptides reach it.
func (s Settings) describeMinProbability() string {
	text := fmt.Sprint(s.MinProbability)
	ofSites := lists.Map(s.Enzymes(), func(e recipe.Enzyme) float64 { return cmp.Or(e.SiteProbability, 1) })
	if s.MinProbability > 0 && slices.Min(append(ofSites, 1)) < 1 {
		text += fmt.Sprintf(" (site-probability %s)", commaList(ofSites))
	}
	return text
}

// DescribeLimits says which peptides the index keeps, as in "min-length 7, max-mass 4000".
func (s Settings) DescribeLimits() string {
	var limits []string
	add := func(name string, value float64) {
		if value != 0 {
			limits = append(limits, fmt.Sprintf("%s %.10g", name, value))
		}
	}
	add("min-length", float64(s.Limits.MinLength))
	add("max-length", float64(s.Limits.MaxLength))
	add("min-mass", s.Limits.MinMass.Daltons())
	add("max-mass", s.Limits.MaxMass.Daltons())
	return strings.Join(limits, ", ")
}
