// Package precursors makes a list of distinct precursors in two jobs. A digest sends its forms to bins of mass
// in a temporary file, and a job of the kind precursors then merges each bin. Workers need no shared storage for either.
package precursors

import (
	"context"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	precursorjob "github.com/pepfleet/pepfleet/internal/job/precursors"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// ProgressSteps is what Request.Progress counts up to.
const ProgressSteps = 1000

// Request is one list.
type Request struct {
	// Spec has all the filters, whichever job tests their columns.
	Spec    precursorjob.Spec
	Unique  digest.Uniqueness
	Sources []proteome.Source
	// Proteins, unless nil, names the proteins to digest.
	Proteins []string
	TmpDir   string

	// Warn and Progress may be nil.
	Warn     func(string)
	Progress func(steps, precursors int64)
}

// Summary is what both jobs did.
type Summary struct {
	precursorjob.Tally
	DigestSpec digest.Spec
	Digested   digest.Summary
}

// Run writes the list, or the number of its precursors.
func Run(ctx context.Context, fleet job.Fleet, r Request, out io.Writer) (s Summary, err error) {
	compressor, err := output.NewCompressor(r.Spec.Compression)
	if err != nil {
		return s, err
	}
	// The workers compress their rows. What this process writes itself goes through text.
	text := compressor.Writer(out)
	bins, err := occurrence.NewBins(r.TmpDir)
	if err != nil {
		return s, err
	}
	defer bins.Close()
	s.DigestSpec = digest.Spec{Recipe: r.Spec.Recipe, Unique: r.Unique}.AsRecords(occurrence.Options{})
	s.DigestSpec.Settings, r.Spec.Scoring = divideFilters(r.Spec.Scoring)
	first := digest.Job{Spec: s.DigestSpec, Sources: r.Sources, Proteins: r.Proteins, Output: bins, TmpDir: r.TmpDir, Warn: r.Warn}
	sourceBytes := proteome.TotalSize(r.Sources)
	first.Progress = func(bytes, _ int64) { r.report(0, bytes, sourceBytes, 0) }
	if s.Digested, err = first.Run(ctx, fleet); err != nil {
		return s, err
	}
	if err := bins.Finish(); err != nil {
		return s, err
	}
	if !r.Spec.CountOnly {
		if _, err := io.WriteString(text, r.Spec.List.Header(len(r.Spec.Recipe.Channels) > 0)); err != nil {
			return s, err
		}
	}
	second := precursorjob.Job{Spec: r.Spec, Bins: bins, Output: out}
	if r.Spec.List.Layout == precursorlist.MS2PIP { // Its rows are numbered here, and can be compressed only after that.
		second.Spec.Compression = output.Plain
		second.Output = precursorlist.Numbered(text)
	}
	second.Progress = func(bytes, precursors int64) { r.report(1, bytes, bins.Size, precursors) }
	if s.Tally, err = second.Run(ctx, fleet); err != nil || !r.Spec.CountOnly {
		return s, err
	}
	_, err = fmt.Fprintln(text, s.Listed)
	return s, err
}

// divideFilters leaves to the digest the filters that need a peptide's place in its protein, or that can be applied early.
func divideFilters(all scoring.Settings) (ofDigest, ofPrecursors scoring.Settings) {
	ofPrecursors = scoring.Settings{Scorers: all.Scorers, ScoreCharge: all.ScoreCharge}
	for _, filter := range all.Filters {
		if filter.OnScore() || precursorjob.IsOwnColumn(filter.Name) {
			ofPrecursors.Filters = append(ofPrecursors.Filters, filter)
		} else {
			ofDigest.Filters = append(ofDigest.Filters, filter)
		}
	}
	return ofDigest, ofPrecursors
}

// report gives each of the two jobs half of the steps.
func (r Request) report(finishedJobs, done, total, precursors int64) {
	const half = ProgressSteps / 2
	if r.Progress != nil && total > 0 {
		r.Progress(finishedJobs*half+min(half, half*done/total), precursors)
	}
}
