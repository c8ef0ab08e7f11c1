package study

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/outdir"
)

// Result is what a worker made of one run. It travels as a zip file.
type Result struct {
	// Files are those of the run's folder.
	Files   output.Files
	Figures *Figures
	// Inputs are the files that the run was made from, with the checksums of the bytes that were read.
	Inputs []sources.Input
	// Quantities are the run's column of the study's matrix.
	Quantities []matrix.Cell
}

// Figures are the part of a run's own summary that the study's summary repeats. The JSON names are stored in both.
type Figures struct {
	Ident      int      `json:"ident"`
	Quant      int      `json:"quant"`
	Merged     int      `json:"merged"`
	Transfers  int      `json:"transfers"`
	Quantified int      `json:"quantified"`
	PPM        float64  `json:"ppm"`
	NSD        float64  `json:"nsd"`
	IMDiff     *float64 `json:"imdiff"`
	Warnings   []string `json:"warnings"`
	Notes      []string `json:"notes"`
}

const (
	// quantitiesFile keeps a run's column of the matrix in its folder, for a study that resumes. It is a zip file of one table.
	quantitiesFile  = ".pepfleet-quantities"
	quantitiesTable = "quantities"
)

// Layout describes the folder of a run, in a study with these settings.
func Layout(s settings.Settings) outdir.Layout {
	layout := folder.Layout(s)
	layout.Files[quantitiesFile] = outdir.Hidden
	return layout
}

func sendResult(out output.Sink, result *analysis.Result, archive folder.Archive) error {
	frames := &output.Frames{Sink: out}
	zipped := zip.NewWriter(frames)
	files := folder.FilesOf(result, archive.Write)
	files[quantitiesFile] = func(w io.Writer) error { return writeQuantities(w, tables.Quantities(result)) }
	for _, name := range fileNames() {
		if write := files[name]; write != nil {
			if err := bundle.Write(zipped, name, write); err != nil {
				return err
			}
		}
	}
	return cmp.Or(zipped.Close(), frames.Flush())
}

func writeQuantities(w io.Writer, cells []matrix.Cell) error {
	table := zip.NewWriter(w)
	return cmp.Or(bundle.WriteRows(table, quantitiesTable, slices.Values(cells)), table.Close())
}

func fileNames() []string { return append(folder.FileNames(), quantitiesFile) }

// unpackResult takes only the files that an analysis writes, so a worker cannot put any other into the folder.
func unpackResult(data []byte) (Result, error) {
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return Result{}, err
	}
	files := output.Files{}
	contents := map[string][]byte{}
	for _, entry := range zipped.File {
		if !slices.Contains(fileNames(), entry.Name) {
			continue
		}
		content, err := bundle.Read(zipped, entry.Name)
		if err != nil {
			return Result{}, err
		}
		contents[entry.Name] = content
		files[entry.Name] = func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		}
	}
	result, err := parseResult(contents[folder.SummaryFile], contents[quantitiesFile])
	result.Files = files
	return result, err
}

// ReadResult returns the result that is saved in a run's folder, without its Files.
func ReadResult(dir string) (Result, error) {
	summary, summaryErr := os.ReadFile(filepath.Join(dir, folder.SummaryFile))
	quantities, quantitiesErr := os.ReadFile(filepath.Join(dir, quantitiesFile))
	if err := cmp.Or(summaryErr, quantitiesErr); err != nil {
		return Result{}, err
	}
	return parseResult(summary, quantities)
}

func parseResult(summary, quantities []byte) (Result, error) {
	if summary == nil {
		return Result{}, errors.New("it has no summary")
	}
	var parsed struct {
		Figures
		Inputs []sources.Input `json:"inputs"`
	}
	if err := json.Unmarshal(summary, &parsed); err != nil {
		return Result{}, err
	}
	table, err := zip.NewReader(bytes.NewReader(quantities), int64(len(quantities)))
	if err != nil {
		return Result{}, err
	}
	result := Result{Figures: &parsed.Figures, Inputs: parsed.Inputs}
	err = bundle.ReadRows(table, quantitiesTable, func(cell matrix.Cell) { result.Quantities = append(result.Quantities, cell) })
	return result, err
}
