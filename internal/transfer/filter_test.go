package transfer

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/lists"
)

func TestEachFilterRemovesItsOwnPeptides(t *testing.T) {
	good := func(sequence string) *Peptide { return &Peptide{Sequence: sequence, MassMH: 1000, ObservedMH: 1000} }
	unsure, heavy, orphan := good("UNSURE"), good("HEAVY"), good("ORPHAN")
	unsure.BH = 0.02
	heavy.ObservedMH = 1000.02
	orphan.ProteinFDR = 0.01
	peptides := []*Peptide{good("KEPT"), good("TWICE"), good("TWICE"), good("SHARED"), good("AK"), unsure, heavy, orphan}
	for _, tc := range []struct {
		filters Filters
		left    []int
	}{
		{Filters{Unique: InDatabase, MinLength: 4, FDR: 0.01, Method: BH, PPM: 10, ProteinFDR: 0.01}, []int{6, 5, 4, 3, 2, 1}},
		{Filters{Unique: InTable, FDR: 0.02, Method: BH, PPM: 21, ProteinFDR: Off()}, []int{6, 6, 6, 6, 6, 6}},
		{Filters{Unique: Nowhere, FDR: Off(), PPM: Off(), ProteinFDR: Off()}, []int{8, 8, 8, 8, 8, 8}},
	} {
		kept, steps := tc.filters.Apply(peptides, func(sequence string) bool { return sequence != "SHARED" })
		left := lists.Map(steps, func(s Step) int { return s.Left })
		if !slices.Equal(left, tc.left) || len(kept) != tc.left[5] || kept[0].Sequence != "KEPT" {
			t.Errorf("%+v: the steps are %+v", tc.filters, steps)
		}
	}
}

func TestPreferOwn(t *testing.T) {
	features := []Feature{{ID: 10, MassMH: 500, RTMin: 20, Intensity: 1}, {ID: 11, MassMH: 900, RTMin: 20, Intensity: 2}}
	targets := []Target{
		{MassMH: 500, RTMin: 20, SDMin: 1, Right: NoFeature},
		{MassMH: 700, RTMin: 20, SDMin: 1, Anchor: true, Own: true, Right: 0},
		{MassMH: 900, RTMin: 20, SDMin: 1, Anchor: true, Own: true, Right: NoFeature},
	}
	matching, err := Find(NewIndex(features), features, targets, Tolerance{PPM: 10, NSD: 2, IMDiff: 1}, nil, Off())
	if err != nil {
		t.Fatal(err)
	}
	matching.PreferOwn([]*Peptide{{FeatureID: 10}, {FeatureID: NoID}}, Shared)
	matching.Finish(Copy, Shared)
	got := lists.Map(matching.Matches, func(m Match) string { return m.Status() })
	if want := []string{"shared_feature", "copied", "rejected"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
