package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Runs are the identifications of the two runs, after their filters.
type Runs struct{ Ident, Quant *FilteredRun }

// Both lists the ident run, and then the quant run.
func (r Runs) Both() []*FilteredRun { return []*FilteredRun{r.Ident, r.Quant} }

// FilteredRun is a list of identifications, and those of them that passed its filters.
type FilteredRun struct {
	*sources.List
	// Role is "ident" or "quant", and is empty for a run of a master.
	Role string
	// Filters are those that were applied, which depend on the kind of list.
	Filters  transfer.Filters
	Peptides []*transfer.Peptide
	// Assessed has the targets with their p-values, before any filter. It and Classes are nil for a list without decoys.
	Assessed []*transfer.Peptide
	Classes  []transfer.Class

	// positions has the index of each of Peptides. Only the ident run has it.
	positions map[*transfer.Peptide]int
}

// IndexOf returns the index of one of the ident run's Peptides.
func (r *FilteredRun) IndexOf(p *transfer.Peptide) int { return r.positions[p] }

func newFilteredRun(role string, list *sources.List, s settings.Run) *FilteredRun {
	r := &FilteredRun{List: list, Role: role, Filters: s.FiltersFor(list.Kind == sources.Filtered), Peptides: slices.Clone(list.Rows)}
	if list.Kind != sources.Searched {
		r.Filters.FDR = transfer.Off()
	}
	return r
}

// filterRuns takes both lists through the filters side by side, so that the journal has one stage for each filter.
func filterRuns(in sources.Sources, s settings.Settings, journal *Journal) (runs Runs, err error) {
	ident := newFilteredRun("ident", in.Ident, s.Ident)
	quant := newFilteredRun("quant", in.Quant, s.Quant)
	runs = Runs{Ident: ident, Quant: quant}
	addStage := func(name, rule string) { journal.addStage(name, rule, len(ident.Peptides), len(quant.Peptides)) }

	if s.OneRowPerSequence {
		ident.Peptides = transfer.FirstOfEachName(ident.Peptides)
		quant.Peptides = transfer.FirstOfEachName(quant.Peptides)
		addStage("first_row_of_sequence", "no earlier row has the sequence")
	}
	for _, r := range runs.Both() {
		if err := r.assess(); err != nil {
			return runs, err
		}
		for _, c := range r.Classes {
			journal.logf("%s %s: %d Regular and %d Random rows, pi0 %.6g", r.Role, c.Name, c.Targets, c.Decoys, c.Pi0)
		}
	}
	if ident.Kind == sources.Searched || quant.Kind == sources.Searched {
		addStage("regular", "not a Random hit")
	}

	var steps [2][]transfer.Step
	for i, r := range runs.Both() {
		if steps[i], err = r.applyFilters(); err != nil {
			return runs, err
		}
		if r.Digest != "" {
			journal.logf("%s digest: %s", r.Role, r.Digest)
		}
	}
	for i, identStep := range steps[0] {
		quantStep := steps[1][i]
		journal.addStage(string(identStep.Stage), joinRules(identStep.Rule, quantStep.Rule), identStep.Left, quantStep.Left)
	}
	if len(ident.OutsideGroup) > 0 {
		ident.Peptides = slices.DeleteFunc(ident.Peptides, func(p *transfer.Peptide) bool { return ident.OutsideGroup[p.Name()] })
		addStage("in_group", "a run of the group identified it")
	}

	ident.positions = make(map[*transfer.Peptide]int, len(ident.Peptides))
	for i, p := range ident.Peptides {
		ident.positions[p] = i
	}
	return runs, nil
}

// Confident returns the peptides of one list that pass its filters, whether they are unique or not.
// The role is that of FilteredRun, and decides which flags an error names.
func Confident(role string, list *sources.List, s settings.Run) ([]*transfer.Peptide, error) {
	s.Unique = transfer.Nowhere
	r := newFilteredRun(role, list, s)
	if list.Kind == sources.Searched {
		r.Peptides = sources.Classed(r.Peptides)
	}
	if err := r.assess(); err != nil {
		return r.Peptides, err
	}
	_, err := r.applyFilters()
	return r.Peptides, err
}

// PassingFDR is Confident with no filter but the peptide FDR. It is for a list that is joined with others before the rest apply.
func PassingFDR(role string, list *sources.List, s settings.Run) ([]*transfer.Peptide, error) {
	onlyFDR := transfer.Filters{FDR: s.FDR, Method: s.Method, PPM: transfer.Off(), ProteinFDR: transfer.Off()}
	return Confident(role, list, settings.Run{Filters: onlyFDR})
}

// assess gives the targets of a list with decoys their significance, and drops the decoys.
func (r *FilteredRun) assess() error {
	if r.Kind != sources.Searched {
		return nil
	}
	// The targets are copied, so that the sources stay as they were read.
	for i, p := range r.Peptides {
		if !p.Decoy {
			r.Peptides[i] = new(*p)
		}
	}
	r.Classes = transfer.Assess(r.Peptides)
	r.Peptides = slices.DeleteFunc(r.Peptides, func(p *transfer.Peptide) bool { return p.Decoy })
	r.Assessed = r.Peptides
	if len(r.Peptides) == 0 {
		return fmt.Errorf("%s has no Regular peptide of match type PepFrag1 or PepFrag2; is it a PLGS final-peptide file?", r.File)
	}
	for _, c := range r.Classes {
		switch {
		case c.Targets == 0 || r.Filters.FDR.IsOff():
		case c.Decoys == 0:
			return fmt.Errorf("%s has no Random hits of match type %s, so there are no p-values to filter by; "+
				"search again with a randomised database and a 100%% false-positive rate, or use %s off",
				r.File, c.Name, r.settingName("fdr"))
		case math.IsNaN(c.Pi0) && r.Filters.Method == transfer.QValue:
			return fmt.Errorf("%s: the share of false %s peptides cannot be estimated, so there are no q-values; use --fdr-method bh",
				r.File, c.Name)
		}
	}
	return nil
}

// applyFilters fails if a filter takes the last peptide.
func (r *FilteredRun) applyFilters() (steps []transfer.Step, err error) {
	before := len(r.Peptides)
	if r.Filters.Unique == transfer.InDatabase && r.Digest == "" && before > 0 {
		return nil, fmt.Errorf("%s was not looked up in a database when it was saved; start from the original files", r.File)
	}
	r.Peptides, steps = r.Filters.Apply(r.Peptides, func(sequence string) bool { return r.Unique[sequence] })
	for _, step := range steps {
		if step.Left == 0 && before > 0 {
			return nil, fmt.Errorf("%s: no peptide is left: none of the last %d passes the filter %q; %s",
				r.File, before, step.Rule, r.advice(step.Stage))
		}
		before = step.Left
	}
	return steps, nil
}

// filterKeys has the key of the setting that loosens each filter.
var filterKeys = map[transfer.Stage]string{
	transfer.SeenOnce:   "unique",
	transfer.Length:     "min-length",
	transfer.PeptideFDR: "fdr",
	transfer.MassError:  "ppm",
	transfer.ProteinFDR: "protein-fdr",
}

func (r *FilteredRun) advice(stage transfer.Stage) string {
	if stage == transfer.UniqueSequence {
		return "check that --fasta is the database that was searched, and --enzyme the one used"
	}
	return fmt.Sprintf("loosen %s, or set it to off", r.settingName(filterKeys[stage]))
}

// settingName spells one of the run's own settings for a message.
func (r *FilteredRun) settingName(key string) string {
	if r.Role == "" {
		return "--" + key
	}
	return "--" + r.Role + "-" + key
}
