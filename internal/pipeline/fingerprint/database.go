package fingerprint

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/pmf"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// maxPeptides keeps a database within about 4 GB of memory.
const maxPeptides = 30_000_000

// Database is the proteins to search, with their peptides in a range of mass.
type Database struct {
	proteins []protein
	// size counts the proteins of an index, of which proteins has only those with a peptide in the range.
	size     int
	peptides []pmf.Peptide
	labels   []label
	// fixed is set for an index, which does not store the modified forms.
	fixed   *peptide.ModifiedMasses
	ilEqual bool
}

// protein has no sequence if it is known only from an index.
type protein struct {
	name        string
	header, seq []byte
}

type label struct{ sequence, peptidoform string }

// readProteins leaves out a record that repeats an earlier one.
func readProteins(ctx context.Context, in *proteome.Input) (proteins []protein, warnings []string, err error) {
	warnings, err = in.EachDistinct(func(r proteome.Record) error {
		proteins = append(proteins, protein{name: string(fasta.Name(r.Header)), header: slices.Clone(r.Header), seq: slices.Clone(r.Seq)})
		return context.Cause(ctx)
	})
	return proteins, warnings, err
}

// add takes a peptide by its neutral mass.
func (db *Database) add(l label, mass float64, protein int) error {
	if len(db.peptides) == maxPeptides {
		return fmt.Errorf("the database has over %d million peptides in the range of the peaks; search the proteins of one species",
			maxPeptides/1_000_000)
	}
	db.peptides = append(db.peptides, pmf.Peptide{MassMH: mass + chem.ProtonDa, Protein: int32(protein), Label: int32(len(db.labels))})
	db.labels = append(db.labels, l)
	return nil
}

func (db *Database) checkNotEmpty(r MassRange) error {
	if len(db.peptides) == 0 {
		return fmt.Errorf("the database has no peptide from %.0f to %.0f Da, where the peaks lie; "+
			"check the unit of the peaks, and the limits on length and mass", r.Low, r.High)
	}
	return nil
}

func (db *Database) peptidoform(l label) string {
	if db.fixed != nil {
		return string(db.fixed.ProForma([]byte(l.sequence)))
	}
	return l.peptidoform
}

// starts returns each place, from 0, at which a protein has a sequence.
func (db *Database) starts(protein int, sequence string) (starts []int) {
	seq, sought := db.proteins[protein].seq, []byte(sequence)
	if db.ilEqual {
		seq, sought = peptide.AppendFolded(nil, seq), peptide.AppendFolded(nil, sought)
	}
	for from := 0; ; from++ {
		at := bytes.Index(seq[from:], sought)
		if at < 0 {
			return starts
		}
		from += at
		starts = append(starts, from)
	}
}

// coverage is the share of a protein's residues that lie in the matched peptides, and NaN if its sequence is not known.
func (db *Database) coverage(protein int, matches []pmf.Match) float64 {
	seq := db.proteins[protein].seq
	if seq == nil {
		return math.NaN()
	}
	covered := bitset.New(len(seq))
	for _, m := range matches {
		sequence := db.labels[m.Label].sequence
		for _, start := range db.starts(protein, sequence) {
			covered.Fill(start, start+len(sequence))
		}
	}
	return float64(covered.Count()) / float64(len(seq)-bytes.Count(seq, []byte{peptide.Stop}))
}
