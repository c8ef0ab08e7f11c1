package scorer

import (
	"math"
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestEachErrorHasItsOwnField(t *testing.T) {
	b := batchOf([]transfer.Evidence{
		{MassErrorPPM: 6, TimeErrorMin: 1, TimeErrorSD: 2, MobilityError: 3, PeptideIntensity: 4, FeatureIntensity: 5},
	}, false)
	got := [6]float64{
		b.TimeErrorMin[0], b.TimeErrorSd[0], b.MobilityError[0], b.PeptideIntensity[0], b.FeatureIntensity[0], b.MassErrorPpm[0],
	}
	if got != [6]float64{1, 2, 3, 4, 5, 6} || b.Peptides != nil {
		t.Errorf("got %v", b)
	}
}

func TestAScorerSeesBothSidesButCannotTellADecoy(t *testing.T) {
	const massMH, ch2, ppm = 1001.007276467, 14.015650, 2
	p := &transfer.Peptide{Sequence: "PEPMK", Form: "PEPM[Oxidation]K", Protein: "P1", MassMH: massMH}
	targets := []transfer.Target{{MassMH: massMH, RTMin: 30, SDMin: 1, Charge: 2, Right: transfer.NoFeature, Peptide: p}}
	index := transfer.NewIndex([]transfer.Feature{
		{MassMH: massMH * (1 + ppm/1e6), RTMin: 30.5, Charge: 3},
		{MassMH: (massMH + ch2) * (1 + ppm/1e6), RTMin: 30.5, Charge: 3},
	})
	var seen []*pluginv1.MatchBatch
	grid := transfer.Grid{NSD: []float64{2}, PPM: []float64{10}, IMDiff: []float64{math.Inf(1)}}
	_, err := grid.Changes(index, targets, func(evidence []transfer.Evidence) ([]float64, error) {
		seen = append(seen, batchOf(evidence, true))
		return make([]float64, len(evidence)), nil
	})
	if err != nil || len(seen) != 2 {
		t.Fatalf("%d batches, for a target and one of its decoys: %v", len(seen), err)
	}
	for _, b := range seen {
		p, f := b.Peptides[0], b.Features[0]
		if p.Sequence != "PEPMK" || p.Peptidoform != "PEPM[Oxidation]K" || p.Protein != "P1" || p.Charge != 2 || p.Time != 30 ||
			math.Abs(p.Mass-1000) > 1e-6 || math.Abs(f.Mass-1000.002002) > 1e-6 ||
			f.Charge != 3 || f.Time != 30.5 || !math.IsNaN(f.Mobility) {
			t.Errorf("got %v and %v", p, f)
		}
	}
}
