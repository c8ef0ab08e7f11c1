package digest

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Source is a FASTA or FASTQ file.
type Source struct {
	Name string
	// Size is 0 if it is not known.
	Size int64
	Open func() (io.ReadCloser, error)
}

// File returns the source for a path, so that a missing file is found before any work is done.
func File(path string) (Source, error) {
	info, err := os.Stat(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Source{}, fmt.Errorf("cannot read %s: %w", path, pathErr.Err)
	}
	if info.IsDir() {
		return Source{}, fmt.Errorf("cannot read %s: it is a folder", path)
	}
	source := Source{Name: path, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
	if info.Mode().IsRegular() {
		source.Size = info.Size()
	}
	return source, nil
}

// Stream returns the source for an open stream, which it does not close.
func Stream(name string, r io.Reader) Source {
	return Source{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
}

// namedWarnings is how many cases of one kind are named; the summary counts them all.
const namedWarnings = 5

// Intake counts what was read.
type Intake struct {
	Proteins int64
	Residues int64
	// Empty records have no sequence.
	Empty int64
	// Unlisted records are not among Job.Proteins.
	Unlisted int64
}

// intake reads a job's sources and chooses the records to digest.
type intake struct {
	Intake
	job *Job
	// found has the names of Job.Proteins, and whether each was met.
	found map[string]bool
	// unmet has the proteins with known modifications that have not come yet.
	unmet     map[string][]chem.Known
	number    uint64
	bytesRead int64
}

// place is where a record begins.
type place struct {
	file string
	line int
}

func (in *intake) read(take func(record, place) error) error {
	if in.job.Proteins != nil {
		in.found = map[string]bool{}
		for _, name := range in.job.Proteins {
			in.found[name] = false
		}
	}
	in.unmet = maps.Clone(in.job.Spec.Known)
	for _, source := range in.job.Sources {
		if err := in.readSource(source, take); err != nil {
			return err
		}
	}
	if len(in.unmet) > 0 {
		return fmt.Errorf("proteins with known modifications are not in the input: %s", someOf(slices.Sorted(maps.Keys(in.unmet))))
	}
	return in.reportMissing()
}

func (in *intake) readSource(source Source, take func(record, place) error) error {
	file, err := source.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	dialect := fasta.Lenient
	if in.job.Spec.RPG != nil {
		dialect = fasta.RPG
	}
	reader, err := fasta.NewReader(countingReader{file, &in.bytesRead}, source.Name, dialect)
	if err != nil {
		return err
	}
	defer reader.Close()
	reader.KeepLowerCase = []byte(in.job.Spec.Chemistry.LowerCase())
	for sample := new(fasta.Composition); ; {
		next, err := reader.Next()
		if sample != nil && (errors.Is(err, io.EOF) || err == nil && sample.Add(next.Seq)) {
			if sample.LooksLikeDNA() {
				in.job.warn("%s looks like DNA or RNA; it is digested as protein, so translate it first", source.Name)
			}
			sample = nil
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		r, at := record{header: next.Header}, place{source.Name, next.Line}
		r.Seq, r.Number = next.Seq, in.number
		if in.number++; !in.admit(r, at) {
			continue
		}
		if err := take(r, at); err != nil {
			return err
		}
	}
}

func (in *intake) admit(r record, at place) bool {
	if len(in.unmet) > 0 {
		delete(in.unmet, string(fasta.Name(r.header)))
		delete(in.unmet, string(fasta.Accession(r.header)))
	}
	switch {
	case in.found != nil && !in.listed(r.header):
		in.Unlisted++
		return false
	case len(r.Seq) == 0 && in.job.Spec.RPG == nil: // RPG gives it a row
		if in.Empty++; in.Empty <= namedWarnings {
			in.job.warn("%s:%d: protein %s has no sequence", at.file, at.line, fasta.Name(r.header))
		}
		return false
	}
	in.Proteins++
	in.Residues += int64(len(r.Seq))
	return true
}

func (in *intake) listed(header []byte) (listed bool) {
	for _, name := range [...][]byte{fasta.Name(header), fasta.Accession(header)} {
		if _, ok := in.found[string(name)]; ok {
			in.found[string(name)], listed = true, true
		}
	}
	return listed
}

func (in *intake) reportMissing() error {
	missing := slices.DeleteFunc(slices.Sorted(maps.Keys(in.found)), func(name string) bool { return in.found[name] })
	if len(missing) == 0 {
		return nil
	}
	names := someOf(missing)
	if len(missing) == len(in.found) {
		return fmt.Errorf("none of the listed proteins is in the input (%s); list accessions, or the first words of headers", names)
	}
	in.job.warn("listed proteins that are not in the input: %d of %d (%s)", len(missing), len(in.found), names)
	return nil
}

func someOf(names []string) string {
	if len(names) > namedWarnings {
		names = append(names[:namedWarnings:namedWarnings], "...")
	}
	return strings.Join(names, ", ")
}

type countingReader struct {
	r     io.Reader
	count *int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	*c.count += int64(n)
	return n, err
}
