package storage

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// linkedTree returns a folder in which "root" has links to itself, to "outside" and to nothing.
func linkedTree(t *testing.T) string {
	top := must(filepath.EvalSymlinks(t.TempDir()))
	for _, dir := range []string{"root/clean", "root/used/run", "root/loop", "outside/deep", "root2"} {
		must(0, os.MkdirAll(filepath.Join(top, dir), 0o700))
	}
	for _, file := range []string{"root/db", "outside/secret"} {
		must(0, os.WriteFile(filepath.Join(top, file), nil, 0o600))
	}
	for link, target := range map[string]string{
		"root/clean/db": "root/db", "root/loop/self": "root/loop", "root/out": "outside/deep", "root/secret": "outside/secret",
		"root/dangling": "outside/new", "root/used/run/summary.json": "outside/secret", "entry": "root",
	} {
		if err := os.Symlink(filepath.Join(top, target), filepath.Join(top, link)); err != nil {
			t.Skip("there are no symbolic links here:", err)
		}
	}
	return top
}

func TestConfine(t *testing.T) {
	top := linkedTree(t)
	roots := Roots{filepath.Join(top, "root"), "s3://lab/in"}
	for path, allowed := range map[string]bool{
		"root/db": true, "root/new/deeper": true, "root/clean": true, "root/loop": true, "entry/db": true,
		"outside/secret": false, "outside/new": false, "root2": false, "root/secret": false, "root/out/new": false,
		"root/dangling": false, "root/dangling/new": false, "root/used": false, "root/out/../db": false, "root/../outside": false,
	} {
		err := roots.Confine(t.Context(), top+string(filepath.Separator)+filepath.FromSlash(path))
		if allowed != (err == nil) || err != nil && !strings.Contains(err.Error(), "outside the worker's --storage roots") {
			t.Errorf("%s: %v", path, err)
		}
	}
	t.Chdir(roots[0])
	for _, location := range []string{"db", "", "-", "s3://lab/input", "s3://lab/in/../other", "http://lab/in"} {
		if roots.Confine(t.Context(), location) == nil {
			t.Errorf("%q is allowed", location)
		}
	}
}

func TestExactLeadsWhereTheSystemDoes(t *testing.T) {
	top := linkedTree(t)
	t.Chdir(filepath.Join(top, "root", "out"))
	for path, want := range map[string]string{
		"../secret": "outside/secret", "..": "outside", "../../root/out/../new": "outside/new",
		"a..b": "root/out/a..b", "./x": "root/out/x",
	} {
		if got := must(Exact(filepath.FromSlash(path))); got != filepath.Join(top, want) {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
}
