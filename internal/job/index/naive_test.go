package index

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

type protein struct{ name, seq string }

type entry struct {
	spellings []string
	proteins  []int
}

func fold(s pepindex.Settings, seq string) string {
	if s.ILEqual {
		return strings.ReplaceAll(seq, "I", "L")
	}
	return seq
}

// naiveMass is NaN with an X. The fixed modification adds 100 to each G.
func naiveMass(s pepindex.Settings, seq string) float64 {
	mass := 18.010565 + float64(100*len(s.Scheme.Rules)*strings.Count(seq, "G"))
	for _, c := range seq {
		mass += map[rune]float64{'K': 128.094963, 'I': 113.084064, 'L': 113.084064, 'A': 71.037114, 'G': 57.021464, 'X': math.NaN()}[c]
	}
	return mass
}

// naiveIndex tries every substring against the rule of lys-c/p.
func naiveIndex(s pepindex.Settings, records []protein) (distinct []protein, entries map[string]*entry) {
	entries = map[string]*entry{}
	for _, p := range records {
		p.seq = strings.TrimSuffix(p.seq, "*")
		if slices.Contains(distinct, p) {
			continue
		}
		distinct = append(distinct, p)
		for chain := range strings.SplitSeq(p.seq, "*") {
			for start := range len(chain) {
				for end := start + 1; end <= len(chain); end++ {
					seq := chain[start:end]
					n, c := start == 0 || chain[start-1] == 'K', end == len(chain) || chain[end-1] == 'K'
					fits := n && c || s.Specificity == peptide.Semi && (n || c)
					if !fits || strings.Count(seq[:len(seq)-1], "K") > s.Missed ||
						len(seq) < s.Limits.MinLength || s.Limits.MaxMass != 0 && !(naiveMass(s, seq) <= s.Limits.MaxMass.Daltons()) {
						continue
					}
					if entries[fold(s, seq)] == nil {
						entries[fold(s, seq)] = &entry{}
					}
					e := entries[fold(s, seq)]
					e.spellings = slices.Compact(slices.Sorted(slices.Values(append(e.spellings, seq))))
					e.proteins = slices.Compact(append(e.proteins, len(distinct)-1))
				}
			}
		}
	}
	return distinct, entries
}

