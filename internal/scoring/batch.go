package scoring

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// noItem stands for the item of a row that has nothing to score.
const noItem = -1

// batch is what one scorer is asked about the rows that wait. Rows that look the same to it are one item.
type batch struct {
	host *plugin.Host
	ref  plugin.Ref
	// wants is nil for a scorer that gets one residue on each side and the missed cleavages.
	wants *pluginv1.Wants
	// isText has an entry for each of its columns, of which textColumns hold text.
	isText      []bool
	textColumns int
	// usualCharge is for peptides that have none.
	usualCharge int

	request pluginv1.PeptideBatch
	inputs  distinct
	// itemOf has the item of each row.
	itemOf []int32
	// lacksFlanks says that some peptide stood alone, though the scorer wants its flanks.
	lacksFlanks bool
	key         []byte

	numbers []float64
	texts   []string
}

func newBatch(host *plugin.Host, ref plugin.Ref, d *pluginv1.Description, usualCharge int) *batch {
	return &batch{
		host: host, ref: ref, wants: d.GetWants(), usualCharge: usualCharge,
		isText:      lists.Map(d.GetColumns(), func(name string) bool { return slices.Contains(d.GetTextColumns(), name) }),
		textColumns: len(d.GetTextColumns()),
		inputs:      distinct{seed: maphash.MakeSeed()},
	}
}

// input is all that a scorer is told of a peptide.
type input struct {
	sequence, peptidoform, before, after []byte
	charge, missed                       int32
}

// inputOf leaves out what the scorer does not want.
func (b *batch) inputOf(p Peptide) input {
	in := input{sequence: p.Chain[p.Span.Start:p.Span.End]}
	flank := int32(b.wants.GetFlank())
	if b.wants == nil {
		flank = 1
	}
	// A stop sign ends the chain.
	in.before = p.Chain[max(0, p.Span.Start-flank):p.Span.Start]
	in.before = in.before[bytes.LastIndexByte(in.before, peptide.Stop)+1:]
	in.after = p.Chain[p.Span.End:min(len(p.Chain), int(p.Span.End+flank))]
	if stop := bytes.IndexByte(in.after, peptide.Stop); stop >= 0 {
		in.after = in.after[:stop]
	}
	if b.wants == nil || b.wants.GetMissed() {
		in.missed = p.Span.Missed
	}
	if b.wants.GetPeptidoform() {
		in.peptidoform = p.Peptidoform
	}
	if b.wants.GetCharge() {
		in.charge = int32(cmp.Or(p.Charge, b.usualCharge))
	}
	return in
}

// add takes the peptide of the next row.
func (b *batch) add(p Peptide) {
	if p.Span.Start == p.Span.End {
		b.itemOf = append(b.itemOf, noItem)
		return
	}
	b.lacksFlanks = b.lacksFlanks || p.Alone && b.wants.GetFlank() > 0
	in := b.inputOf(p)
	// The residues are copied before they are compared, since all of a user's own ones are X to the scorer.
	b.key = append(append(append(b.key[:0], in.before...), in.sequence...), in.after...)
	plugin.HideCustomResidues(b.key)
	residues := len(b.key)
	b.key = append(b.key, in.peptidoform...)
	for _, n := range [...]int{len(in.before), len(in.after), len(in.peptidoform), int(in.charge), int(in.missed)} {
		b.key = binary.LittleEndian.AppendUint32(b.key, uint32(n))
	}
	item, isNew := b.inputs.number(b.key)
	b.itemOf = append(b.itemOf, item)
	if isNew {
		end := residues - len(in.after)
		in.before, in.sequence, in.after = b.key[:len(in.before)], b.key[len(in.before):end], b.key[end:residues]
		b.addItem(in)
	}
}

func (b *batch) addItem(in input) {
	r := &b.request
	r.Residues = append(r.Residues, in.sequence...)
	r.Lengths = append(r.Lengths, uint32(len(in.sequence)))
	if b.wants == nil {
		r.Before = append(r.Before, peptide.Flank(in.before, 0))
		r.After = append(r.After, peptide.Flank(in.after, 0))
	}
	if b.wants == nil || b.wants.GetMissed() {
		r.Missed = append(r.Missed, uint32(in.missed))
	}
	if b.wants.GetPeptidoform() {
		r.Peptidoforms = append(r.Peptidoforms, string(in.peptidoform))
	}
	if b.wants.GetCharge() {
		r.Charges = append(r.Charges, in.charge)
	}
	if b.wants.GetFlank() > 0 {
		r.FlanksBefore = append(r.FlanksBefore, string(in.before))
		r.FlanksAfter = append(r.FlanksAfter, string(in.after))
	}
}

func (b *batch) score(ctx context.Context) (err error) {
	if b.lacksFlanks {
		plugin.Warn(ctx, fmt.Sprintf("plugin %s wants flanking residues, and got none for peptides whose protein is not known", b.ref.ID()))
	}
	b.numbers, b.texts, err = b.host.ScorePeptides(ctx, b.ref, &b.request)
	return err
}

// appendScores appends the scorer's value of each column for one row.
func (b *batch) appendScores(scores []column.Score, row int) []column.Score {
	item := int(b.itemOf[row])
	number := item * (len(b.isText) - b.textColumns)
	text := item * b.textColumns
	for _, isText := range b.isText {
		score := column.Score{Number: math.NaN()}
		switch {
		case item == noItem:
		case isText:
			score.Text = b.texts[text]
			text++
		default:
			score.Number = b.numbers[number]
			number++
		}
		scores = append(scores, score)
	}
	return scores
}

func (b *batch) reset() {
	r := &b.request
	*r = pluginv1.PeptideBatch{
		Residues: r.GetResidues()[:0], Lengths: r.GetLengths()[:0],
		Before: r.GetBefore()[:0], After: r.GetAfter()[:0], Missed: r.GetMissed()[:0],
	}
	b.itemOf = b.itemOf[:0]
	b.inputs.reset()
}
