package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

// run is one list of peptides on its way through the filters.
type run struct {
	*List
	role string
	// filters are those that suit the list.
	filters  transfer.Filters
	peptides []*transfer.Peptide
	// assessed holds the targets as they were before any filter. It and classes need decoys.
	assessed []*transfer.Peptide
	classes  []transfer.Class
}

func newRun(role string, s RunSettings, list *List) run {
	r := run{List: list, role: role, filters: s.Filters, peptides: slices.Clone(list.Rows)}
	if list.Kind == Filtered {
		r.filters = s.Asked
	}
	if list.Kind != Searched {
		r.filters.FDR = transfer.Off()
	}
	return r
}

func (a *Analysis) runs() [2]*run { return [2]*run{&a.ident, &a.quant} }

func (r *run) keep(wanted func(*transfer.Peptide) bool) {
	r.peptides = slices.DeleteFunc(r.peptides, func(p *transfer.Peptide) bool { return !wanted(p) })
}

func (a *Analysis) filter() (err error) {
	if a.OneRowPerSequence {
		for _, r := range a.runs() {
			r.peptides = transfer.FirstOfEachName(r.peptides)
		}
		a.recordRuns("first_row_of_sequence", "no earlier row has the sequence")
	}
	for _, r := range a.runs() {
		if err := r.assess(); err != nil {
			return err
		}
		for _, c := range r.classes {
			a.logf("%s %s: %d Regular and %d Random rows, pi0 %.6g", r.role, c.Name, c.Targets, c.Decoys, c.Pi0)
		}
	}
	if a.ident.Kind == Searched || a.quant.Kind == Searched {
		a.recordRuns("regular", "not a Random hit")
	}
	var steps [2][]transfer.Step
	for i, r := range a.runs() {
		if steps[i], err = r.sift(); err != nil {
			return err
		}
		if r.Digest != "" {
			a.logf("%s digest: %s", r.role, r.Digest)
		}
	}
	for i, ident := range steps[0] {
		a.record(string(ident.Stage), joinRules(ident.Rule, steps[1][i].Rule), ident.Left, steps[1][i].Left)
	}
	if len(a.ident.Elsewhere) > 0 {
		a.ident.keep(func(p *transfer.Peptide) bool { return !a.ident.Elsewhere[p.Name()] })
		a.recordRuns("in_group", "a run of the group identified it")
	}
	a.places = make(map[*transfer.Peptide]int, len(a.ident.peptides))
	for i, p := range a.ident.peptides {
		a.places[p] = i
	}
	return nil
}

func (a *Analysis) identIndex(p *transfer.Peptide) int { return a.places[p] }

// assess gives the targets their significance, and drops the decoys.
func (r *run) assess() error {
	if r.Kind != Searched {
		return nil
	}
	for i, p := range r.peptides {
		if !p.Decoy {
			r.peptides[i] = new(*p) // the sources stay as they are
		}
	}
	r.classes = transfer.Assess(r.peptides)
	r.keep(func(p *transfer.Peptide) bool { return !p.Decoy })
	if r.assessed = r.peptides; len(r.peptides) == 0 {
		return fmt.Errorf("%s has no Regular peptide of match type PepFrag1 or PepFrag2; is it a PLGS final-peptide file?", r.File)
	}
	for _, c := range r.classes {
		switch {
		case c.Targets == 0 || r.filters.FDR.IsOff():
		case c.Decoys == 0:
			return fmt.Errorf("%s has no Random hits of match type %s, so there are no p-values to filter by; search again with a randomised database and a 100%% false-positive rate, or use %s off",
				r.File, c.Name, r.flag("fdr"))
		case math.IsNaN(c.Pi0) && r.filters.Method == transfer.QValue:
			return fmt.Errorf("%s: the share of false %s peptides cannot be estimated, so there are no q-values; use --fdr-method bh", r.File, c.Name)
		}
	}
	return nil
}

// sift applies the filters, none of which may take the last peptide.
func (r *run) sift() (steps []transfer.Step, err error) {
	before := len(r.peptides)
	if r.filters.Unique == transfer.InDatabase && r.Digest == "" && before > 0 {
		return nil, fmt.Errorf("%s was not looked up in a database when it was saved; start from the original files", r.File)
	}
	r.peptides, steps = r.filters.Apply(r.peptides, func(sequence string) bool { return r.Unique[sequence] })
	for _, step := range steps {
		if step.Left == 0 && before > 0 {
			return nil, fmt.Errorf("%s: no peptide is left: none of the last %d passes the filter %q; %s", r.File, before, step.Rule, r.advice(step.Stage))
		}
		before = step.Left
	}
	return steps, nil
}

func (r *run) advice(stage transfer.Stage) string {
	if stage == transfer.UniqueSequence {
		return "check that --fasta is the database that was searched, and --enzyme the one used"
	}
	flags := map[transfer.Stage]string{
		transfer.SeenOnce: "unique", transfer.Length: "min-length", transfer.PeptideFDR: "fdr", transfer.MassError: "ppm", transfer.ProteinFDR: "protein-fdr",
	}
	return fmt.Sprintf("loosen %s, or set it to off", r.flag(flags[stage]))
}

// flag spells that of a filter. The runs of a master have no role.
func (r *run) flag(name string) string { return "--" + strings.TrimPrefix(r.role+"-"+name, "-") }

// Identified returns the peptides of a quant run that pass its filters, unique or not.
func (s Settings) Identified(own *List) ([]*transfer.Peptide, error) {
	return identifiedIn(own, "quant", s.Quant)
}

func identifiedIn(list *List, role string, s RunSettings) ([]*transfer.Peptide, error) {
	r := newRun(role, s, list)
	if r.filters.Unique = transfer.Nowhere; list.Kind == Searched {
		r.peptides = classed(r.peptides)
	}
	err := r.assess()
	if err == nil {
		_, err = r.sift()
	}
	return r.peptides, err
}