func readAll(ctx context.Context, t rapid.TB, location string) (rows []pepindex.Row) {
	x, err := proteome.OpenOwnIndex(ctx, location)
	if err == nil {
		defer x.Close()
		err = x.Scan(ctx, pepindex.Everything(), func(r *pepindex.Row) error {
			r.Sequence, r.Spellings, r.Proteins = slices.Clone(r.Sequence), slices.Clone(r.Spellings), slices.Clone(r.Proteins)
			rows = append(rows, *r)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func drawSettings(t *rapid.T) pepindex.Settings {
	s := settingsOf("lys-c/p", rapid.IntRange(0, 2).Draw(t, "missed"))
	s.Specificity = rapid.SampledFrom([]peptide.Specificity{peptide.Full, peptide.Semi}).Draw(t, "specificity")
	s.ILEqual, s.Seed = rapid.Bool().Draw(t, "I = L"), rapid.Uint64().Draw(t, "seed")
	s.Decoys = rapid.SampledFrom([]decoy.Method{decoy.None, decoy.Reversed, decoy.Shuffled}).Draw(t, "decoys")
	s.Limits.MinLength = rapid.IntRange(0, 3).Draw(t, "min length")
	s.Limits.MaxMass = rapid.SampledFrom([]peptide.Mass{0, 0, 600 * peptide.Dalton}).Draw(t, "max mass")
	if rapid.Bool().Draw(t, "modified") {
		s.Scheme.Rules, _ = chem.NewCatalog().Rules("+100@G", false)
	}
	return s
}

// drawDatabase repeats names, sequences and whole records, within files and across them.
func drawDatabase(t *rapid.T) (records []protein, files []string) {
	sequences := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) string {
		return "A" + testkit.Letters(t, "KKKILAGILAGILAGX*", 0, 40)
	}), 1, 6).Draw(t, "sequences")
	for range rapid.IntRange(1, 3).Draw(t, "files") {
		text := ""
		for range rapid.IntRange(1, 5).Draw(t, "records") {
			name := rapid.SampledFrom([]string{"a", "b", "c;d", "e"}).Draw(t, "name")
			p := protein{name, rapid.SampledFrom(sequences).Draw(t, "sequence")}
			text += fmt.Sprintf(">%s record %d\n%s\n", p.name, len(records), p.seq)
			records = append(records, p)
		}
		files = append(files, text)
	}
	return records, files
}

func TestAnIndexEqualsTheNaiveOneHoweverItIsDivided(t *testing.T) {
	l := newLab(t, 3)
	testkit.Check(t, "60", func(t *rapid.T) {
		s := drawSettings(t)
		records, files := drawDatabase(t)
		small := sizes{
			rapid.IntRange(2, 60).Draw(t, "run"), rapid.IntRange(1, 200).Draw(t, "task"),
			rapid.Int64Range(1, 200).Draw(t, "mark"), rapid.Int64Range(500, 3000).Draw(t, "bin"),
		}
		divided, whole := l.job(s, small, files...), l.job(s, sizes{10_000, 1 << 20, 1 << 20, 1 << 20}, files...)
		divided.fanIn = fanIn{
			most:  rapid.SampledFrom([]int{1000, 1000, 3}).Draw(t, "most runs"),
			group: rapid.IntRange(4, 9).Draw(t, "group"),
		}
		summary, err := divided.Run(l.ctx, l.fleet)
		if err != nil {
			t.Fatal(err)
		}
		rows := readAll(l.ctx, t, divided.Location)
		other, err := whole.Run(l.ctx, l.fleet)
		if err != nil || other.Counts != summary.Counts || fmt.Sprint(rows) != fmt.Sprint(readAll(l.ctx, t, whole.Location)) {
			t.Fatalf("one task gives other rows: %v", err)
		}
		distinct, entries := naiveIndex(s, records)
		checkTargets(t, s, rows, distinct, entries, summary)
		checkDecoys(t, s, rows, entries, summary.Decoys)
		checkSearch(l.ctx, t, divided.Location, rows, entries)
	})
}

func checkTargets(t *rapid.T, s pepindex.Settings, rows []pepindex.Row, distinct []protein, entries map[string]*entry, summary Summary) {
	want := pepindex.Counts{Decoys: summary.Decoys}
	left := maps.Clone(entries)
	lightest := 0.0
	for _, row := range rows {
		seq := string(row.Sequence)
		mass, hasMass := row.Key.Daltons()
		if naive := naiveMass(s, seq); hasMass == math.IsNaN(naive) || hasMass && (math.Abs(mass-naive) > 1e-4 || mass < lightest) {
			t.Fatalf("%s weighs %f, not %f, after %f", seq, mass, naive, lightest)
		}
		lightest = mass
		if !hasMass {
			lightest = math.Inf(1)
		}
		if row.Decoy {
			continue
		}
		e := left[fold(s, seq)]
		delete(left, fold(s, seq))
		if e == nil {
			t.Fatalf("%s should not be there, or not twice", seq)
		}
		var names []string
		for _, i := range e.proteins {
			names = append(names, strings.ReplaceAll(distinct[i].name, ";", "%3B"))
		}
		spellings := ""
		if len(e.spellings) > 1 {
			spellings = strings.Join(e.spellings, ";")
		}
		if seq != e.spellings[0] || string(row.Spellings) != spellings ||
			string(row.Proteins) != strings.Join(names, ";") || int(row.Count) != len(names) {
			t.Fatalf("%s (%s) is in %d, %s; want %v in %v", seq, row.Spellings, row.Count, row.Proteins, e.spellings, names)
		}
		want.Peptides++
		if len(names) == 1 {
			want.Unique++
		}
		if !hasMass {
			want.Massless++
		}
	}
	if len(left) > 0 || summary.Counts != want || int(summary.Proteins) != len(distinct) {
		t.Fatalf("%d peptides are missing; %+v in %d proteins, want %+v in %d",
			len(left), summary.Counts, summary.Proteins, want, len(distinct))
	}
}

func checkDecoys(t *rapid.T, s pepindex.Settings, rows []pepindex.Row, entries map[string]*entry, tally decoy.Tally) {
	// A decoy has the ends, the residues and the proteins of a target that no other decoy has.
	kin := func(seq []byte, proteins string) string {
		return fmt.Sprintf("%c %c %s %s", seq[0], seq[len(seq)-1], slices.Sorted(slices.Values(seq)), proteins)
	}
	free, seen := map[string]int{}, map[string]bool{}
	for _, row := range rows {
		if !row.Decoy {
			free[kin(row.Sequence, "DECOY_"+strings.ReplaceAll(string(row.Proteins), ";", ";DECOY_"))]++
		}
	}
	for _, row := range rows {
		if row.Decoy {
			seq := fold(s, string(row.Sequence))
			family := kin(row.Sequence, string(row.Proteins))
			free[family]--
			if entries[seq] != nil || seen[seq] || free[family] < 0 {
				t.Fatalf("the decoy %s of %s collides, or has no target", row.Sequence, row.Proteins)
			}
			seen[seq] = true
		}
	}
	if int(tally.Made) != len(seen) || s.Decoys != decoy.None && int(tally.Made+tally.Dropped) != len(entries) {
		t.Fatalf("%+v, but there are %d decoys of %d targets", tally, len(seen), len(entries))
	}
}

func checkSearch(ctx context.Context, t *rapid.T, location string, rows []pepindex.Row, entries map[string]*entry) {
	x, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		t.Fatal(err)
	}
	defer x.Close()
	var queries [][]byte
	for _, row := range slices.Backward(rows) {
		respelt := strings.Replace(string(row.Sequence), "L", "I", 1)
		queries = append(queries, row.Sequence, []byte(respelt), append([]byte("G"), row.Sequence...))
	}
	counts, countErr := x.Count(ctx, queries, nil)
	found, _, err := x.Find(ctx, queries)
	if err != nil || countErr != nil {
		t.Fatal(err, countErr)
	}
	table := pepindex.NewTable(x.Manifest)
	lookup := table.NewLookup()
	for _, query := range queries {
		lookup.Load(slices.Concat([]byte("X"), query, []byte("G")))
		lookup.Add(1, int32(1+len(query)))
	}
	inTable, err := lookup.Entries(ctx, func() (*pepindex.Reader, error) { return x, nil })
	if err != nil {
		t.Fatal(err)
	}
	for i, query := range queries {
		if inTable[i].Count != counts[i] || counts[i] == 1 && inTable[i].Owner != table.HashName(found[i].Proteins) {
			t.Fatalf("%s: the table has %+v, and the files %v", query, inTable[i], found[i])
		}
		seq, proteins := fold(x.Settings, string(query)), 0
		if e := entries[seq]; e != nil {
			proteins = len(e.proteins)
		}
		at := slices.IndexFunc(rows, func(row pepindex.Row) bool { return fold(x.Settings, string(row.Sequence)) == seq })
		if int(max(0, counts[i])) != proteins || (at < 0) != (found[i] == nil) || at >= 0 && fmt.Sprint(*found[i]) != fmt.Sprint(rows[at]) {
			t.Fatalf("%s: counted %d of %d, and found %v", query, counts[i], proteins, found[i])
		}
	}
	mass := rapid.Float64Range(100, 900).Draw(t, "mass")
	ppm := rapid.Float64Range(0, 3e5).Draw(t, "ppm")
	near := 0
	for _, row := range rows {
		if daltons, has := row.Key.Daltons(); has && math.Abs(daltons-mass)/mass*1e6 <= ppm {
			near++
		}
	}
	if err := x.Scan(ctx, pepindex.Around(mass, ppm), func(*pepindex.Row) error { near--; return nil }); err != nil || near != 0 {
		t.Fatalf("%d peptides near the mass were missed: %v", near, err)
	}
}
