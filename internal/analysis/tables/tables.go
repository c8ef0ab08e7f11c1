// Package tables writes the result of a transfer as CSV files, with its log and its spectra.
// The tables keep synapter's column names, so that scripts written for synapter go on working.
package tables

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/mgf"
)

// Files returns, by the name of each file that a result has, the function that writes it.
func Files(r *analysis.Result) map[string]func(io.Writer) error {
	files := commonFiles(r)
	if r.Fragments != nil {
		maps.Copy(files, fragmentFiles(r))
	}
	return files
}

// Names lists the files that any result may have.
func Names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(commonFiles(nil))), FragmentNames())
}

// FragmentNames lists the files that only a result with spectra has.
func FragmentNames() []string { return slices.Sorted(maps.Keys(fragmentFiles(nil))) }

// commonFiles are those that every result has. The result is not looked at until a file is written.
func commonFiles(r *analysis.Result) map[string]func(io.Writer) error {
	quantities := sync.OnceValue(func() *matrix.Matrix {
		m := matrix.New([]string{runName(r.Settings.QuantRun, r.Quant.File, r.Features.File)})
		m.Set(0, Quantities(r))
		return m
	})
	return map[string]func(io.Writer) error{
		"ident.csv":           func(w io.Writer) error { return writePeptides(w, r.Ident) },
		"quant.csv":           func(w io.Writer) error { return writePeptides(w, r.Quant) },
		"merged.csv":          func(w io.Writer) error { return writeAnchors(w, r.Alignment, r.Ident, r.Features.IDs) },
		"matched.csv":         func(w io.Writer) error { return writeMatches(w, r) },
		matrix.ValuesFile:     func(w io.Writer) error { return quantities().WriteValues(w) },
		matrix.StatusFile:     func(w io.Writer) error { return quantities().WriteStatuses(w) },
		"grid.csv":            func(w io.Writer) error { return writeGrid(w, r.Search, r.Settings.Sweep) },
		"best.csv":            func(w io.Writer) error { return writeBest(w, r.Search, r.Settings.Sweep) },
		"counts.csv":          func(w io.Writer) error { return writeCounts(w, r.Journal.Stages) },
		"performance.csv":     func(w io.Writer) error { return writePerformance(w, r.Performance, r.Runs, r.Fragments != nil) },
		"quantiles.csv":       func(w io.Writer) error { return writeQuantiles(w, r.Runs, r.AbsResiduals(r.Ident)) },
		"fdr.csv":             func(w io.Writer) error { return writeFDR(w, r.Runs) },
		"peptide_numbers.csv": func(w io.Writer) error { return writePeptideNumbers(w, r.Runs) },
		"log.txt": func(w io.Writer) error {
			_, err := fmt.Fprintf(w, "%s\ngrid axes: ppm %v, nsd %v, imdiff %v, span %v; seed %d\n",
				strings.Join(r.Journal.Lines, "\n"), r.Search.PPM, r.Search.NSD, r.Search.IMDiff, r.Search.Spans, r.Settings.Seed)
			return err
		},
	}
}

// fragmentFiles are those that only a result with spectra has.
func fragmentFiles(r *analysis.Result) map[string]func(io.Writer) error {
	return map[string]func(io.Writer) error{
		"fragment_matching.csv": func(w io.Writer) error {
			return writeFragmentMatching(w, r.Fragments.Results, r.Ident.Peptides, r.Features.IDs)
		},
		"fragment_performance_unique.csv":    func(w io.Writer) error { return writeOutcomes(w, "ncommon", r.Fragments.Unique) },
		"fragment_performance_nonunique.csv": func(w io.Writer) error { return writeOutcomes(w, "deltacommon", r.Fragments.NonUnique) },
		"fragments.mgf":                      func(w io.Writer) error { return mgf.Write(w, r.Fragments.Ident.Spectra) },
		"spectra.mgf":                        func(w io.Writer) error { return mgf.Write(w, r.Fragments.Quant.Spectra) },
	}
}
