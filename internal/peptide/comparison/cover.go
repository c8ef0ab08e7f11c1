package comparison

import "github.com/pepfleet/pepfleet/internal/peptide"

// Cover is the residues of a range of proteins that one enzyme's peptides cover.
type Cover struct {
	// Residues is what is covered under each setting, and Counts how much of each protein.
	Residues []Bits
	Counts   [][]uint32
	// Occurrences counts the peptides that were added, with their repeats.
	Occurrences int64

	proteome Proteome
	proteins Range
	gate     *gate
	// reach is where the last covered stretch ends, for each setting.
	reach [AtOnce]int
}

// NewCover takes up to AtOnce settings.
func NewCover(p Proteome, proteins Range, settings []Setting) *Cover {
	c := &Cover{proteome: p, proteins: proteins, gate: newGate(settings)}
	for range settings {
		c.Residues = append(c.Residues, newBits(p.Size(proteins)))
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
		for s := range c.gate.admit(span).settings() {
			if start := max(origin+int(span.Start), c.reach[s]); start < end {
				c.Residues[s].fill(start, end)
				c.Counts[s][protein-c.proteins.First] += uint32(end - start)
				c.reach[s] = end
			}
		}
	}
}
