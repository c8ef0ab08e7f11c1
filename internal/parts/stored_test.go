package parts

import (
	"os"
	"testing"
)

// The fixture has a plan, a receipt and its part, as a killed job leaves them.
func TestAnUnfinishedFolderOfVersion1IsResumed(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/version1-unfinished")))
	complete(t, open(t, dir, "1"), func() { t.Error("the part was made again") })
}
