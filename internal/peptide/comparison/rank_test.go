package comparison

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

// The enzyme "wide" covers most on its own, but "left" and "right" together cover everything.
func TestTheBestSetNeedNotHoldTheBestEnzyme(t *testing.T) {
	p := NewProteome([]byte("ACDEFGHIKL\n"))
	settings := []Setting{{}}
	r := NewResult([]string{"left", "wide", "right"}, settings, p, []string{"P1"}, []int{0})
	var covers []Bits
	for enzyme, span := range []peptide.Span{{End: 5}, {Start: 2, End: 8}, {Start: 5, End: 10}} {
		cover := NewCover(p, Range{0, 1}, settings)
		cover.Add(0, []peptide.Span{span})
		r.Cells[0][enzyme].Covered = cover.Counts[0]
		covers = append(covers, cover.Residues[0])
	}
	r.Unions[0] = Unions(covers)
	// The sets are 0, 01, 012, 02, 1, 12 and 2.
	if want := []int64{5, 8, 10, 10, 6, 8, 5}; !slices.Equal(r.Unions[0], want) {
		t.Fatalf("the unions are %v, want %v", r.Unions[0], want)
	}
	r.Rank()
	left, wide, right := r.Cells[0][0], r.Cells[0][1], r.Cells[0][2]
	if r.Best() != wide || wide.All.Coverage() != 0.6 || left.Rank != 2 || right.Rank != 3 || !r.Tied(left, right) {
		t.Errorf("left %+v, wide %+v, right %+v", left, wide, right)
	}
	var pairs []string
	for _, set := range r.Sets[0][1] {
		pairs = append(pairs, fmt.Sprint(r.Names(set), set.Covered))
	}
	if want := []string{"[left right] 10", "[left wide] 8", "[wide right] 8"}; !slices.Equal(pairs, want) {
		t.Errorf("the pairs are %v, want %v", pairs, want)
	}
}

func TestEachSettingHasItsOwnCounts(t *testing.T) {
	p := NewProteome([]byte("AAKIIR\nLLRAAK\n"))
	settings := []Setting{{Missed: 0}, {Missed: 1}, {Missed: 1, MinLength: 4}}
	for _, tc := range []struct {
		spelling Proteome
		// want has the unique peptides of each protein, and the stretches that they cover in the first, by setting.
		want []string
	}{
		{p, []string{"[1 1] [{3 6}]", "[2 2] [{0 6}]", "[1 1] [{0 6}]"}},
		{p.Folded(), []string{"[0 0] []", "[1 1] [{0 6}]", "[1 1] [{0 6}]"}},
	} {
		counter := NewCounter(tc.spelling, NewMapLayout(p, []int{0}), 0)
		counter.Begin(settings)
		for protein := range p.Len() {
			counter.Add(protein, []peptide.Span{{End: 3}, {End: 6, Missed: 1}, {Start: 3, End: 6}})
		}
		r := NewResult(nil, nil, p, []string{"P1", "P2"}, []int{0})
		for i, counts := range counter.Finish() {
			stretches, _ := r.Stretches(0, counts.UniqueMap)
			if got := fmt.Sprint(counts.Unique, stretches); got != tc.want[i] {
				t.Errorf("%s, %+v: got %s, want %s", tc.spelling.Seq(0), settings[i], got, tc.want[i])
			}
		}
	}
}

func TestWidest(t *testing.T) {
	limited := []Setting{{Missed: 1, MinLength: 7, MaxLength: 30}, {Missed: 2, MinLength: 6, MaxLength: 25}}
	if got := Widest(limited); got != (Setting{Missed: 2, MinLength: 6, MaxLength: 30}) {
		t.Errorf("got %+v", got)
	}
	if got := Widest(slices.Insert(limited, 1, Setting{MinLength: 9})); got != (Setting{Missed: 2, MinLength: 6}) {
		t.Errorf("with one that has no maximum: got %+v", got)
	}
}

func TestDivide(t *testing.T) {
	p := NewProteome([]byte("AA\nCC\nDDDDDDDDD\nE\nF\n"))
	if got := p.Divide(Range{0, 5}, 6); !slices.Equal(got, []Range{{0, 2}, {2, 3}, {3, 5}}) {
		t.Errorf("got %v", got)
	}
}
