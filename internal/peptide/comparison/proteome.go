package comparison

import (
	"bytes"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Proteome is all sequences in one block, so that a peptide is known by where it lies.
type Proteome struct {
	lines []byte
	// starts has one more entry than there are proteins.
	starts []int
}

// NewProteome takes sequences that each end with a newline, and keeps them.
func NewProteome(lines []byte) Proteome {
	p := Proteome{lines, []int{0}}
	for line := range bytes.Lines(lines) {
		p.starts = append(p.starts, p.starts[p.Len()]+len(line))
	}
	return p
}

// Len is the number of proteins.
func (p Proteome) Len() int { return len(p.starts) - 1 }

// Seq returns the sequence of a protein.
func (p Proteome) Seq(i int) []byte { return p.lines[p.starts[i] : p.starts[i+1]-1] }

// Folded returns a copy in which I and L are one residue.
func (p Proteome) Folded() Proteome { return Proteome{peptide.AppendFolded(nil, p.lines), p.starts} }

// Range is the proteins from First up to, but without, End.
type Range struct{ First, End int }

// Divide splits a range into parts of about so many residues, or of one protein if that is longer.
func (p Proteome) Divide(whole Range, residues int) (parts []Range) {
	for first, end := whole.First, whole.First+1; end <= whole.End; end++ {
		if end == whole.End || p.Size(Range{first, end + 1}) > residues {
			parts = append(parts, Range{first, end})
			first = end
		}
	}
	return parts
}

// Size is the total length of a range's sequences, with their newlines.
func (p Proteome) Size(r Range) int { return p.starts[r.End] - p.starts[r.First] }

// MapLayout places some proteins end to end, so that each of their residues has a bit in a coverage map.
type MapLayout struct {
	Size int
	// origins has the first bit of each protein, or -1 if it is not mapped.
	origins []int
}

// NewMapLayout takes the numbers of the proteins to map.
func NewMapLayout(p Proteome, mapped []int) MapLayout {
	layout := MapLayout{origins: slices.Repeat([]int{-1}, p.Len())}
	for _, i := range mapped {
		layout.origins[i] = layout.Size
		layout.Size += len(p.Seq(i))
	}
	return layout
}
