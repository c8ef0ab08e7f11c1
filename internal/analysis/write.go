package analysis

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

// The files of a folder that are not tables.
const (
	// SummaryFile appears last, so a folder that has it is complete.
	SummaryFile  = "summary.json"
	ReportFile   = "report.html"
	SettingsFile = "settings.yaml"
	archiveFile  = "analysis.zip"
)

// Files write the contents of a folder, by name.
type Files map[string]func(io.Writer) error

// tables are the files that every analysis has.
func (a *Analysis) tables() Files {
	quantities := sync.OnceValue(func() *matrix.Matrix {
		m := matrix.New([]string{a.runName()})
		m.Set(0, a.Quantities())
		return m
	})
	return Files{
		"ident.csv":           a.ident.writePeptides,
		"quant.csv":           a.quant.writePeptides,
		"merged.csv":          a.writeMerged,
		"matched.csv":         a.writeMatched,
		matrix.ValuesFile:     func(w io.Writer) error { return quantities().WriteValues(w) },
		matrix.StatusFile:     func(w io.Writer) error { return quantities().WriteStatuses(w) },
		"grid.csv":            a.writeGrid,
		"best.csv":            a.writeBest,
		"counts.csv":          a.writeCounts,
		"performance.csv":     a.writePerformance,
		"quantiles.csv":       a.writeQuantiles,
		"fdr.csv":             a.writeFDR,
		"peptide_numbers.csv": a.writePeptideNumbers,
		"log.txt":             a.writeLog,
		archiveFile:           a.archive,
	}
}

// FileNames lists all that an analysis may put in its folder.
func FileNames() []string {
	a := new(Analysis)
	return slices.Concat(slices.Sorted(maps.Keys(a.tables())), slices.Sorted(maps.Keys(a.fragmentFiles())), []string{SettingsFile, ReportFile, SummaryFile})
}

// Files may be written at once, or in the order of FileNames: the summary waits for the checksums of the others.
func (a *Analysis) Files() Files {
	files := a.tables()
	if a.fragments != nil {
		maps.Copy(files, a.fragmentFiles())
	}
	var (
		summary = a.Summary()
		mu      sync.Mutex
		pending sync.WaitGroup
	)
	summary.Files = map[string]string{}
	pending.Add(len(files))
	for name, write := range files {
		files[name] = func(w io.Writer) error {
			defer pending.Done()
			sum := sha256.New()
			err := write(io.MultiWriter(w, sum))
			mu.Lock()
			defer mu.Unlock()
			summary.Files[name] = hex.EncodeToString(sum.Sum(nil))
			return err
		}
	}
	files[SummaryFile] = func(w io.Writer) error {
		pending.Wait()
		return output.WriteJSON(w, summary)
	}
	if files[SettingsFile] = a.writeSettings; !a.NoReport {
		files[ReportFile] = a.WriteReport
	}
	return files
}

// writeAhead begins to write into memory at once, and returns what passes that on.
func writeAhead(write func(io.Writer) error) func(io.Writer) error {
	var (
		pieces chunks
		writer errgroup.Group
	)
	writer.Go(func() error { return write(&pieces) })
	return func(w io.Writer) error {
		err := writer.Wait()
		for i := 0; i < len(pieces) && err == nil; i++ {
			_, err = w.Write(pieces[i])
		}
		return err
	}
}

// chunks keep what is written without the copies that one growing buffer leaves behind.
type chunks [][]byte

func (c *chunks) Write(p []byte) (int, error) {
	*c = append(*c, slices.Clone(p))
	return len(p), nil
}

// Write saves the files in a folder. Those of an earlier analysis go, and others are left alone.
func (f Files) Write(dir string) error {
	outdated := stale(dir, f)
	if err := output.WriteFolder(dir, f, SummaryFile); err != nil {
		return err
	}
	for _, name := range outdated {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	return nil
}

// stale names the files of the folder's analysis that new ones would not replace.
func stale(dir string, files Files) (names []string) {
	earlier, err := readSummary(dir)
	if err != nil {
		return nil
	}
	for _, name := range FileNames() {
		if files[name] == nil && (earlier.Files[name] != "" || name == ReportFile) {
			names = append(names, name)
		}
	}
	return names
}
