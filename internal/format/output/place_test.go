package output

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestPlacedBytesKeepTheirOrderWheneverTheyAreWritten(t *testing.T) {
	name := filepath.Join(t.TempDir(), "rows.tsv")
	file, err := Create(name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Discard()
	var unfinished []func() error
	for _, row := range []string{"a", "bb", "ccc"} {
		finish, placeErr := file.Place([]byte(row))
		_, writeErr := file.Write([]byte("\n"))
		err = errors.Join(err, placeErr, writeErr)
		unfinished = append(unfinished, finish)
	}
	for _, finish := range slices.Backward(unfinished) {
		err = errors.Join(err, finish())
	}
	if _, statErr := os.Stat(name); statErr == nil {
		t.Error("the file has its name before it is committed")
	}
	err = errors.Join(err, file.Commit())
	if got, _ := os.ReadFile(name); string(got) != "a\nbb\nccc\n" || err != nil {
		t.Errorf("the file has %q: %v", got, err)
	}
}
