package compare

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

var registry = enzyme.NewRegistry(nil)

func gridOf(t interface{ Fatal(...any) }, names []string, missed, minLengths, maxLengths []int) Grid {
	g := Grid{Enzymes: names, Settings: slices.Collect(comparison.Grid(missed, minLengths, maxLengths))}
	g.Recipe.Specificity, g.Recipe.MassType = peptide.Full, peptide.Monoisotopic
	for _, name := range names {
		var mix recipe.Mix
		for part := range strings.SplitSeq(name, "+") {
			entry, err := registry.Find(part)
			if err != nil {
				t.Fatal(err)
			}
			mix = append(mix, recipe.Enzyme{Enzyme: entry.Enzyme})
		}
		g.Recipe.Mixes = append(g.Recipe.Mixes, mix)
	}
	return g
}

func databaseOf(seqs []string, mapped []int) Database {
	return Database{Sequences: []byte(strings.Join(seqs, "\n") + "\n"), Names: make([]string, len(seqs)), Mapped: mapped}
}

// naiveCell digests for one cell alone, and keeps every peptide as a string.
type naiveCell struct {
	holders map[string]map[int]bool
	// covered and uniquelyCovered have a flag for each residue of each protein.
	covered, uniquelyCovered [][]bool
}

func newNaiveCell(t *rapid.T, g Grid, enzyme int, s comparison.Setting, seqs []string) naiveCell {
	d := g.Recipe.WithEnzymes(func(e *recipe.Enzyme) { e.Missed = s.Missed })
	d.Mixes = d.Mixes[enzyme : enzyme+1]
	d.Missed = s.Missed
	d.Limits.MinLength, d.Limits.MaxLength = s.MinLength, s.MaxLength
	passes, err := d.Compile(plugin.Cutters(nil))
	if err != nil {
		t.Fatal(err)
	}
	masses := peptide.NewMasses(d.MassType)
	each := func(take func(protein int, span peptide.Span, spelling string)) {
		for i, seq := range seqs {
			masses.Load([]byte(seq))
			if g.ILEqual {
				seq = strings.ReplaceAll(seq, "L", "I")
			}
			digester := peptide.NewDigester(passes[0].Kernel, masses)
			_, _ = digester.Digest(peptide.Protein{Seq: []byte(seqs[i])}, 0, len(seq), func(spans []peptide.Span) error {
				for _, span := range spans {
					take(i, span, seq[span.Start:span.End])
				}
				return nil
			})
		}
	}
	c := naiveCell{holders: map[string]map[int]bool{}}
	for _, seq := range seqs {
		c.covered = append(c.covered, make([]bool, len(seq)))
		c.uniquelyCovered = append(c.uniquelyCovered, make([]bool, len(seq)))
	}
	each(func(protein int, _ peptide.Span, spelling string) {
		if c.holders[spelling] == nil {
			c.holders[spelling] = map[int]bool{}
		}
		c.holders[spelling][protein] = true
	})
	each(func(protein int, span peptide.Span, spelling string) {
		for at := span.Start; at < span.End; at++ {
			c.covered[protein][at] = true
			c.uniquelyCovered[protein][at] = c.uniquelyCovered[protein][at] || len(c.holders[spelling]) == 1
		}
	})
	return c
}

// union counts the residues of some proteins that any of the maps has.
func union(proteins []int, maps ...[][]bool) (n int64) {
	for _, protein := range proteins {
		for at := range maps[0][protein] {
			if slices.ContainsFunc(maps, func(m [][]bool) bool { return m[protein][at] }) {
				n++
			}
		}
	}
	return n
}

