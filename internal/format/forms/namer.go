package forms

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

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
