package parts

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/storage"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(t *testing.T, dir, setting string) *Ledger {
	t.Helper()
	l := must(Open(t.Context(), dir, Plan{Kind: "test", Parameters: json.RawMessage(`{"setting":` + setting + `}`)}))
	t.Cleanup(l.Close)
	return l
}

// work makes the one part of a ledger, and calls meanwhile before that is whole.
func work(t *testing.T, l *Ledger, meanwhile func()) (Receipt, error) {
	t.Helper()
	task := must(l.Task(t.Context(), l.Name(0, "txt"), ""))
	return l.Work(t.Context(), storage.Roots{l.Location}, task, func(_ storage.Store, w io.Writer) (int64, json.RawMessage, error) {
		_, err := io.WriteString(w, "row\n")
		meanwhile()
		return 1, nil, err
	})
}

func complete(t *testing.T, l *Ledger, meanwhile func()) {
	t.Helper()
	must(0, l.Finish(t.Context(), nil, []Part{l.Accept(must(work(t, l, meanwhile)))}, nil))
}

func TestAFinishedPartIsNotMadeAgain(t *testing.T) {
	dir := t.TempDir()
	must(work(t, open(t, dir, "1"), func() {}))
	for _, state := range []string{"receipt", "manifest"} {
		complete(t, open(t, dir, "1"), func() { t.Errorf("the %s was not used", state) })
	}
}

func TestALateWorkerLeavesNoTrace(t *testing.T) {
	for _, setting := range []string{"1", "2"} {
		dir := t.TempDir()
		var next *Ledger
		_, err := work(t, open(t, dir, "1"), func() {
			next = open(t, dir, setting)
			complete(t, next, func() {})
		})
		if left := must(os.ReadDir(dir)); err == nil || len(left) != 2 || left[1].Name() != next.Name(0, "txt") {
			t.Errorf("the worker got %v, and left %v", err, left)
		}
	}
}

func TestVersion1IsReadAndANewerOneRefused(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/version1")))
	complete(t, open(t, dir, "1"), func() { t.Error("the part was made again") })

	path := filepath.Join(dir, manifestName)
	newer := strings.Replace(string(must(os.ReadFile(path))), `"version": 1`, `"version": 2`, 1)
	must(0, os.WriteFile(path, []byte(newer), 0o600))
	if _, err := Open(t.Context(), dir, Plan{}); err == nil || !strings.Contains(err.Error(), "has version 2") {
		t.Errorf("got %v", err)
	}
}
