package grid

import (
	"context"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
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
	if _, err := Count(t.Context(), count, g, transfer.NewIndex(nil), nil, models); err != nil {
		t.Fatal(err)
	}
}
