package precursors

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	precursorjob "github.com/pepfleet/pepfleet/internal/job/precursors"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type protein struct{ name, gene, taxon, file, seq string }

// trial is a list with Carbamidomethyl@C and up to two of Oxidation@M and, if it is blocking, GlyGly@K.
type trial struct {
	proteins []protein
	// lysN cuts before K. Otherwise the enzyme is trypsin.
	lysN, blocking bool
	missed         int
	unique         digest.Uniqueness
}

const minMZ, maxMZ chem.Mass = 150e9, 600e9

var charges = []int{1, 2}

func randomTrial(seed uint64) trial {
	random := rand.New(rand.NewPCG(seed, 0))
	owners := []occurrence.Owner{"", "", occurrence.Protein, occurrence.Gene, occurrence.Taxon, occurrence.File}
	tr := trial{lysN: seed%5 == 0, blocking: random.IntN(2) == 0, missed: random.IntN(3)}
	tr.unique = digest.Uniqueness{By: owners[seed%6], ILEqual: random.IntN(2) == 0}
	for i := range 24 {
		seq := make([]byte, 1+random.IntN(40))
		for j := range seq {
			seq[j] = "KKRPMCILAA"[random.IntN(10)]
		}
		p := protein{name: fmt.Sprint("P", i), file: fmt.Sprint("file", i/12), seq: string(seq)}
		p.gene, p.taxon = []string{"", "A", "B"}[random.IntN(3)], []string{"", "1", "2"}[random.IntN(3)]
		tr.proteins = append(tr.proteins, p)
	}
	return tr
}

func (tr trial) request() Request {
	name := "trypsin"
	if tr.lysN {
		name = "lys-n"
	}
	r := recipe.Of(must(enzyme.NewRegistry(nil).Find(name)).Enzyme, tr.missed)
	catalog := chem.NewCatalog()
	r.Scheme = chem.Scheme{MaxVariable: 2}
	r.Scheme.Rules = append(must(catalog.Rules("Carbamidomethyl@C", false)), must(catalog.Rules("Oxidation@M", true))...)
	if tr.blocking {
		rule := must(catalog.Rules("GlyGly@K", true))[0]
		rule.Blocks = true
		r.Scheme.Rules = append(r.Scheme.Rules, rule)
	}
	request := Request{Unique: tr.unique}
	request.Spec = precursorjob.Spec{Recipe: r, Charges: charges, MinMZ: minMZ, MaxMZ: maxMZ}
	request.Spec.List.Layout = precursorlist.Plain
	for inFile := range slices.Chunk(tr.proteins, 12) {
		var text bytes.Buffer
		for _, p := range inFile {
			fmt.Fprintf(&text, ">%s OX=%s GN=%s\n%s\n", p.name, p.taxon, p.gene, p.seq)
		}
		request.Sources = append(request.Sources, proteome.Stream(inFile[0].file, &text))
	}
	return request
}

// isSite says whether the bond before seq[at] is cut, given which residues are blocked.
func (tr trial) isSite(seq string, at int, blocked []int) bool {
	if tr.lysN {
		return seq[at] == 'K' && !slices.Contains(blocked, at)
	}
	return (seq[at-1] == 'K' || seq[at-1] == 'R') && seq[at] != 'P' && !slices.Contains(blocked, at-1)
}

// naiveForms tries every set of variable modifications on a stretch of a protein.
func (tr trial) naiveForms(seq string, start, end int) (forms []string) {
	sets := [][]int{nil}
	for at := start; at < end; at++ {
		for _, set := range sets {
			if len(set) < 2 && (seq[at] == 'M' || seq[at] == 'K' && tr.blocking) {
				sets = append(sets, append(slices.Clone(set), at))
			}
		}
	}
	for _, set := range sets {
		missed, form := 0, ""
		for at := start; at < end; at++ {
			if at > start && tr.isSite(seq, at, set) {
				missed++
			}
			form += seq[at : at+1]
			if seq[at] == 'C' || slices.Contains(set, at) {
				form += map[byte]string{'C': "[Carbamidomethyl]", 'M': "[Oxidation]", 'K': "[GG]"}[seq[at]]
			}
		}
		if missed <= tr.missed && (start == 0 || tr.isSite(seq, start, set)) && (end == len(seq) || tr.isSite(seq, end, set)) {
			forms = append(forms, form)
		}
	}
	return forms
}

var tags = regexp.MustCompile(`\[.*?\]`)

func bare(form string, ilEqual bool) string {
	sequence := tags.ReplaceAllString(form, "")
	if ilEqual {
		return strings.ReplaceAll(sequence, "I", "L")
	}
	return sequence
}

