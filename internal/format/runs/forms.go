package runs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// form is a modified peptide, in words that do not depend on the engine.
type form struct {
	sequence, proForma string
	massMH             float64
}

// formReader works each spelling out once.
type formReader struct {
	*rows
	chemistry
	known map[string]*form
	key   []byte
	// inferred counts the forms that were given what their row left unsaid, by its name.
	inferred map[string]int
}

func newFormReader(r *rows, o Options) *formReader {
	c := newChemistry(o.Catalog)
	c.fixed = slices.DeleteFunc(slices.Clone(o.Fixed), func(rule chem.Rule) bool { return rule.Variable })
	c.fixed = append(c.fixed, c.mzTabFixed(r.Metadata)...)
	return &formReader{rows: r, chemistry: c, known: map[string]*form{}, inferred: map[string]int{}}
}

// read returns the form of the current row, for which the table reports a mass, or NaN.
func (r *formReader) read(reportedMH float64) *form {
	sequence, list := r.cell(dialect.Sequence), r.cell(dialect.Modifications)
	if modified := r.cell(dialect.Modified); len(modified) > 0 && !r.has(dialect.Modifications) {
		sequence = modified
	}
	r.key = append(append(append(r.key[:0], sequence...), 0), list...)
	r.key = binary.LittleEndian.AppendUint64(r.key, math.Float64bits(reportedMH))
	f := r.known[string(r.key)]
	if f == nil {
		var err error
		if f, err = r.work(string(text.ToUTF8(sequence)), string(list), reportedMH); err != nil {
			r.Fail("%w", err)
		}
		r.known[string(r.key)] = f
	}
	return f
}

func (r *formReader) work(spelt, list string, reportedMH float64) (*form, error) {
	asGiven, reported := &form{sequence: spelt, massMH: reportedMH}, !math.IsNaN(reportedMH)
	isPlain := r.dialect.Name == dialect.Plain
	switch {
	case spelt == "":
		return asGiven, errors.New("the row names no peptide")
	case isPlain && !looksLikePeptide(spelt):
		return asGiven, nil
	}
	parsed, err := r.parse(spelt, list)
	if err != nil && reported {
		// The mass is all that matching needs, so the engine's words can stand.
		if bare, err := chem.BareSequence(spelt); err == nil {
			asGiven.sequence, asGiven.proForma = bare, strings.TrimSpace(strings.Trim(spelt, "_")+" "+list)
		} else if !isPlain {
			return asGiven, fmt.Errorf("%.80s: %w", spelt, err)
		}
		return asGiven, nil
	} else if err != nil {
		return asGiven, err
	}
	f := &form{sequence: string(parsed.Seq), massMH: reportedMH}
	switch {
	case !reported:
		parsed = withFixed(parsed, r.fixed)
		r.standardise(parsed)
		f.massMH = r.weigh(parsed)
	case isPlain:
		parsed = r.explainPlain(parsed, reportedMH)
	default:
		var unsaid string
		if parsed, unsaid = r.explain(parsed, reportedMH); unsaid != "" {
			r.inferred[unsaid]++
		}
		// Engines round their masses, some to single precision.
		if calculated := r.weigh(parsed); allNamed(parsed) && !math.IsNaN(calculated) {
			f.massMH = calculated
		}
	}
	if len(parsed.Mods()) > 0 {
		f.proForma = r.residues.ProForma(parsed)
	}
	return f, nil
}

// looksLikePeptide tells sequences from ids such as pep12, which would read as PEP of charge 12.
func looksLikePeptide(name string) bool {
	letters := func(from, to rune) bool {
		return !strings.ContainsFunc(strings.Trim(name, "_"), func(c rune) bool { return c < from || c > to })
	}
	return letters('A', 'Z') || letters('a', 'z') || strings.ContainsAny(name, "[(")
}

func (r *formReader) parse(spelt, list string) (f *chem.Form, err error) {
	if strings.ContainsFunc(spelt, func(c rune) bool { return c < 'A' || c > 'Z' }) {
		if f, err = r.catalog.ParseForm(spelt, ""); err != nil {
			return nil, err
		}
	} else {
		f = &chem.Form{Seq: []byte(spelt)}
	}
	if len(f.Labels) > 0 {
		return nil, fmt.Errorf("%.80s: isotope labels need a column of masses", spelt)
	}
	if err := r.addListed(f, list); err != nil {
		return nil, err
	}
	r.standardise(f)
	return f, nil
}

func (r *formReader) notes() (notes []string) {
	for _, name := range slices.Sorted(maps.Keys(r.inferred)) {
		notes = append(notes, fmt.Sprintf("%s: peptides whose mass shows %s, which the table leaves unsaid: %d", r.File(), name, r.inferred[name]))
	}
	return notes
}
