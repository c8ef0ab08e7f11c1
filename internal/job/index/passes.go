package index

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/parts"
)

// Every bin opens every run, and reads about one mark's distance more of it than it needs. Bins and runs both grow in
// number with the input, so that waste grows with its square. Once it would cost as much as another pass over
// the records, such a pass merges groups of runs into longer ones. The bins stay the same, and so does the index.

// fanIn says when runs are merged into longer ones.
type fanIn struct {
	// most is how many runs a bin may read, and group how many are merged into one if there are more.
	most, group int
}

// usualFanIn needs one more pass from about 2 billion residues of a tryptic digest, and another from 250 billion.
func usualFanIn() fanIn { return fanIn{most: 1024, group: 128} }

// lengthenRuns merges the runs until few enough are left.
func (b *build) lengthenRuns(ctx context.Context) (err error) {
	for pass := 1; len(b.runs) > b.fanIn.most && err == nil; pass++ {
		b.runs, err = b.mergeGroups(ctx, pass)
	}
	return err
}

// mergeGroups returns a run for each group of neighbouring runs. A task makes one piece of it, which is as large as a bin.
func (b *build) mergeGroups(ctx context.Context, pass int) ([]run, error) {
	groups := slices.Collect(slices.Chunk(b.runs, b.fanIn.group))
	merged := make([]run, len(groups))
	work := b.stageJob(fmt.Sprintf("pass %d before stage 2 of 2", pass), 0, nil)
	err := kind.Run(ctx, b.fleet, work, func(submit func(request) error) error {
		for g, group := range groups {
			for i, keys := range divide(group, b.sizes.BinBytes) {
				// The plan does not have the size of the groups, so the name does.
				name := fmt.Sprintf("%smerged-by-%d-%d-%06d-%06d", parts.Scratch, b.fanIn.group, pass, g, i)
				file, err := b.ledger.Task(ctx, name, b.checksumIfPiped())
				if err != nil {
					return err
				}
				file.DetailsVersion = marksVersion
				done := func(receipt parts.Receipt) error {
					pieces, _, err := piecesOf(b.ledger.Accept(receipt), keys.Last)
					merged[g] = append(merged[g], pieces...)
					return err
				}
				merge := task{File: file, Bin: binOf(group, keys), AsRun: true}
				if err := submit(request{Label: name, Task: merge, Done: done}); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return merged, err
}

// writeAsRun writes the records of a bin in order. It leaves those of one peptide apart, for the last pass to join.
func writeAsRun(t *tournament, markBytes int64, w io.Writer) (records int64, details json.RawMessage, err error) {
	out := runWriter{w: w, markBytes: markBytes}
	for ; t.first() != nil; records++ {
		if err := out.write(t.first()); err != nil {
			return 0, nil, err
		}
		if err := t.drop(); err != nil {
			return 0, nil, err
		}
	}
	if err := out.endRun(); err != nil {
		return 0, nil, err
	}
	details, err = json.Marshal(spillDetails{Runs: out.runs})
	return records, details, err
}
