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

// checkIndex gives the index's own verdicts, whatever the digests, and warns where those differ from it.
func checkIndex(ctx context.Context, index *pepindex.Reader, name string, digests []Digest, sequences []string) (Answer, error) {
	defer index.Close()
	distinct := slices.Compact(slices.Sorted(slices.Values(sequences)))
	queries := make([][]byte, len(distinct))
	for i, sequence := range distinct {
		queries[i] = []byte(sequence)
	}
	counts, err := index.Count(ctx, queries)
	if err != nil {
		return Answer{}, err
	}
	set, hidden := Set{}, []string{}
	for i, count := range counts {
		if peptide.Unique(int(count)) {
			set[distinct[i]] = true
		} else if count == pepindex.Hidden && slices.ContainsFunc(digests, func(d Digest) bool { return len(distinct[i]) >= d.Shortest }) {
			hidden = append(hidden, distinct[i])
		}
	}
	answer := Answer{Warnings: index.Warnings, SHA256: index.SHA256}
	if warning := index.Incomplete(name); warning != "" {
		answer.Warnings = append(answer.Warnings, warning)
	}
	for _, d := range digests {
		answer.Sets = append(answer.Sets, set)
		if warning := index.Settings.Mismatch(name, proteome.Published(d.settings())); warning != "" && !slices.Contains(answer.Warnings, warning) {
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
