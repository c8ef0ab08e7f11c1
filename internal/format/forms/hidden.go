package forms

import (
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// MaxQuant leaves isobaric labels, and those of SILAC, out of both its sequences and its masses. Only the m/z that
// was fragmented shows them. Many rows have none, or that of another ion, so the first rows decide together for each channel.

// hiddenLabels are those that a table's masses leave out.
type hiddenLabels struct {
	byChannel map[string]fixedSet
	// named are the isobaric labels among the user's fixed modifications. They stand where the table shows nothing.
	named fixedSet
}

func (h hiddenLabels) of(channel string) fixedSet {
	if set, ok := h.byChannel[channel]; ok {
		return set
	}
	return h.named
}

// labelVotes counts, for each candidate, the rows of one channel that it fits.
type labelVotes struct {
	rows int
	// exact counts those that need no step to another peak of the isotope pattern, which tells Lys8 from Lys6.
	fitting, exact []int
}

// selectedTolerance is how far, in daltons, an ion's mass may be from the uncalibrated one that was selected.
const selectedTolerance = 0.05

func (r *Reader) findHiddenLabels() (hidden hiddenLabels) {
	if r.dialect.Columns[dialect.SelectedMZ] == nil {
		return hidden
	}
	hidden.named.rules = slices.DeleteFunc(slices.Clone(r.fixed), func(rule chem.Rule) bool { return !isIsobaric(rule.Mod) })
	if !r.rows.Has(dialect.SelectedMZ, dialect.Channel) {
		return hidden
	}
	candidates := slices.Concat([]fixedSet{{}, hidden.named}, lists.Map(slices.Concat(isobaricLabels, heavyLabels), newFixedSet))
	hidden.byChannel = map[string]fixedSet{}
	for channel, votes := range r.voteOnLabels(candidates) {
		best := 0
		for i := range candidates {
			if votes.fitting[i]+votes.exact[i] > votes.fitting[best]+votes.exact[best] {
				best = i
			}
		}
		if 2*votes.fitting[best] > votes.rows {
			hidden.byChannel[channel] = candidates[best]
		}
	}
	return hidden
}

func (r *Reader) voteOnLabels(candidates []fixedSet) map[string]*labelVotes {
	byChannel := map[string]*labelVotes{}
	for sample := r.rows.Sample(); sample.Next(); {
		c := cellsOf(sample)
		field := dialect.SelectedMZ
		if !sample.Has(field) && isHeavy(c.channel) {
			field = dialect.MZ // which in a table of spectra is that of the heavy ion
		}
		selected := sample.FromMZ(field, sample.Charge()).MH
		if math.IsNaN(selected) {
			continue
		}
		read, err := r.interpret(c)
		if err != nil {
			continue // the row will be reported in its turn
		}
		votes := byChannel[c.channel]
		if votes == nil {
			votes = &labelVotes{fitting: make([]int, len(candidates)), exact: make([]int, len(candidates))}
			byChannel[c.channel] = votes
		}
		votes.rows++
		for i, set := range candidates {
			off := selected - r.weigh(withFixed(read.form, set.rules))
			if isOnIsotope(off, selectedTolerance) {
				votes.fitting[i]++
			}
			if math.Abs(off) <= selectedTolerance {
				votes.exact[i]++
			}
		}
	}
	return byChannel
}

// maxIsotope is the highest peak of a pattern that instruments often select.
const maxIsotope = 3

// isOnIsotope reports whether a difference of masses is none, or a step to another peak of the pattern.
func isOnIsotope(off, tolerance float64) bool {
	steps := math.Round(off / engine.IsotopeStep)
	return steps >= 0 && steps <= maxIsotope && math.Abs(off-steps*engine.IsotopeStep) <= tolerance
}

func isIsobaric(m *chem.Mod) bool {
	hasItsMass := func(label string) bool { return math.Abs((builtInMod(label).Mono - m.Mono).Daltons()) < sameMass }
	return strings.HasPrefix(m.Tag, "TMT") || strings.HasPrefix(m.Tag, "iTRAQ") || slices.ContainsFunc(isobaricLabels, hasItsMass)
}

// lightChannels are the names, in lower case, of a channel without heavy isotopes. MaxQuant writes -1 where it does not know.
var lightChannels = []string{"", "l", "light", "0", "0.0", "-1", "-1.0"}

func isHeavy(channel string) bool { return !slices.Contains(lightChannels, strings.ToLower(channel)) }
