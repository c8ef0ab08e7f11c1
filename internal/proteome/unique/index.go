package unique

import (
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// checkIndex answers by the digest that the index was built with, and warns of each wanted digest that differs.
func checkIndex(ctx context.Context, index *pepindex.Reader, name string, digests []Digest, sequences []string) (Answer, error) {
	distinct := slices.Compact(slices.Sorted(slices.Values(sequences)))
	queries := make([][]byte, len(distinct))
	for i, sequence := range distinct {
		queries[i] = []byte(sequence)
	}
	counts, err := index.Count(ctx, queries, nil)
	if err != nil {
		return Answer{}, err
	}
	set := Set{}
	var hidden []string
	for i, sequence := range distinct {
		matters := func(d Digest) bool { return len(sequence) >= d.Shortest }
		if peptide.Unique(int(counts[i])) {
			set[sequence] = true
		} else if counts[i] == pepindex.Hidden && slices.ContainsFunc(digests, matters) {
			hidden = append(hidden, sequence)
		}
	}
	answer := Answer{Sets: slices.Repeat([]Set{set}, len(digests)), Warnings: index.Warnings, Files: []File{{name, index.SHA256}}}
	if warning := index.Incomplete(name); warning != "" {
		answer.Warnings = append(answer.Warnings, warning)
	}
	for _, d := range digests {
		warning := index.Settings.Mismatch(name, proteome.Published(d.settings()))
		if warning != "" && !slices.Contains(answer.Warnings, warning) {
			answer.Warnings = append(answer.Warnings, warning)
		}
	}
	if len(hidden) > 0 {
		answer.Warnings = append(answer.Warnings, fmt.Sprintf(
			"the limits of the index %s (%s) hide %d of %d sequences, such as %.60s, which therefore do not count as unique",
			name, index.Settings.DescribeLimits(), len(hidden), len(distinct), hidden[0]))
	}
	return answer, nil
}

func (d Digest) settings() pepindex.Settings {
	return pepindex.Settings{Recipe: recipe.Of(d.Enzyme, d.Missed), ILEqual: d.ILEqual}
}
