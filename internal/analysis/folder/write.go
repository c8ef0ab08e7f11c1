// Package folder saves a transfer in a folder, and opens a saved one.
// A folder has the tables, a summary, the settings, a report, and an archive of all that the results were computed from.
package folder

import (
	"io"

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
	ArchiveFile  = "analysis.zip"
)

// FileNames lists all that an analysis may put in its folder.
func FileNames() []string {
	return append(tables.Names(), ArchiveFile, SettingsFile, ReportFile, SummaryFile)
}

// FilesOf returns the files of a result. writeArchive writes the Archive that the result was computed from.
// The summary waits for the checksums of other files, so write them all at the same time, or in the order of FileNames.
func FilesOf(result *analysis.Result, writeArchive func(io.Writer) error) output.Files {
	files := output.Files(tables.Files(result))
	files[ArchiveFile] = writeArchive
	checksums := files.RecordChecksums()
	files[SummaryFile] = func(w io.Writer) error {
		summary := Summarize(result)
		summary.Files = checksums()
		return output.WriteJSON(w, summary)
	}
	var remark string
	if len(result.Ident.OutsideGroup) > 0 {
		remark = "\nThey do not confine the run to its group's peptides, as the study's settings and --from do."
	}
	files[SettingsFile] = func(w io.Writer) error { return result.Settings.Given.WriteConfig(w, "transfer", remark) }
	if !result.Settings.NoReport {
		files[ReportFile] = result.WriteReport
	}
	return files
}
