package proteome

import (
	"errors"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// Options say how records are read, and which. The zero value takes all that have a sequence.
type Options struct {
	Dialect fasta.Dialect `json:"dialect,omitempty"`
	// LowerCase has the letters that are not read as capitals.
	LowerCase string `json:"lower_case,omitempty"`
	// KeepEmpty takes the records without a sequence too.
	KeepEmpty bool `json:"keep_empty,omitempty"`
	// Only, unless empty, lists the proteins to take, by any names that package protname knows.
	Only []string `json:"only,omitempty"`
	// Watched are further names that Input.Missing and Input.Ambiguous can be asked about.
	// Their records are taken even without a sequence.
	Watched []string `json:"watched,omitempty"`
}

// scanReport is what a scan has met in a file, or in a piece of one.
type scanReport struct {
	Counts
	// Records counts the skipped ones too.
	Records uint64 `json:"records"`
	// Found has what the listed and watched names have matched.
	Found matchesByName `json:"found,omitempty"`
	suspicions
	// sample is nil unless the start of a file is being tested for DNA.
	sample *fasta.Composition
}

// suspicions are what the user is warned of. Only the first few records of each sort are named.
type suspicions struct {
	DNA     bool         `json:"dna,omitempty"`
	Empties []recordLine `json:"empties,omitempty"`
	// HeaderLike are lines of a sequence that look like words.
	HeaderLike []recordLine `json:"header_like,omitempty"`
}

// recordLine is a line of a file, and the name of the record that it belongs to.
type recordLine struct {
	Name string `json:"name"`
	Line int    `json:"line"`
}

// testForDNA adds a sequence to the sample, and judges the sample once it is large enough or the file has ended.
func (r *scanReport) testForDNA(seq []byte, ended bool) {
	if r.sample != nil && (ended || r.sample.Add(seq)) {
		r.DNA = r.sample.LooksLikeDNA()
		r.sample = nil
	}
}

// selector applies Options to records.
type selector struct {
	Options
	only, watched protname.List
}

func newSelector(options Options) selector {
	return selector{options, protname.NewList(options.Only), protname.NewList(options.Watched)}
}

// scan gives take the selected records. All records are numbered, from first on.
func (s selector) scan(reader *fasta.Reader, file string, first uint64, report *scanReport, take func(Record) error) error {
	reader.KeepLowerCase = []byte(s.LowerCase)
	for {
		next, err := reader.Next()
		if errors.Is(err, io.EOF) {
			report.testForDNA(nil, true)
			return nil
		}
		if err != nil {
			return err
		}
		report.testForDNA(next.Seq, false)
		protein := peptide.Protein{Seq: next.Seq, Number: first + report.Records}
		report.Records++
		if !s.admit(next, report) {
			continue
		}
		if err := take(Record{Protein: protein, Header: next.Header, File: file, Line: next.Line}); err != nil {
			return err
		}
	}
}

// admit counts a record, and reports whether it is selected.
func (s selector) admit(r fasta.Record, report *scanReport) bool {
	switch sought, listed := s.lookUp(r.Header, report); {
	case len(s.Only) > 0 && !listed:
		report.Unlisted++
		return false
	case len(r.Seq) == 0 && !s.KeepEmpty:
		report.Empty++
		if report.Empty <= mostNamed {
			report.Empties = append(report.Empties, recordLine{string(fasta.Name(r.Header)), r.Line})
		}
		return sought && len(s.Watched) > 0
	}
	if r.WordsLine != 0 && len(report.HeaderLike) < mostNamed {
		report.HeaderLike = append(report.HeaderLike, recordLine{string(fasta.Name(r.Header)), r.WordsLine})
	}
	report.Proteins++
	report.Residues += int64(len(r.Seq))
	return true
}

// lookUp reports whether a watched or listed name means a record, and whether a listed one does.
func (s selector) lookUp(header []byte, report *scanReport) (sought, listed bool) {
	if s.only.IsEmpty() && s.watched.IsEmpty() {
		return false, false
	}
	protein := fasta.Identify(header)
	inList := s.only.Matches(protein)
	matches := slices.Concat(inList, s.watched.Matches(protein))
	for _, match := range matches {
		report.Found.add(match.Listed, matched{IDs: []string{protein.ID}, ByLabel: match.Level == protname.ByLabel})
	}
	return len(matches) > 0, len(inList) > 0
}
