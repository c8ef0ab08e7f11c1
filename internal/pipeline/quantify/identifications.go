package quantify

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

func (r inputReader) readIdentifications(source *table.Source, file *inputFile) error {
	if masterfile.IsTable(source) {
		return fmt.Errorf("%s is a master; give the reports that it was built from", file.Path)
	}
	if runs.IsPLGS(source) {
		return r.readPLGS(source, file)
	}
	report, err := runs.ReadReport(source, r.options)
	if err != nil {
		return err
	}
	file.notes = report.Notes
	file.warnings = report.Warnings
	file.noteDrops(report.Format, lists.Map(report.Runs, func(run *runs.PeptideRun) runs.Tally { return run.Tally }))
	for _, run := range report.Runs {
		file.identified = append(file.identified, r.ions.identifiedRun(run.Name, file.Path, run.Peptides()))
	}
	return nil
}

// readPLGS keeps the peptides that pass the FDR, as a master does.
func (r inputReader) readPLGS(source *table.Source, file *inputFile) error {
	rows, err := plgs.ReadPeptides(source)
	if err != nil {
		return err
	}
	filters := settings.Defaults().Ident
	filters.FDR = r.FDR
	list := &sources.List{Reading: sources.Reading{File: file.Path}, Kind: sources.Searched, Rows: rows}
	confident, err := analysis.PassingFDR("", list, filters)
	if err != nil {
		return err
	}
	file.notes = []string{fmt.Sprintf("%s (PLGS): %d of %d rows pass the FDR", file.Path, len(confident), len(rows))}
	file.identified = []identifiedRun{r.ions.identifiedRun("", file.Path, confident)}
	return nil
}

// ionCatalog numbers ions as the files bring them. It is safe for concurrent use.
type ionCatalog struct {
	mu      sync.Mutex
	numbers map[ionKey]int32
	ions    []ion
	// heaviest has the greatest mass that each ion was given. The ion itself has the least.
	heaviest []float64
}

type ionKey struct {
	peptidoform string
	charge      int
}

func newIonCatalog() *ionCatalog { return &ionCatalog{numbers: map[ionKey]int32{}} }

func (c *ionCatalog) identifiedRun(name, file string, rows []*transfer.Peptide) identifiedRun {
	c.mu.Lock()
	defer c.mu.Unlock()
	identify := func(p *transfer.Peptide) studywide.Identification {
		return studywide.Identification{
			Ion: c.add(p), RTMin: p.RTMin, Mobility: p.Mobility, ObservedMH: p.ObservedMH, FeatureID: p.FeatureID,
		}
	}
	return identifiedRun{name: name, file: file, identifications: lists.Map(rows, identify)}
}

// add needs the lock, or a catalog that one goroutine has to itself.
func (c *ionCatalog) add(p *transfer.Peptide) int32 {
	key := ionKey{p.Name(), p.WholeCharge()}
	number, known := c.numbers[key]
	if !known {
		number = int32(len(c.ions))
		c.numbers[key] = number
		c.ions = append(c.ions, ion{peptidoform: key.peptidoform, sequence: p.Sequence, charge: key.charge, massMH: p.MassMH})
		c.heaviest = append(c.heaviest, p.MassMH)
	}
	entry := &c.ions[number]
	entry.massMH = min(entry.massMH, p.MassMH)
	c.heaviest[number] = max(c.heaviest[number], p.MassMH)
	entry.addProteins(p.Protein)
	return number
}

func (i *ion) addProteins(cell string) {
	if at, found := slices.BinarySearch(i.proteins, cell); !found && cell != "" {
		i.proteins = slices.Insert(i.proteins, at, cell)
	}
}

// sorted returns the ions that the runs have, in order, and gives the runs' identifications the new numbers.
// Without charges, the charge states of a peptide become one ion of charge 1, whose m/z is MH+.
func (c *ionCatalog) sorted(all []*runInput, withCharges bool) (ions []ion, err error) {
	isUsed := make([]bool, len(c.ions))
	for _, run := range all {
		for _, id := range run.identifications {
			isUsed[id.Ion] = true
		}
	}
	order := slices.DeleteFunc(lists.Range(len(c.ions)), func(i int) bool { return !isUsed[i] })
	slices.SortFunc(order, func(a, b int) int { return compareIons(c.ions[a], c.ions[b]) })
	numbers := make([]int32, len(c.ions))
	for _, old := range order {
		next := c.ions[old]
		if err := next.check(c.heaviest[old], withCharges); err != nil {
			return nil, err
		}
		if !withCharges {
			next.charge = 1
		}
		if last := len(ions) - 1; last >= 0 && ions[last].peptidoform == next.peptidoform && ions[last].charge == next.charge {
			for _, cell := range next.proteins {
				ions[last].addProteins(cell)
			}
		} else {
			ions = append(ions, next)
		}
		numbers[old] = int32(len(ions) - 1)
	}
	for _, run := range all {
		for i := range run.identifications {
			run.identifications[i].Ion = numbers[run.identifications[i].Ion]
		}
	}
	return ions, checkLabelFree(ions)
}

func (i ion) check(heaviest float64, needsCharge bool) error {
	switch {
	case needsCharge && i.charge == 0:
		return fmt.Errorf("the identification %s has no charge, and features are matched by charge; add a column charge", i)
	case !math.IsNaN(i.massMH) && !transfer.SameForm(i.massMH, heaviest):
		return fmt.Errorf("%s has the mass %.4f in one row and %.4f in another; write its modifications in the peptide, "+
			"or name those that a report leaves unsaid with --fixed-mod", i, i.massMH, heaviest)
	}
	return nil
}
