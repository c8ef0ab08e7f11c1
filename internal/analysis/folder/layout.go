package folder

import (
	"archive/zip"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/report"
)

// Layout describes the folder of a transfer with these settings.
func Layout(s settings.Settings) outdir.Layout {
	layout := SharedLayout(s)
	layout.Files[ArchiveFile] = func(path string) bool { return isListed(path) || isArchive(path) }
	for _, name := range tables.Names() {
		if layout.Files[name] == nil {
			layout.Files[name] = isListed
		}
	}
	if s.Fragments.SpectraFile == "" {
		layout.Optional = append(layout.Optional, tables.FragmentNames()...)
	}
	return layout
}

// SharedLayout has the files that the folder of a transfer and that of a study have in common.
func SharedLayout(s settings.Settings) outdir.Layout {
	layout := outdir.Layout{Marker: SummaryFile, Files: map[string]outdir.Recognizer{
		SummaryFile:       isSummary,
		SettingsFile:      isSettings,
		ReportFile:        outdir.BeginsWith(report.PageOpening),
		matrix.ValuesFile: isMatrix,
		matrix.StatusFile: isMatrix,
	}}
	if s.NoReport {
		layout.Optional = []string{ReportFile}
	}
	return layout
}

// listing is what a summary says of its folder. A transfer's has Files, and a study's has Runs.
type listing struct {
	Version   int               `json:"version"`
	Transfers *int              `json:"transfers"`
	Files     map[string]string `json:"files"`
	Runs      json.RawMessage   `json:"runs"`
}

// readListing reports false for a file that is not the summary of a transfer or of a study, in a version that is known.
func readListing(path string) (l listing, ok bool) {
	data, err := os.ReadFile(path)
	ok = err == nil && json.Unmarshal(data, &l) == nil && l.Version == formatVersion
	return l, ok && l.Transfers != nil
}

// isSummary also knows a summary that was cut short, by its first line and the archive beside it.
func isSummary(path string) bool {
	if _, ok := readListing(path); ok {
		return true
	}
	data, err := os.ReadFile(path)
	isCutShort := err == nil && !json.Valid(data) && outdir.BeginsWith("{\n  \"version\"")(path)
	return isCutShort && isArchive(filepath.Join(filepath.Dir(path), ArchiveFile))
}

// isSettings also knows the file after a user has edited it to run the transfer again.
func isSettings(path string) bool {
	_, hasSummary := readListing(filepath.Join(filepath.Dir(path), SummaryFile))
	return hasSummary || outdir.BeginsWith(settings.ConfigOpening("transfer"))(path)
}

// isMatrix asks for more than the header, which a user's own table may well have.
func isMatrix(path string) bool {
	return isListed(path) || outdir.BeginsWith(matrix.Opening)(path) && isSettings(filepath.Join(filepath.Dir(path), SettingsFile))
}

// isListed reports whether the summary beside a table lists it. If the summary is lost, the archive vouches for the tables.
func isListed(path string) bool {
	dir, name := filepath.Split(path)
	if summary, ok := readListing(filepath.Join(dir, SummaryFile)); ok && summary.Runs == nil {
		return summary.Files[name] != ""
	}
	return isArchive(filepath.Join(dir, ArchiveFile))
}

func isArchive(path string) bool {
	zipped, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer func() { _ = zipped.Close() }()
	return len(zipped.File) > 0 && zipped.File[0].Name == headerFile
}
