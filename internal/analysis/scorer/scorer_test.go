package scorer

import (
	"errors"
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func TestScoresKeepTheirOrderAcrossBatches(t *testing.T) {
	evidence := make([]transfer.Evidence, batchSize+2)
	for i := range evidence {
		evidence[i] = transfer.Evidence{
			MassErrorPPM: float64(i), TimeErrorMin: 1, TimeErrorSD: 2, MobilityError: 3, PeptideIntensity: 4, FeatureIntensity: 5,
		}
	}
	calls := 0
	scores, err := inBatches(func(b *pluginv1.MatchBatch) ([]float64, error) {
		calls++
		rest := [5]float64{b.TimeErrorMin[0], b.TimeErrorSd[0], b.MobilityError[0], b.PeptideIntensity[0], b.FeatureIntensity[0]}
		if rest != [5]float64{1, 2, 3, 4, 5} {
			t.Errorf("the columns are mixed up: %v", rest)
		}
		return b.MassErrorPpm, nil
	})(evidence)
	if err != nil || calls != 2 || len(scores) != len(evidence) {
		t.Fatalf("%d scores in %d calls: %v", len(scores), calls, err)
	}
	for i, score := range scores {
		if score != float64(i) {
			t.Fatalf("score %d is that of pair %g", i, score)
		}
	}
}

func TestThePluginsErrorIsPassedOn(t *testing.T) {
	died := errors.New("the plugin died")
	score := inBatches(func(*pluginv1.MatchBatch) ([]float64, error) { return nil, died })
	if _, err := score(make([]transfer.Evidence, 1)); !errors.Is(err, died) {
		t.Error(err)
	}
}
