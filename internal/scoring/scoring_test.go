package scoring

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestAScorerGetsWhatItWantsAndEachInputOnce(t *testing.T) {
	chain := []byte("AKGGR*mKGGRDD")
	peptides := []Peptide{
		{Chain: chain, Span: peptide.Span{Start: 2, End: 5}, Peptidoform: []byte("GGR")},
		{Chain: chain, Span: peptide.Span{Start: 8, End: 11}, Peptidoform: []byte("GGR")},
		{Chain: chain, Span: peptide.Span{Start: 8, End: 11, Missed: 1}, Peptidoform: []byte("GGR[Methyl]"), Charge: 3},
		{},
	}
	for _, tc := range []struct {
		wants *pluginv1.Wants
		want  string
	}{
		{nil, `[0 1 2 -1] GGRGGRGGR "KKK" "-DD" [0 0 1] [] [] [] []`},
		{&pluginv1.Wants{}, `[0 0 0 -1] GGR "" "" [] [] [] [] []`},
		{&pluginv1.Wants{Peptidoform: true, Charge: true}, `[0 0 1 -1] GGRGGR "" "" [] [GGR GGR[Methyl]] [2 3] [] []`},
		{&pluginv1.Wants{Flank: 3}, `[0 1 1 -1] GGRGGR "" "" [] [] [] ["AK" "XK"] ["" "DD"]`},
	} {
		b := newBatch(nil, plugin.Ref{}, &pluginv1.Description{Wants: tc.wants}, 2)
		for range 2 { // The second round finds what the first left behind.
			b.reset()
			for _, p := range peptides {
				b.add(p)
			}
			r := &b.request
			got := fmt.Sprintf("%v %s %q %q %v %v %v %q %q", b.itemOf, r.GetResidues(), r.GetBefore(), r.GetAfter(),
				r.GetMissed(), r.GetPeptidoforms(), r.GetCharges(), r.GetFlanksBefore(), r.GetFlanksAfter())
			if got != tc.want {
				t.Errorf("for %v: got %s", tc.wants, got)
			}
		}
	}
}

func TestRowsKeepTheirOrderAndScoresAcrossBatches(t *testing.T) {
	filter, err := column.ParseFilter("half!=2", column.DigestTable, column.Scores([]string{"half"}))
	if err != nil {
		t.Fatal(err)
	}
	var kept []float64
	var dropped []int
	batches := 0
	sieve, err := NewSieve(nil, Settings{Filters: []column.Filter{filter}}, column.DigestTable, Output[int]{
		Keep: func(row int, scores []column.Score) error {
			kept = append(kept, float64(row), scores[0].Number)
			return nil
		},
		Drop:  func(row int) { dropped = append(dropped, row) },
		Extra: "half",
		Compute: func(_ context.Context, rows []int) ([]float64, error) {
			batches++
			return lists.Map(rows, func(row int) float64 { return float64(row) / 2 }), nil
		},
		BatchResidues: 2 * leastResidues,
	})
	for row := 1; row <= 5 && err == nil; row++ {
		err = sieve.Add(t.Context(), row, Peptide{})
	}
	if err == nil {
		err = sieve.Flush(t.Context())
	}
	if err != nil || batches != 3 || !slices.Equal(kept, []float64{1, 0.5, 2, 1, 3, 1.5, 5, 2.5}) || !slices.Equal(dropped, []int{4}) {
		t.Errorf("kept %v and dropped %v in %d batches: %v", kept, dropped, batches, err)
	}
}

func TestKeysAreNumberedAsAMapWould(t *testing.T) {
	d := distinct{seed: maphash.MakeSeed()}
	numbers := map[string]int32{}
	for i := range 20_000 {
		key := strconv.Itoa(i * i % 7919)
		want, met := numbers[key]
		if !met {
			want = int32(len(numbers))
			numbers[key] = want
		}
		if got, isNew := d.number([]byte(key)); got != want || isNew == met {
			t.Fatalf("%s has the number %d, not %d; new: %t", key, got, want, isNew)
		}
	}
}
