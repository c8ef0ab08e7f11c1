// Package fingerprint names the proteins behind lists of peptide masses. It gets the peptides of a database
// from a digest or from an index, has package pmf rank the proteins for each list, and writes the hits.
package fingerprint

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/peaklist"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/pmf"
)

// Settings say how lists are searched.
type Settings struct {
	pmf.Settings
	// Top is the most proteins that are written for a list.
	Top int
}

// List is the [M+H]+ of the peptides of one sample, ascending.
type List struct {
	Name  string
	Peaks []float64
	// Merged counts the peaks that were left out, since they repeat another.
	Merged int
}

// NewLists names and checks the lists of a file.
func NewLists(file string, read []peaklist.List, s Settings) (all []List, err error) {
	for i, l := range read {
		name := file
		if len(read) > 1 && l.Title != "" {
			name += ":" + l.Title
		} else if len(read) > 1 {
			name += fmt.Sprintf(":%d", i+1)
		}
		if err := l.CheckUnit(); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		peaks := s.Distinct(lists.Map(l.Peaks, func(p peaklist.Peak) float64 { return p.MZ }))
		all = append(all, List{Name: name, Peaks: peaks, Merged: len(l.Peaks) - len(peaks)})
	}
	return all, nil
}

// MassRange is the [M+H]+ of the peptides that matter to some lists.
type MassRange struct{ Low, High float64 }

// RangeOf leaves room for reading the peaks as neutral masses, which is tried if nothing else fits.
func RangeOf(all []List, s Settings) MassRange {
	r := MassRange{Low: math.Inf(1)}
	for _, l := range all {
		low, high := s.Range(l.Peaks)
		r = MassRange{min(r.Low, low), max(r.High, high+2*chem.ProtonDa)}
	}
	return r
}

// Verdict is what came of one list.
type Verdict struct {
	List
	// Protein is the best hit if that is significant, and otherwise empty.
	Protein string
	Matched int
	// Recalibrated says that the hit needed an offset, and OffsetPPM is the median error of its matches.
	Recalibrated bool
	OffsetPPM    float64
	// IfNeutral is a protein that would fit clearly if the peaks were neutral masses. It is set only if none fits as they are.
	IfNeutral string
}

// Search writes the best proteins of each list to hits, and their peptides to matches.
func Search(ctx context.Context, db *Database, all []List, s Settings, hits, matches io.Writer) (verdicts []Verdict, err error) {
	library := pmf.NewLibrary(db.peptides, max(db.size, len(db.proteins)))
	hitRows := table.NewTSV(hits, "list rank protein matched coverage offset_ppm expect")
	matchRows := table.NewTSV(matches, "list rank protein peak sequence peptidoform start end mh error_ppm")
	for _, l := range all {
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		v := Verdict{List: l}
		var ranked []pmf.Hit
		ranked, v.Recalibrated = library.Search(l.Peaks, s.Settings)
		for i, hit := range ranked[:min(len(ranked), s.Top)] {
			name, found := db.proteins[hit.Protein].name, library.Matches(l.Peaks, s.Settings, hit)
			offset := pmf.MedianErrorPPM(found)
			if i == 0 && hit.IsSignificant() {
				v.Protein, v.Matched, v.OffsetPPM = name, hit.Matched, offset
			}
			hitRows.Text(l.Name).Int(int64(i + 1)).Text(name).Int(int64(hit.Matched))
			hitRows.Float(round(db.coverage(hit.Protein, found), 4), round(offset, 1)).Text(formatExpect(hit.Log10Expect)).End()
			for _, m := range found {
				db.putMatch(matchRows.Text(l.Name).Int(int64(i+1)).Text(name), m).End()
			}
		}
		if v.Protein == "" {
			v.IfNeutral = db.searchAsNeutral(library, l, s)
		}
		verdicts = append(verdicts, v)
	}
	if err := matchRows.Flush(); err != nil {
		return nil, err
	}
	return verdicts, hitRows.Flush()
}

// searchAsNeutral returns the protein that fits once each peak has gained a proton, if there is one.
func (db *Database) searchAsNeutral(library *pmf.Library, l List, s Settings) string {
	const log10Clear = -2
	protonated := lists.Map(l.Peaks, func(mass float64) float64 { return mass + chem.ProtonDa })
	hits, _ := library.Search(protonated, pmf.Settings{TolPPM: s.TolPPM})
	if len(hits) == 0 || hits[0].Log10Expect > log10Clear {
		return ""
	}
	return db.proteins[hits[0].Protein].name
}

// putMatch writes the columns from the peak on. A peptide that its protein has twice gets the first place.
func (db *Database) putMatch(rows *table.TSV, m pmf.Match) *table.TSV {
	label := db.labels[m.Label]
	start := math.NaN()
	if starts := db.starts(int(m.Protein), label.sequence); starts != nil {
		start = float64(starts[0] + 1)
	}
	end := start + float64(len(label.sequence)-1)
	rows.Float(m.Peak).Text(label.sequence, db.peptidoform(label))
	return rows.Float(start, end, round(m.MassMH, massDecimals), round(m.ErrorPPM(), 1))
}

// round never returns a negative zero.
func round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(x*scale)/scale + 0
}

// formatExpect gives three digits. It stops at 1e-300, so that any program can read the number.
func formatExpect(log10 float64) string {
	const smallest = -300
	return fmt.Sprintf("%.3g", math.Pow(10, max(log10, smallest)))
}
