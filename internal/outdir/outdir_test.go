package outdir

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

var (
	isOurs = BeginsWith("ours ")
	layout = Layout{Marker: "summary", Optional: []string{"extra"}, Files: map[string]Recognizer{
		"summary": isOurs, "table": isOurs, "extra": isOurs,
	}}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// filesOf returns a result in which each file says which it is of.
func filesOf(result string, more ...string) output.Files {
	files := output.Files{}
	for _, name := range append(more, "summary", "table") {
		files[name] = func(w io.Writer) error {
			_, err := io.WriteString(w, "ours "+result)
			return err
		}
	}
	return files
}

// listing shows the files below a folder, but for the records of steps.
func listing(dir string) string {
	var files []string
	must(0, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && entry.Name() != recordFile {
			files = append(files, name+"="+strings.TrimPrefix(string(must(os.ReadFile(filepath.Join(dir, name)))), "ours "))
		}
		return err
	}))
	return strings.Join(files, " ")
}

func put(dir, name, content string) {
	path := filepath.Join(dir, name)
	must(0, os.MkdirAll(filepath.Dir(path), 0o700))
	must(0, os.WriteFile(path, []byte(content), 0o600))
}

func write(ctx context.Context, path string, files output.Files) error {
	dir, err := Open(ctx, path, layout)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Write(ctx, files)
}

func TestOnlyOurOwnFilesAreReplacedOrRemoved(t *testing.T) {
	for _, c := range []struct {
		before  map[string]string
		files   output.Files
		refused bool
		want    string
	}{
		{map[string]string{"table": "mine"}, filesOf("new"), true, "table=mine"},
		{map[string]string{"table/inner": "mine"}, filesOf("new"), true, "table/inner=mine"},
		{map[string]string{"extra": "mine", "table": "ours old"}, filesOf("new", "extra"), true, "extra=mine table=old"},
		{map[string]string{"extra": "mine", "notes": "ours too"}, filesOf("new"), false, "extra=mine notes=too summary=new table=new"},
		{map[string]string{"extra": "ours old", "table": ""}, filesOf("new"), false, "summary=new table=new"},
		{
			map[string]string{
				".table.ABCDEFGH.partial": "stale", ".notes.ABCDEFGH.partial": "mine", stagingFolder + "/files/extra": "stale",
			},
			filesOf("new"), false, ".notes.ABCDEFGH.partial=mine summary=new table=new",
		},
	} {
		dir := t.TempDir()
		for name, content := range c.before {
			put(dir, name, content)
		}
		err := write(t.Context(), dir, c.files)
		if strings.Contains(fmt.Sprint(err), "did not write") != c.refused || listing(dir) != c.want {
			t.Errorf("%v: got %s, %v", c.before, listing(dir), err)
		}
	}
}

func TestAFailureOrAnInterruptionLeavesTheEarlierResult(t *testing.T) {
	dir := t.TempDir()
	must(0, write(t.Context(), dir, filesOf("old")))
	failing := filesOf("new")
	failing["table"] = func(io.Writer) error { return errors.New("the disk is full") }
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, err := range []error{write(t.Context(), dir, failing), write(interrupted, dir, filesOf("new"))} {
		if err == nil || listing(dir) != "summary=old table=old" || len(must(os.ReadDir(dir))) != 2 {
			t.Errorf("got %s, %v", listing(dir), err)
		}
	}
}

func TestALinkAndPermissionsOutlastAReplacement(t *testing.T) {
	dir, elsewhere := t.TempDir(), testkit.WriteFile(t, "target", "ours old")
	put(dir, "summary", "ours old")
	before := must(os.Stat(filepath.Join(dir, "summary"))).Mode()
	if err := os.Symlink(elsewhere, filepath.Join(dir, "table")); err != nil {
		t.Skip("skipped: this user cannot make links")
	}
	must(0, write(t.Context(), dir, filesOf("new")))
	if mode := must(os.Stat(filepath.Join(dir, "summary"))).Mode(); mode != before || testkit.Read(t, elsewhere) != "ours new" {
		t.Errorf("the mode is %v, and the link's target has %q", mode, testkit.Read(t, elsewhere))
	}
}

