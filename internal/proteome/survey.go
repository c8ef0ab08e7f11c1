package proteome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/worker"
)

// A survey is a job that reads plain files ahead of the real one. It finds
// where they can be cut, how many lines and records precede each cut, their
// checksums and their errors, so that the dispatcher need not read them.
const surveyKind = "survey"

// stored is a file as the dispatcher saw it.
type stored struct {
	Name     string `json:"name"`
	Location string `json:"location"`
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"`
}

func (s stored) open(ctx context.Context, roots storage.Roots) (storage.File, error) {
	file, err := roots.OpenFile(ctx, s.Location)
	if err == nil && (file.Info().Size != s.Size || file.Info().Modified.UnixNano() != s.Modified) {
		_ = file.Close()
		return nil, fmt.Errorf("%s has changed since the job began, or is another file on this worker", s.Name)
	}
	return file, err
}

// errand is a task of a survey: to hash bytes From to To, or to look at them Step by Step.
type errand struct {
	File stored `json:"file"`
	From int64  `json:"from"`
	To   int64  `json:"to"`
	Step int64  `json:"step,omitempty"`
}

// findings are an errand's result.
type findings struct {
	Unreachable string    `json:"unreachable,omitempty"`
	SHA256      string    `json:"sha256,omitempty"`
	Stretches   []stretch `json:"stretches,omitempty"`
}

// stretch is the records that begin within one step. Its lines count from its start.
type stretch struct {
	census
	From  int64 `json:"from"`
	To    int64 `json:"to"`
	Lines int   `json:"lines"`
	// Fault is what is wrong with the last of Lines.
	Fault string `json:"fault,omitempty"`
}

// Kind is the workers' side of a survey.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: surveyKind, Open: func(spec []byte) (worker.Handler, error) {
		var options Options
		if err := job.DecodeSpec(spec, &options); err != nil {
			return nil, err
		}
		chooser := options.chooser()
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			var e errand
			if err := json.Unmarshal(input, &e); err != nil {
				return nil, err
			}
			found, err := e.run(ctx, tools.Storage, chooser)
			if err != nil {
				return nil, err
			}
			// Not a receipt: the names that were found can be many.
			result, err := json.Marshal(found)
			for frame := range slices.Chunk(result, fleet.FrameSize) {
				err = errors.Join(err, out.Send(slices.Clone(frame)))
			}
			return nil, err
		}, nil
	}}
}

func (e errand) run(ctx context.Context, roots storage.Roots, c chooser) (found findings, err error) {
	// A link can lead into the roots from a name that the next job could not ask for.
	if len(fleet.Lacking([]string{storage.Need(e.File.Location)}, roots.Offers())) > 0 {
		return findings{Unreachable: fmt.Sprintf("%s: %v", e.File.Location, storage.ErrOutside)}, nil
	}
	file, err := e.File.open(ctx, roots)
	if err != nil {
		return findings{Unreachable: err.Error()}, nil
	}
	defer file.Close()
	if e.Step <= 0 {
		block, err := file.Range(e.From, e.To-e.From)
		if err != nil {
			return found, err
		}
		checksum, err := sum(ctx, "", block)
		return findings{SHA256: checksum.SHA256}, err
	}
	for from := e.From; from < e.To; from += e.Step {
		s, err := c.look(ctx, file, from, min(from+e.Step, e.To))
		if err != nil {
			return found, err
		}
		if s.From < s.To {
			found.Stretches = append(found.Stretches, s)
		}
	}
	return found, nil
}

// look reads the records that begin between two offsets.
func (c chooser) look(ctx context.Context, file storage.File, from, to int64) (s stretch, err error) {
	if s.From, err = cut(file, from, to); err != nil || s.From == to {
		return stretch{}, err
	}
	if s.To, err = cut(file, to, file.Info().Size); err != nil {
		return s, err
	}
	if s.From == 0 {
		s.sample = new(fasta.Composition)
	}
	s.Lines, err = c.scanRange(file, piece{From: s.From, To: s.To}, &s.census, func(Record) error { return context.Cause(ctx) })
	if fault, ok := errors.AsType[*fasta.Error](err); ok {
		s.Fault, err = fault.Err.Error(), nil
	}
	return s, err
}

// cut returns the first offset from from on at which a piece can begin, or else limit.
func cut(file storage.File, from, limit int64) (int64, error) {
	if from == 0 || from >= limit {
		return from, nil
	}
	r, err := file.Range(from-1, limit-from+1)
	if err != nil {
		return 0, err
	}
	defer r.Close()
	offset, err := fasta.NextCut(r)
	if errors.Is(err, io.EOF) {
		return limit, nil
	}
	return from - 1 + offset, err
}
