package startup

import (
	"os"
	"path/filepath"
	"testing"
)

func TestHugePagesAreAskedForOnlyWhereThatMatters(t *testing.T) {
	path := filepath.Join(t.TempDir(), "enabled")
	if hugePagesNeedAsking(path) {
		t.Error("a system without the setting has no huge pages")
	}
	for setting, want := range map[string]bool{
		"always [madvise] never\n": true, "[always] madvise never\n": false, "always madvise [never]\n": false, "": false,
	} {
		if err := os.WriteFile(path, []byte(setting), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := hugePagesNeedAsking(path); got != want {
			t.Errorf("%q: got %v", setting, got)
		}
	}
}
