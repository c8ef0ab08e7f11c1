// Package unique tells which peptides are unique in a protein database: FASTA files, or an index.
package unique

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// Digest says which peptides a protein of the database gives.
type Digest struct {
	Enzyme  enzyme.Enzyme
	Missed  int
	ILEqual bool
	// Shortest is the least length that matters to the caller. An index may hide shorter peptides without a warning.
	Shortest int `json:"-"`
}

func (d Digest) String() string {
	return fmt.Sprintf("enzyme %s, missed %d, I = L %t", d.Enzyme.Name, d.Missed, d.ILEqual)
}

// Set holds the unique ones among the sequences that were asked about, as they were spelt.
type Set map[string]bool

// Answer is what a database says.
type Answer struct {
	// Sets has a set for each digest that was asked about.
	Sets []Set
	// Warnings are about repeated records, and about an index that was built with other settings.
	Warnings []string
	// Files are those that were read.
	Files []File
}

// File is a part of a database.
type File struct {
	Path string
	// SHA256 is the checksum of the file, or of the index's manifest, which stands for its proteins and settings.
	SHA256 string
}

// part is an open FASTA file, or else an open index.
type part struct {
	path  string
	fasta io.ReadCloser
	index *pepindex.Reader
}

func (p part) close() {
	if p.index != nil {
		p.index.Close()
	} else {
		_ = p.fasta.Close()
	}
}

// Check finds out which of the sequences are unique under each digest, in the FASTA files together or in one index.
// Equal digests are done once. host is needed only for enzymes that are plugins.
func Check(ctx context.Context, host *plugin.Host, database []string, digests []Digest, sequences []string) (Answer, error) {
	open := func(path string) (part, error) { return openOwn(ctx, path) }
	return check(ctx, host, open, database, digests, sequences)
}

// CheckOnWorker is Check for a database that must lie below the worker's roots.
func CheckOnWorker(
	ctx context.Context, host *plugin.Host, roots storage.Roots, database []string, digests []Digest, sequences []string,
) (Answer, error) {
	open := func(path string) (part, error) { return openBelow(ctx, roots, path) }
	return check(ctx, host, open, database, digests, sequences)
}

func check(
	ctx context.Context, host *plugin.Host, open func(string) (part, error), database []string, digests []Digest, sequences []string,
) (answer Answer, err error) {
	var parts []part
	for _, path := range database {
		p, err := open(path)
		if err != nil {
			return Answer{}, err
		}
		defer p.close()
		parts = append(parts, p)
	}
	// An index has no proteins to compare with those of another file, so a protein in both would count twice.
	var warnings []string
	if len(parts) > 1 && slices.ContainsFunc(parts, func(p part) bool { return p.index != nil }) {
		parts = parts[len(parts)-1:]
		warnings = []string{fmt.Sprintf("an index cannot be joined with another database, so only the last, %s, is used; "+
			"build one index of all the files", parts[0].path)}
	}
	if len(parts) == 1 && parts[0].index != nil {
		answer, err = checkIndex(ctx, parts[0].index, parts[0].path, digests, sequences)
	} else {
		answer, err = checkFASTA(ctx, host, parts, digests, sequences)
	}
	answer.Warnings = append(warnings, answer.Warnings...)
	return answer, err
}

// openOwn opens what the user has named.
func openOwn(ctx context.Context, path string) (part, error) {
	if info, err := os.Stat(path); storage.IsS3(path) || err == nil && info.IsDir() {
		return openBelow(ctx, storage.Roots{path}, path)
	}
	// The file may be a pipe, which storage could not open.
	file, err := os.Open(path)
	if err != nil {
		return part{}, fmt.Errorf("cannot read the fasta file: %w", err)
	}
	return part{path: path, fasta: file}, nil
}

func openBelow(ctx context.Context, roots storage.Roots, path string) (part, error) {
	file, fileErr := roots.OpenFile(ctx, path)
	if fileErr == nil {
		return part{path: path, fasta: storage.Stream(file)}, nil
	}
	index, err := proteome.OpenIndex(ctx, roots, path)
	// On S3 nothing tells a missing file from a missing folder, so both errors are shown.
	if err != nil && storage.IsS3(path) {
		err = fmt.Errorf("%w; and %w", fileErr, err)
	}
	return part{path: path, index: index}, err
}
