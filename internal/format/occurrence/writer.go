package occurrence

import (
	"encoding/binary"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Options say what the records hold.
type Options struct {
	// Owner, if set, puts its Key in the place of the protein's name.
	Owner Owner `json:"owner,omitempty"`
	// SequencesOnly writes one record for all the forms of a peptide.
	SequencesOnly bool `json:"sequences_only,omitempty"`
	Details       bool `json:"details,omitempty"`
}

// Writer packs the forms of a digest, one protein at a time. It is for one goroutine.
type Writer struct {
	options  Options
	masses   *peptide.Masses
	channels []recipe.Channel
	// numbers has the place of each modification in the recipe's ModTable.
	numbers map[*chem.Mod]int

	file       string
	seq, owner []byte
	last       peptide.Span
	form, tail []byte
}

// NewWriter takes masses from the caller, who loads each protein into it.
func NewWriter(options Options, r recipe.Recipe, masses *peptide.Masses) *Writer {
	_, numbers := r.ModTable()
	return &Writer{options: options, masses: masses, channels: r.Channels, numbers: numbers}
}

// SetFile sets the file of the proteins that are loaded from here on.
func (w *Writer) SetFile(name string) { w.file = name }

// Load sets the protein of the forms that follow.
func (w *Writer) Load(header, seq []byte, _ string) {
	w.seq, w.last = seq, peptide.Span{}
	if w.options.Owner == "" {
		w.owner = pepindex.AppendName(w.owner[:0], fasta.Name(header))
	} else {
		w.owner = append(w.owner[:0], w.options.Owner.Key(header, seq, w.file)...)
	}
}

// WriteForm appends the record of one form of a peptide.
func (w *Writer) WriteForm(out *output.Frames, span peptide.Span, form *column.Form) error {
	if w.options.SequencesOnly && span == w.last {
		return nil
	}
	w.last = span
	mass, known := w.masses.Of(span.Start, span.End)
	if !known {
		mass = 0
	}
	channel := slices.IndexFunc(w.channels, func(c recipe.Channel) bool { return c.Name == form.Channel })
	w.form = binary.AppendUvarint(w.form[:0], uint64(max(0, channel)))
	for _, p := range form.Mods {
		w.form = binary.AppendUvarint(binary.AppendUvarint(w.form, uint64(p.Slot)), uint64(w.numbers[p.Mod]))
	}
	if w.options.Details {
		w.tail = Details{Span: span, Specific: form.Type == peptide.TypeName(true, true), Scores: form.Scores}.appendTo(w.tail[:0])
	}
	sequence := w.seq[span.Start:span.End]
	if err := out.Reserve(headBytes + 3*binary.MaxVarintLen32 + len(sequence) + len(w.form) + len(w.owner) + len(w.tail)); err != nil {
		return err
	}
	start := len(out.Bytes)
	packed := binary.LittleEndian.AppendUint64(append(out.Bytes, 0, 0, 0, 0), uint64(mass))
	packed = appendField(packed, sequence)
	packed = appendField(packed, w.form)
	packed = appendField(packed, w.owner)
	packed = append(packed, w.tail...)
	binary.LittleEndian.PutUint32(packed[start:], uint32(len(packed)-start))
	out.Bytes = packed
	return nil
}

// Flush does nothing, since no record is held back.
func (*Writer) Flush(*output.Frames) error { return nil }
