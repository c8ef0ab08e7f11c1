package quantify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// ionTables collects intensities that another step or program has measured. Ions and runs are numbered as they come.
type ionTables struct {
	ions []ion
	// ionAt finds an ion by its name and its protein, with a tab between. An ion of a report is also found by its name alone.
	ionAt map[string]int
	runs  []*run
	runAt map[string]int
	// lastRun is the number of the known run that a row has named last.
	lastRun int
}

// readIonTables takes the place of measuring.
func readIonTables(ctx context.Context, s Settings, plan studyDesign, log *journal) (*measurements, error) {
	reader, err := newInputReader(s, nil)
	if err != nil {
		return nil, err
	}
	all := &ionTables{ionAt: map[string]int{}, runAt: map[string]int{}}
	var files []*inputFile
	for _, path := range s.Ions {
		file := &inputFile{Input: Input{Role: "ions", Path: path}}
		files = append(files, file)
		err := readTable(ctx, &file.Input, func(source *table.Source) error {
			if source.Header([]string{"run", "ion", "protein", "intensity"}).Has("ion") {
				return all.readPlain(source)
			}
			return all.readReport(source, reader.options, file)
		})
		if err != nil {
			return nil, err
		}
	}
	if len(all.ions) == 0 {
		return nil, fmt.Errorf("%s has no ions", strings.Join(s.Ions, " and "))
	}
	if err := takeFiles(files, log); err != nil {
		return nil, err
	}
	m, err := all.sorted(plan, log)
	if err != nil {
		return nil, err
	}
	m.inputs = lists.Map(files, func(file *inputFile) Input { return file.Input })
	return m, checkLabelFree(m.ions)
}

func (t *ionTables) runNamed(name string) *run {
	if _, known := t.runAt[name]; !known {
		t.runAt[name] = len(t.runs)
		t.runs = append(t.runs, &run{intensity: make([]float64, 0, len(t.ions)), status: make([]status, 0, len(t.ions))})
		t.runs[len(t.runs)-1].Name = name
	}
	return t.runs[t.runAt[name]]
}

// put reports false if the run has the ion already. An intensity of 0 is missing.
func (r *run) put(ion int, intensity float64, from status) bool {
	if ion >= cap(r.status) {
		// The capacity doubles, since append's small steps would copy the lists of all runs many times.
		r.intensity = slices.Grow(r.intensity, ion+1)
		r.status = slices.Grow(r.status, ion+1)
	}
	r.extend(ion + 1)
	if r.status[ion] != notListed {
		return false
	}
	r.status[ion] = noIntensity
	if intensity > 0 {
		r.intensity[ion] = intensity
		r.status[ion] = from
	}
	return true
}

// extend makes the run's lists so long, with ions that are not listed.
func (r *run) extend(ions int) {
	for len(r.status) < ions {
		r.intensity = append(r.intensity, math.NaN())
		r.status = append(r.status, notListed)
	}
}

// These are the columns of a plain table of ions.
const (
	runColumn = iota
	ionColumn
	proteinColumn
	intensityColumn
	statusColumn
)

func (t *ionTables) readPlain(source *table.Source) error {
	rows, err := source.Select([]table.Column{
		runColumn:       {Name: "run"},
		ionColumn:       {Name: "ion"},
		proteinColumn:   {Name: "protein", Optional: true},
		intensityColumn: {Name: "intensity", Numeric: true},
		statusColumn:    {Name: "status", Optional: true},
	})
	if err != nil {
		return err
	}
	var key, lastKey []byte
	var number int
	for rows.Next() {
		current := t.runOfRow(rows)
		key = append(append(append(key[:0], rows.Bytes(ionColumn)...), '\t'), rows.Bytes(proteinColumn)...)
		// The rows of an ion often follow each other, which spares the look-up.
		if !bytes.Equal(key, lastKey) {
			number = t.ionOfRow(rows, key)
			key, lastKey = lastKey, key
		}
		from := identified
		if string(rows.Bytes(statusColumn)) == transferred.String() {
			from = transferred
		}
		switch intensity := rows.Float(intensityColumn); {
		case current.Name == "" || t.ions[number].peptidoform == "":
			rows.Fail("the row must name a run and an ion")
		case intensity < 0 || math.IsInf(intensity, 0):
			rows.Fail("the intensity %v is not a number from 0 up; give intensities as measured, not their logarithms", intensity)
		case !current.put(number, intensity, from):
			rows.Fail("the run %s has the ion %s on an earlier line too; give each once, and name fractions as runs of their own",
				current.Name, t.ions[number])
		}
	}
	return rows.Err()
}

// runOfRow makes no text of a name that is known. A table sorted by ion or by run has the next run or the same, which spares the look-up.
func (t *ionTables) runOfRow(rows *table.Reader) *run {
	name := rows.Bytes(runColumn)
	for _, at := range [...]int{t.lastRun + 1, t.lastRun} {
		if at < len(t.runs) && t.runs[at].Name == string(name) {
			t.lastRun = at
			return t.runs[at]
		}
	}
	if at, known := t.runAt[string(name)]; known {
		t.lastRun = at
		return t.runs[at]
	}
	return t.runNamed(rows.Text(runColumn))
}

