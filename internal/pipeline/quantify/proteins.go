package quantify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// result is a finished study.
type result struct {
	*measurements
	samples []sample
	// bySample has the normalised intensities of the ions, and shifts what normalising added to each run's log2 intensities.
	bySample quantity.Columns
	shifts   []float64
	// groupOf has the name of each ion's group.
	groupOf  []string
	proteins []protein
	// hasDatabase says that the groups come from a FASTA file.
	hasDatabase bool
}

// protein is a row of the table of proteins.
type protein struct {
	*group
	quantity.Estimate
	// peptides and measuredIons count the sequences and the ions that have a value in some sample.
	peptides, measuredIons int
	// observable counts the theoretical peptides of the group's first protein, and is 0 if that is unknown.
	observable int
}

// estimateProteins sums fractions, normalises, and has the fleet estimate each group that has enough peptides.
func estimateProteins(
	ctx context.Context, s Settings, m *measurements, groups []*group, database proteome.Database, tools Tools, log *journal,
) (*result, error) {
	r := &result{measurements: m, samples: samplesOf(m.runs), groupOf: make([]string, len(m.ions)), hasDatabase: database.Proteome != nil}
	replicates := lists.Map(r.samples, func(s sample) quantity.Sample { return s.replicates })
	r.bySample, r.shifts = quantity.BySample(m.byRun(), replicates, s.Normalisation)
	r.warnOfUnnormalised(log)

	hasValue := m.ionsWithValues()
	if !slices.Contains(hasValue, true) {
		return nil, errors.New("no ion has an intensity above 0 in any run")
	}
	for _, g := range groups {
		for _, i := range g.ions {
			r.groupOf[i] = g.name
		}
		if p := m.newProtein(g, hasValue); p.peptides >= max(1, s.MinPeptides) {
			r.proteins = append(r.proteins, p)
		}
	}
	if left := len(groups) - len(r.proteins); left > 0 {
		lack := "no value"
		if s.MinPeptides > 1 {
			lack = fmt.Sprintf("values for fewer than %d peptides", s.MinPeptides)
		}
		log.note(fmt.Sprintf("%d of %d protein groups have %s, and are not in proteins.tsv", left, len(groups), lack))
	}
	if err := r.countObservable(ctx, s, database, tools.Host); err != nil {
		return nil, err
	}

	estimates, err := proteins.Estimate(ctx, tools.Fleet, s.Method, len(r.proteins), func(i int) quantity.Protein {
		p := r.proteins[i]
		sequences := lists.Map(p.ions, func(ion int) string { return m.ions[ion].sequence })
		return quantity.Protein{Ions: r.bySample.Select(p.ions), Sequences: sequences, Observable: p.observable}
	})
	for i, estimate := range estimates {
		r.proteins[i].Estimate = estimate
	}
	return r, err
}

func (m *measurements) byRun() quantity.Columns {
	return lists.Map(m.runs, func(r *run) []float64 { return r.intensity })
}

func (m *measurements) ionsWithValues() []bool {
	hasValue := make([]bool, len(m.ions))
	for _, r := range m.runs {
		for i, x := range r.intensity {
			hasValue[i] = hasValue[i] || x > 0
		}
	}
	return hasValue
}

func (m *measurements) newProtein(g *group, hasValue []bool) protein {
	p := protein{group: g}
	sequences := map[string]bool{}
	for _, i := range g.ions {
		if hasValue[i] {
			p.measuredIons++
			sequences[m.ions[i].sequence] = true
		}
	}
	p.peptides = len(sequences)
	return p
}

func (r *result) warnOfUnnormalised(log *journal) {
	var names []string
	for i, run := range r.runs {
		if math.IsNaN(r.shifts[i]) && run.failure == nil {
			names = append(names, run.Name)
		}
	}
	if names != nil && (len(r.samples) > 1 || len(r.samples[0].replicates) > 1) {
		log.warn("these runs have too few ions in common with the others to be normalised, and keep their own level: " +
			proteome.SomeOf(names))
	}
}

// countObservable does nothing without a database.
func (r *result) countObservable(ctx context.Context, s Settings, database proteome.Database, host *plugin.Host) error {
	if !r.hasDatabase {
		return nil
	}
	var known []*protein
	var numbers []int
	for i := range r.proteins {
		if found := database.Names.Find(r.proteins[i].proteins[0]); len(found) > 0 {
			known = append(known, &r.proteins[i])
			numbers = append(numbers, found[0])
		}
	}
	counts, err := database.CountObservable(ctx, s.Enzyme, plugin.Cutters(host), numbers)
	for i, count := range counts {
		known[i].observable = count
	}
	return err
}

// proteinColumns returns the quantities of all proteins, by sample.
func (r *result) proteinColumns() quantity.Columns {
	return lists.Map(lists.Range(len(r.samples)), func(sample int) []float64 {
		return lists.Map(r.proteins, func(p protein) float64 { return p.Values[sample] })
	})
}
