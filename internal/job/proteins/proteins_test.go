package proteins

import (
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func TestEstimatesComeBackInOrderFromSeveralTasks(t *testing.T) {
	const count, ions = 30, taskValues / 4
	protein := func(i int) quantity.Protein {
		return quantity.Protein{Ions: quantity.Columns{slices.Repeat([]float64{float64(i + 1)}, ions)}, Observable: ions}
	}
	estimates, err := Estimate(t.Context(), jobtest.Fleet(t, 3, Kind(job.Tools{})), quantity.ByIBAQ, count, protein)
	if err != nil || len(estimates) != count {
		t.Fatal(len(estimates), err)
	}
	for i, e := range estimates {
		if e.Values[0] != float64(i+1) {
			t.Errorf("protein %d has %v", i, e.Values)
		}
	}
}
