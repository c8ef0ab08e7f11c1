package pepindex

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Settings are all that decides the rows of an index, its proteins aside.
type Settings struct {
	// Recipe has fixed modifications only. Its seed makes the decoys repeatable too.
	recipe.Recipe
	ILEqual bool         `json:"il_equal"`
	Decoys  decoy.Method `json:"decoys,omitempty"`
}

// SettingsOf returns the settings for an index of a digest, which has each sequence once, with its fixed modifications.
func SettingsOf(r recipe.Recipe) Settings { return Settings{Recipe: r.FixedOnly()} }

// Check refuses settings under which one row would have several masses, or a decoy not that of its target.
func (s Settings) Check() error {
	splitsIL := func(residues string) bool {
		return s.ILEqual && strings.Contains(residues, "I") != strings.Contains(residues, "L")
	}
	for _, rule := range s.Scheme.Rules {
		var why string
		switch site := rule.Site; {
		case rule.Mod == nil:
			return errors.New("a fixed modification is missing")
		case site.Place != chem.OnResidue && site.Place != chem.NTerm && site.Place != chem.CTerm:
			why = "depends on where a peptide lies in its protein, and an index has one mass for each sequence"
		case splitsIL(site.Residues) || splitsIL(site.Next):
			why = "tells I from L, which --il-equal does not"
		case s.Decoys != decoy.None && site.Next != "" && site.Next != "*":
			why = "depends on the next residue, so a decoy would not weigh what its target does"
		default:
			continue
		}
		return fmt.Errorf("the fixed modification %s@%s %s", rule.Mod.Name, rule.Site, why)
	}
	_, customI := s.Chemistry.Custom["I"]
	if _, customL := s.Chemistry.Custom["L"]; s.ILEqual && (customI || customL) {
		return errors.New("with --il-equal, --residue cannot change I or L")
	}
	return chem.CheckFixed(s.Scheme.Rules)
}

// NewScale returns one that weighs as the index does.
func (s Settings) NewScale() *peptide.ModifiedMasses {
	return peptide.NewModifiedMasses(s.Chemistry, s.MassType, s.Scheme.Rules)
}

// Compare returns the order of sequences with one Key. It gives 0 for those that share a row.
func (s Settings) Compare() func(a, b []byte) int {
	if s.ILEqual {
		return peptide.CompareFolded
	}
	return bytes.Compare
}

// EnzymeNames has a name for each mix.
func (s Settings) EnzymeNames() []string {
	return s.eachMix(func(e recipe.Enzyme) string { return e.Name })
}

// eachMix joins what is said of the enzymes of a mix with "+".
func (s Settings) eachMix(say func(recipe.Enzyme) string) (mixes []string) {
	for _, mix := range s.Mixes {
		mixes = append(mixes, mix.Join("+", say))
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

// MiscleavagePercents has one for each enzyme, or none if no enzyme fails.
func (s Settings) MiscleavagePercents() (percents []float64) {
	for _, e := range s.Enzymes() {
		percents = append(percents, math.Round(e.Miscleavage*1e10)/1e8)
	}
	if !slices.ContainsFunc(percents, func(percent float64) bool { return percent > 0 }) {
		return nil
	}
	return percents
}

func commaList[T int | float64](numbers []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ",")
}

// differences compares enzymes by their rules, and leaves limits and masses aside.
func (s Settings) differences(wanted Settings) (differences []string) {
	ours, theirs := s.traits(), wanted.traits()
	for i, own := range ours {
		if other := theirs[i]; own.text != "" && other.text != "" && own.value != other.value {
			if own.text == other.text {
				other.text = "another of that name"
			}
			differences = append(differences, fmt.Sprintf("%s %s, not %s", own.name, own.text, other.text))
		}
	}
	return differences
}

// Mismatch is the warning for an index, so named, whose digest is not the wanted one, or else empty.
func (s Settings) Mismatch(name string, wanted Settings) string {
	differences := s.differences(wanted)
	if len(differences) == 0 {
		return ""
	}
	return fmt.Sprintf("the settings of the index %s differ, and it decides what is unique: it was built with %s", name, strings.Join(differences, "; "))
}

// trait is a setting. It has no text where it has no effect.
type trait struct{ name, text, value string }

func (s Settings) traits() []trait {
	plain := func(name, text string) trait { return trait{name, text, text} }
	rules := s.eachMix(func(e recipe.Enzyme) string {
		e.Name = ""
		encoded, _ := json.Marshal(e.Enzyme)
		return string(encoded)
	})
	enzymes := trait{"enzyme", strings.Join(s.EnzymeNames(), ","), strings.Join(rules, ",")}
	missed := plain("missed", commaList(s.MissedList()))
	specificity, failures := s.Specificity, "0"
	if s.Unspecific() {
		enzymes, missed, specificity = trait{}, trait{}, peptide.None
	}
	if percents := s.MiscleavagePercents(); percents != nil {
		failures = fmt.Sprintf("%s (seed %d)", commaList(percents), s.Seed)
	}
	return []trait{
		enzymes, missed, plain("specificity", string(specificity)), plain("miscleavage", failures),
		plain("clip-met", strconv.FormatBool(s.ClipMet)), plain("il-equal", strconv.FormatBool(s.ILEqual)),
	}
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
