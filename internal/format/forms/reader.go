// Package forms works out the modified peptide of each row of a report. It joins the sequence with the columns that hold
// modifications and labels, adds what only the row's mass shows, and counts the rows that disagree with their masses.
package forms

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Options say what a table cannot say itself.
type Options struct {
	// Catalog knows the modifications; nil is the built-in one.
	Catalog *chem.Catalog
	// Rules are the user's. Their fixed modifications are those that a report may leave unsaid.
	Rules []chem.Rule
	// Chemistry has the user's isotope labels and residues.
	Chemistry chem.Chemistry
	// KeepsMasses treats the masses of any table as those of a plain one, which may be measured.
	KeepsMasses bool
}

// Reader reads the peptide of each row. It must be made before the first row is read.
type Reader struct {
	rows *engine.Rows
	parser
	chemistry
	tally

	// standard gives each modification the catalogue's name for it. Otherwise it stays as it was written, if that is precise enough.
	standard    bool
	keepsMasses bool
	// labelled has the user's isotope labels, and is nil if there are none.
	labelled *chem.Residues
	// named are the user's fixed modifications, declared those of an mzTab file, and fixed both.
	named, declared, fixed []chem.Rule
	// knownSets are the sets of fixed modifications that are no guess.
	knownSets       []fixedSet
	usualVariable   []*chem.Mod
	hidden          hiddenLabels
	sawModification bool
	key             []byte
}

func newReader(rows *engine.Rows, o Options, standard bool) *Reader {
	catalog := o.Catalog
	if catalog == nil {
		catalog = chem.NewCatalog()
	}
	r := &Reader{
		rows:          rows,
		parser:        parser{catalog, &rows.Dialect, o.Chemistry.LowerCase(), map[string]lookUpResult{}},
		chemistry:     chemistry{catalog, chem.Chemistry{Custom: o.Chemistry.Custom}.Residues()},
		tally:         tally{inferred: map[string]int{}},
		standard:      standard,
		keepsMasses:   o.KeepsMasses || rows.Dialect.Name == dialect.Plain,
		named:         slices.DeleteFunc(slices.Clone(o.Rules), func(rule chem.Rule) bool { return rule.Variable }),
		declared:      declaredFixed(catalog, rows.Metadata),
		usualVariable: lists.Map(usualVariable, builtInMod),
	}
	if len(o.Chemistry.Labels) > 0 {
		r.labelled = o.Chemistry.Residues()
	}
	r.fixed = slices.Concat(r.named, r.declared)
	r.knownSets = []fixedSet{{}}
	if len(r.fixed) > 0 {
		alkylation := usualSets()[0]
		r.knownSets = append(r.knownSets, fixedSet{rules: r.fixed}, fixedSet{alkylation.name, slices.Concat(r.fixed, alkylation.rules)})
	}
	r.hidden = r.findHiddenLabels()
	return r
}

// cells is what one row says of its peptide.
type cells struct {
	spelling string
	// isModified says that the spelling is from a column of modified sequences.
	isModified bool
	// list has the modifications, and slots their places if it lacks them. names repeats those of the spelling.
	list, slots, names string
	channel            string
	// observed is known only if calculated is not.
	calculated, observed engine.Mass
}

// textFields are those that cells holds besides the spelling.
var textFields = []dialect.Field{dialect.Modifications, dialect.Sites, dialect.ModificationNames, dialect.Channel}

func cellsOf(rows *engine.Rows) cells {
	cell := func(f dialect.Field) string { return string(text.ToUTF8(rows.Cell(f))) }
	c := cells{
		spelling:   string(text.ToUTF8(rows.Spelling())),
		isModified: len(rows.Cell(dialect.Modified)) > 0,
		list:       cell(dialect.Modifications),
		slots:      cell(dialect.Sites),
		names:      cell(dialect.ModificationNames),
		channel:    cell(dialect.Channel),
	}
	if !c.isModified {
		c.list = cmp.Or(c.list, c.names)
	}
	c.calculated, c.observed = massesOf(rows)
	return c
}

func massesOf(rows *engine.Rows) (calculated, observed engine.Mass) {
	charge := rows.Charge()
	calculated = rows.Calculated(charge)
	if calculated.IsKnown() {
		return calculated, engine.Mass{MH: math.NaN()}
	}
	return calculated, rows.Observed(charge)
}

// rowKey returns bytes that are the same for rows with the same cells, and whether the row has a mass.
func (r *Reader) rowKey() (key []byte, hasMass bool) {
	r.key = append(r.key[:0], r.rows.Spelling()...)
	for _, field := range textFields {
		r.key = append(append(r.key, 0), r.rows.Cell(field)...)
	}
	calculated, observed := massesOf(r.rows)
	r.key = binary.LittleEndian.AppendUint64(r.key, math.Float64bits(calculated.MH))
	r.key = binary.LittleEndian.AppendUint64(r.key, math.Float64bits(observed.MH))
	return r.key, calculated.IsKnown() || observed.IsKnown()
}

// maxRemembered bounds the spellings that are kept, where nothing else holds them.
const maxRemembered = 1 << 14

// AsWritten reads peptides for a command that weighs them. Modifications keep the names and the digits that the table gives them.
type AsWritten struct {
	*Reader
	known map[string]*reading
}

// NewAsWritten returns a reader whose forms lack the user's fixed modifications, unless their masses show them.
func NewAsWritten(rows *engine.Rows, o Options) *AsWritten {
	return &AsWritten{newReader(rows, o, false), map[string]*reading{}}
}