func (t *ionTables) ionOfRow(rows *table.Reader, key []byte) int {
	number, known := t.ionAt[string(key)]
	if !known {
		number = len(t.ions)
		t.ionAt[string(key)] = number
		t.ions = append(t.ions, parseIon(rows.Text(ionColumn), rows.Text(proteinColumn)))
	}
	return number
}

// parseIon reads PEPTIDEK/2. What is no peptide is only a name, and counts as its own sequence.
func parseIon(name, protein string) ion {
	parsed := ion{peptidoform: name}
	if at := strings.LastIndexByte(name, '/'); at > 0 {
		if charge, err := strconv.Atoi(name[at+1:]); err == nil && charge > 0 && name[at+1:] == strconv.Itoa(charge) {
			parsed.peptidoform, parsed.charge = name[:at], charge
		}
	}
	parsed.sequence = parsed.peptidoform
	if sequence, err := chem.BareSequence(parsed.peptidoform); err == nil {
		parsed.sequence = sequence
	}
	if !table.HasNoValue([]byte(protein)) {
		parsed.addProteins(protein)
	}
	return parsed
}

// readReport takes an engine's own quantities. Of an ion's rows in one run, the most intense at each FAIMS voltage counts.
func (t *ionTables) readReport(source *table.Source, options runs.Options, file *inputFile) error {
	options.Quantities = true
	options.AllProteins = false
	report, err := runs.ReadReport(source, options)
	if err != nil {
		return fmt.Errorf("%w; --ions takes an engine's report, or a table with the columns run, ion, protein and intensity", err)
	}
	file.notes = report.Notes
	file.warnings = report.Warnings
	file.noteDrops(report.Format, lists.Map(report.Runs, func(run *runs.PeptideRun) runs.Tally { return run.Tally }))
	hasIntensity := false
	for _, part := range report.Runs {
		name := part.Name
		if name == "" {
			name = runs.Stem(file.Path)
		}
		if _, known := t.runAt[name]; known {
			return fmt.Errorf("%s: the run %s is in an earlier table too", file.Path, name)
		}
		current := t.runNamed(name)
		for number, rows := range t.rowsByIon(part.Peptides()) {
			intensity := ions.Collapse(rows)[0].Intensity
			hasIntensity = hasIntensity || intensity > 0
			current.put(number, intensity, identified)
		}
	}
	if !hasIntensity {
		return errors.New(file.Path + " has no intensities; give it with the runs' spectra or features, without --ions")
	}
	return nil
}

// rowsByIon numbers the new ions. An ion keeps the protein of its first row.
func (t *ionTables) rowsByIon(rows []*transfer.Peptide) map[int][]*transfer.Peptide {
	byIon := map[int][]*transfer.Peptide{}
	for _, p := range rows {
		next := ion{peptidoform: p.Name(), sequence: p.Sequence, charge: p.WholeCharge()}
		number, known := t.ionAt[next.String()]
		if !known {
			number = t.ionOfReport(next, p.Protein)
			t.ionAt[next.String()] = number
		}
		byIon[number] = append(byIon[number], p)
	}
	return byIon
}

// ionOfReport gives an ion the same number as it has in plain tables that list it under this protein.
func (t *ionTables) ionOfReport(next ion, protein string) int {
	key := next.String() + "\t" + protein
	number, known := t.ionAt[key]
	if !known {
		number = len(t.ions)
		t.ionAt[key] = number
		next.addProteins(protein)
		t.ions = append(t.ions, next)
	}
	return number
}

// sorted puts the ions in order, and the runs in that of the design or else of the tables.
func (t *ionTables) sorted(plan studyDesign, log *journal) (*measurements, error) {
	placed, err := plan.place(lists.Map(t.runs, func(r *run) string { return r.Name }), false, log)
	if err != nil {
		return nil, err
	}
	order := slices.SortedStableFunc(lists.Indexes(len(t.ions)), func(a, b int) int { return compareIons(t.ions[a], t.ions[b]) })
	m := &measurements{ions: lists.Map(order, func(i int) ion { return t.ions[i] }), proteinsAreGroups: true}
	var repeated []string
	for i := 1; i < len(m.ions); i++ {
		if m.ions[i].peptidoform == m.ions[i-1].peptidoform && m.ions[i].charge == m.ions[i-1].charge {
			repeated = append(repeated, m.ions[i].String())
		}
	}
	if repeated != nil {
		log.warn("these ions are listed under several proteins, and count for each: " + proteome.SomeOf(slices.Compact(repeated)))
	}
	m.runs = make([]*run, len(placed))
	parallel.EachWith(len(placed), func(asRead *run, i int) {
		m.runs[i] = t.runs[placed[i].index]
		m.runs[i].Run = placed[i].Run
		m.runs[i].reorder(order, asRead)
	})
	return m, nil
}

// reorder gives the run a value for each of the ions in order. It keeps the run's memory, and uses scratch for a copy.
func (r *run) reorder(order []int, scratch *run) {
	r.extend(len(order))
	scratch.intensity = append(scratch.intensity[:0], r.intensity...)
	scratch.status = append(scratch.status[:0], r.status...)
	for i, old := range order {
		r.intensity[i], r.status[i] = scratch.intensity[old], scratch.status[old]
	}
}
