package comparison

import (
	"encoding/binary"
	"math/bits"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Packer divides the peptides of a digest into shares, which can be counted one at a time, since equal peptides are in the same share.
// It keeps each in about 3 bytes, where a Counter needs 20. It reuses its memory, so each goroutine needs its own.
type Packer struct {
	spelling Proteome
	proteins Range
	shares   []packedShare
}

// packedShare has three varints for each peptide: how far it begins after the one before, its length and its missed cleavages.
type packedShare struct {
	data []byte
	// last is where the latest peptide begins, counted from the first of the proteins.
	last int
}

// Packed is the peptides of some proteins, by share.
type Packed struct {
	proteins Range
	shares   [][]byte
}

// NewPacker returns a packer that compares peptides by their residues in spelling.
func NewPacker(spelling Proteome, shares int) *Packer {
	return &Packer{spelling: spelling, shares: make([]packedShare, shares)}
}

// Begin starts on a range of proteins.
func (p *Packer) Begin(proteins Range) {
	p.proteins = proteins
	for i := range p.shares {
		p.shares[i] = packedShare{data: p.shares[i].data[:0]}
	}
}

// Add takes peptides in the order of their proteins, and of their starts.
func (p *Packer) Add(protein int, spans []peptide.Span) {
	seq := p.spelling.Seq(protein)
	origin := p.spelling.Size(Range{p.proteins.First, protein})
	for _, span := range spans {
		number, _ := bits.Mul64(hash(seq[span.Start:span.End]), uint64(len(p.shares)))
		share := &p.shares[number]
		start := origin + int(span.Start)
		data := binary.AppendUvarint(share.data, uint64(start-share.last))
		data = binary.AppendUvarint(data, uint64(span.End-span.Start))
		share.data = binary.AppendUvarint(data, uint64(span.Missed))
		share.last = start
	}
}

// Finish returns the peptides since Begin, in no more memory than they need.
func (p *Packer) Finish() Packed {
	size := 0
	for _, share := range p.shares {
		size += len(share.data)
	}
	all := make([]byte, 0, size)
	packed := Packed{proteins: p.proteins, shares: make([][]byte, len(p.shares))}
	for i, share := range p.shares {
		all = append(all, share.data...)
		packed.shares[i] = all[len(all)-len(share.data):]
	}
	return packed
}

// AddShare takes one share of the peptides of some proteins, which must follow those that were added before.
func (c *Counter) AddShare(packed Packed, share int) {
	lines, starts := c.spelling.lines, c.spelling.starts
	protein := packed.proteins.First
	at := starts[protein]
	// The peptides of a share lie far apart. They are taken in batches, so that one short loop can wait for the memory of many at a time.
	var batch [64]struct{ at, length, missed int }
	for data := packed.shares[share]; len(data) > 0; {
		n := 0
		for ; n < len(batch) && len(data) > 0; n++ {
			var distance int
			distance, data = cutUvarint(data)
			at += distance
			batch[n].at = at
			batch[n].length, data = cutUvarint(data)
			batch[n].missed, data = cutUvarint(data)
		}
		var touched byte
		for _, p := range batch[:n] {
			touched += lines[p.at] + lines[p.at+p.length]
		}
		c.touched += touched
		for _, p := range batch[:n] {
			for p.at >= starts[protein+1] {
				protein++
			}
			start := p.at - starts[protein]
			span := peptide.Span{Start: int32(start), End: int32(start + p.length), Missed: int32(p.missed)}
			c.add(protein, span, lines[p.at:][:p.length])
		}
	}
}

func cutUvarint(data []byte) (value int, rest []byte) {
	if data[0] < 0x80 {
		return int(data[0]), data[1:]
	}
	x, n := binary.Uvarint(data)
	return int(x), data[n:]
}
