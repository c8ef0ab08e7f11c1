package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// run is one table of peptides on its way through the filters.
type run struct {
	RunSettings
	role     string
	peptides []*transfer.Peptide
	// assessed holds the targets as they were before any filter.
	assessed []*transfer.Peptide
	classes  []transfer.Class
	// distinct counts the first row of each sequence in the file as read, by class.
	distinct map[string]hits
	census   *peptide.Census
}

type hits struct{ targets, decoys int }

func (r *run) countDistinct() {
	r.distinct = map[string]hits{}
	classed := slices.DeleteFunc(slices.Clone(r.peptides), func(p *transfer.Peptide) bool { return p.Class == "" })
	for _, p := range transfer.FirstOfEachSequence(classed) {
		n := r.distinct[p.Class]
		if p.Decoy {
			n.decoys++
		} else {
			n.targets++
		}
		r.distinct[p.Class] = n
	}
}

func (r *run) keep(wanted func(*transfer.Peptide) bool) {
	r.peptides = slices.DeleteFunc(r.peptides, func(p *transfer.Peptide) bool { return !wanted(p) })
}

func (a *Analysis) filter() error {
	if a.OneRowPerSequence {
		for _, r := range a.runs() {
			r.peptides = transfer.FirstOfEachSequence(r.peptides)
		}
		a.recordRuns("first_row_of_sequence", "no earlier row has the sequence")
	}
	for _, r := range a.runs() {
		if err := a.assess(r); err != nil {
			return err
		}
	}
	a.recordRuns("regular", "not a Random hit")

	var steps [2][]transfer.Step
	for i, r := range a.runs() {
		before := len(r.peptides)
		r.peptides, steps[i] = r.Apply(r.peptides, r.census.Unique)
		for _, step := range steps[i] {
			if step.Left == 0 {
				return fmt.Errorf("%s: no peptide is left: none of the last %d passes the filter %q; %s", r.File, before, step.Rule, r.advice(step.Stage))
			}
			before = step.Left
		}
		if r.census != nil {
			a.logf("%s digest: %s", r.role, r.describe())
		}
	}
	for i, ident := range steps[0] {
		quant, rule := steps[1][i], ident.Rule
		if quant.Rule != rule {
			rule = fmt.Sprintf("ident: %s; quant: %s", rule, quant.Rule)
		}
		a.record(string(ident.Stage), rule, ident.Left, quant.Left)
	}
	return nil
}

// assess gives the targets their significance, and drops the decoys.
func (a *Analysis) assess(r *run) error {
	r.classes = transfer.Assess(r.peptides)
	r.keep(func(p *transfer.Peptide) bool { return !p.Decoy })
	if r.assessed = r.peptides; len(r.peptides) == 0 {
		return fmt.Errorf("%s has no Regular peptide of match type PepFrag1 or PepFrag2; is it a PLGS final-peptide file?", r.File)
	}
	for _, c := range r.classes {
		a.logf("%s %s: %d Regular and %d Random rows, pi0 %.6g", r.role, c.Name, c.Targets, c.Decoys, c.Pi0)
		switch {
		case c.Targets == 0 || r.FDR.IsOff():
		case c.Decoys == 0:
			return fmt.Errorf("%s has no Random hits of match type %s, so there are no p-values to filter by; search again with a randomised database and a 100%% false-positive rate, or use --%s-fdr off",
				r.File, c.Name, r.role)
		case math.IsNaN(c.Pi0) && r.Method == transfer.QValue:
			return fmt.Errorf("%s: the share of false %s peptides cannot be estimated, so there are no q-values; use --fdr-method bh", r.File, c.Name)
		}
	}
	return nil
}

func (r *run) advice(stage transfer.Stage) string {
	if stage == transfer.UniqueSequence {
		return "check that --fasta is the database that was searched, and --enzyme the one used"
	}
	flags := map[transfer.Stage]string{
		transfer.SeenOnce: "unique", transfer.Length: "min-length", transfer.PeptideFDR: "fdr", transfer.MassError: "ppm", transfer.ProteinFDR: "protein-fdr",
	}
	return fmt.Sprintf("loosen --%s-%s, or set it to off", r.role, flags[stage])
}
