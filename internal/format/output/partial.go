package output

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

const (
	// partialSuffix ends the hidden name of a file that is being written.
	partialSuffix = ".partial"
	// partialLetters is how much of a file's name its temporary name repeats.
	partialLetters = 40
	// abandonedAfter is how long a temporary file must lie unchanged if its name does not tell for which file it is.
	abandonedAfter = 24 * time.Hour
)

// PartialName returns a new hidden name, of the form .NAME.RANDOM.partial, under which to write a file until it is whole.
func PartialName(name string) string {
	return fmt.Sprintf(".%.*s.%.8s%s", partialLetters, name, rand.Text(), partialSuffix)
}

// FinalName returns the name, or its first 40 characters, that went into a PartialName. It reports false for any other name.
func FinalName(partial string) (name string, ok bool) {
	name, hidden := strings.CutPrefix(partial, ".")
	name, ok = strings.CutSuffix(name, partialSuffix)
	random := path.Ext(name)
	return strings.TrimSuffix(name, random), ok && hidden && len(random) == len(".12345678")
}

// RemoveStale removes the temporary files that killed processes have left of the named files in a folder.
// It leaves those that are still being written, and whatever it cannot remove.
func RemoveStale(dir string, names ...string) {
	// A name that is cut short may also be that of another file, which another machine is writing.
	isCutShort := map[string]bool{}
	for _, name := range names {
		short := fmt.Sprintf("%.*s", partialLetters, name)
		isCutShort[short] = short != name
	}
	folder, err := os.Open(cmp.Or(dir, "."))
	if err != nil {
		return
	}
	defer folder.Close()
	entries, _ := folder.Readdirnames(0)
	for _, entry := range entries {
		name, isPartial := FinalName(entry)
		cutShort, named := isCutShort[name]
		if !isPartial || !named {
			continue
		}
		partial := filepath.Join(dir, entry)
		info, err := os.Lstat(partial)
		if err == nil && info.Mode().IsRegular() && (!cutShort || time.Since(info.ModTime()) > abandonedAfter) {
			removeUnlessHeld(partial)
		}
	}
}