func checkCell(t *rapid.T, o *comparison.Result, got *comparison.Cell, want naiveCell, seqs []string) {
	peptides, unique := make([]uint32, len(seqs)), make([]uint32, len(seqs))
	lengths := make([]int64, comparison.LongestCounted+1)
	for spelling, holders := range want.holders {
		lengths[min(len(spelling), comparison.LongestCounted)]++
		for protein := range holders {
			peptides[protein]++
			if len(holders) == 1 {
				unique[protein]++
			}
		}
	}
	var all comparison.Totals
	var covered []uint32
	for i, seq := range seqs {
		covered = append(covered, uint32(union([]int{i}, want.covered)))
		all.Unique += int64(unique[i])
		all.Covered += int64(covered[i])
		all.Residues += int64(len(strings.ReplaceAll(seq, "*", "")))
		if unique[i] >= 1 {
			all.WithOne++
		}
		if unique[i] >= 2 {
			all.WithTwo++
		}
	}
	found := fmt.Sprint(got.Distinct, got.All, got.Peptides, got.Unique, got.Covered, got.UniquelyCovered, got.Lengths)
	wanted := fmt.Sprint(len(want.holders), all, peptides, unique, covered, union(o.Mapped, want.uniquelyCovered), lengths)
	if found != wanted {
		t.Fatalf("%s %+v:\n got %s\nwant %s", o.Enzymes[got.Enzyme], o.Settings[got.Row], found, wanted)
	}
	for _, protein := range o.Mapped {
		stretches, _ := o.Stretches(protein, got.UniqueMap)
		flags := make([]bool, len(seqs[protein]))
		for _, s := range stretches {
			copy(flags[s.Start:], slices.Repeat([]bool{true}, s.End-s.Start))
		}
		if !slices.Equal(flags, want.uniquelyCovered[protein]) {
			t.Fatalf("the map of protein %d is %v", protein, stretches)
		}
	}
}

func checkSets(t *rapid.T, o *comparison.Result, row int, cells []naiveCell, all []int) {
	merit := func(enzymes []int) []int64 {
		var covered, uniquelyCovered [][][]bool
		for _, e := range enzymes {
			covered = append(covered, cells[e].covered)
			uniquelyCovered = append(uniquelyCovered, cells[e].uniquelyCovered)
		}
		if !o.Targeted {
			return []int64{0, 0, union(all, covered...)}
		}
		return []int64{union(o.Mapped, uniquelyCovered...), union(o.Mapped, covered...), union(all, covered...)}
	}
	var want [comparison.MostDigests][][]int64
	for subset := 1; subset < 1<<len(cells); subset++ {
		var enzymes []int
		for e := range cells {
			if subset>>e&1 == 1 {
				enzymes = append(enzymes, e)
			}
		}
		if len(enzymes) <= len(want) {
			want[len(enzymes)-1] = append(want[len(enzymes)-1], merit(enzymes))
		}
	}
	for size, merits := range want {
		slices.SortFunc(merits, func(a, b []int64) int { return slices.Compare(b, a) })
		for i, best := range merits[:min(len(merits), 10)] {
			set := o.Sets[row][size][i]
			reported := []int64{set.TargetsUniquelyCovered, set.TargetsCovered, set.Covered}
			if !slices.Equal(merit(set.Enzymes), best) || !slices.Equal(reported, best) {
				t.Fatalf("set %d of size %d is %+v, want %v", i+1, size+1, set, best)
			}
		}
	}
}

func TestEveryCountEqualsANaiveOne(t *testing.T) {
	enzymes := []string{
		"trypsin", "expasy:trypsin", "chymotrypsin", "asp-n", "trypsin+asp-n", "rpg:Pepsin-pH1.3", "cnbr", "no-cleavage", "unspecific",
	}
	specificities := []peptide.Specificity{peptide.Full, peptide.Full, peptide.Semi, peptide.CTerm}
	some := func(t *rapid.T, most int, values ...int) []int {
		return rapid.SliceOfN(rapid.SampledFrom(values), 0, most).Draw(t, "values")
	}
	fleet := jobtest.Fleet(t, 2, Kind(job.Tools{}))
	testkit.Check(t, "200", func(t *rapid.T) {
		// Proteins made of a few pieces share peptides, in different contexts.
		piece := rapid.OneOf(rapid.StringMatching(`[KRPWDILMX*]{1,5}`), rapid.StringMatching(`[AIL]{6,20}K`))
		pieces := rapid.SliceOfN(piece, 1, 6).Draw(t, "pieces")
		var seqs []string
		var all []int
		for i := range rapid.IntRange(1, 6).Draw(t, "proteins") {
			seqs = append(seqs, strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 8).Draw(t, "protein"), "")+"A")
			all = append(all, i)
		}
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(enzymes), 1, 6, rapid.ID).Draw(t, "enzymes")
		j := Job{Grid: gridOf(t, names, some(t, 3, 0, 1, 2, 9), some(t, 2, 0, 2, 3), some(t, 2, 0, 3, 9, 70))}
		j.taskSize = rapid.SampledFrom([]int{0, 2000}).Draw(t, "partition")
		j.coverSize = rapid.SampledFrom([]int{0, 1, 100}).Draw(t, "cover")
		j.ILEqual = rapid.Bool().Draw(t, "il")
		j.Recipe.ClipMet = rapid.Bool().Draw(t, "clip")
		j.Recipe.Specificity = rapid.SampledFrom(specificities).Draw(t, "specificity")
		j.Recipe.Limits.MinMass = rapid.SampledFrom([]peptide.Mass{0, 0, 300 * peptide.Dalton}).Draw(t, "mass")
		if j.taskSize != 0 && !slices.Contains(names, "unspecific") {
			j.taskSize = 20
		}
		checkAgainstNaive(t, fleet, &j, seqs, all, slices.Compact(slices.Sorted(slices.Values(some(t, 2, all...)))))
	})
}

