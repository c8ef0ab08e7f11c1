package transfer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/outdir"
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
	// MoreIdent are the study's ident files after the first.
	MoreIdent []string `json:"more_ident,omitempty"`
	// IdentRuns are those of Ident that give it identifications, if not all do.
	IdentRuns []string `json:"ident_runs,omitempty"`
}

func (run Run) identFiles() []string { return append([]string{run.Ident}, run.MoreIdent...) }

// identKey is the same for runs that have the same ident files.
func (run Run) identKey() string { return strings.Join(run.identFiles(), "\n") }

// settings turns the study's settings into those with which the run alone would give the same result as it does in the study.
func (run Run) settings(s settings.Settings) settings.Settings {
	s.Ident.File = run.Ident
	s.MoreIdent = run.MoreIdent
	s.IdentRuns = run.IdentRuns
	s.Quant.File = run.Quant
	s.QuantRun = run.Name
	s.Features.File = run.Features
	s.Fragments.SpectraFile = run.Spectra
	s.Given = s.Given.Without("runs").Without("within-groups").
		With("ident", run.identFiles()...).With("ident-run", run.IdentRuns...).
		With("quant", run.Quant).With("quant-run", run.Name).
		With("features", run.Features).With("spectra", run.Spectra)
	if run.Spectra == "" {
		s.Given = s.Given.Without("fragments")
	}
	return s
}

// These are the columns of the table of runs.
const (
	nameColumn = iota
	featuresColumn
	quantColumn
	spectraColumn
	groupColumn
	identColumn
)

var runColumns = []table.Column{
	nameColumn:     {Name: "run"},
	featuresColumn: {Name: "features"},
	quantColumn:    {Name: "quant", Optional: true},
	spectraColumn:  {Name: "spectra", Optional: true},
	groupColumn:    {Name: "group", Optional: true},
	identColumn:    {Name: "ident", Optional: true},
}

// readRunTable returns runs whose paths are absolute. ident has the files for the rows that name none.
func readRunTable(path string, ident []string, warn func(string)) (runs []Run, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the table of runs: %w", err)
	}
	defer file.Close()
	t, err := table.NewReader(file, path, runColumns)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	t.Typed = true
	warnOfUnusedColumns(t, path, warn)
	fileIn := func(column int) string { return locate(t.Text(column), filepath.Dir(path)) }
	lineOf := map[string]int{}
	for t.Next() {
		run := Run{
			Name:     t.Text(nameColumn),
			Group:    t.Text(groupColumn),
			Ident:    fileIn(identColumn),
			Quant:    fileIn(quantColumn),
			Features: fileIn(featuresColumn),
			Spectra:  fileIn(spectraColumn),
		}
		if run.Ident == "" {
			run.Ident = absolute(ident[0])
			for _, more := range ident[1:] {
				run.MoreIdent = append(run.MoreIdent, absolute(more))
			}
		}
		// Folders whose names differ in case alone are one on Windows and macOS.
		folded := strings.ToLower(run.Name)
		switch err := checkRunName(run.Name); {
		case err != nil:
			t.Fail("%w", err)
		case lineOf[folded] != 0:
			t.Fail("the run %s is on line %d too; each needs a name of its own", run.Name, lineOf[folded])
		case run.Features == "":
			t.Fail("the run %s has no file of features", run.Name)
		case run.Ident == "":
			t.Fail("the run %s has no identifications to take; give --ident, or a column ident", run.Name)
		}
		runs = append(runs, run)
		lineOf[folded] = t.Line()
	}
	for _, line := range t.RowLikeComments {
		warn(fmt.Sprintf(`%s:%d: the line is skipped as a comment; if it is a run whose name begins with "#", put that in quotes`,
			path, line))
	}
	warnOfGroupsThatDifferInCase(runs, path, warn)
	if t.Err() == nil && runs == nil {
		return nil, fmt.Errorf("%s names no run", path)
	}
	return runs, t.Err()
}

// warnOfUnusedColumns suggests, for each, an absent column of which it may be a misspelling.
func warnOfUnusedColumns(t *table.Reader, path string, warn func(string)) {
	var absent []string
	for i, c := range runColumns {
		if !t.Has(i) {
			absent = append(absent, c.Name)
		}
	}
	for _, unused := range t.Unused() {
		warn(fmt.Sprintf("%s: the column %s is not used%s", path, unused, suggest.Hint(unused, absent)))
	}
}

// warnOfGroupsThatDifferInCase warns once for each further spelling of a group.
func warnOfGroupsThatDifferInCase(runs []Run, path string, warn func(string)) {
	var groups []string
	for _, run := range runs {
		if slices.Contains(groups, run.Group) {
			continue
		}
		if i := slices.IndexFunc(groups, func(group string) bool { return strings.EqualFold(group, run.Group) }); i >= 0 {
			warn(fmt.Sprintf("%s: the groups %q and %q differ only in case, and count as two; if they are one, spell them alike",
				path, groups[i], run.Group))
		}
		groups = append(groups, run.Group)
	}
}

// checkRunName refuses what cannot be both a folder inside the output and a column of the matrix.
func checkRunName(name string) error {
	hasBadCharacter := strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl)
	switch {
	case name == "":
		return errors.New("the run has no name")
	case hasBadCharacter || !filepath.IsLocal(name) || name == "." || len(name) > 255:
		return fmt.Errorf("the run's name %q cannot be that of a folder; leave out any folders before it", name)
	case matrix.IsReserved(name) || outdir.IsReserved(name) || slices.Contains(StudyFileNames(), strings.ToLower(name)):
		return fmt.Errorf("the name %q is needed for a file or column of the study; call the run something else", name)
	}
	return nil
}

// locate looks for a relative path beside the table, and then in the working folder.
func locate(path, tableDir string) string {
	// "Copy as path" on Windows puts quotes around it.
	path = strings.Trim(path, `"`)
	if path == "-" || table.HasNoValue([]byte(path)) {
		return ""
	}
	// A table from Windows has backslashes.
	for _, spelling := range []string{path, strings.ReplaceAll(path, `\`, "/")} {
		for _, candidate := range []string{beside(tableDir, spelling), spelling} {
			if _, err := os.Stat(candidate); err == nil {
				return absolute(candidate)
			}
		}
	}
	return absolute(beside(tableDir, path))
}

func beside(tableDir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(tableDir, path)
}

// absolute returns a path that means the same to every worker.
func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil && path != "" && !strings.Contains(path, "://") {
		return abs
	}
	return path
}
