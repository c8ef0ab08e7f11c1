package index

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// intake packs proteins into tasks. All pass through it in order, so this is
// where a repeated record is left out, whichever file and task has the first.
type intake struct {
	sizes  sizes
	passes []recipe.Pass
	// emit must copy packed.
	emit func(label string, packed []byte) error

	roll     *peptide.RepeatFinder
	repeats  peptide.Repeats
	source   pepindex.Source
	checksum hash.Hash

	label        string
	packed, line []byte
	peptides     float64
}

func (in *intake) read(input *proteome.Input) (pepindex.Source, error) {
	in.roll, in.checksum = peptide.NewRepeatFinder(), sha256.New()
	err := input.Each(in.add)
	if in.roll = nil; err == nil {
		err = in.flush()
	}
	in.source.Checksum, in.source.Warnings = hex.EncodeToString(in.checksum.Sum(nil)), in.repeats.Warnings()
	in.source.Inputs, in.source.Unlisted = proteome.Names(input.Sources), input.Unlisted
	return in.source, err
}

func (in *intake) add(r proteome.Record) error {
	name := fasta.Name(r.Header)
	repeat := in.roll.Add(name, r.Seq)
	if in.repeats.Add(repeat, r.File, r.Line, name); repeat == peptide.SameProtein {
		return nil
	}
	in.source.Proteins++
	in.source.Residues += int64(len(r.Seq))
	in.line = append(append(append(append(in.line[:0], name...), '\t'), r.Seq...), '\n')
	in.checksum.Write(in.line)

	if len(in.packed) == 0 {
		in.label = r.Label() + " or one after it"
	}
	in.line = pepindex.AppendName(in.line[:0], name)
	in.packed = proteome.Record{Protein: r.Protein, Header: in.line, Line: r.Line}.AppendTo(in.packed)
	for i := range in.passes {
		expected, _ := in.passes[i].Expect(len(r.Seq)) // if there are more, the task writes several runs
		in.peptides += expected
	}
	if in.peptides < float64(in.sizes.RunPeptides) && len(in.packed) < in.sizes.TaskBytes {
		return nil
	}
	return in.flush()
}

func (in *intake) flush() error {
	packed := in.packed
	if in.packed, in.peptides = packed[:0], 0; len(packed) == 0 {
		return nil
	}
	return in.emit(in.label, packed)
}
