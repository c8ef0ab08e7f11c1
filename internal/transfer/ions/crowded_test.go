package ions

import (
	"errors"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/transfer"
)

func TestFeaturesThatAreAllAlikeAreRefused(t *testing.T) {
	alike := []transfer.Feature{{MassMH: 1000, RTMin: 10, Charge: 2}, {MassMH: 1000, RTMin: 10, Charge: 3}}
	if _, err := Group(slices.Repeat(alike, 60_000)); !errors.Is(err, transfer.ErrTooManyPairs) {
		t.Errorf("got %v", err)
	}
}
