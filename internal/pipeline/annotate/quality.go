package annotate

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/bitset"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/peptide/quality"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// inspector counts the distinct peptides of each run and of each protein. It numbers the peptides by their residues.
type inspector struct {
	searcher *searcher
	numbers  map[string]int32
	runs     map[string]*runTally
	all      *runTally
	proteins map[int]*proteinTally
	// mapped has the pairs of a peptide and a cell of proteins whose matches are in proteins already.
	mapped    map[mappedKey]bool
	decoyRows int
}

type mappedKey struct {
	peptide int32
	cell    string
}

type runTally struct {
	quality.Run
	// found says of each peptide of the run whether any of its rows was found in a protein.
	found map[int32]bool
}

type proteinTally struct {
	peptides map[int32]bool
	covered  bitset.Set
}

func newInspector(s *searcher) *inspector {
	return &inspector{
		searcher: s, numbers: map[string]int32{}, runs: map[string]*runTally{}, all: &runTally{found: map[int32]bool{}},
		proteins: map[int]*proteinTally{}, mapped: map[mappedKey]bool{},
	}
}

// add takes the row that the searcher has just located. A table that names no runs is one run.
func (q *inspector) add(t *input, p place, met *methionines) {
	s := q.searcher
	if len(s.peptide) == 0 {
		return
	}
	if q.isDecoy(t, p) {
		q.decoyRows++
		return
	}
	number, known := q.numbers[string(s.peptide)]
	if !known {
		number = int32(len(q.numbers))
		q.numbers[string(s.peptide)] = number
	}
	for _, run := range [...]*runTally{q.run(cmp.Or(string(t.rows.RunName()), t.File())), q.all} {
		if run.found[number] {
			continue
		}
		run.found[number] = p.gap == noGap
		if p.gap == noGap {
			run.Add(len(s.peptide), s.missed, p.explainedEnds(met))
		}
	}
	key := mappedKey{number, string(s.cell)}
	if p.gap == noGap && !q.mapped[key] {
		q.mapped[key] = true
		q.cover(number)
	}
}

func (q *inspector) isDecoy(t *input, p place) bool {
	if t.rows.IsMarkedDecoy() {
		return true
	}
	if p.gap == noGap {
		return q.searcher.directory.At(q.searcher.matchedProtein).Decoy
	}
	first, _, _ := bytes.Cut(t.cell(Protein), []byte(";"))
	return protname.IsDecoy(string(first))
}

func (q *inspector) run(name string) *runTally {
	if q.runs[name] == nil {
		q.runs[name] = &runTally{Run: quality.Run{Name: name}, found: map[int32]bool{}}
	}
	return q.runs[name]
}

// cover enters every match of the row's peptide in the proteins that were searched.
func (q *inspector) cover(number int32) {
	s := q.searcher
	s.eachProtein(s.proteome.Find(s.peptide), func(protein, _ int, starts []int32) bool {
		if s.directory.At(protein).Decoy {
			return true
		}
		if q.proteins[protein] == nil {
			q.proteins[protein] = &proteinTally{peptides: map[int32]bool{}, covered: bitset.New(len(s.proteome.Sequence(protein)))}
		}
		q.proteins[protein].peptides[number] = true
		for _, start := range starts {
			q.proteins[protein].covered.Fill(int(start), int(start)+len(s.peptide))
		}
		return true
	})
}

func (r *runTally) finish() *quality.Run {
	r.NotFound = len(r.found) - r.Peptides
	return &r.Run
}

func (q *inspector) result(ctx context.Context, cutters recipe.Cutters) (*quality.Result, error) {
	s := q.searcher
	r := &quality.Result{Enzyme: s.judge.protease.Name, All: *q.all.finish(), DecoyRows: q.decoyRows}
	for _, run := range q.runs {
		r.Runs = append(r.Runs, run.finish())
	}
	shortenNames(r.Runs)
	slices.SortFunc(r.Runs, func(a, b *quality.Run) int { return cmp.Compare(a.Name, b.Name) })
	numbers := slices.Sorted(maps.Keys(q.proteins))
	database := proteome.Database{Proteome: s.proteome, Names: s.directory.Directory, Headers: s.directory.headers}
	observable, err := database.CountObservable(ctx, s.judge.protease.Enzyme, cutters, numbers)
	if err != nil {
		return nil, err
	}
	for i, number := range numbers {
		seq, tally := s.proteome.Sequence(number), q.proteins[number]
		r.Proteins = append(r.Proteins, quality.Protein{
			Name: s.directory.At(number).ID, Peptides: len(tally.peptides), Observable: observable[i],
			Residues: len(seq) - bytes.Count(seq, []byte{peptide.Stop}), Covered: tally.covered.Count(),
		})
	}
	slices.SortStableFunc(r.Proteins, func(a, b quality.Protein) int { return b.Peptides - a.Peptides })
	return r, nil
}

// shortenNames takes folders and extensions off the names of runs, except where two would then be the same.
func shortenNames(all []*quality.Run) {
	uses := map[string]int{}
	for _, run := range all {
		uses[runs.Stem(run.Name)]++
	}
	for _, run := range all {
		stem := runs.Stem(run.Name)
		if uses[stem] == 1 && stem != "" {
			run.Name = stem
		}
	}
}
