package compareplot

import "github.com/pepfleet/pepfleet/internal/peptide/comparison"

// goal is what the enzymes are ranked for: the sites or the targets if there are any, and otherwise all proteins.
type goal struct {
	// subject names those proteins, count is their number, and totals gives a cell's counts over them.
	subject string
	count   int
	totals  func(*comparison.Cell) comparison.Totals
	// measure names the share that sets of enzymes are ranked by, and the two functions give it.
	measure string
	ofCell  func(*comparison.Cell) float64
	ofSet   func(comparison.Set) float64
	// covered names what that share counts: residues or sites.
	covered string
}

func (r Report) goal() goal {
	g := r.proteinGoal()
	g.covered = "residues"
	if r.Sites != nil {
		g.covered = "sites"
		g.measure = "coverage of the sites"
		g.ofCell = func(c *comparison.Cell) float64 { return comparison.Share(c.SitesCovered, len(r.Sites)) }
		g.ofSet = func(s comparison.Set) float64 { return comparison.Share(s.SitesCovered, len(r.Sites)) }
	}
	return g
}

func (r Report) proteinGoal() goal {
	if r.Targeted {
		return goal{
			subject: "targets",
			count:   len(r.Mapped),
			totals:  func(c *comparison.Cell) comparison.Totals { return c.Targets },
			measure: "unique coverage of the targets",
			ofCell:  (*comparison.Cell).UniqueCoverage,
			ofSet: func(s comparison.Set) float64 {
				return comparison.Share(s.TargetsUniquelyCovered, r.Cells[0][0].Targets.Residues)
			},
		}
	}
	return goal{
		subject: "proteins",
		count:   len(r.Proteins),
		totals:  func(c *comparison.Cell) comparison.Totals { return c.All },
		measure: "coverage",
		ofCell:  func(c *comparison.Cell) float64 { return c.All.Coverage() },
		ofSet:   func(s comparison.Set) float64 { return comparison.Share(s.Covered, r.Cells[0][0].All.Residues) },
	}
}
