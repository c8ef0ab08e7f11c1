// Package proteome treats the FASTA files of a job as one set of proteins, which it numbers, selects by name and counts.
//
// An Input is read in one of two ways. Each reads it in this process, on all cores. Divide splits it into shards, which
// a Reader reads on a worker: as byte ranges of the files if the worker can reach them, and otherwise as packed records.
package proteome

import (
	"fmt"
	"strings"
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
	// blockSizes is zero for the default.
	blockSizes blockSizes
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
