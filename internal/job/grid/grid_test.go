package grid

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func TestTheJobSaysHowManyTasksItHas(t *testing.T) {
	g := transfer.Grid{NSD: []float64{1}, PPM: []float64{1}, IMDiff: []float64{1}}
	count := func(_ context.Context, work dispatcher.Job) error {
		var tasks int64
		for _, err := range work.Tasks {
			if err != nil {
				return err
			}
			tasks++
		}
		if tasks != 3 || work.Total != tasks || work.Name == "" {
			t.Errorf("%q has %d tasks, and says %d; want 3", work.Name, tasks, work.Total)
		}
		return nil
	}
	models := [][]transfer.Target{make([]transfer.Target, shardSize), make([]transfer.Target, shardSize+1)}
	if _, err := Count(t.Context(), count, g, transfer.NewIndex(nil), nil, nil, models); err != nil {
		t.Fatal(err)
	}
}

// The one feature is 5 ppm from the first model's peptides and 15 ppm from the second's. Each model needs several tasks.
func TestTheCountsOfAllTasksAddUpForEachModel(t *testing.T) {
	g := transfer.Grid{NSD: []float64{1}, PPM: []float64{1, 10, 20}, IMDiff: []float64{math.Inf(1)}}
	index := transfer.NewIndex([]transfer.Feature{{MassMH: 1000, RTMin: 30}})
	models := [][]transfer.Target{
		slices.Repeat([]transfer.Target{{MassMH: 1000.005, RTMin: 30, SDMin: 1}}, 2500),
		slices.Repeat([]transfer.Target{{MassMH: 1000.015, RTMin: 30, SDMin: 1}}, 1100),
	}
	counts, err := Count(t.Context(), jobtest.Fleet(t, 2, Kind(job.Tools{})), g, index, nil, nil, models)
	if err != nil {
		t.Fatal(err)
	}
	var unique []int32
	for _, cell := range counts {
		unique = append(unique, cell[transfer.Unique])
	}
	if want := []int32{0, 2500, 2500, 0, 0, 1100}; !slices.Equal(unique, want) {
		t.Errorf("the cells have %v peptides with one candidate, want %v", unique, want)
	}
}
