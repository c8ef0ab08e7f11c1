package searchdb

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
)

// entrapmentMark is the one that FDRBench uses (Wen et al., Nature Methods 22, 1454, 2025).
const entrapmentMark = "_p_target"

// addEntrapment writes a shuffled partner of each target, and the table of pairs. Afterwards their peptides count as targets.
func (m *maker) addEntrapment(ctx context.Context, targets []protein, pairs io.Writer) (proteins []protein, added Added, err error) {
	// The seed differs from that of the decoys, which would otherwise try the same orders.
	rearranger, seen := decoy.NewRearranger(m.sites, ^m.Seed), decoy.NewPeptideSet()
	rows := table.NewTSV(pairs, "target entrapment protein entrapment_protein start")
	for _, target := range targets {
		if bytes.Contains(fasta.Name(target.header), []byte(entrapmentMark)) {
			return nil, added, fmt.Errorf("%s already has entrapment proteins, such as %.80s; start from the targets alone",
				target.file, fasta.Name(target.header))
		}
		made := protein{header: entrapmentHeader(target.header)}
		if made.seq, err = m.rearrange(ctx, target, Shuffle, rearranger); err != nil {
			return nil, added, err
		}
		if err := m.write(ctx, made, seen, &added); err != nil {
			return nil, added, err
		}
		if err := m.writePairs(ctx, rows, target, made); err != nil {
			return nil, added, err
		}
		proteins = append(proteins, made)
	}
	if err := rows.Flush(); err != nil {
		return nil, added, err
	}
	return proteins, added, m.addTargets(ctx, proteins)
}

// writePairs leaves out an entrapment peptide that equals a target, since finding it shows no error.
func (m *maker) writePairs(ctx context.Context, rows *table.TSV, target, entrapment protein) error {
	spans, err := m.peptides(ctx, target)
	names := []string{string(fasta.Name(target.header)), string(fasta.Name(entrapment.header))}
	for _, s := range spans {
		partner := entrapment.seq[s.Start:s.End]
		if !m.targets.Has(partner) {
			rows.Text(string(target.seq[s.Start:s.End]), string(partner)).Text(names...).Int(int64(s.Start) + 1).End()
		}
	}
	return err
}

var geneKey = lazyregexp.New(` (GN=|gene_symbol:|gene:)\S+`)

// entrapmentHeader marks the accession, the entry name and the gene, so that no search engine groups the protein with its target.
func entrapmentHeader(header []byte) []byte {
	name := fasta.Identify(header)
	fields := strings.Split(name.ID, "|")
	for i, field := range fields {
		if field != "" && (field == name.Accession || field == name.Entry || field == name.Gene) {
			fields[i] += entrapmentMark
		}
	}
	id := strings.Join(fields, "|")
	if id == name.ID {
		id += entrapmentMark
	}
	return geneKey().ReplaceAll(fasta.Renamed(header, id), []byte("${0}"+entrapmentMark))
}
