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

func (s *suspicions) hasSuspicions() bool { return s.DNA || s.Empties != nil || s.HeaderLike != nil }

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
func (s *selector) scan(reader *fasta.Reader, file string, first uint64, report *scanReport, take func(Record) error) error {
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
		protein := peptide.Protein{Seq: next.Seq, Number: first + report.Records}
		if !s.admit(&next, s.lookUp(next.Header), report) {
			continue
		}
		if err := take(Record{Protein: protein, Header: next.Header, File: file, Line: next.Line}); err != nil {
			return err
		}
	}
}

// mention is the listed and watched names that mean one record.
type mention struct {
	id      string
	matches []protname.Match
	// listed says that one of them is in Options.Only.
	listed bool
}

// lookUp returns nil if no listed or watched name means a record.
func (s *selector) lookUp(header []byte) *mention {
	if s.only.IsEmpty() && s.watched.IsEmpty() {
		return nil
	}
	protein := fasta.Identify(header)
	inList := s.only.Matches(protein)
	matches := slices.Concat(inList, s.watched.Matches(protein))
	if len(matches) == 0 {
		return nil
	}
	return &mention{id: protein.ID, matches: matches, listed: len(inList) > 0}
}

func (s *selector) isUnlisted(m *mention) bool { return len(s.Only) > 0 && (m == nil || !m.listed) }

// selects reports whether a record is taken.
func (s *selector) selects(seq []byte, m *mention) bool {
	isWatched := m != nil && len(s.Watched) > 0
	return !s.isUnlisted(m) && (len(seq) > 0 || s.KeepEmpty || isWatched)
}

// admit counts a record, and reports whether it is selected.
func (s *selector) admit(r *fasta.Record, m *mention, report *scanReport) bool {
	report.testForDNA(r.Seq, false)
	report.Records++
	if m != nil {
		for _, match := range m.matches {
			report.Found.add(match.Listed, matched{IDs: []string{m.id}, ByLabel: match.Level == protname.ByLabel})
		}
	}
	switch {
	case s.isUnlisted(m):
		report.Unlisted++
	case len(r.Seq) == 0 && !s.KeepEmpty:
		report.Empty++
		if report.Empty <= mostNamed {
			report.Empties = append(report.Empties, recordLine{string(fasta.Name(r.Header)), r.Line})
		}
	default:
		if r.WordsLine != 0 && len(report.HeaderLike) < mostNamed {
			report.HeaderLike = append(report.HeaderLike, recordLine{string(fasta.Name(r.Header)), r.WordsLine})
		}
		report.Proteins++
		report.Residues += int64(len(r.Seq))
	}
	return s.selects(r.Seq, m)
}