// checkAgainstNaive maps the targets, or all proteins if there are none.
func checkAgainstNaive(t *rapid.T, fleet job.Fleet, j *Job, seqs []string, all, targets []int) {
	j.Database = databaseOf(seqs, all)
	if len(targets) > 0 {
		j.Mapped = targets
	}
	result, err := j.Run(t.Context(), fleet)
	if err != nil {
		t.Fatal(err)
	}
	result.Targeted = len(targets) > 0
	result.Rank()
	for row, setting := range j.Settings {
		var cells []naiveCell
		for enzyme, got := range result.Cells[row] {
			cells = append(cells, newNaiveCell(t, j.Grid, enzyme, setting, seqs))
			checkCell(t, result, got, cells[enzyme], seqs)
		}
		checkSets(t, result, row, cells, all)
	}
}

func TestLongPeptidesAndMoreSettingsThanOneDigestServes(t *testing.T) {
	fleet := jobtest.Fleet(t, 2, Kind(job.Tools{}))
	testkit.Check(t, "1", func(t *rapid.T) {
		long := testkit.Letters(t, "KAAG", 270, 300)
		seqs := []string{long, "R" + long, strings.Repeat("K", 300)}
		g := gridOf(t, []string{"trypsin", "arg-c"}, []int{0, 1, 280}, []int{0, 1, 255, 256, 257}, []int{0, 2, 255, 256, 257, 290})
		if len(g.Settings) <= comparison.AtOnce {
			t.Fatal("the grid is too small")
		}
		checkAgainstNaive(t, fleet, &Job{Grid: g}, seqs, []int{0, 1, 2}, nil)
	})
}

func TestCountingTasksTakeEveryShareOnceInBoundedRoom(t *testing.T) {
	for occurrences, wantTasks := range map[int64]int{0: 1, taskPeptides: 1, taskPeptides + 1: 2, 10_000_000: 3, maxPeptides: 16} {
		g := gridOf(t, []string{"trypsin"}, nil, nil, nil)
		var tasks []task
		p := planner{Job: &Job{Grid: g}, proteome: comparison.NewProteome(nil), submit: func(r request) error {
			tasks = append(tasks, r.Task)
			return nil
		}}
		if err := p.submitCounts(round{settings: g.Settings, occurrences: []int64{occurrences}}); err != nil || len(tasks) != wantTasks {
			t.Fatalf("%d peptides make %d tasks, want %d; %v", occurrences, len(tasks), wantTasks, err)
		}
		next := 0
		for _, task := range tasks {
			if !task.fits(1, 0) || task.FirstShare != next || int64((task.Room+1)*task.Shares) < occurrences {
				t.Errorf("%d peptides: after %d shares comes %+v", occurrences, next, task)
			}
			next = task.EndShare
		}
		if next != tasks[0].Shares {
			t.Errorf("%d peptides: %d of %d shares are counted", occurrences, next, tasks[0].Shares)
		}
	}
}
