package analysis

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// Saved is all that an analysis is made from. Results are computed from it
// again, which is quick, and keeps the stored format apart from the method.
//
// It is stored as a zip file of one JSON file, and a Parquet file for each table.
type Saved struct {
	Options Options
	Scorer  *plugin.Ref
	Sources
}

const stateFile = "analysis.json"

type state struct {
	Version  int          `json:"version"`
	Options  Options      `json:"options"`
	Scorer   *plugin.Ref  `json:"scorer,omitempty"`
	Ident    *List        `json:"ident"`
	Quant    *List        `json:"quant"`
	Features *FeatureList `json:"features"`
}

// Write gives the same bytes for the same analysis.
func (s Saved) Write(w io.Writer) error {
	archive := zip.NewWriter(w)
	head := state{formatVersion, s.Options, s.Scorer, s.Ident, s.Quant, s.Features}
	return cmp.Or(
		bundle.Write(archive, stateFile, func(w io.Writer) error { return output.WriteJSON(w, head) }),
		bundle.WriteRows(archive, "ident", s.Ident.saved()),
		bundle.WriteRows(archive, "quant", s.Quant.saved()),
		bundle.WriteRows(archive, "features", s.Features.saved()),
		bundle.WriteRows(archive, "fragments", savedSpectra(s.Ident.Fragments)),
		bundle.WriteRows(archive, "spectra", savedSpectra(s.Features.Spectra)),
		archive.Close(),
	)
}

// ReadSaved reads what Write wrote.
func ReadSaved(data []byte) (Saved, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return Saved{}, err
	}
	var s state
	if data, err = bundle.Read(archive, stateFile); err == nil {
		err = json.Unmarshal(data, &s)
	}
	switch {
	case err != nil:
		return Saved{}, err
	case s.Version != formatVersion:
		return Saved{}, fmt.Errorf("it has format version %d, and this pepfleet reads %d", s.Version, formatVersion)
	case s.Ident == nil || s.Quant == nil || s.Features == nil:
		return Saved{}, errors.New(stateFile + " lacks a table")
	}
	return Saved{s.Options, s.Scorer, Sources{s.Ident, s.Quant, s.Features}}, cmp.Or(
		bundle.ReadRows(archive, "ident", s.Ident.restore),
		bundle.ReadRows(archive, "quant", s.Quant.restore),
		bundle.ReadRows(archive, "features", s.Features.restore),
		bundle.ReadRows(archive, "fragments", restoreSpectra(&s.Ident.Fragments)),
		bundle.ReadRows(archive, "spectra", restoreSpectra(&s.Features.Spectra)),
	)
}
