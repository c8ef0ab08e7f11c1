// Package survey is the job in which workers read plain FASTA files ahead of the real job, to find
// where they can be cut into shards. A task is one range of a proteome.Survey.
package survey

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// The findings travel as the task's result, in JSON, since the names that were found can be too many for a receipt.
var kind = job.Kind[proteome.Options, proteome.SurveyRange, struct{}]{Name: "survey", Version: 1}

type request = job.Request[proteome.SurveyRange, struct{}]

// On returns a surveyor that uses the workers of a fleet.
func On(workers job.Fleet) proteome.Surveyor {
	return func(ctx context.Context, s proteome.Survey) error {
		var result bytes.Buffer
		work := job.Job[proteome.Options]{Name: s.Name, Needs: s.Needs, Spec: s.Options, Total: int64(len(s.Ranges)), Output: &result}
		return kind.Run(ctx, workers, work, func(submit func(request) error) error {
			for i, part := range s.Ranges {
				done := func(struct{}) error {
					var found proteome.Findings
					if err := json.Unmarshal(result.Next(result.Len()), &found); err != nil {
						return fmt.Errorf("a worker's survey of %s is malformed: %w", part.File.Name, err)
					}
					return s.Take(i, found)
				}
				label := fmt.Sprintf("%s, bytes %d to %d", part.File.Name, part.From, part.To)
				if err := submit(request{Label: label, Task: part, Done: done}); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(options proteome.Options) (job.Handler[proteome.SurveyRange, struct{}], error) {
		reader := proteome.NewReader(tools.Storage, options)
		return func(ctx context.Context, part proteome.SurveyRange, out *worker.Output) (struct{}, error) {
			// The next job goes only to workers that offer the file's location, so being able to open it through a link is not enough.
			if len(fleet.Lacking([]string{storage.Need(part.File.Location)}, tools.Storage.Offers())) > 0 {
				return struct{}{}, send(out, proteome.Findings{Unreachable: fmt.Sprintf("%s: %v", part.File.Location, storage.ErrOutside)})
			}
			found, err := reader.Survey(ctx, part)
			if err != nil {
				return struct{}{}, err
			}
			return struct{}{}, send(out, found)
		}, nil
	})
}

func send(sink output.Sink, found proteome.Findings) error {
	frames := &output.Frames{Sink: sink}
	if err := json.NewEncoder(frames).Encode(found); err != nil {
		return err
	}
	return frames.Flush()
}
