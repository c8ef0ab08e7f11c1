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
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/worker"
)

// A run's result travels as a zip file of its folder, and of its column of the matrix.

// quantitiesTable is that column.
const quantitiesTable = "quantities"

func send(result *analysis.Analysis, out *worker.Output) error {
	frames := &output.Frames{Sink: out}
	archive, files := zip.NewWriter(frames), result.Files()
	for _, name := range analysis.FileNames() {
		if write := files[name]; write != nil {
			if err := bundle.Write(archive, name, write); err != nil {
				return err
			}
		}
	}
	return cmp.Or(bundle.WriteRows(archive, quantitiesTable, slices.Values(result.Quantities())), archive.Close(), frames.Flush())
}

func unpack(result []byte) (files analysis.Files, outcome Outcome, cells []matrix.Cell, err error) {
	archive, err := zip.NewReader(bytes.NewReader(result), int64(len(result)))
	if err != nil {
		return nil, outcome, nil, err
	}
	files = analysis.Files{}
	for _, entry := range archive.File {
		if !slices.Contains(analysis.FileNames(), entry.Name) {
			continue
		}
		data, err := bundle.Read(archive, entry.Name)
		if err == nil && entry.Name == analysis.SummaryFile {
			err = json.Unmarshal(data, &outcome.Result)
		}
		if err != nil {
			return nil, outcome, nil, err
		}
		files[entry.Name] = func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		}
	}
	if outcome.Result == nil {
		return nil, outcome, nil, errors.New("it has no summary")
	}
	err = bundle.ReadRows(archive, quantitiesTable, func(cell matrix.Cell) { cells = append(cells, cell) })
	return files, outcome, cells, err
}