// naiveProteins returns the proteins of each form, and the owners of each sequence.
func (tr trial) naiveProteins() (proteins map[string][]string, owners map[string]map[string]bool) {
	proteins, owners = map[string][]string{}, map[string]map[string]bool{}
	for _, p := range tr.proteins {
		owner := map[occurrence.Owner]string{occurrence.Gene: p.gene, occurrence.Taxon: p.taxon, occurrence.File: p.file}[tr.unique.By]
		if owner == "" {
			owner = p.name
		}
		for _, form := range tr.allForms(p.seq) {
			proteins[form] = slices.Compact(append(proteins[form], p.name))
			sequence := bare(form, tr.unique.ILEqual)
			if owners[sequence] == nil {
				owners[sequence] = map[string]bool{}
			}
			owners[sequence][owner] = true
		}
	}
	return proteins, owners
}

func (tr trial) allForms(seq string) (forms []string) {
	isEnd := func(at int) bool { return at == 0 || at == len(seq) || tr.isSite(seq, at, nil) }
	for start := range len(seq) {
		for end := start + 1; end <= len(seq); end++ {
			if isEnd(start) && isEnd(end) {
				forms = append(forms, tr.naiveForms(seq, start, end)...)
			}
		}
	}
	return forms
}

// naiveRows returns the rows in sorted order, and counts the precursors outside the range of m/z.
func (tr trial) naiveRows() (rows []string, outside int64) {
	catalog, residues := chem.NewCatalog(), chem.Chemistry{}.Residues()
	proteins, owners := tr.naiveProteins()
	for form, names := range proteins {
		if tr.unique.By != "" && len(owners[bare(form, tr.unique.ILEqual)]) > 1 {
			continue
		}
		mass := must(residues.Mass(must(catalog.ParseForm(form, "")), chem.Monoisotopic))
		for _, charge := range charges {
			if mz := mass.MZ(charge); mz < minMZ || mz > maxMZ {
				outside++
			} else {
				rows = append(rows, fmt.Sprintf("%s\t%d\t%s\t%s\tfalse", form, charge, mz, strings.Join(names, ";")))
			}
		}
	}
	slices.Sort(rows)
	return rows, outside
}

func newFleet(t *testing.T, slots int) job.Fleet {
	return jobtest.Fleet(t, slots, digest.Kind(job.Tools{}), precursorjob.Kind(job.Tools{}))
}

func list(t *testing.T, fleet job.Fleet, r Request) ([]string, Summary) {
	var out strings.Builder
	summary := must(Run(t.Context(), fleet, r, &out))
	rows := strings.Split(out.String(), "\n")
	return rows[1 : len(rows)-1], summary
}

func TestListsEqualThoseOfANaiveImplementation(t *testing.T) {
	fleets := []job.Fleet{newFleet(t, 1), newFleet(t, 4)}
	for seed := range uint64(24) {
		tr := randomTrial(seed)
		got, summary := list(t, fleets[seed/6%2], tr.request())
		slices.Sort(got)
		want, outside := tr.naiveRows()
		if !slices.Equal(got, want) || summary.Listed != int64(len(want)) || summary.TooLow+summary.TooHigh != outside {
			t.Fatalf("seed %d: got %+v and\n%q\nwant %d outside and\n%q", seed, summary.Tally, got, outside, want)
		}
	}
}

func TestDecoysEqualNoTargetAndKeepTheirModifications(t *testing.T) {
	one, several := newFleet(t, 1), newFleet(t, 4)
	for seed, method := range []decoy.Method{decoy.Reversed, decoy.Shuffled} {
		withDecoys := func(fleet job.Fleet) []string {
			request := randomTrial(uint64(6 + seed)).request()
			request.Spec.Decoys, request.Spec.MinMZ, request.Spec.MaxMZ = method, 0, 0
			rows, _ := list(t, fleet, request)
			return rows
		}
		rows := withDecoys(one)
		if !slices.Equal(rows, withDecoys(several)) {
			t.Error("the rows depend on the workers")
		}
		sequences := map[string]map[string]bool{"true": {}, "false": {}}
		for i, row := range rows {
			fields := strings.Split(row, "\t")
			sequences[fields[4]][bare(fields[0], true)] = true
			if fields[4] == "true" {
				checkDecoy(t, fields, strings.Split(rows[i-len(charges)], "\t"))
			}
		}
		isTarget := func(sequence string) bool { return sequences["false"][sequence] }
		if decoys := slices.Collect(maps.Keys(sequences["true"])); len(decoys) < 10 || slices.ContainsFunc(decoys, isTarget) {
			t.Errorf("%s: the decoys are few, or one is a target: %q", method, decoys)
		}
	}
}

var modifiedResidue = regexp.MustCompile(`[A-Z](\[.*?\])?`)

// checkDecoy compares the fields of a decoy's row with those of its target's.
func checkDecoy(t *testing.T, row, target []string) {
	got, want := modifiedResidue.FindAllString(row[0], -1), modifiedResidue.FindAllString(target[0], -1)
	slices.Sort(got[1 : len(got)-1])
	slices.Sort(want[1 : len(want)-1])
	if !slices.Equal(got, want) || !slices.Equal(row[1:4], target[1:4]) {
		t.Errorf("%q is no decoy of %q", row, target)
	}
}
