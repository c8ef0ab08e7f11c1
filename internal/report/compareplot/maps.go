package compareplot

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// The page has maps of so many proteins, each with so many of the best enzymes, and lists so many.
const drawnProteins, drawnTracks, listedProteins = 24, 8, 500

// track is a row of a map: one enzyme, or the union of several.
type track struct {
	name             string
	maps, uniqueMaps []comparison.Bits
}

// tracks has the best enzymes, those of the best sets, and these sets.
func (r Report) tracks(ranking []*comparison.Cell) (tracks []track) {
	row := ranking[0].Row
	var unions []track
	var inSets []int
	for _, sets := range r.Sets[row][1:] {
		if len(sets) == 0 {
			continue
		}
		union := track{name: "best " + digests(len(sets[0].Enzymes))}
		for _, enzyme := range sets[0].Enzymes {
			c := r.Cells[row][enzyme]
			union.maps = append(union.maps, c.Map)
			union.uniqueMaps = append(union.uniqueMaps, c.UniqueMap)
		}
		unions = append(unions, union)
		inSets = append(inSets, sets[0].Enzymes...)
	}
	for i, c := range ranking {
		if i < drawnTracks || slices.Contains(inSets, c.Enzyme) {
			tracks = append(tracks, track{r.Enzymes[c.Enzyme], []comparison.Bits{c.Map}, []comparison.Bits{c.UniqueMap}})
		}
	}
	return append(tracks, unions...)
}

func (r Report) coverageMap(protein int, tracks []track) chart.Panel {
	p := r.Proteins[protein]
	bare := chart.Rects{Name: "not covered", Color: chart.Grey.Tint(0.45)}
	shared := chart.Rects{Name: "shared peptides only", Color: chart.Orange}
	unique := chart.Rects{Name: "unique peptides", Color: chart.Blue}
	var names []string
	for row, t := range tracks {
		covered, residues := r.Stretches(protein, t.maps...)
		uniquelyCovered, _ := r.Stretches(protein, t.uniqueMaps...)
		addStretches(&bare, float64(row), 0.16, comparison.Stretch{End: p.Length})
		addStretches(&shared, float64(row), 0.66, without(covered, uniquelyCovered)...)
		addStretches(&unique, float64(row), 0.66, uniquelyCovered...)
		names = append(names, fmt.Sprintf("%s (%s)", t.name, percent(comparison.Share(residues, p.Residues))))
	}
	return chart.Panel{
		Title: p.Name, Wide: true, Layers: append([]chart.Layer{bare, shared, unique}, r.siteRules(protein)...),
		X: chart.Axis{Label: "Position", Min: 0.5, Max: float64(p.Length) + 0.5, Whole: true}, Y: chart.Axis{Names: names},
	}
}

// addStretches draws stretches along a row of a map. A residue reaches half a unit to either side of its position.
func addStretches(layer *chart.Rects, row, thickness float64, stretches ...comparison.Stretch) {
	for _, s := range stretches {
		layer.Rects = append(layer.Rects, chart.Rect{
			X0: float64(s.Start) + 0.5, X1: float64(s.End) + 0.5, Y0: row - thickness/2, Y1: row + thickness/2,
		})
	}
}

// without returns what is left of whole when parts, which lie within it, are taken out.
func without(whole, parts []comparison.Stretch) (left []comparison.Stretch) {
	for _, s := range whole {
		for ; len(parts) > 0 && parts[0].Start < s.End; parts = parts[1:] {
			left = append(left, comparison.Stretch{Start: s.Start, End: parts[0].Start})
			s.Start = parts[0].End
		}
		left = append(left, s)
	}
	return slices.DeleteFunc(left, func(s comparison.Stretch) bool { return s.Start == s.End })
}

// proteinTable names the best enzyme for each mapped protein alone.
func (r Report) proteinTable(ranking []*comparison.Cell) report.Table {
	proteins := head(r.Mapped, listedProteins)
	t := report.Table{
		Caption: "The enzyme with the most unique coverage of each" + shown(len(proteins), len(r.Mapped)),
		Head:    []string{"Protein", "Residues", "Enzyme", "Peptides", "Unique peptides", "Coverage", "Unique coverage"},
		Folded:  len(proteins) > drawnProteins,
	}
	for _, i := range proteins {
		best, most := ranking[0], 0
		for _, c := range ranking {
			if _, residues := r.Stretches(i, c.UniqueMap); residues > most {
				best, most = c, residues
			}
		}
		p := r.Proteins[i]
		if most == 0 {
			t.AddRow(p.Name, report.Count(p.Residues), "none gives a unique peptide", "", "", "", "")
		} else {
			t.AddRow(p.Name, report.Count(p.Residues), r.Enzymes[best.Enzyme], report.Count(best.Peptides[i]), report.Count(best.Unique[i]),
				percent(comparison.Share(best.Covered[i], p.Residues)), percent(comparison.Share(most, p.Residues)))
		}
	}
	return t
}

func (r Report) mapsSection(ranking []*comparison.Cell) report.Section {
	proteins := head(r.Mapped, drawnProteins)
	tracks := r.tracks(ranking)
	figure := chart.Figure{
		Title:   "Coverage maps" + shown(len(proteins), len(r.Mapped)),
		Caption: r.caption(ranking[0].Row) + " In brackets is the protein's coverage by all its peptides.",
		Panels:  lists.Map(proteins, func(protein int) chart.Panel { return r.coverageMap(protein, tracks) }),
	}
	for _, fact := range r.BestSets(ranking[0].Row) {
		figure.Caption += fmt.Sprintf(" The best %s: %s.", fact.Label, fact.Detail)
	}
	return report.Section{
		Title: report.Capital(r.goal().subject), Tables: []report.Table{r.proteinTable(ranking)}, Figures: []chart.Figure{figure},
	}
}
