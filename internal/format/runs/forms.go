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

// formReader reads the modified peptide of each row. It interprets each spelling only once.
type formReader struct {
	*rows
	chemistry
	known map[string]*form
	key   []byte
	// inferred counts the forms whose mass showed a modification that their row did not name, by that modification.
	inferred map[string]int
}

func newFormReader(r *rows, o Options) *formReader {
	fixed := slices.DeleteFunc(slices.Clone(o.Fixed), func(rule chem.Rule) bool { return rule.Variable })
	return &formReader{
		rows:      r,
		chemistry: newChemistry(o.Catalog, fixed, r.Metadata),
		known:     map[string]*form{},
		inferred:  map[string]int{},
	}
}

// interpret works out the form of a sequence and a list of modifications. It returns a form even with an error.
func (r *formReader) interpret(spelt, list string, reportedMH float64) (*form, error) {
	asGiven := &form{sequence: spelt, massMH: reportedMH}
	isPlain := r.dialect.Name == dialect.Plain
	switch {
	case spelt == "":
		return asGiven, errors.New("the row names no peptide")
	case isPlain && !looksLikePeptide(spelt):
		return asGiven, nil
	}
	switch parsed, err := r.parse(spelt, list); {
	case err == nil:
		return r.complete(parsed, reportedMH), nil
	case math.IsNaN(reportedMH):
		return asGiven, err
	}
	// The mass is all that matching needs, so the engine's spelling of the modifications can stand.
	switch bare, err := chem.BareSequence(spelt); {
	case err == nil:
		return &form{sequence: bare, proForma: strings.TrimSpace(strings.Trim(spelt, "_") + " " + list), massMH: reportedMH}, nil
	case isPlain:
		return asGiven, nil
	default:
		return asGiven, fmt.Errorf("%.80s: %w", spelt, err)
	}
}

// complete adds the modifications that the row leaves unsaid, and decides on the mass.
func (r *formReader) complete(parsed *chem.Form, reportedMH float64) *form {
	f := &form{sequence: string(parsed.Seq), massMH: reportedMH}
	switch {
	case math.IsNaN(reportedMH):
		parsed = r.standardise(withFixed(parsed, r.fixed))
		f.massMH = r.weigh(parsed)
	case r.dialect.Name == dialect.Plain:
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
	return f
}

// read returns the form of the current row. reportedMH is the mass that the table gives it, or NaN.
func (r *formReader) read(reportedMH float64) *form {
	sequence := r.cell(dialect.Sequence)
	list := r.cell(dialect.Modifications)
	if modified := r.cell(dialect.Modified); len(modified) > 0 && !r.has(dialect.Modifications) {
		sequence = modified
	}
	r.key = append(append(append(r.key[:0], sequence...), 0), list...)
	r.key = binary.LittleEndian.AppendUint64(r.key, math.Float64bits(reportedMH))
	f := r.known[string(r.key)]
	if f == nil {
		var err error
		if f, err = r.interpret(string(text.ToUTF8(sequence)), string(list), reportedMH); err != nil {
			r.Fail("%w", err)
		}
		r.known[string(r.key)] = f
	}
	return f
}

// looksLikePeptide tells sequences from ids such as pep12, which would read as PEP of charge 12.
func looksLikePeptide(name string) bool {
	bare := strings.Trim(name, "_")
	return allBetween(bare, 'A', 'Z') || allBetween(bare, 'a', 'z') || strings.ContainsAny(name, "[(")
}

func allBetween(text string, low, high rune) bool {
	return !strings.ContainsFunc(text, func(c rune) bool { return c < low || c > high })
}

func (r *formReader) parse(spelt, list string) (f *chem.Form, err error) {
	if allBetween(spelt, 'A', 'Z') {
		f = &chem.Form{Seq: []byte(spelt)}
	} else if f, err = r.catalog.ParseForm(spelt, ""); err != nil {
		return nil, err
	}
	if len(f.Labels) > 0 {
		return nil, fmt.Errorf("%.80s: isotope labels need a column of masses", spelt)
	}
	if err := r.addListed(f, list); err != nil {
		return nil, err
	}
	return r.standardise(f), nil
}

func (r *formReader) notes() (notes []string) {
	for _, name := range slices.Sorted(maps.Keys(r.inferred)) {
		notes = append(notes, fmt.Sprintf("%s: peptides whose mass shows %s, which the table leaves unsaid: %d",
			r.File(), name, r.inferred[name]))
	}
	return notes
}
