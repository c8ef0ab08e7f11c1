package storage

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
)

func TestFolder(t *testing.T) {
	dir := t.TempDir()
	suite(t, dir, func() int {
		found, _ := filepath.Glob(filepath.Join(dir, "*", ".*.partial"))
		return len(found)
	})
}

// TestS3 is the only test to use the client, which is set up once.
func TestS3(t *testing.T) {
	server := s3test.Start(t)
	setAWS(t, "", "", server.Env...)
	suite(t, s3test.Bucket, server.Uploads)
	if err := (Roots{"s3://absent/x"}).Check(t.Context()); err == nil || !strings.Contains(err.Error(), "bucket does not exist") {
		t.Errorf("a missing bucket gives %v", err)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func suite(t *testing.T, root string, unfinished func() int) {
	ctx := t.Context()
	store := must(Make(ctx, root+"/a"))
	defer store.Close()
	large := make([]byte, 2*uploadPiece+1000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	begin := func(name string, data []byte) Writer {
		w := must(store.Create(ctx, name))
		for piece := range slices.Chunk(data, 1<<20) {
			must(w.Write(piece))
		}
		return w
	}
	put := func(name string, data []byte) {
		w := begin(name, data)
		defer w.Discard()
		must(0, w.Commit())
	}
	get := func(name string) []byte {
		r := Stream(must(store.Open(ctx, name)))
		defer r.Close()
		return must(io.ReadAll(r))
	}
	names := func(folder string) (names string) {
		for _, info := range must(store.List(ctx, folder)) {
			names += info.Name + " "
		}
		return names
	}

	t.Run("files appear whole", func(t *testing.T) {
		put("large", []byte("old"))
		w := begin("large", large)
		if string(get("large")) != "old" || names("") != "large " {
			t.Errorf("before Commit: %s", names(""))
		}
		must(0, w.Commit())
		w.Discard()
		begin("dropped", large).Discard()
		put("empty", nil)
		if !bytes.Equal(get("large"), large) || len(get("empty")) != 0 || names("") != "empty large " || unfinished() != 0 {
			t.Errorf("after Commit: %s, and %d unfinished", names(""), unfinished())
		}
		if _, err := store.Open(ctx, "dropped"); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a missing file gives %v", err)
		}
	})
	t.Run("ranges", func(t *testing.T) {
		file := must(Roots{root}.OpenFile(ctx, root+"/a/large"))
		defer file.Close()
		size := int64(len(large))
		for _, r := range [][2]int64{{0, 1}, {5, 0}, {1000, 70_000}, {size - 3, 10}, {size, 5}} {
			want := large[r[0]:min(r[0]+r[1], size)]
			if got := must(io.ReadAll(file.Range(r[0], r[1]))); !bytes.Equal(got, want) {
				t.Errorf("Range%v gives %d bytes", r, len(got))
			}
			got := make([]byte, r[1])
			if n, err := file.ReadAt(got, r[0]); !bytes.Equal(got[:n], want) || errors.Is(err, io.EOF) != (n < len(got)) {
				t.Errorf("ReadAt%v gives %d, %v", r, n, err)
			}
		}
	})
	t.Run("only what is chosen is removed", func(t *testing.T) {
		for _, name := range []string{"d/1", "d/e/2", "d2", "d3/1"} {
			put(name, []byte(name))
		}
		if names("d") != "1 " || names("none") != "" {
			t.Errorf("d has %s", names("d"))
		}
		begin("dead", large)
		live := begin("live", large)
		must(0, store.RemoveUnfinished(ctx, func(name string) bool { return name == "dead" }))
		must(0, errors.Join(store.RemoveAll(ctx, "d"), store.RemoveAll(ctx, "none"), store.RemoveAll(ctx, "large")))
		if unfinished() != 1 || live.Commit() != nil || names("") != "d2 empty live " || names("d/e") != "" || names("d3") != "1 " {
			t.Errorf("left: %s, and %d unfinished", names(""), unfinished())
		}
	})
	t.Run("roots", func(t *testing.T) {
		other := must(Make(ctx, root+"/ab"))
		defer other.Close()
		must(0, Write(ctx, other, "secret", func(io.Writer) error { return nil }))
		for _, roots := range []Roots{nil, {root + "/a"}, {root + "/a/"}} {
			for _, folder := range []string{root, root + "/ab", root + "/a/../ab"} {
				_, folderErr := roots.Open(ctx, folder)
				if _, err := roots.OpenFile(ctx, folder+"/secret"); err == nil || folderErr == nil {
					t.Errorf("%v lets a job into %s", roots, folder)
				}
			}
		}
		_, openErr := store.Open(ctx, "../ab/secret")
		_, createErr := store.Create(ctx, "../ab/new")
		if openErr == nil || createErr == nil || store.RemoveAll(ctx, "../ab") == nil {
			t.Error("a name leads out of the store")
		}
		must(0, Roots{root + "/a"}.Check(ctx))
	})
}

func TestLinksDoNotLeadOutOfTheRoots(t *testing.T) {
	ctx := t.Context()
	root, outside := t.TempDir(), t.TempDir()
	must(0, errors.Join(os.WriteFile(outside+"/secret", nil, 0o600), os.WriteFile(root+"/own", nil, 0o600)))
	err := errors.Join(
		os.Symlink(outside, root+"/out"),
		os.Symlink(outside+"/secret", root+"/file"),
		os.Symlink(root+"/own", root+"/alias"),
	)
	if err != nil {
		t.Skip("skipped: this system makes no links")
	}
	roots := Roots{root}
	for _, name := range []string{"/out/secret", "/file", "/out/absent"} {
		if _, err := roots.OpenFile(ctx, root+name); !errors.Is(err, ErrOutside) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	if _, err := roots.Open(ctx, root+"/out"); !errors.Is(err, ErrOutside) {
		t.Errorf("a linked folder gives %v", err)
	}
	store := must(roots.Open(ctx, root))
	defer store.Close()
	if _, err := store.Create(ctx, "out/new"); err == nil {
		t.Error("a file was made through a link")
	}
	must(0, must(roots.OpenFile(ctx, root+"/alias")).Close())
}

func TestOddLocationsAreRefused(t *testing.T) {
	for _, location := range []string{"s3://", "s3://key:hidden@lab/x", "s3://lab//x", "s3://lab/./x", `s3://lab/..\x`, "gs://lab/x"} {
		if _, err := Absolute(location); err == nil || strings.Contains(err.Error(), "hidden") {
			t.Errorf("%s gives %v", location, err)
		}
	}
}

func TestALinkedRootMeetsNeedsUnderBothNames(t *testing.T) {
	dir := must(filepath.EvalSymlinks(t.TempDir()))
	root, alias := filepath.Join(dir, "lustre"), filepath.Join(dir, "scratch")
	if errors.Join(os.Mkdir(root, 0o700), os.Symlink(root, alias)) != nil {
		t.Skip("skipped: this system makes no links")
	}
	for _, offered := range []string{root, alias} {
		for _, asked := range []string{root, alias} {
			need := Need(filepath.Join(asked, "new", "parts"))
			if !slices.ContainsFunc(Roots{offered}.Offers(), func(offer string) bool { return strings.HasPrefix(need, offer) }) {
				t.Errorf("%s does not meet %q", offered, need)
			}
			if hint, _ := RootFor(need); filepath.Clean(hint) != root {
				t.Errorf("the root for %q is %s", need, hint)
			}
		}
	}
}
