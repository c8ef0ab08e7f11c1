package pepindex

import (
	"strings"
	"testing"
)

func FuzzIndex(f *testing.F) {
	sound, part := fixture(f)
	f.Add(sound[ManifestName], sound[part])
	f.Fuzz(func(t *testing.T, manifest, rows []byte) {
		// The part keeps its size, or it would not be opened at all.
		sized := make([]byte, len(sound[part]))
		copy(sized, rows)
		_, err := export(t.Context(), files{ManifestName: manifest, part: sized})
		if err != nil && !strings.Contains(err.Error(), "db") && !strings.Contains(err.Error(), "not exist") {
			t.Errorf("the error does not name the index: %v", err)
		}
	})
}