// The fixture is a folder whose command was killed just after it had written the journal.
// Each further move takes it to another moment at which the command may have been killed.
func TestMovesThatWereCutShortAreFinished(t *testing.T) {
	moves := [][2]string{
		{"summary", ""}, {"extra", ""},
		{"a/summary", ""}, {"a/extra", ""}, {"steps/a/table", "a/table"}, {"steps/a/summary", "a/summary"},
		{"steps/b", "b"}, {"files/table", "table"}, {"files/summary", "summary"},
	}
	for done := range len(moves) + 1 {
		dir := t.TempDir()
		must(0, os.CopyFS(dir, os.DirFS("testdata/version1-moving")))
		for _, m := range moves[:done] {
			if m[1] == "" {
				must(0, os.Remove(filepath.Join(dir, m[0])))
			} else {
				must(0, os.Rename(staged(dir, m[0]), filepath.Join(dir, m[1])))
			}
		}
		must(0, Recover(t.Context(), dir))
		if got := listing(dir); got != "a/notes=mine a/summary=new a/table=new b/summary=new b/table=new summary=new table=new" {
			t.Errorf("after %d moves: %s", done, got)
		}
	}
}

func TestAJournalNamesNothingOutsideItsFolder(t *testing.T) {
	top := t.TempDir()
	put(top, "precious", "mine")
	put(top, "out/"+stagingFolder+"/files/summary", "ours new")
	put(top, "out/"+stagingFolder+"/journal", `{"version": 1, "files": {"marker": "summary", "obsolete": ["../precious"]}}`)
	if err := Recover(t.Context(), filepath.Join(top, "out")); err == nil || !strings.Contains(listing(top), "precious=mine") {
		t.Errorf("got %s, %v", listing(top), err)
	}
}

// keeps reports whether a new command would keep the step "a".
func keeps(t *testing.T, path, key string) bool {
	dir := must(Open(t.Context(), path, layout))
	defer dir.Close()
	return must(dir.Steps(layout, []string{"a"})).Keep(t.Context(), "a", key, func(string) error { return nil })
}

func TestAStepIsKeptOnlyIfItWouldBeMadeTheSame(t *testing.T) {
	for _, written := range []bool{false, true} {
		path, input := t.TempDir(), testkit.WriteFile(t, "input", "first")
		dir := must(Open(t.Context(), path, layout))
		steps := must(dir.Steps(layout, []string{"a"}))
		origin := Origin{Key: "key", Inputs: map[string]string{input: Checksum(t.Context(), input)}}
		must(0, steps.Save(t.Context(), "a", origin, filesOf("old")))
		folder := staged(path, stepsFolder, "a")
		if written {
			must(0, steps.Write(t.Context(), filesOf("old")))
			folder = filepath.Join(path, "a")
		}
		dir.Close()
		got := map[string]bool{"same": keeps(t, path, "key"), "other key": keeps(t, path, "other")}
		for what, file := range map[string]string{"input": input, "table": folder + "/table", "record": folder + "/" + recordFile} {
			whole := must(os.ReadFile(file))
			must(0, os.WriteFile(file, []byte("ours bad"), 0o600))
			got[what] = keeps(t, path, "key")
			must(0, os.WriteFile(file, whole, 0o600))
		}
		if !maps.Equal(got, map[string]bool{"same": true, "other key": false, "input": false, "table": false, "record": false}) {
			t.Errorf("written %t: %v", written, got)
		}
	}
}

func TestAStoredStepIsKept(t *testing.T) {
	path := t.TempDir()
	must(0, os.CopyFS(path, os.DirFS("testdata/version1-step")))
	if !keeps(t, path, "key") {
		t.Error("it is not")
	}
}

// The first turn stops in the middle of a file. The second writes its result meanwhile, or is still doing so when the first goes on.
func TestATurnThatWasTakenOverChangesNothing(t *testing.T) {
	turn := func(attempt int) context.Context {
		confirm := func(context.Context) error { return nil }
		return lock.WithTurn(t.Context(), lock.Turn{Job: "A", Attempt: attempt, Confirm: confirm, Waiting: func(string) {}})
	}
	pausing := func(result string, pause func()) output.Files {
		files := filesOf(result)
		table := files["table"]
		files["table"] = func(w io.Writer) error {
			pause()
			return table(w)
		}
		return files
	}
	for _, thawsEarly := range []bool{false, true} {
		path := t.TempDir()
		frozen, thawed, ended := make(chan struct{}), make(chan struct{}), make(chan error)
		go func() {
			ended <- write(turn(1), path, pausing("first", func() {
				close(frozen)
				<-thawed
			}))
		}()
		<-frozen
		thaw := sync.OnceValue(func() error {
			close(thawed)
			return <-ended
		})
		err := write(turn(2), path, pausing("second", func() {
			if thawsEarly {
				_ = thaw()
			}
		}))
		if firstErr := thaw(); err != nil || !errors.Is(firstErr, lock.ErrLost) {
			t.Errorf("early thaw %t: the first turn got %v, and the second %v", thawsEarly, firstErr, err)
		}
		if got := listing(path); got != "summary=second table=second" {
			t.Errorf("early thaw %t: the folder has %s", thawsEarly, got)
		}
	}
}
