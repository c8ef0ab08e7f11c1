package forms

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// finding is something about a row that its user should know.
type finding int

const (
	disagrees finding = iota
	isShiftedDecoy
	hasUnknownName
	hasUnusedList
	hasUncountedMass
	hasAlternatives
	lacksLabel
	lacksFixed
	mayLackAlkylation
	findingKinds
)

// findingTexts complete "rows that".
var findingTexts = [findingKinds]string{
	disagrees:        "disagree with their own mass",
	isShiftedDecoy:   "are decoys, and have another mass than their sequence",
	hasUnknownName:   "have a modification that is unknown, whose mass is worked out from the row's (--define-mod or --unimod can name it)",
	hasUnusedList:    "list modifications that were not used, since they cannot be read or the spelling of the peptide lacks them",
	hasUncountedMass: "list a mass without a place or a count, which is counted once",
	hasAlternatives:  "name several peptides, of which the first is taken",
	lacksLabel:       "are of a heavy channel, whose label neither the peptide nor a mass shows",
	lacksFixed:       "have a mass which shows that they lack a modification of --fixed-mod",
	mayLackAlkylation: "have an unmodified C, though this tool does not report fixed modifications and gives no mass to show them " +
		"(--fixed-mod adds them)",
}

// findings is a set of them.
type findings uint16

func (f *findings) add(one finding)      { *f |= 1 << one }
func (f *findings) has(one finding) bool { return *f&(1<<one) != 0 }

// tally counts the findings of a table.
type tally struct {
	// checked counts the rows that have a mass, and unchecked the others.
	checked, unchecked int
	rows               [findingKinds]int
	// example describes the first row with each finding.
	example [findingKinds]string
	// inferred counts the peptides whose mass showed modifications that their row did not name, by those modifications.
	inferred map[string]int
}

// record counts what was found in the current row.
func (r *Reader) record(found findings, unexplained float64, hasMass bool) {
	if hasMass {
		r.checked++
	} else if !found.has(isShiftedDecoy) {
		r.unchecked++
	}
	for one := finding(0); found != 0 && one < findingKinds; one++ {
		if !found.has(one) {
			continue
		}
		r.tally.rows[one]++
		if r.example[one] != "" {
			continue
		}
		r.example[one] = fmt.Sprintf("first on line %d: %.80s", r.rows.Line(), r.rows.Spelling())
		if one == disagrees {
			r.example[one] += fmt.Sprintf(", whose row has %+.3f Da more", unexplained)
		}
	}
}

// Outcome is what the user should know of a table.
type Outcome struct {
	// Notes say what was assumed, as is usual for the format.
	Notes, Warnings []string
}

// Finish sums up the rows that were read. It is an error if most of an engine's peptides disagree with their masses,
// unless those are what the caller uses and the dialect trusts them.
func (r *Reader) Finish() (o Outcome, err error) {
	file := r.rows.File()
	isTolerated := r.keepsMasses || r.standard && r.dialect.MassDecides
	if n := r.tally.rows[disagrees]; 2*n > r.checked && !isTolerated {
		return o, fmt.Errorf("%s (%s): %d of %d rows disagree with their own mass, %s; "+
			"if the search had a fixed modification that the table does not list, name it with --fixed-mod",
			file, r.dialect.Name, n, r.checked, r.example[disagrees])
	}
	for _, name := range slices.Sorted(maps.Keys(r.inferred)) {
		o.Notes = append(o.Notes, fmt.Sprintf("%s: peptides whose mass shows %s, which the table does not list: %d",
			file, name, r.inferred[name]))
	}
	if r.checked > 0 && r.unchecked > 0 && !r.keepsMasses {
		o.Notes = append(o.Notes, fmt.Sprintf("%s: rows without a mass to check them by: %d", file, r.unchecked))
	}
	for one, n := range r.tally.rows {
		if n > 0 {
			o.Warnings = append(o.Warnings, fmt.Sprintf("%s: rows that %s: %d, %s", file, findingTexts[one], n, r.example[one]))
		}
	}
	if unread := r.unreadColumns(); unread != nil {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s: the peptides are taken as they are spelt, without the column %s; "+
			"rename a column that lists their modifications to \"modifications\"", file, strings.Join(unread, " or ")))
	}
	return o, nil
}

// modificationTitle matches the title of a column that holds modifications, or modified peptides.
var modificationTitle = lazyregexp.New(`(?i)(^|[^a-z])(mods?|modifications?|modified|ptms?|labels?)([^a-z]|$)|^mod(ified)?(seq|pep)`)

// unreadColumns returns the columns that seem to hold modifications, of a table from which none were read.
func (r *Reader) unreadColumns() (titles []string) {
	if r.sawModification || r.rows.Has(dialect.Modified, dialect.Modifications, dialect.ModificationNames) {
		return nil
	}
	for _, title := range r.rows.Header {
		if modificationTitle().MatchString(title) {
			titles = append(titles, title)
		}
	}
	return titles
}
