package precursorlist

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Precursor is a form of a peptide at one charge.
type Precursor struct {
	Sequence []byte
	Mods     []chem.Placed
	// Mass is neutral, and includes the modifications.
	Mass   chem.Mass
	Charge int
	// Proteins are joined by ";". A decoy has those of its target.
	Proteins []byte
	Decoy    bool
	// Channel is nil in a list without channels.
	Channel *recipe.Channel
	Scores  []column.Score
}

// MZ returns the m/z.
func (p *Precursor) MZ() chem.Mass { return p.Mass.MZ(p.Charge) }

// Speller writes the rows of a list.
type Speller struct {
	settings Settings
	residues *chem.Residues
	massType chem.MassType
}

// NewSpeller takes settings that have been spelt for the recipe.
func NewSpeller(settings Settings, r recipe.Recipe) *Speller {
	return &Speller{settings: settings, residues: r.Chemistry.Residues(), massType: r.MassType}
}

func (s Settings) format() rows.Format {
	if s.CSV {
		return rows.CSV
	}
	return rows.TSV
}

// Append appends the rows of a precursor, or nothing if the layout cannot express it.
// The rows of MS2PIP lack their numbers, which Numbered adds.
func (s *Speller) Append(dst []byte, p *Precursor) []byte {
	const shortestInMS2PIP, longestInMS2PIP = 4, 99
	switch layout := s.settings.Layout; {
	case layout == Plain:
		return s.appendPlain(dst, p)
	case layout == Skyline:
		return s.appendTransitions(dst, p)
	case layout == Inclusion:
		return s.appendInclusion(dst, p)
	case bytes.ContainsAny(p.Sequence, "BJOUXZ"):
		return dst
	case layout == Koina:
		return s.appendKoina(dst, p)
	case layout == PeptDeep:
		return s.appendPeptDeep(dst, p)
	case len(p.Sequence) < shortestInMS2PIP || len(p.Sequence) > longestInMS2PIP:
		return dst
	default:
		dst = s.residues.AppendProForma(dst, p.Sequence, p.Mods)
		return append(appendInt(append(dst, '/'), p.Charge), '\n')
	}
}

func appendInt(dst []byte, n int) []byte { return strconv.AppendInt(dst, int64(n), 10) }

// appendMass appends a mass above zero with five or six places, and rounds halves up.
func appendMass(dst []byte, m chem.Mass, places int) []byte {
	digits := uint64(m+500) / 1e3
	if places == fivePlaces {
		digits = uint64(m+5000) / 1e4
	}
	var text [24]byte
	at := len(text)
	for written := 0; written <= places || digits > 0; written++ {
		if written == places {
			at--
			text[at] = '.'
		}
		at--
		text[at] = '0' + byte(digits%10)
		digits /= 10
	}
	return append(dst, text[at:]...)
}

// Tables have five places, and the lists for Skyline and for instruments six.
const fivePlaces, sixPlaces = 5, 6

func (s *Speller) appendPlain(dst []byte, p *Precursor) []byte {
	format := s.settings.format()
	separator := format.Separator()[0]
	start := len(dst)
	dst = s.residues.AppendProForma(dst, p.Sequence, p.Mods)
	if s.settings.CSV {
		dst = table.AppendCSV(dst[:start], bytes.Clone(dst[start:]))
	}
	dst = appendInt(append(dst, separator), p.Charge)
	dst = appendMass(append(dst, separator), p.MZ(), fivePlaces)
	dst = format.AppendText(append(dst, separator), p.Proteins)
	dst = strconv.AppendBool(append(dst, separator), p.Decoy)
	if p.Channel != nil {
		dst = format.AppendText(append(dst, separator), []byte(p.Channel.Name))
	}
	for _, score := range p.Scores {
		dst = format.AppendText(append(dst, separator), []byte(score.Text))
		if !math.IsNaN(score.Number) {
			dst = table.Cell(dst).Float(score.Number)
		}
	}
	return append(dst, '\n')
}

func (s *Speller) appendKoina(dst []byte, p *Precursor) []byte {
	byAccession := slices.Clone(p.Mods)
	for i, placed := range p.Mods {
		byAccession[i].Mod = &chem.Mod{Tag: "UNIMOD:" + strconv.Itoa(s.settings.Spellings[placed.Tag].Accession)}
	}
	dst = s.residues.AppendProForma(dst, p.Sequence, byAccession)
	dst = appendInt(append(dst, ','), p.Charge)
	return append(table.Cell(append(dst, ',')).Float(s.settings.CollisionEnergy), '\n')
}

func (s *Speller) appendPeptDeep(dst []byte, p *Precursor) []byte {
	var names, sites []byte
	for i, placed := range p.Mods {
		if i > 0 {
			names, sites = append(names, ';'), append(sites, ';')
		}
		spelling := s.settings.Spellings[placed.Tag]
		names = append(append(names, spelling.Name...), '@')
		site := int(placed.Slot)
		switch last := len(p.Sequence); {
		case site == 0:
			names = appendTerminus(names, spelling.NTerm, p.Sequence[0])
		case site > last:
			names = appendTerminus(names, spelling.CTerm, p.Sequence[last-1])
			site = -1
		default:
			names = append(names, p.Sequence[site-1])
		}
		sites = appendInt(sites, site)
	}
	dst = append(append(dst, p.Sequence...), ',')
	dst = append(table.AppendCSV(dst, names), ',')
	dst = append(append(dst, sites...), ',')
	return append(appendInt(dst, p.Charge), '\n')
}

func appendTerminus(dst []byte, name string, residue byte) []byte {
	if name[0] == '^' {
		dst = append(dst, residue)
	}
	return append(dst, name...)
}
