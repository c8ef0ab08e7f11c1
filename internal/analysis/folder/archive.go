package folder

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// Archive is all that an analysis is made from. The results are computed from it again,
// which is quick, and keeps the stored format apart from the method.
//
// It is stored as a zip file of one JSON file, and of a Parquet file for each table.
type Archive struct {
	Options   settings.Options
	Scorer    *plugin.Ref
	Sweep     sweep.Sweep
	Objective *plugin.Ref
	sources.Sources
}

// ArchiveOf returns the archive of an analysis with those settings and sources.
func ArchiveOf(s settings.Settings, in sources.Sources) Archive {
	return Archive{Options: s.Given, Scorer: s.Scorer, Sweep: s.Sweep, Objective: s.Objective, Sources: in}
}

const headerFile = "analysis.json"

// header is all of an archive but the rows of its tables.
type header struct {
	Version   int                  `json:"version"`
	Options   settings.Options     `json:"options"`
	Scorer    *plugin.Ref          `json:"scorer,omitempty"`
	Sweep     sweep.Sweep          `json:"sweep,omitempty"`
	Objective *plugin.Ref          `json:"objective,omitempty"`
	Ident     *sources.List        `json:"ident"`
	Quant     *sources.List        `json:"quant"`
	Features  *sources.FeatureList `json:"features"`
}

// Write gives the same bytes for the same analysis.
func (a Archive) Write(w io.Writer) error {
	zipped := zip.NewWriter(w)
	head := header{
		Version: formatVersion, Options: a.Options, Scorer: a.Scorer, Sweep: a.Sweep, Objective: a.Objective,
		Ident: a.Ident, Quant: a.Quant, Features: a.Features,
	}
	return cmp.Or(
		bundle.Write(zipped, headerFile, func(w io.Writer) error { return output.WriteJSON(w, head) }),
		bundle.WriteRows(zipped, "ident", savedPeptides(a.Ident)),
		bundle.WriteRows(zipped, "quant", savedPeptides(a.Quant)),
		bundle.WriteRows(zipped, "features", savedFeatures(a.Features)),
		bundle.WriteRows(zipped, "fragments", savedSpectra(a.Ident.Fragments)),
		bundle.WriteRows(zipped, "spectra", savedSpectra(a.Features.Spectra)),
		zipped.Close(),
	)
}

// WriteAhead begins to write the archive into memory, on a core that would be idle during the analysis.
// The function that it returns does what Write does, and may be called once.
func (a Archive) WriteAhead() func(io.Writer) error {
	var (
		written chunks
		writer  errgroup.Group
	)
	writer.Go(func() error { return a.Write(&written) })
	return func(w io.Writer) error {
		if err := writer.Wait(); err != nil {
			return err
		}
		_, err := (*net.Buffers)(&written).WriteTo(w)
		return err
	}
}

// chunks keep what is written, without the copies that one growing buffer leaves behind.
type chunks [][]byte

func (c *chunks) Write(p []byte) (int, error) {
	*c = append(*c, slices.Clone(p))
	return len(p), nil
}

// ReadArchive reads what Archive.Write wrote.
func ReadArchive(data []byte) (Archive, error) {
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return Archive{}, err
	}
	text, err := bundle.Read(zipped, headerFile)
	if err != nil {
		return Archive{}, err
	}
	var head header
	switch err := json.Unmarshal(text, &head); {
	case err != nil:
		return Archive{}, err
	case head.Version != formatVersion:
		return Archive{}, fmt.Errorf("it has format version %d, and this pepfleet reads %d", head.Version, formatVersion)
	case head.Ident == nil || head.Quant == nil || head.Features == nil:
		return Archive{}, errors.New(headerFile + " lacks a table")
	}
	head.Features.Members = map[int64][]int64{}
	in := sources.Sources{Ident: head.Ident, Quant: head.Quant, Features: head.Features}
	return Archive{Options: head.Options, Scorer: head.Scorer, Sweep: head.Sweep, Objective: head.Objective, Sources: in}, cmp.Or(
		bundle.ReadRows(zipped, "ident", func(row savedPeptide) { row.addTo(in.Ident) }),
		bundle.ReadRows(zipped, "quant", func(row savedPeptide) { row.addTo(in.Quant) }),
		bundle.ReadRows(zipped, "features", func(row savedFeature) { row.addTo(in.Features) }),
		bundle.ReadRows(zipped, "fragments", func(row savedSpectrum) { row.addTo(&in.Ident.Fragments) }),
		bundle.ReadRows(zipped, "spectra", func(row savedSpectrum) { row.addTo(&in.Features.Spectra) }),
	)
}
