package study

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// Result is what a worker made of one run. It travels as a zip file.
type Result struct {
	// Files are those of the run's folder.
	Files   folder.Files
	Figures *Figures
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

const quantitiesTable = "quantities"

func sendResult(out output.Sink, result *analysis.Result, archive folder.Archive) error {
	frames := &output.Frames{Sink: out}
	zipped := zip.NewWriter(frames)
	files := folder.FilesOf(result, archive.Write)
	for _, name := range folder.FileNames() {
		if write := files[name]; write != nil {
			if err := bundle.Write(zipped, name, write); err != nil {
				return err
			}
		}
	}
	return cmp.Or(bundle.WriteRows(zipped, quantitiesTable, slices.Values(tables.Quantities(result))), zipped.Close(), frames.Flush())
}

// unpackResult takes only the files that an analysis writes, so a worker cannot put any other into the folder.
func unpackResult(data []byte) (Result, error) {
	result := Result{Files: folder.Files{}}
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return result, err
	}
	for _, entry := range zipped.File {
		if !slices.Contains(folder.FileNames(), entry.Name) {
			continue
		}
		content, err := bundle.Read(zipped, entry.Name)
		if err == nil && entry.Name == folder.SummaryFile {
			err = json.Unmarshal(content, &result.Figures)
		}
		if err != nil {
			return result, err
		}
		result.Files[entry.Name] = func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		}
	}
	if result.Figures == nil {
		return result, errors.New("it has no summary")
	}
	err = bundle.ReadRows(zipped, quantitiesTable, func(cell matrix.Cell) { result.Quantities = append(result.Quantities, cell) })
	return result, err
}
