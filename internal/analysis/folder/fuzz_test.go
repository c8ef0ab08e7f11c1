package folder

import (
	"archive/zip"
	"bytes"
	"path/filepath"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// FuzzSavedAnalysis replaces one file of an archive, so that the archive's checksums hold.
func FuzzSavedAnalysis(f *testing.F) {
	sound, err := zip.OpenReader(filepath.Join(testkit.Root(f), "e2e", "testdata", "stored", "study-v1", "a1", "analysis.zip"))
	if err != nil {
		f.Fatal(err)
	}
	defer func() { _ = sound.Close() }()
	contents := make([][]byte, len(sound.File))
	for i, file := range sound.File {
		if contents[i], err = bundle.Read(&sound.Reader, file.Name); err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(i), contents[i])
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		replaced := int(which) % len(contents)
		for i, file := range sound.File {
			w, _ := archive.CreateHeader(&zip.FileHeader{Name: file.Name}) // a buffer takes everything
			if i == replaced {
				_, _ = w.Write(content)
			} else {
				_, _ = w.Write(contents[i])
			}
		}
		_ = archive.Close()
		if _, err := ReadArchive(data.Bytes()); err != nil && bytes.Equal(content, contents[replaced]) {
			t.Error(err)
		}
	})
}
