package pluginv1

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxTextBytes is the longest value of a text column.
const maxTextBytes = 10_000

// CheckCuts says how the positions for a sequence of some length break the protocol, if they do.
func CheckCuts[N int | int32](positions []N, length int) error {
	previous := N(0)
	for _, position := range positions {
		if position <= previous || int(position) >= length {
			if position < 1 || int(position) >= length {
				return fmt.Errorf("position %d is out of range: a sequence of %d residues has the bonds 1 to %d",
					position, length, length-1)
			}
			return fmt.Errorf("positions must ascend, but %d follows %d", position, previous)
		}
		previous = position
	}
	return nil
}

// CheckScores says how scores break the protocol, if they do.
func CheckScores(scores []float64, wanted int) error {
	if len(scores) != wanted {
		return fmt.Errorf("the count is wrong: %d scores where %d are due", len(scores), wanted)
	}
	if i := slices.IndexFunc(scores, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); i >= 0 {
		return fmt.Errorf("a score is %v; scores must be finite", scores[i])
	}
	return nil
}

// Check says how the answer to a request breaks the protocol, if it does. The plugin has described so many scars.
func (r *CutResponse) Check(request *CutRequest, scars int) error {
	counts, positions := r.GetCounts(), r.GetPositions()
	total := 0
	for _, count := range counts {
		total += int(count)
	}
	if len(counts) != len(request.GetLengths()) || total != len(positions) {
		return fmt.Errorf("the count is wrong: %d counts for %d sequences, adding up to %d for %d positions",
			len(counts), len(request.GetLengths()), total, len(positions))
	}
	residues := request.GetResidues()
	for i, length := range request.GetLengths() {
		if err := CheckCuts(positions[:counts[i]], int(length)); err != nil {
			return fmt.Errorf("for %.30s, %w", residues[:length], err)
		}
		positions = positions[counts[i]:]
		residues = residues[length:]
	}
	return r.checkSites(scars)
}

func (r *CutResponse) checkSites(scars int) error {
	for _, entries := range []int{len(r.GetProbabilities()), len(r.GetNScars()), len(r.GetCScars())} {
		if entries != 0 && entries != len(r.GetPositions()) {
			return fmt.Errorf("the count is wrong: %d probabilities or scars for %d positions", entries, len(r.GetPositions()))
		}
	}
	for _, probability := range r.GetProbabilities() {
		if math.IsNaN(probability) || probability <= 0 || probability > 1 {
			return fmt.Errorf("a site's probability is %v; it must be above 0 and at most 1", probability)
		}
	}
	for _, scar := range slices.Concat(r.GetNScars(), r.GetCScars()) {
		if int(scar) > scars {
			return fmt.Errorf("a site has scar %d of %d", scar, scars)
		}
	}
	return nil
}

// Accept checks an answer for items that each have so many numbers and texts. It then
// puts NaN in the place of each number that is declined or missing, and empties the texts of declined items.
func (s *Scores) Accept(items, numbers, texts int) error {
	if err := CheckScores(s.GetValues(), items*numbers); err != nil {
		return err
	}
	if len(s.GetTexts()) != items*texts {
		return fmt.Errorf("the count is wrong: %d texts where %d are due", len(s.GetTexts()), items*texts)
	}
	for _, text := range s.GetTexts() {
		if len(text) > maxTextBytes || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			return fmt.Errorf("the text %.80q must be one line of UTF-8, without tabs, of at most %d bytes", text, maxTextBytes)
		}
	}
	for _, item := range s.GetDeclined() {
		if int(item) >= items {
			return fmt.Errorf("it declines item %d of %d", item, items)
		}
		for column := range numbers {
			s.Values[int(item)*numbers+column] = math.NaN()
		}
		clear(s.GetTexts()[int(item)*texts:][:texts])
	}
	for _, place := range s.GetMissing() {
		if int(place) >= len(s.GetValues()) {
			return fmt.Errorf("it calls value %d of %d missing", place, len(s.GetValues()))
		}
		s.Values[place] = math.NaN()
	}
	return nil
}
