// Package unique tells which peptides are unique in a protein database: a FASTA file, or an index.
package unique

import (
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/fleet/plugin"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// Digest says which peptides a protein of the database gives.
type Digest struct {
	Enzyme  enzyme.Enzyme
	Missed  int
	ILEqual bool
}

func (d Digest) String() string {
	return fmt.Sprintf("enzyme %s, missed %d, I = L %t", d.Enzyme.Name, d.Missed, d.ILEqual)
}

// Set holds the unique ones among the sequences that were asked about, as they were spelt.
type Set map[string]bool

// Answer is what a database says.
type Answer struct {
	// Sets has one for each digest that was asked about.
	Sets []Set
	// Warnings are of repeated records, and of an index that was built with other settings.
	Warnings []string
	// SHA256 is that of the file, or of the index's manifest, which has those of its files.
	SHA256 string
}

// Check finds out which of the sequences are unique under each digest. Equal
// digests are done once. host is needed only for enzymes that are plugins.
func Check(ctx context.Context, host *plugin.Host, database string, digests []Digest, sequences []string) (Answer, error) {
	return checkFASTA(ctx, host, database, digests, sequences)
}

func setOf(sequences []string, unique func(string) bool) Set {
	set := Set{}
	for _, sequence := range sequences {
		if unique(sequence) {
			set[sequence] = true
		}
	}
	return set
}
