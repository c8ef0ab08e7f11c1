// Package compareplot puts a comparison of enzymes into words and figures.
package compareplot

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
)

// Report is a ranked comparison, with what it was made from.
type Report struct {
	*comparison.Result
	Inputs []string
	Rules  []Enzyme
	// Conditions hold for every setting, such as "I = L".
	Conditions []string
	Warnings   []string
}

// Enzyme says what a name stands for.
type Enzyme struct {
	Name     string `json:"name"`
	FullName string `json:"full_name"`
	Cuts     string `json:"cuts"`
}

// Page shows most things under the setting of the best cell.
func (r Report) Page() report.Page {
	best := r.Best()
	ranking := r.Ranking(best.Row)
	return report.Page{
		Title: "Enzyme comparison", Headline: r.Headline(), Warnings: r.Warnings, Facts: r.facts(best),
		Intro: fmt.Sprintf("%s on %s (%s) of %s, with %s. "+
			"These are digests in silico: they say which peptides can exist, not which will be detected.",
			report.Counted(len(r.Enzymes), "enzyme"), report.Counted(len(r.Proteins), "protein"),
			report.Counted(best.All.Residues, "residue"), listed(lists.Map(r.Inputs, filepath.Base)), r.Describe(best.Row)),
		Sections: []report.Section{
			r.rankingSection(ranking), r.setsSection(best.Row), r.mapsSection(ranking), r.lengthsSection(ranking),
			r.settingsSection(ranking), r.sweepSection(ranking), rulesSection(r.Rules),
		},
	}
}

// Headline names the best enzyme, and says what it achieves.
func (r Report) Headline() string {
	best := r.Best()
	ranking := r.Ranking(best.Row)
	name := r.Enzymes[best.Enzyme]
	opening := name + " gives"
	if len(ranking) > 1 && r.Tied(ranking[0], ranking[1]) {
		opening = fmt.Sprintf("A tie: %s and %s each give", name, r.Enzymes[ranking[1].Enzyme])
	} else if len(ranking) > 1 {
		opening = fmt.Sprintf("The best enzyme is %s, with", name)
	}
	withTwo := fmt.Sprintf("two or more unique peptides for %s of %s",
		report.Count(best.All.WithTwo), report.Counted(len(r.Proteins), "protein"))
	switch {
	case r.Scored:
		return fmt.Sprintf("The objective chooses %s, with %s %s", name, percent(r.goal().ofCell(best)), r.goal().measure)
	case best.All.Covered == 0:
		return "No enzyme gives a peptide within the limits"
	case r.Sites != nil && best.SitesCovered == 0:
		return "No enzyme covers any of the sites"
	case r.Sites != nil:
		return fmt.Sprintf("%s peptides that cover %s of %s",
			opening, report.Count(best.SitesCovered), report.Counted(len(r.Sites), "site"))
	case r.Targeted && best.Targets.WithOne == 0:
		return "No enzyme gives a unique peptide of any target"
	case r.Targeted:
		return fmt.Sprintf("%s unique peptides for %s of %s",
			opening, report.Count(best.Targets.WithOne), report.Counted(len(r.Mapped), "target"))
	case len(ranking) > 1 && ranking[len(ranking)-1].All.Coverage() == 1:
		return fmt.Sprintf("Every enzyme covers every residue; %s gives %s", name, withTwo)
	case len(ranking) > 1 && ranking[1].All.Covered == best.All.Covered:
		return opening + " " + withTwo
	default:
		return fmt.Sprintf("%s %s sequence coverage", opening, percent(best.All.Coverage()))
	}
}

// BestSets has a fact for the best two enzymes and one for the best three, if there are so many.
func (r Report) BestSets(row int) (facts []report.Fact) {
	for _, sets := range r.Sets[row][1:] {
		if len(sets) > 0 && sets[0].Covered > 0 {
			label := fmt.Sprintf("%s in %s", r.goal().measure, digests(len(sets[0].Enzymes)))
			facts = append(facts, report.Fact{Value: percent(r.goal().ofSet(sets[0])), Label: label, Detail: listed(r.Names(sets[0]))})
		}
	}
	return facts
}

func (r Report) facts(best *comparison.Cell) []report.Fact {
	name := r.Enzymes[best.Enzyme]
	alone := report.Fact{Value: percent(r.goal().ofCell(best)), Label: r.goal().measure + " in " + digests(1), Detail: name}
	unique := report.Fact{
		Value: report.Count(r.goal().totals(best).Unique), Label: "unique peptides with " + name,
		Detail: fmt.Sprintf("in %s of %s %s", report.Count(r.goal().totals(best).WithOne), report.Count(r.goal().count), r.goal().subject),
	}
	return slices.Concat([]report.Fact{alone}, r.BestSets(best.Row), []report.Fact{unique})
}

func rulesSection(rules []Enzyme) report.Section {
	t := report.Table{
		Head: []string{"Enzyme", "Full name", "Cuts"},
		Rows: lists.Map(rules, func(e Enzyme) []report.Cell { return report.Row(e.Name, e.FullName, e.Cuts) }),
	}
	return report.Section{Title: "Enzymes", Intro: "A+B is both enzymes in one digest.", Tables: []report.Table{t}}
}

// enzymeAxis has a row for the enzyme of each cell.
func (r Report) enzymeAxis(cells []*comparison.Cell) chart.Axis {
	return chart.Axis{Names: lists.Map(cells, func(c *comparison.Cell) string { return r.Enzymes[c.Enzyme] })}
}

// head returns the first items.
func head[T any](items []T, most int) []T { return items[:min(len(items), most)] }
