// Package proteome reads the FASTA files of a job: in the dispatching process,
// or divided into shards that workers read from storage if they can reach it.
package proteome

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// namedWarnings is how many cases of one kind are named; Counts has them all.
const namedWarnings = 5

// Input is the proteins of one job. Read it once, with Each or with Divide.
type Input struct {
	Sources []Source
	Options
	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)

	// Counts and BytesRead grow as the sources are read.
	Counts
	BytesRead int64

	records        uint64
	found          map[string]bool
	empties, wordy int
}

// Counts are the records of an input.
type Counts struct {
	Proteins int64 `json:"proteins"`
	Residues int64 `json:"residues"`
	// Empty records have no sequence.
	Empty int64 `json:"empty"`
	// Unlisted records are not among Options.Only.
	Unlisted int64 `json:"unlisted"`
}

// Each reads the proteins in this process.
func (in *Input) Each(take func(Record) error) error {
	chooser := in.chooser()
	for _, source := range in.Sources {
		if err := in.stream(chooser, source, io.Discard, take); err != nil {
			return err
		}
	}
	return in.reportUnlisted()
}

// stream reads one source from its start, and copies its bytes to raw.
func (in *Input) stream(chooser chooser, source Source, raw io.Writer, take func(Record) error) error {
	file, err := source.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := fasta.NewReader(io.TeeReader(file, io.MultiWriter(raw, counter{&in.BytesRead})), source.Name, in.Dialect)
	if err != nil {
		return err
	}
	defer reader.Close()
	seen := census{sample: new(fasta.Composition)}
	defer func() { in.add(source.Name, 0, seen) }()
	return chooser.scan(reader, source.Name, in.records, &seen, func(r Record) error {
		if seen.DNA || seen.Empties != nil || seen.Wordy != nil {
			in.warnOf(source.Name, 0, seen)
			seen.DNA, seen.Empties, seen.Wordy = false, nil, nil
		}
		return take(r)
	})
}

// add takes in the census of a piece that follows so many lines of its file.
func (in *Input) add(file string, linesBefore int, c census) {
	in.warnOf(file, linesBefore, c)
	in.records += c.Records
	in.Counts = Counts{in.Proteins + c.Proteins, in.Residues + c.Residues, in.Empty + c.Empty, in.Unlisted + c.Unlisted}
	if in.found == nil {
		in.found = map[string]bool{}
	}
	maps.Copy(in.found, c.Found)
}

func (in *Input) warnOf(file string, linesBefore int, c census) {
	if c.DNA {
		in.warn("%s looks like DNA or RNA; it is digested as protein, so translate it first", file)
	}
	for _, empty := range c.Empties {
		if in.empties++; in.empties <= namedWarnings {
			in.warn("%s:%d: protein %s has no sequence", file, linesBefore+empty.Line, empty.Name)
		}
	}
	for _, record := range c.Wordy {
		if in.wordy++; in.wordy <= namedWarnings {
			in.warn(`%s:%d: this line looks like part of a header, but is read as residues of %s; a header is one line that begins with ">"`, file, linesBefore+record.Line, record.Name)
		}
	}
}

func (in *Input) warn(format string, args ...any) {
	if in.Warn != nil {
		in.Warn(fmt.Sprintf(format, args...))
	}
}

// Missing returns those of some watched or listed names that no record has had, sorted.
func (in *Input) Missing(names []string) []string {
	return slices.DeleteFunc(distinct(names), func(name string) bool { return in.found[name] })
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

func (in *Input) reportUnlisted() error {
	switch missing, listed := in.Missing(in.Only), len(distinct(in.Only)); len(missing) {
	case 0:
	case listed:
		return fmt.Errorf("none of the listed proteins is in the input (%s); list accessions, or the first words of headers", SomeOf(missing))
	default:
		in.warn("listed proteins that are not in the input: %d of %d (%s)", len(missing), listed, SomeOf(missing))
	}
	return nil
}

// SomeOf joins the first few names.
func SomeOf(names []string) string {
	if len(names) > namedWarnings {
		names = append(names[:namedWarnings:namedWarnings], "...")
	}
	return strings.Join(names, ", ")
}

type counter struct{ bytes *int64 }

func (c counter) Write(p []byte) (int, error) {
	*c.bytes += int64(len(p))
	return len(p), nil
}
