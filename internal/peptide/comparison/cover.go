package comparison

import (
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
)

// Cover is the residues of a range of proteins that one enzyme's peptides cover.
type Cover struct {
	// For each setting, Residues has the covered residues, and Counts their number in each protein.
	Residues []Bits
	Counts   [][]uint32
	// Occurrences counts the peptides that were added, with their repeats.
	Occurrences int64

	proteome Proteome
	proteins Range
	filter   *settingFilter
	// reach is where the last covered stretch ends, for each setting.
	reach [AtOnce]int
}

// NewCover takes up to AtOnce settings.
func NewCover(p Proteome, proteins Range, settings []Setting) *Cover {
	c := &Cover{proteome: p, proteins: proteins, filter: newSettingFilter(settings)}
	for range settings {
		c.Residues = append(c.Residues, bitset.New(p.Size(proteins)))
		c.Counts = append(c.Counts, make([]uint32, proteins.End-proteins.First))
	}
	return c
}

// Add takes peptides in the order of their proteins, and of their starts.
func (c *Cover) Add(protein int, spans []peptide.Span) {
	origin := c.proteome.Size(Range{c.proteins.First, protein})
	c.Occurrences += int64(len(spans))
	for _, span := range spans {
		end := origin + int(span.End)
		for s := range c.filter.admit(span).settings() {
			if start := max(origin+int(span.Start), c.reach[s]); start < end {
				c.Residues[s].Fill(start, end)
				c.Counts[s][protein-c.proteins.First] += uint32(end - start)
				c.reach[s] = end
			}
		}
	}
}
