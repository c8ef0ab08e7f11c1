package quantify

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/panics"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// Input is a file that was read.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// inputFile is what one file holds: identifications or signals, of one run or several.
type inputFile struct {
	Input
	identified      []identifiedRun
	signals         []*signalSource
	notes, warnings []string
	// problem says why the file could not be read.
	problem error
}

// identifiedRun is the identifications that one file has of one run. The name is empty if the file gives none.
type identifiedRun struct {
	name, file      string
	identifications []studywide.Identification
}

// signalSource is the spectra or the features of one run.
type signalSource struct {
	name, file string
	isSpectra  bool
	// signals is nil for spectra that are still to be read.
	signals    *storedSignals
	ids        runs.IDs
	hasCharges bool
	// problem says why the file could not be read.
	problem error
}

// checkPaths names every input that is missing, before any is read.
func checkPaths(ctx context.Context, paths []string) error {
	var missing []string
	for _, path := range paths {
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && !storage.IsS3(path) {
			missing = append(missing, path)
		}
	}
	if missing != nil {
		return fmt.Errorf("no such file: %s", strings.Join(missing, ", "))
	}
	return ctx.Err()
}

// inputReader reads files of any kind. It is safe for concurrent use.
type inputReader struct {
	Settings
	options runs.Options
	ions    *ionCatalog
	store   *signalStore
}

func newInputReader(s Settings, store *signalStore) (r inputReader, err error) {
	r = inputReader{Settings: s, options: runs.Options{AllProteins: true, MeasuredMZ: true}, ions: newIonCatalog(), store: store}
	if !s.FDR.IsOff() {
		// To the reader, a limit of 0 would mean that there is none.
		r.options.MaxQ = max(float64(s.FDR), math.SmallestNonzeroFloat64)
	}
	r.options.Catalog, r.options.Fixed, err = s.Mods.Resolve()
	return r, err
}

// readAll returns the files in order of their paths, so that the order in which they were given changes nothing.
// Spectra are only recognised, not read.
func (r inputReader) readAll(ctx context.Context) ([]*inputFile, error) {
	paths := slices.Compact(slices.Sorted(slices.Values(r.Files)))
	files := make([]*inputFile, len(paths))
	err := inParallel(ctx, len(paths), func(i int) error {
		files[i] = &inputFile{Input: Input{Path: paths[i]}}
		files[i].problem = r.read(ctx, files[i])
		return nil
	})
	return files, err
}

func (r inputReader) read(ctx context.Context, file *inputFile) (err error) {
	defer panics.Contain(&err)
	isSpectra, err := holdsSpectra(ctx, file.Path)
	if isSpectra || err != nil {
		file.Role = "spectra"
		file.signals = []*signalSource{{name: runs.Stem(file.Path), file: file.Path, isSpectra: true, hasCharges: true}}
		return err
	}
	return readTable(ctx, &file.Input, func(source *table.Source) error {
		if holdsFeatures(source) {
			file.Role = "features"
			return r.readFeatures(source, file)
		}
		file.Role = "identifications"
		return r.readIdentifications(source, file)
	})
}

func holdsSpectra(ctx context.Context, path string) (bool, error) {
	if !storage.IsS3(path) {
		return mzml.IsSpectra(path)
	}
	file, err := openInput(ctx, path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	return mzml.Holds(file, path)
}

// holdsFeatures takes a table that no known tool wrote for features, unless it has a column of peptides.
func holdsFeatures(source *table.Source) bool {
	d, header := dialect.Recognise(source, dialect.Identifications)
	if d.Name != dialect.Plain {
		return d.Kind == dialect.Features
	}
	return !slices.ContainsFunc(slices.Concat(d.Columns[dialect.Sequence], d.Columns[dialect.Modified]), header.Has)
}

// readTable gives a file to parse, and sets its checksum. It stops when ctx ends.
func readTable(ctx context.Context, input *Input, parse func(*table.Source) error) error {
	file, err := openInput(ctx, input.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum := sha256.New()
	_, err = table.Parse(io.TeeReader(file, sum), input.Path, func(source *table.Source) (struct{}, error) {
		return struct{}{}, parse(source)
	})
	if err == nil {
		// The parser may have left the end of the file unread.
		_, err = io.Copy(sum, file)
	}
	input.SHA256 = hex.EncodeToString(sum.Sum(nil))
	return cmp.Or(ctx.Err(), err)
}

func openInput(ctx context.Context, path string) (io.ReadCloser, error) {
	if !storage.IsS3(path) {
		return os.Open(path)
	}
	file, err := storage.OpenFile(ctx, path)
	if err != nil {
		return nil, err
	}
	return storage.Stream(file), nil
}

// noteDrops records the rows of a file that were left out, over all its runs.
func (f *inputFile) noteDrops(format string, tallies []runs.Tally) {
	all := runs.Tally{Dropped: map[runs.Reason]int{}}
	dropped := 0
	for _, tally := range tallies {
		all.Rows += tally.Rows
		for reason, n := range tally.Dropped {
			all.Dropped[reason] += n
			dropped += n
		}
	}
	if dropped > 0 {
		f.notes = append(f.notes, fmt.Sprintf("%s (%s): dropped %d of %d rows (%s)", f.Path, format, dropped, all.Rows, all.Drops()))
	}
}

// inParallel does something for each of n things, on all cores, until ctx ends or one fails.
func inParallel(ctx context.Context, n int, do func(i int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < n && groupCtx.Err() == nil; i++ {
		group.Go(func() error { return do(i) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}
