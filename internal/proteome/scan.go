package proteome

import (
	"errors"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Options say how records are read, and which. The zero value takes all that have a sequence.
type Options struct {
	Dialect fasta.Dialect `json:"dialect,omitempty"`
	// LowerCase has the letters that are not read as capitals.
	LowerCase string `json:"lower_case,omitempty"`
	// KeepEmpty takes the records without a sequence too.
	KeepEmpty bool `json:"keep_empty,omitempty"`
	// Only, unless empty, lists the names or accessions to take.
	Only []string `json:"only,omitempty"`
	// Watched are further names or accessions that Input.Missing can be asked about.
	// Their records are taken even without a sequence.
	Watched []string `json:"watched,omitempty"`
}

// scanReport is what a scan has met in a file, or in a piece of one.
type scanReport struct {
	Counts
	// Records counts the skipped ones too.
	Records uint64 `json:"records"`
	// Found has the listed and watched names that some record had.
	Found map[string]bool `json:"found,omitempty"`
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
	// sought has true for each listed name, and false for each that is only watched.
	sought map[string]bool
}

func newSelector(options Options) selector {
	sought := map[string]bool{}
	for _, name := range options.Watched {
		sought[name] = false
	}
	for _, name := range options.Only {
		sought[name] = true
	}
	return selector{options, sought}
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

// lookUp reports whether a record's name or accession is among the watched or listed ones, and whether among the listed.
func (s selector) lookUp(header []byte, report *scanReport) (sought, listed bool) {
	if len(s.sought) == 0 {
		return false, false
	}
	for _, name := range [...][]byte{fasta.Name(header), fasta.Accession(header)} {
		if inList, ok := s.sought[string(name)]; ok {
			if report.Found == nil {
				report.Found = map[string]bool{}
			}
			report.Found[string(name)] = true
			sought = true
			listed = listed || inList
		}
	}
	return sought, listed
}
