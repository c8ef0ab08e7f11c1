// Package unique tells which peptides are unique in a protein database: a FASTA file, or an index.
package unique

import (
	"context"
	"fmt"
	"os"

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
	// SHA256 is the checksum of the file, or of the index's manifest, which stands for its proteins and settings.
	SHA256 string
}

// Check finds out which of the sequences are unique under each digest. Equal
// digests are done once. host is needed only for enzymes that are plugins.
func Check(ctx context.Context, host *plugin.Host, database string, digests []Digest, sequences []string) (Answer, error) {
	if info, err := os.Stat(database); storage.IsS3(database) || err == nil && info.IsDir() {
		return CheckOnWorker(ctx, host, storage.Roots{database}, database, digests, sequences)
	}
	// The file may be a pipe, which storage could not open.
	file, err := os.Open(database)
	if err != nil {
		return Answer{}, fmt.Errorf("cannot read the fasta file: %w", err)
	}
	return checkFASTA(ctx, host, file, database, digests, sequences)
}

// CheckOnWorker is Check for a database that must lie below the worker's roots.
func CheckOnWorker(
	ctx context.Context, host *plugin.Host, roots storage.Roots, database string, digests []Digest, sequences []string,
) (Answer, error) {
	file, fileErr := roots.OpenFile(ctx, database)
	if fileErr == nil {
		return checkFASTA(ctx, host, storage.Stream(file), database, digests, sequences)
	}
	index, err := proteome.OpenIndex(ctx, roots, database)
	// On S3 nothing tells a missing file from a missing folder, so both errors are shown.
	if err != nil && storage.IsS3(database) {
		err = fmt.Errorf("%w; and %w", fileErr, err)
	}
	if err != nil {
		return Answer{}, err
	}
	return checkIndex(ctx, index, database, digests, sequences)
}
