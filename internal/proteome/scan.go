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
	// Only, unless empty, lists the names or accessions to take.
	Only []string `json:"only,omitempty"`
	// Watched are further names or accessions that Input.Missing can be asked about.
	// Their records are taken even without a sequence.
	Watched []string `json:"watched,omitempty"`
}

// census is what was met in a piece of a file.
type census struct {
	Counts
	Records uint64    `json:"records"`
	Empties []mention `json:"empties,omitempty"`
	// Wordy records have a line that looks like words. Only the first few are named.
	Wordy []mention       `json:"wordy,omitempty"`
	Found map[string]bool `json:"found,omitempty"`
	DNA   bool            `json:"dna,omitempty"`
	// sample is nil unless the start of a file is being judged.
	sample *fasta.Composition
}

type mention struct {
	Name string `json:"name"`
	Line int    `json:"line"`
}

// chooser applies Options.
type chooser struct {
	Options
	// sought has the watched names, and true for the listed ones.
	sought map[string]bool
}

func (o Options) chooser() chooser {
	c := chooser{o, map[string]bool{}}
	for _, name := range o.Watched {
		c.sought[name] = false
	}
	for _, name := range o.Only {
		c.sought[name] = true
	}
	return c
}

// scan gives take the chosen records, which it numbers from first.
func (c chooser) scan(reader *fasta.Reader, file string, first uint64, seen *census, take func(Record) error) error {
	reader.KeepLowerCase = []byte(c.LowerCase)
	for {
		next, err := reader.Next()
		if seen.sample != nil && (errors.Is(err, io.EOF) || err == nil && seen.sample.Add(next.Seq)) {
			seen.DNA, seen.sample = seen.sample.LooksLikeDNA(), nil
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r := Record{peptide.Protein{Seq: next.Seq, Number: first + seen.Records}, next.Header, file, next.Line}
		if seen.Records++; !c.admit(next, seen) {
			continue
		}
		if err := take(r); err != nil {
			return err
		}
	}
}

func (c chooser) admit(r fasta.Record, seen *census) bool {
	switch sought, listed := c.lookUp(r.Header, seen); {
	case len(c.Only) > 0 && !listed:
		seen.Unlisted++
		return false
	case len(r.Seq) == 0 && c.Dialect != fasta.RPG: // RPG gives it a row
		if seen.Empty++; seen.Empty <= namedWarnings {
			seen.Empties = append(seen.Empties, mention{string(fasta.Name(r.Header)), r.Line})
		}
		return sought && len(c.Watched) > 0
	}
	if r.WordsLine != 0 && len(seen.Wordy) < namedWarnings {
		seen.Wordy = append(seen.Wordy, mention{string(fasta.Name(r.Header)), r.WordsLine})
	}
	seen.Proteins++
	seen.Residues += int64(len(r.Seq))
	return true
}

func (c chooser) lookUp(header []byte, seen *census) (sought, listed bool) {
	if len(c.sought) == 0 {
		return false, false
	}
	for _, name := range [...][]byte{fasta.Name(header), fasta.Accession(header)} {
		if inList, ok := c.sought[string(name)]; ok {
			if seen.Found == nil {
				seen.Found = map[string]bool{}
			}
			seen.Found[string(name)], sought, listed = true, true, listed || inList
		}
	}
	return sought, listed
}
