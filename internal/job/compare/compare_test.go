package compare

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sync/semaphore"
	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

type sink struct{ job dispatcher.Job }

func (sink) Buffer() []byte { return make([]byte, 0, 512) }

func (s sink) Send(frame []byte) error {
	_, err := s.job.Output.Write(frame)
	return err
}

// inTurn runs the tasks of a job one after the other. The tests in e2e run them on real fleets.
func inTurn(ctx context.Context, job dispatcher.Job) error {
	w, err := open(nil, job.Spec)
	if err != nil {
		return err
	}
	for task, err := range job.Tasks {
		if err == nil {
			err = w.run(ctx, task.Input, sink{job})
		}
		if err == nil {
			err = task.Done(nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var registry = enzyme.NewRegistry(nil)

func gridOf(t interface{ Fatal(...any) }, names []string, missed, minLengths, maxLengths []int) Grid {
	g := Grid{Names: names, Settings: slices.Collect(comparison.Grid(missed, minLengths, maxLengths))}
	g.Digest.Specificity, g.Digest.MassType = peptide.Full, peptide.Monoisotopic
	for _, name := range names {
		var mix recipe.Mix
		for part := range strings.SplitSeq(name, "+") {
			entry, err := registry.Find(part)
			if err != nil {
				t.Fatal(err)
			}
			mix = append(mix, recipe.Enzyme{Enzyme: entry.Enzyme})
		}
		g.Digest.Mixes = append(g.Digest.Mixes, mix)
	}
	return g
}

func sourceOf(text string) []proteome.Source {
	return []proteome.Source{proteome.Stream("in.fasta", strings.NewReader(text))}
}

// naiveCell digests for one cell alone, and keeps every peptide as a string.
type naiveCell struct {
	holders map[string]map[int]bool
	// covered and uniquelyCovered have a flag for each residue of each protein.
	covered, uniquelyCovered [][]bool
}

func newNaiveCell(t *rapid.T, g Grid, enzyme int, s comparison.Setting, seqs []string) naiveCell {
	d := g.Digest
	d.Mixes, d.Missed, d.Limits.MinLength, d.Limits.MaxLength = []recipe.Mix{slices.Clone(d.Mixes[enzyme])}, s.Missed, s.MinLength, s.MaxLength
	for i := range d.Mixes[0] {
		d.Mixes[0][i].Missed = s.Missed
	}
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
			_, _ = peptide.NewDigester(passes[0].Kernel, masses).Digest(peptide.Protein{Seq: []byte(seqs[i])}, 0, len(seq), func(spans []peptide.Span) error {
				for _, span := range spans {
					take(i, span, seq[span.Start:span.End])
				}
				return nil
			})
		}
	}
	c := naiveCell{holders: map[string]map[int]bool{}}
	for _, seq := range seqs {
		c.covered, c.uniquelyCovered = append(c.covered, make([]bool, len(seq))), append(c.uniquelyCovered, make([]bool, len(seq)))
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

func checkCell(t *rapid.T, o *Outcome, got *comparison.Cell, want naiveCell, seqs []string) {
	peptides, unique, lengths := make([]uint32, len(seqs)), make([]uint32, len(seqs)), make([]int64, comparison.LongestCounted+1)
	for spelling, holders := range want.holders {
		lengths[min(len(spelling), comparison.LongestCounted)]++
		for protein := range holders {
			if peptides[protein]++; len(holders) == 1 {
				unique[protein]++
			}
		}
	}
	var all comparison.Totals
	var covered []uint32
	for i, seq := range seqs {
		covered = append(covered, uint32(union([]int{i}, want.covered)))
		all.Unique, all.Covered, all.Residues = all.Unique+int64(unique[i]), all.Covered+int64(covered[i]), all.Residues+int64(len(strings.ReplaceAll(seq, "*", "")))
		if unique[i] >= 1 {
			all.WithOne++
		}
		if unique[i] >= 2 {
			all.WithTwo++
		}
	}
	found := fmt.Sprint(got.Distinct, got.All, got.Peptides, got.Unique, got.Covered, got.UniquelyCovered, got.Lengths)
	if wanted := fmt.Sprint(len(want.holders), all, peptides, unique, covered, union(o.Mapped, want.uniquelyCovered), lengths); found != wanted {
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

func checkSets(t *rapid.T, o *Outcome, row int, cells []naiveCell, all []int) {
	merit := func(enzymes []int) []int64 {
		var covered, uniquelyCovered [][][]bool
		for _, e := range enzymes {
			covered, uniquelyCovered = append(covered, cells[e].covered), append(uniquelyCovered, cells[e].uniquelyCovered)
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
			if !slices.Equal(merit(set.Enzymes), best) || !slices.Equal([]int64{set.TargetsUniquelyCovered, set.TargetsCovered, set.Covered}, best) {
				t.Fatalf("set %d of size %d is %+v, want %v", i+1, size+1, set, best)
			}
		}
	}
}

func TestEveryCountEqualsANaiveOne(t *testing.T) {
	enzymes := []string{"trypsin", "expasy:trypsin", "chymotrypsin", "asp-n", "trypsin+asp-n", "rpg:Pepsin-pH1.3", "cnbr", "no-cleavage", "unspecific"}
	some := func(t *rapid.T, most int, values ...int) []int {
		return rapid.SliceOfN(rapid.SampledFrom(values), 0, most).Draw(t, "values")
	}
	testkit.Check(t, "200", func(t *rapid.T) {
		// Proteins made of a few pieces share peptides, in different contexts.
		pieces := rapid.SliceOfN(rapid.OneOf(rapid.StringMatching(`[KRPWDILMX*]{1,5}`), rapid.StringMatching(`[AIL]{6,20}K`)), 1, 6).Draw(t, "pieces")
		var text string
		var seqs []string
		var all []int
		for i := range rapid.IntRange(1, 6).Draw(t, "proteins") {
			seq := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 8).Draw(t, "protein"), "") + "A"
			text, seqs, all = text+fmt.Sprintf(">p%d\n%s\n", i, seq), append(seqs, seq), append(all, i)
		}
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(enzymes), 1, 6, rapid.ID).Draw(t, "enzymes")
		j := Job{Grid: gridOf(t, names, some(t, 3, 0, 1, 2, 9), some(t, 2, 0, 2, 3), some(t, 2, 0, 3, 9, 70)), Sources: sourceOf(text)}
		j.partitionSize, j.coverSize = rapid.SampledFrom([]int{0, 2000}).Draw(t, "partition"), rapid.SampledFrom([]int{0, 1, 100}).Draw(t, "cover")
		j.ILEqual, j.Digest.ClipMet = rapid.Bool().Draw(t, "il"), rapid.Bool().Draw(t, "clip")
		j.Digest.Specificity = rapid.SampledFrom([]peptide.Specificity{peptide.Full, peptide.Full, peptide.Semi, peptide.CTerm}).Draw(t, "specificity")
		j.Digest.Limits.MinMass = rapid.SampledFrom([]peptide.Mass{0, 0, 300 * peptide.Dalton}).Draw(t, "mass")
		if j.partitionSize != 0 && !slices.Contains(names, "unspecific") {
			j.partitionSize = 20
		}
		for _, i := range some(t, 2, all...) {
			j.Targets = append(j.Targets, fmt.Sprint("p", i))
		}
		checkAgainstNaive(t, &j, seqs, all)
	})
}

func checkAgainstNaive(t *rapid.T, j *Job, seqs []string, all []int) {
	o, err := j.Run(context.Background(), inTurn)
	if err != nil {
		t.Fatal(err)
	}
	for row, setting := range j.Settings {
		var cells []naiveCell
		for enzyme, got := range o.Cells[row] {
			cells = append(cells, newNaiveCell(t, j.Grid, enzyme, setting, seqs))
			checkCell(t, o, got, cells[enzyme], seqs)
		}
		checkSets(t, o, row, cells, all)
	}
}

func TestLongPeptidesAndMoreSettingsThanOneDigestServes(t *testing.T) {
	testkit.Check(t, "1", func(t *rapid.T) {
		long := testkit.Letters(t, "KAAG", 270, 300)
		seqs := []string{long, "R" + long, strings.Repeat("K", 300)}
		g := gridOf(t, []string{"trypsin", "arg-c"}, []int{0, 1, 280}, []int{0, 1, 255, 256, 257}, []int{0, 2, 255, 256, 257, 290})
		if len(g.Settings) <= comparison.AtOnce {
			t.Fatal("the grid is too small")
		}
		checkAgainstNaive(t, &Job{Grid: g, Sources: sourceOf(">a\n" + strings.Join(seqs, "\n>a\n"))}, seqs, []int{0, 1, 2})
	})
}

func TestUniquePeptidesAgreeWithSynapter(t *testing.T) {
	for set, database := range map[string]string{"tiny": "database.fasta.gz", "full": "EcoliK12_enolase_UPSsimga_NB.fasta.gz"} {
		text := testkit.Read(t, testkit.Shared(t, "data/plgs/"+set+"/"+database))
		for _, row := range testkit.Table(t, testkit.Shared(t, "reference/synapter/"+set+"/unique_db_peptides.tsv")) {
			missed, _ := strconv.Atoi(row["missed"])
			j := Job{Grid: gridOf(t, []string{"expasy:trypsin"}, []int{missed, 1}, nil, nil), Sources: sourceOf(text), partitionSize: 100_000}
			j.ILEqual = row["IisL"] == "TRUE"
			o, err := j.Run(t.Context(), inTurn)
			if err != nil {
				t.Fatal(err)
			}
			cell, sum := o.Cells[0][0], 0
			for _, n := range cell.Peptides {
				sum += int(n)
			}
			if j.ILEqual {
				cell.All.Unique -= speltBothWays(t, j.Grid, missed, text)
			} else if strconv.Itoa(sum) != row["all_peptides"] {
				t.Errorf("%s: the proteins have %d peptides, want %v", set, sum, row)
			}
			if fmt.Sprint(cell.All.Unique) != row["unique_peptides"] {
				t.Errorf("%s: %d unique peptides, want %v", set, cell.All.Unique, row)
			}
		}
	}
}

// speltBothWays counts the unique peptides that synapter drops because their protein has them with I and with L.
func speltBothWays(t *testing.T, g Grid, missed int, text string) (n int64) {
	t.Helper()
	pass, err := spec{Digest: g.Digest}.pass(nil, 0, []comparison.Setting{{Missed: missed}})
	if err != nil {
		t.Fatal(err)
	}
	type holding struct {
		protein           uint64
		spelling          string
		shared, otherwise bool
	}
	held, digester := map[string]*holding{}, peptide.NewDigester(pass.Kernel, peptide.NewMasses(peptide.Monoisotopic))
	err = (&proteome.Input{Sources: sourceOf(text)}).Each(func(r proteome.Record) error {
		_, err := digester.Digest(r.Protein, 0, len(r.Seq), func(spans []peptide.Span) error {
			for _, span := range spans {
				seq := r.Seq[span.Start:span.End]
				key := string(bytes.ReplaceAll(seq, []byte("I"), []byte("L")))
				if h := held[key]; h == nil {
					held[key] = &holding{protein: r.Number, spelling: string(seq)}
				} else {
					h.shared, h.otherwise = h.shared || h.protein != r.Number, h.otherwise || h.spelling != string(seq)
				}
			}
			return nil
		})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range held {
		if h.otherwise && !h.shared {
			n++
		}
	}
	return n
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	var lengths []int
	for n := range MaxCells {
		lengths = append(lengths, n+1)
	}
	g := gridOf(t, []string{"trypsin"}, nil, nil, lengths)
	for input, want := range map[string]string{
		">a\n" + strings.Repeat("K", 400_001): "in.fasta:1: protein a: a grid of 5000 cells has room for 400000 residues",
		manyRecords(10_001):                   "protein p10000: a grid of 5000 cells has room for 10000 proteins",
	} {
		if _, err := (&Job{Grid: g, Sources: sourceOf(input)}).Run(t.Context(), inTurn); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPartitionsGrowInSizeOnceTheyAreMany(t *testing.T) {
	for occurrences, want := range map[int64]struct{ tasks, room int }{
		0: {1, 0}, 10_000_000: {3, taskPeptides}, 160_000_000: {16, 10_000_000}, maxPeptides: {16, 62_500_000},
	} {
		g, tasks := gridOf(t, []string{"trypsin"}, nil, nil, nil), 0
		p := plan{Job: &Job{Grid: g}, proteome: comparison.NewProteome(nil), yield: func(offered dispatcher.Task, _ error) bool {
			if got, err := (spec{Digest: g.Digest}).decodeTask(offered.Input); err != nil || got.Room != want.room {
				t.Errorf("%d peptides: a task has room for %d, want %d; %v", occurrences, got.Room, want.room, err)
			}
			tasks++
			return true
		}}
		if p.offerCounts(&round{settings: g.Settings, occurrences: []int64{occurrences}}); tasks != want.tasks {
			t.Errorf("%d peptides make %d tasks, want %d", occurrences, tasks, want.tasks)
		}
	}
}

func TestALargeCounterWaitsForItsTurn(t *testing.T) {
	w := &work{spare: semaphore.NewWeighted(1)}
	_, release, err := w.counter(t.Context(), taskPeptides+1)
	if err != nil || w.spare.TryAcquire(1) {
		t.Fatalf("it has not taken its share: %v", err)
	}
	if release(); !w.spare.TryAcquire(1) {
		t.Error("it has not given its share back")
	}
}

func manyRecords(n int) string {
	var text []byte
	for i := range n {
		text = fmt.Appendf(text, ">p%d\nAK\n", i)
	}
	return string(text)
}

func BenchmarkYeast(b *testing.B) {
	text := testkit.Read(b, testkit.Shared(b, "data/yeast.fasta.gz"))
	names := []string{"trypsin", "lys-c", "lys-n", "arg-c", "asp-n", "glu-c", "chymotrypsin", "pepsin", "cnbr", "trypsin+glu-c"}
	b.ReportAllocs()
	for b.Loop() {
		j := Job{Grid: gridOf(b, names, []int{0, 1, 2}, []int{7}, []int{50}), Sources: sourceOf(text)}
		o, err := j.Run(b.Context(), inTurn)
		if err == nil {
			err = o.Write(b.TempDir())
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
