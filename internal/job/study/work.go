package study

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/fleet/storage"
	"github.com/pepfleet/pepfleet/internal/format/bundle"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/analysis"
	"github.com/pepfleet/pepfleet/worker"
)

const (
	kindName = "study"
	version  = 1

	// A receipt is empty, or says why the run failed, or is cannotReach.
	cannotReach = "\x00"
	// quantitiesTable is in a result beside the files of the run's folder.
	quantitiesTable = "quantities"
)

// spec and task travel as gob, since JSON has neither NaN nor infinity.
type spec struct {
	Version int
	Donors  []*analysis.Donor
}

type task struct {
	Settings analysis.Settings
	// Sources, if the dispatcher has read them, are as they are saved. The other fields are then unused.
	Sources []byte
	Donor   int
	Own     *analysis.List
	Files   []stamp
}

func encode[T spec | task](value T) ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	return data.Bytes(), err
}

func (t *task) toRead() []string {
	s := t.Settings
	if s.Ident.File, s.Fragments.FragmentsFile = "", ""; t.Own != nil {
		s.Quant.File = ""
	}
	return s.Files()
}

// stamp tells the dispatcher's file from another that a worker has under the same path.
type stamp struct {
	Path            string
	Folder          bool
	Size, ModifiedS int64
}

func stamps(paths []string) (all []stamp) {
	for _, path := range paths {
		s := stamp{Path: path, Folder: true} // as an index on S3 is
		if info, err := os.Stat(path); err == nil {
			s = stamp{path, info.IsDir(), info.Size(), info.ModTime().Unix()}
		}
		all = append(all, s)
	}
	return all
}

func (s stamp) isIn(ctx context.Context, roots storage.Roots) bool {
	if s.Folder {
		store, err := roots.Open(ctx, s.Path)
		return err == nil && store.Close() == nil
	}
	file, err := roots.OpenFile(ctx, s.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	return file.Info().Size == s.Size && file.Info().Modified.Unix() == s.ModifiedS
}

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return worker.Kind{Name: kindName, Open: func(encoded []byte) (worker.Handler, error) {
		var s spec
		if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&s); err != nil || s.Version != version {
			return nil, errors.Join(errors.New("this worker cannot read the job; run one version of pepfleet on all"), err)
		}
		return func(ctx context.Context, input []byte, out *worker.Output) ([]byte, error) {
			var t task
			if err := gob.NewDecoder(bytes.NewReader(input)).Decode(&t); err != nil {
				return nil, fmt.Errorf("the task's input is malformed: %w", err)
			}
			if slices.ContainsFunc(t.Files, func(file stamp) bool { return !file.isIn(ctx, tools.Storage) }) {
				return []byte(cannotReach), nil
			}
			result, err := s.analyse(ctx, tools, &t)
			if err != nil {
				return []byte(err.Error()), ctx.Err()
			}
			return nil, send(result, out)
		}, nil
	}}
}

func (s *spec) analyse(ctx context.Context, tools job.Tools, t *task) (_ *analysis.Analysis, err error) {
	var saved analysis.Saved
	switch {
	case t.Sources != nil:
		saved, err = analysis.ReadSaved(t.Sources)
	case t.Donor < 0 || t.Donor >= len(s.Donors):
		err = errors.New("the task's input is malformed")
	default:
		saved.Sources, err = analysis.Loader{Settings: t.Settings, Tools: tools, OnWorker: true}.Load(ctx, s.Donors[t.Donor], t.Own)
	}
	if err != nil {
		return nil, err
	}
	return analysis.Run(ctx, analysis.Means{Plugins: tools.Plugins}, t.Settings, saved.Sources)
}

// send streams the run's folder, and its column of the matrix, as a zip file.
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
