package plugincmd

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestANewPluginUsesACopyOfTheSDKOrTheCheckout(t *testing.T) {
	root := testkit.Root(t)
	term := terminal.New(os.Stderr)
	term.Quiet = true
	for checkout, moduleDir := range map[string]string{"": "./third_party/pepfleet", root: filepath.Base(root)} {
		dir := filepath.Join(t.TempDir(), "dibasic")
		flags := newFlags{kind: simpleEnzyme, language: golang, checkout: checkout}
		if err := writePlugin(t.Context(), term, dir, os.DirFS(root), flags); err != nil {
			t.Fatal(err)
		}
		if mod := testkit.Read(t, filepath.Join(dir, "go.mod")); !strings.Contains(mod, moduleDir) {
			t.Errorf("go.mod does not name %s:\n%s", moduleDir, mod)
		}
		copied, _ := filepath.Glob(filepath.Join(dir, sdkCopy, "sdk", "*.go"))
		if (len(copied) > 0) != (checkout == "") || strings.Contains(strings.Join(copied, " "), "_test.go") {
			t.Errorf("checkout %q: copied %q", checkout, copied)
		}
		if err := writePlugin(t.Context(), term, dir, os.DirFS(root), flags); err == nil || !strings.Contains(err.Error(), "not empty") {
			t.Errorf("a second time: got %v", err)
		}
	}
}
