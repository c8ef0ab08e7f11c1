package proteome

import (
	"context"
	"errors"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// Survey is a reading of plain FASTA files ahead of the real job. It finds where they can be cut, how many lines and
// records precede each cut, their checksums and their errors. When workers do it, the dispatcher need not read the files.
type Survey struct {
	// Name and Needs are those of the job that will follow.
	Name    string
	Needs   []string
	Options Options
	Ranges  []SurveyRange
	// Take must be given the findings of each range, in order. Its error ends the survey.
	Take func(rangeIndex int, found Findings) error
}

// Surveyor has a survey done elsewhere, where Reader.Survey is called for each of its ranges.
type Surveyor func(context.Context, Survey) error

// SurveyRange is bytes From to To of a file. They are scanned in steps of Step bytes, or hashed if Step is 0.
type SurveyRange struct {
	File storedFile `json:"file"`
	From int64      `json:"from"`
	To   int64      `json:"to"`
	Step int64      `json:"step,omitempty"`
}

// Findings are what a SurveyRange has shown.
type Findings struct {
	// Unreachable says why the file could not be opened.
	Unreachable string    `json:"unreachable,omitempty"`
	SHA256      string    `json:"sha256,omitempty"`
	Segments    []segment `json:"segments,omitempty"`
	// Hashed is the bytes that SHA256 is of.
	Hashed stretch `json:"hashed,omitzero"`
}

// segment is the records that begin within one step of a scan. Its lines are counted from its own start.
type segment struct {
	scanReport
	From  int64 `json:"from"`
	To    int64 `json:"to"`
	Lines int   `json:"lines"`
	// Read is the bytes that the scan has read.
	Read stretch `json:"read"`
	// Fault is what is wrong with the last of Lines.
	Fault string `json:"fault,omitempty"`
}

// storedFile is a file as the dispatcher saw it.
type storedFile struct {
	Name     string `json:"name"`
	Location string `json:"location"`
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"`
}

// open refuses a file that is plainly another. That decides only who surveys the file: what vouches for its bytes is their CRC.
func (s storedFile) open(ctx context.Context, roots storage.Roots) (storage.File, error) {
	file, err := roots.OpenFile(ctx, s.Location)
	if err == nil && (file.Info().Size != s.Size || file.Info().Modified.UnixNano() != s.Modified) {
		_ = file.Close()
		return nil, changedError(s.Name)
	}
	return file, err
}

// Survey hashes or scans one range of a file.
func (r *Reader) Survey(ctx context.Context, part SurveyRange) (found Findings, err error) {
	file, err := part.File.open(ctx, r.roots)
	if err != nil {
		return Findings{Unreachable: err.Error()}, nil
	}
	defer file.Close()
	if part.Step <= 0 {
		block := file.Range(part.From, part.To-part.From)
		defer block.Close()
		checksum, err := hashAll(ctx, "", io.TeeReader(block, &found.Hashed))
		found.SHA256 = checksum.SHA256
		return found, err
	}
	for from := part.From; from < part.To; from += part.Step {
		s, err := r.scanSegment(ctx, file, from, min(from+part.Step, part.To))
		if err != nil {
			return found, err
		}
		if s.From < s.To {
			found.Segments = append(found.Segments, s)
		}
	}
	return found, nil
}

// scanSegment reads the records that begin between two offsets. If there are none, the segment is empty.
func (r *Reader) scanSegment(ctx context.Context, file storage.File, from, to int64) (s segment, err error) {
	if s.From, err = nextCut(file, from, to); err != nil || s.From == to {
		return segment{}, err
	}
	if s.To, err = nextCut(file, to, file.Info().Size); err != nil {
		return s, err
	}
	if s.From == 0 {
		s.sample = new(fasta.Composition)
	}
	raw := file.Range(s.From, s.To-s.From)
	defer raw.Close()
	s.Lines, err = r.scanPiece(io.TeeReader(raw, &s.Read), piece{}, &s.scanReport, func(Record) error { return context.Cause(ctx) })
	// Only the dispatcher knows how many lines precede the segment, so it words the error.
	if fault, ok := errors.AsType[*fasta.Error](err); ok {
		s.Fault = fault.Err.Error()
		return s, nil
	}
	return s, err
}

// nextCut returns the first offset at or after from at which a piece can begin, or else limit.
func nextCut(file storage.File, from, limit int64) (int64, error) {
	if from == 0 || from >= limit {
		return from, nil
	}
	r := file.Range(from-1, limit-from+1)
	defer r.Close()
	offset, err := fasta.NextCut(r)
	if errors.Is(err, io.EOF) {
		return limit, nil
	}
	return from - 1 + offset, err
}
