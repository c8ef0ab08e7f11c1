package study

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Run is a row of the table of runs.
type Run struct {
	Name  string `json:"run"`
	Group string `json:"group,omitempty"`
	// Ident is the study's, unless the row names another. Without Quant, the run's identifications are in Ident.
	Ident    string `json:"ident"`
	Quant    string `json:"quant,omitempty"`
	Features string `json:"features"`
	Spectra  string `json:"spectra,omitempty"`
	// IdentRuns are those of Ident that give it identifications, if not all do.
	IdentRuns []string `json:"ident_runs,omitempty"`
}

// ReadTable returns runs whose paths are absolute. ident stands in where a row names none.
func ReadTable(path, ident string, warn func(string)) (runs []Run, err error) {
	const name, features, quant, spectra, group, ownIdent = 0, 1, 2, 3, 4, 5
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the table of runs: %w", err)
	}
	defer file.Close()
	columns := []table.Column{
		name: {Name: "run"}, features: {Name: "features"}, quant: {Name: "quant", Optional: true},
		spectra: {Name: "spectra", Optional: true}, group: {Name: "group", Optional: true}, ownIdent: {Name: "ident", Optional: true},
	}
	t, err := table.NewReader(file, path, columns)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	t.Typed = true
	var absent []string
	for i, c := range columns {
		if !t.Has(i) {
			absent = append(absent, c.Name)
		}
	}
	for _, unused := range t.Unused() {
		warn(fmt.Sprintf("%s: the column %s is not used%s", path, unused, suggest.Hint(unused, absent)))
	}
	locate := func(column int) string { return locate(t.Text(column), filepath.Dir(path)) }
	for lines := map[string]int{}; t.Next(); {
		run := Run{
			Name: t.Text(name), Group: t.Text(group), Features: locate(features), Quant: locate(quant), Spectra: locate(spectra),
			Ident: cmp.Or(locate(ownIdent), Absolute(ident)),
		}
		// Folders that differ in case alone are one on Windows and macOS.
		switch line, err := lines[strings.ToLower(run.Name)], checkName(run.Name); {
		case err != nil:
			t.Fail("%w", err)
		case line != 0:
			t.Fail("the run %s is on line %d too; each needs a name of its own", run.Name, line)
		case run.Features == "":
			t.Fail("the run %s has no file of features", run.Name)
		case run.Ident == "":
			t.Fail("the run %s has no identifications to take; give --ident, or a column ident", run.Name)
		}
		runs, lines[strings.ToLower(run.Name)] = append(runs, run), t.Line()
	}
	if t.Err() == nil && runs == nil {
		return nil, fmt.Errorf("%s names no run", path)
	}
	return runs, t.Err()
}

// checkName refuses what cannot be both a folder inside the output and a column of the matrix.
func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("the run has no name")
	case strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl) || !filepath.IsLocal(name) || name == "." || len(name) > 255:
		return fmt.Errorf("the run's name %q cannot be that of a folder; leave out any folders before it", name)
	case matrix.IsReserved(name) || slices.Contains(FileNames(), strings.ToLower(name)):
		return fmt.Errorf("the name %q is needed for a file or column of the study; call the run something else", name)
	}
	return nil
}

// locate looks for a relative path beside the table, and then in the working folder.
func locate(path, folder string) string {
	path = strings.Trim(path, `"`) // as from Windows' "Copy as path"
	if path == "-" || table.HasNoValue([]byte(path)) {
		return ""
	}
	// A table from Windows has backslashes.
	for _, spelling := range []string{path, strings.ReplaceAll(path, `\`, "/")} {
		for _, candidate := range []string{beside(folder, spelling), spelling} {
			if _, err := os.Stat(candidate); err == nil {
				return Absolute(candidate)
			}
		}
	}
	return Absolute(beside(folder, path))
}

func beside(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

// Absolute returns a path that means the same to every worker.
func Absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil && path != "" && !strings.Contains(path, "://") {
		return abs
	}
	return path
}
