package fleetcmd

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/baseline"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// Only other programs read a status, so this stands in for one.
func TestAStatusKeepsTheKeysOfVersion1(t *testing.T) {
	stored := testkit.Read(t, "testdata/status-v1.json")
	var page statusPage
	if err := json.Unmarshal([]byte(stored), &page); err != nil {
		t.Fatal(err)
	}
	written, err := json.Marshal(page)
	if err != nil {
		t.Fatal(err)
	}
	keys := baseline.Keys(t, "status", string(written))
	for _, key := range baseline.Keys(t, "status", stored) {
		if !slices.Contains(keys, key) {
			t.Errorf("%s is gone", key)
		}
	}
}
