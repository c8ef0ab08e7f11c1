// Package folder saves a transfer in a folder, and opens a saved one.
// A folder has the tables, a summary, the settings, a report, and an archive of all that the results were computed from.
package folder

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// These are the files of a folder that are not tables.
const (
	// SummaryFile appears last, so a folder that has it is complete.
	SummaryFile  = "summary.json"
	ReportFile   = "report.html"
	SettingsFile = "settings.yaml"
	archiveFile  = "analysis.zip"
)

// FileNames lists all that an analysis may put in its folder.
func FileNames() []string {
	return append(tables.Names(), archiveFile, SettingsFile, ReportFile, SummaryFile)
}

// Files has, by the name of each file of a folder, the function that writes it.
type Files map[string]func(io.Writer) error

// FilesOf returns the files of a result. writeArchive writes the Archive that the result was computed from.
// The summary waits for the checksums of other files, so write them all at the same time, or in the order of FileNames.
func FilesOf(result *analysis.Result, writeArchive func(io.Writer) error) Files {
	files := Files(tables.Files(result))
	files[archiveFile] = writeArchive
	checksums := files.recordChecksums()
	files[SummaryFile] = func(w io.Writer) error {
		summary := Summarize(result)
		summary.Files = checksums()
		return output.WriteJSON(w, summary)
	}
	var remark string
	if len(result.Ident.OutsideGroup) > 0 {
		remark = "\nThey do not confine the run to its group's peptides, as the study's settings and --from do."
	}
	files[SettingsFile] = func(w io.Writer) error { return result.Settings.Given.WriteConfig(w, remark) }
	if !result.Settings.NoReport {
		files[ReportFile] = result.WriteReport
	}
	return files
}

// recordChecksums has each file's SHA-256 taken as the file is written. The function that it returns waits for all of them.
func (f Files) recordChecksums() (wait func() map[string]string) {
	var (
		mu      sync.Mutex
		pending sync.WaitGroup
	)
	checksums := map[string]string{}
	pending.Add(len(f))
	for name, write := range f {
		f[name] = func(w io.Writer) error {
			defer pending.Done()
			sum := sha256.New()
			err := write(io.MultiWriter(w, sum))
			mu.Lock()
			defer mu.Unlock()
			checksums[name] = hex.EncodeToString(sum.Sum(nil))
			return err
		}
	}
	return func() map[string]string {
		pending.Wait()
		return checksums
	}
}

// Write saves the files in a folder. Those of an earlier analysis are removed, and any others are left alone.
func (f Files) Write(dir string) error {
	earlier, earlierErr := readRunSummary(dir)
	if err := output.WriteFolder(dir, f, SummaryFile); err != nil || earlierErr != nil {
		return err
	}
	for _, name := range FileNames() {
		wasSaved := earlier.Files[name] != "" || name == ReportFile
		if !wasSaved || f[name] != nil {
			continue
		}
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	return nil
}
