package parts

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/proteome"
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

// The name is spelt out, because it is what the workers of earlier releases leave.
func TestWhatAKilledWorkerLeftIsRemoved(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir, "1")
	must(work(t, l, func() {}))
	left := filepath.Join(dir, "."+l.Name(1, "txt")+".ZLKAYR2Y.partial")
	must(0, os.WriteFile(left, []byte("ro"), 0o600))
	open(t, dir, "1")
	if _, err := os.Stat(left); err == nil {
		t.Errorf("%s is still there", left)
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

func TestTheWorkersOfADispatcherThatLostItsLeaseAddNothing(t *testing.T) {
	dir := t.TempDir()
	lease := must(lock.TakeLease(t.Context(), dir))
	l := must(Open(t.Context(), dir, Plan{Kind: "test", Fence: lease.Fence}))
	defer l.Close()
	_, err := work(t, l, func() {
		lease.Release()
		t.Cleanup(must(lock.TakeLease(t.Context(), dir)).Release)
	})
	finishErr := l.Finish(t.Context(), nil, nil, nil)
	if left := must(l.Store.List(t.Context(), "")); !errors.Is(err, lock.ErrLost) || !errors.Is(finishErr, lock.ErrLost) || len(left) > 0 {
		t.Errorf("the worker got %v and the dispatcher %v, and they left %v", err, finishErr, left)
	}
}

func TestAReceiptWithDetailsOfAnotherVersionIsNotUsed(t *testing.T) {
	l := open(t, t.TempDir(), "1")
	must(work(t, l, func() {}))
	task := must(l.Task(t.Context(), l.Name(0, "txt"), ""))
	task.DetailsVersion = 1
	if l.earlierPart(t.Context(), l.Store, task) != nil {
		t.Error("it is")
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

func TestADamagedPartIsMadeAgain(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir, "1")
	complete(t, l, func() {})
	path := filepath.Join(dir, l.Name(0, "txt"))
	must(0, os.WriteFile(path, []byte("cow\n"), 0o600))
	l = open(t, dir, "1")
	complete(t, l, func() {})
	if got := string(must(os.ReadFile(path))); got != "row\n" || l.Made != 1 || l.Kept != 0 {
		t.Errorf("the part has %q; %d were made and %d kept", got, l.Made, l.Kept)
	}
}

func TestThePartsOfAnotherPlanAreRefused(t *testing.T) {
	finished, unfinished := t.TempDir(), t.TempDir()
	complete(t, open(t, finished, "1"), func() {})
	must(work(t, open(t, unfinished, "1"), func() {}))
	same := json.RawMessage(`{"setting":1}`)
	for want, plan := range map[string]Plan{
		`another command ("test")`:       {Kind: "other", Parameters: same},
		"other settings (more, setting)": {Kind: "test", Parameters: json.RawMessage(`{"setting":2,"more":true}`)},
		"a different input":              {Kind: "test", Parameters: same, Inputs: []proteome.Checksum{{Bytes: 1}}},
		"another version of pepfleet":    {Kind: "test", Parameters: same, ShardBytes: 7},
	} {
		for _, dir := range []string{finished, unfinished} {
			if _, err := Open(t.Context(), dir, plan); err == nil || !strings.Contains(err.Error(), "has parts from "+want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
}

func TestAPipeMustGiveWhatItGaveBefore(t *testing.T) {
	dir := t.TempDir()
	for i, checksum := range []string{"first", "first", "second"} {
		l := open(t, dir, "1")
		if _, err := l.Task(t.Context(), l.Name(0, "txt"), checksum); (err != nil) != (checksum == "second") {
			t.Errorf("run %d: %v", i+1, err)
		}
	}
}
