// Package proteome treats the FASTA files of a job as one set of proteins, which it numbers, selects by name and counts.
//
// An Input is read in one of two ways. Each reads it in this process. Divide splits it into shards, which a Reader
// reads on a worker: as byte ranges of the files if the worker can reach them, and otherwise as packed records.
package proteome

import (
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// mostNamed is how many cases of one sort a message names. Counts has them all.
const mostNamed = 5

// Input is the proteins of one job. Read it once, with Each or with Divide.
type Input struct {
	Sources []Source
	Options
	// Warn, if set, is told of input that is suspect or skipped.
	Warn func(message string)

	// Counts and BytesRead grow as the sources are read.
	Counts
	BytesRead int64

	records                           uint64
	found                             matchesByName
	emptyWarnings, headerLikeWarnings int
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

func (c Counts) plus(other Counts) Counts {
	return Counts{
		Proteins: c.Proteins + other.Proteins,
		Residues: c.Residues + other.Residues,
		Empty:    c.Empty + other.Empty,
		Unlisted: c.Unlisted + other.Unlisted,
	}
}

// Each reads the proteins in this process.
func (in *Input) Each(take func(Record) error) error {
	selector := newSelector(in.Options)
	for _, source := range in.Sources {
		if err := in.stream(selector, source, io.Discard, take); err != nil {
			return err
		}
	}
	return in.checkListed()
}

// EachDistinct is Each without the records that repeat both the name and the sequence of an earlier one, in whichever source.
// It returns warnings about all sorts of repeats.
func (in *Input) EachDistinct(take func(Record) error) (warnings []string, err error) {
	finder := peptide.NewRepeatFinder()
	var repeats peptide.Repeats
	err = in.Each(func(r Record) error {
		name := fasta.Name(r.Header)
		repeat := finder.Add(name, r.Seq)
		repeats.Add(repeat, r.File, r.Line, name)
		if repeat == peptide.SameProtein {
			return nil
		}
		return take(r)
	})
	return repeats.Warnings(), err
}

// stream reads one source from its start, and copies its bytes to raw.
func (in *Input) stream(selector selector, source Source, raw io.Writer, take func(Record) error) error {
	file, err := source.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := fasta.NewReader(io.TeeReader(file, io.MultiWriter(raw, byteCounter{&in.BytesRead})), source.Name, in.Dialect)
	if err != nil {
		return err
	}
	defer reader.Close()
	report := scanReport{sample: new(fasta.Composition)}
	err = selector.scan(reader, source.Name, in.records, &report, func(r Record) error {
		// Warnings do not wait for the end of the file, which may be hours away.
		in.warnOf(source.Name, 0, report.suspicions)
		report.suspicions = suspicions{}
		return take(r)
	})
	in.add(source.Name, 0, report)
	return err
}

// add takes in the report of a piece that follows so many lines of its file.
func (in *Input) add(file string, linesBefore int, report scanReport) {
	in.warnOf(file, linesBefore, report.suspicions)
	in.records += report.Records
	in.Counts = in.plus(report.Counts)
	for name, m := range report.Found {
		in.found.add(name, m)
	}
}

func (in *Input) warnOf(file string, linesBefore int, s suspicions) {
	if s.DNA {
		in.warn("%s looks like DNA or RNA; it is digested as protein, so translate it first", file)
	}
	for _, record := range s.Empties[:min(len(s.Empties), mostNamed-in.emptyWarnings)] {
		in.emptyWarnings++
		in.warn("%s:%d: protein %s has no sequence", file, linesBefore+record.Line, record.Name)
	}
	for _, record := range s.HeaderLike[:min(len(s.HeaderLike), mostNamed-in.headerLikeWarnings)] {
		in.headerLikeWarnings++
		in.warn("%s:%d: this line looks like part of a header, but is read as residues of %s; "+
			`a header is one line that begins with ">"`,
			file, linesBefore+record.Line, record.Name)
	}
}

func (in *Input) warn(format string, args ...any) {
	if in.Warn != nil {
		in.Warn(fmt.Sprintf(format, args...))
	}
}

// SomeOf joins the first few names.
func SomeOf(names []string) string {
	if len(names) > mostNamed {
		return strings.Join(names[:mostNamed], ", ") + ", ..."
	}
	return strings.Join(names, ", ")
}

// byteCounter is a writer that only counts.
type byteCounter struct{ bytes *int64 }

func (c byteCounter) Write(p []byte) (int, error) {
	*c.bytes += int64(len(p))
	return len(p), nil
}