// Read returns the form of the current row, which the caller must not change.
func (w *AsWritten) Read() (form *chem.Form, err error) {
	key, hasMass := w.rowKey()
	read := w.known[string(key)]
	if read == nil {
		if read, err = w.interpret(cellsOf(w.rows)); err != nil {
			return nil, err
		}
		if len(w.known) >= maxRemembered {
			clear(w.known)
		}
		w.known[string(key)] = read
		w.sawModification = w.sawModification || len(read.form.Placed) > 0
	}
	for _, name := range read.inferred {
		w.inferred[name]++
	}
	// Engines for DIA give a decoy the mass of its target, or a shifted one, so that shows no fault.
	if read.found.has(disagrees) && w.rows.IsMarkedDecoy() {
		w.record(1<<isShiftedDecoy, 0, false)
	} else {
		w.record(read.found, read.unexplained, hasMass)
	}
	return read.form, nil
}

// Identity is a modified peptide, in words that do not depend on the engine.
type Identity struct {
	// ProForma is empty for a peptide without modifications.
	Sequence, ProForma string
	// MassMH is NaN if neither the row nor the residues give one.
	MassMH      float64
	unexplained float64
	found       findings
}

// LacksLabel reports whether the row is of a heavy channel, but the form has the mass of the light one.
func (id *Identity) LacksLabel() bool { return id.found.has(lacksLabel) }

// HasAlternatives reports whether other peptides fit the spectrum as well.
func (id *Identity) HasAlternatives() bool { return id.found.has(hasAlternatives) }

// Namer reads peptides for a command that compares those of several runs. It interprets each spelling only once.
type Namer struct {
	*Reader
	known map[string]*Identity
}

// NewNamer returns a reader that gives a modified peptide one name, whichever engine found it.
func NewNamer(rows *engine.Rows, o Options) *Namer {
	return &Namer{newReader(rows, o, true), map[string]*Identity{}}
}

// Read returns the peptide of the current row, which it shares with others. It reports an error through the rows.
func (n *Namer) Read() *Identity {
	key, hasMass := n.rowKey()
	id := n.known[string(key)]
	if id == nil {
		var err error
		if id, err = n.identify(cellsOf(n.rows)); err != nil {
			n.rows.Fail("%w", err)
		}
		n.known[string(key)] = id
		n.sawModification = n.sawModification || id.ProForma != ""
	}
	// The caller drops and counts such rows.
	if !id.LacksLabel() && !id.HasAlternatives() {
		n.record(id.found, id.unexplained, hasMass)
	}
	return id
}

// identify returns an identity even with an error.
func (n *Namer) identify(c cells) (*Identity, error) {
	if n.isPlain() && c.spelling != "" && !looksLikePeptide(c.spelling) {
		return &Identity{Sequence: c.spelling, MassMH: c.calculated.MH}, nil
	}
	read, err := n.interpret(c)
	switch {
	case err != nil && n.isPlain() && !listsNothing(c.list):
		// A plain table may have anything under that title.
		c.list = ""
		id, err := n.identify(c)
		id.found.add(hasUnusedList)
		return id, err
	case err != nil:
		return n.inOwnWords(c, err)
	case read.form.Labels != nil || read.form.Linked != nil:
		return n.inOwnWords(c, fmt.Errorf("%.80s: isotope labels and linked chains need a column of masses", c.spelling))
	case read.found.has(hasUnknownName):
		id, err := n.inOwnWords(c, nil)
		id.MassMH = read.massMH
		return id, err
	}
	for _, name := range read.inferred {
		n.inferred[name]++
	}
	return n.inStandardWords(read, c), nil
}

func (n *Namer) inStandardWords(read *reading, c cells) *Identity {
	id := &Identity{Sequence: string(read.form.Seq), MassMH: read.massMH, unexplained: read.unexplained, found: read.found}
	form := n.standardise(read.form)
	form.Adducts = nil
	if read.found.has(disagrees) && c.calculated.IsKnown() && !n.keepsMasses {
		form.Loose = append(form.Loose, chem.Loose{Mod: massTag(read.unexplained, 2)})
	}
	// Engines round their masses, some to single precision.
	weighed := n.weigh(form)
	if !c.calculated.IsKnown() || !n.keepsMasses && allNamed(form) && !math.IsNaN(weighed) {
		id.MassMH = weighed
	}
	if len(form.Mods()) > 0 {
		id.ProForma = n.residues.ProForma(form)
	}
	return id
}

// inOwnWords keeps the engine's spelling of modifications that cannot be read, since the mass is all that matching needs.
// Without a mass it returns cause.
func (n *Namer) inOwnWords(c cells, cause error) (*Identity, error) {
	id := &Identity{Sequence: c.spelling, MassMH: c.calculated.MH}
	if !c.calculated.IsKnown() || c.spelling == "" {
		return id, cause
	}
	spelling, _ := respell(c.spelling, n.dialect)
	bare, err := chem.BareSequence(spelling)
	switch {
	case err != nil && n.isPlain():
		return id, nil
	case err != nil:
		return id, fmt.Errorf("%.80s: %w", c.spelling, err)
	}
	id.Sequence = bare
	id.ProForma = strings.Join(strings.Fields(strings.Trim(spelling, "_")+" "+c.list+" "+c.slots+" "+c.channel), " ")
	id.found.add(hasUnknownName)
	return id, nil
}

// looksLikePeptide tells sequences from ids such as pep12, which would read as PEP of charge 12.
func looksLikePeptide(name string) bool {
	bare := strings.Trim(name, "_")
	return allBetween(bare, 'A', 'Z') || allBetween(bare, 'a', 'z') || strings.ContainsAny(name, "[(")
}
