package comparison

import (
	"bytes"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// Protein is one of the proteins on which the enzymes are compared.
type Protein struct {
	Name string
	// Length counts stop signs, as positions do, and Residues does not.
	Length, Residues int
}

// Result is a grid of enzymes and settings. Add the counts to a new one, then Rank it.
type Result struct {
	Enzymes []string
	// Settings has one for each row. With a Sweep, the same settings are repeated for each of its points.
	Settings []Setting
	Sweep    sweep.Sweep
	Proteins []Protein
	// Mapped numbers the proteins whose covered residues are known one by one.
	// If Targeted, they are the targets, and enzymes are ranked for them.
	Mapped   []int
	Targeted bool
	// Sites, if there are any, lie in the targets, and enzymes are ranked by how many of them they cover.
	Sites []Site
	// Cells has a row for each setting, and in that a cell for each enzyme.
	Cells [][]*Cell
	// Unions has, for each setting, the residues that each set of enzymes covers, in the order of the function Unions.
	Unions [][]int64
	// Sets has, for each setting, the best sets of one, two and three enzymes.
	Sets [][MostDigests][]Set

	// Scored says that an objective has given each cell its Score, by which they are ranked.
	Scored bool

	layout MapLayout
}

// Cell is one enzyme under one setting.
type Cell struct {
	// Enzyme is an index into Result.Enzymes, and Row into Result.Settings.
	Enzyme, Row int
	PeptideCounts
	// Covered counts the covered residues of each protein.
	Covered []uint32

	// Rank counts from 1 among the enzymes of a setting.
	Rank         int
	Distinct     int64
	All, Targets Totals
	// UniquelyCovered counts the mapped residues that a unique peptide covers.
	UniquelyCovered int64
	// These count the Result's Sites that lie in any peptide, and in a unique one.
	SitesCovered, SitesUniquelyCovered int64
	// Score is NaN if the objective rules the cell out.
	Score float64
}

// Totals sums up some proteins.
type Totals struct {
	Unique, Covered, Residues int64
	// WithOne and WithTwo count the proteins with at least so many unique peptides.
	WithOne, WithTwo int64
}

// Share returns part divided by whole, or NaN if whole is 0.
func Share[N int | int64 | uint32, M int | int64](part N, whole M) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return float64(part) / float64(whole)
}

// Coverage is the share of the residues that lie in a peptide.
func (t Totals) Coverage() float64 { return Share(t.Covered, t.Residues) }

// UniqueCoverage is the share of the mapped residues that lie in a unique peptide.
func (c *Cell) UniqueCoverage() float64 { return Share(c.UniquelyCovered, c.Targets.Residues) }

// NewResult returns a grid in which nothing is counted yet.
func NewResult(enzymes []string, settings []Setting, p Proteome, names []string, mapped []int) *Result {
	r := &Result{Enzymes: enzymes, Settings: settings, Mapped: mapped, layout: NewMapLayout(p, mapped)}
	for i, name := range names {
		seq := p.Seq(i)
		r.Proteins = append(r.Proteins, Protein{name, len(seq), len(seq) - bytes.Count(seq, []byte{peptide.Stop})})
	}
	for row := range settings {
		cells := make([]*Cell, len(enzymes))
		for enzyme := range cells {
			cells[enzyme] = &Cell{Enzyme: enzyme, Row: row, PeptideCounts: newPeptideCounts(r.layout), Covered: make([]uint32, len(names))}
		}
		r.Cells = append(r.Cells, cells)
		r.Unions = append(r.Unions, make([]int64, countSets(len(enzymes))))
	}
	return r
}

// RowsPerPoint is the number of settings at each point of the sweep.
func (r *Result) RowsPerPoint() int { return len(r.Settings) / r.Sweep.Points() }

// PointOf returns the point of the sweep that a row belongs to.
func (r *Result) PointOf(row int) int { return row / r.RowsPerPoint() }

// RowAt returns the row that has the setting of a row at another point.
func (r *Result) RowAt(row, point int) int { return point*r.RowsPerPoint() + row%r.RowsPerPoint() }

func (r *Result) sumUp(c *Cell) {
	add := func(t *Totals, protein int) {
		unique := int64(c.Unique[protein])
		t.Unique += unique
		t.Covered += int64(c.Covered[protein])
		t.Residues += int64(r.Proteins[protein].Residues)
		t.WithOne += min(unique, 1)
		t.WithTwo += min(unique/2, 1)
	}
	for protein := range r.Proteins {
		add(&c.All, protein)
	}
	for _, protein := range r.Mapped {
		add(&c.Targets, protein)
	}
	for _, n := range c.Lengths {
		c.Distinct += n
	}
	c.UniquelyCovered = int64(c.UniqueMap.Count())
	c.SitesCovered = int64(r.atSites(c.Map).Count())
	c.SitesUniquelyCovered = int64(r.atSites(c.UniqueMap).Count())
}

// Stretch is the residues from Start up to End, counted from 0.
type Stretch struct{ Start, End int }

// Stretches returns the parts of a mapped protein that are in any of the maps, and how many residues those have.
func (r *Result) Stretches(protein int, maps ...Bits) (stretches []Stretch, residues int) {
	origin := r.layout.origins[protein]
	for at := range r.Proteins[protein].Length {
		if !slices.ContainsFunc(maps, func(m Bits) bool { return m.Has(origin + at) }) {
			continue
		}
		residues++
		if stretches == nil || stretches[len(stretches)-1].End < at {
			stretches = append(stretches, Stretch{Start: at})
		}
		stretches[len(stretches)-1].End = at + 1
	}
	return stretches, residues
}
