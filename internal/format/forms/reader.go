// Package forms works out the modified peptide of each row of a report. It joins the sequence with the columns that hold
// modifications and labels, adds what only the row's mass shows, and counts the rows that disagree with their masses.
package forms

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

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
