package index

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// proteinBatch is the proteins of one task of the first stage.
type proteinBatch struct {
	index int
	label string
	// packed has the records, whose headers are their names as the rows of an index list them.
	// For an enzyme that sees proteins, a newline and the whole header follow.
	packed []byte
	// peptides is how many the proteins are expected to give. If there are more, the task writes several runs.
	peptides float64
	// spare takes the memory of finished batches, since fresh memory costs page faults.
	spare chan []byte
}

// recycle gives up packed. It may be called from any goroutine.
func (b proteinBatch) recycle() {
	select {
	case b.spare <- b.packed[:0]:
	default:
	}
}

// batchProteins reads the input into batches, which take may keep until it recycles them, and describes what it has read.
// All proteins pass through here in order, so this is where a repeated record is left out, whichever task has the first.
func batchProteins(input *proteome.Input, sizes sizes, passes []recipe.Pass, take func(proteinBatch) error) (pepindex.Source, error) {
	const spareBatches = 4
	b := batcher{sizes: sizes, passes: passes, take: take, checksum: sha256.New()}
	b.batch.spare = make(chan []byte, spareBatches)
	b.withHeaders = slices.ContainsFunc(passes, func(p recipe.Pass) bool { return p.Mix.SeesProteins() })
	warnings, err := input.EachDistinct(b.add)
	if err != nil {
		return pepindex.Source{}, err
	}
	return pepindex.Source{
		Inputs:   proteome.Names(input.Sources),
		Checksum: hex.EncodeToString(b.checksum.Sum(nil)),
		Proteins: b.proteins,
		Residues: b.residues,
		Unlisted: input.Unlisted,
		Warnings: warnings,
	}, b.flush()
}

type batcher struct {
	sizes       sizes
	passes      []recipe.Pass
	take        func(proteinBatch) error
	batch       proteinBatch
	withHeaders bool
	// latestBytes is the size of the batch before this one.
	latestBytes int

	proteins, residues int64
	checksum           hash.Hash
	scratch            []byte
}

func (b *batcher) add(r proteome.Record) error {
	name := fasta.Name(r.Header)
	b.proteins++
	b.residues += int64(len(r.Seq))
	b.scratch = append(append(b.scratch[:0], name...), '\t')
	b.scratch = append(append(b.scratch, r.Seq...), '\n')
	b.checksum.Write(b.scratch)

	if len(b.batch.packed) == 0 {
		b.batch.label = r.Label() + " or one after it"
		b.batch.packed = b.newPacked()
	}
	b.scratch = pepindex.AppendName(b.scratch[:0], name)
	if b.withHeaders {
		b.scratch = append(append(b.scratch, '\n'), r.Header...)
	}
	if free := cap(b.batch.packed) - len(b.batch.packed); free < len(r.Seq) {
		// Doubling leaves far less garbage than the small steps of append.
		b.batch.packed = slices.Grow(b.batch.packed, max(len(r.Seq), cap(b.batch.packed)))
	}
	b.batch.packed = proteome.Record{Protein: r.Protein, Header: b.scratch, Line: r.Line}.AppendTo(b.batch.packed)
	for i := range b.passes {
		expected, _ := b.passes[i].Expect(len(r.Seq))
		b.batch.peptides += expected
	}
	if b.batch.peptides < float64(b.sizes.RunPeptides) && len(b.batch.packed) < b.sizes.TaskBytes {
		return nil
	}
	return b.flush()
}

// newPacked returns the memory for a batch. An input may be tiny, so its first batch has to grow.
func (b *batcher) newPacked() []byte {
	select {
	case packed := <-b.batch.spare:
		return packed
	default:
		// The next batch may be a little larger, and the rest of the task's message is appended to it.
		return make([]byte, 0, b.latestBytes+b.latestBytes/16)
	}
}

func (b *batcher) flush() error {
	full := b.batch
	if len(full.packed) == 0 {
		return nil
	}
	b.batch = proteinBatch{index: full.index + 1, spare: full.spare}
	b.latestBytes = min(len(full.packed), b.sizes.TaskBytes)
	return b.take(full)
}
