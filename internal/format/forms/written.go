package forms

import (
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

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
