package precursors

import (
	"bytes"
	"context"
	"iter"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/precursorlist"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// merger finds the distinct forms of a batch, and their decoys. It is the memory for one task at a time.
type merger struct {
	*lister
	sorter
	mods       []*chem.Mod
	maker      decoy.Maker
	compressor *output.Compressor

	targets [][]byte
	// form is the one that is being listed. Its proteins lie in joined if they are several.
	form   precursorlist.Precursor
	joined []byte
	moved  []chem.Placed
}

func newMerger(host *plugin.Host, spec Spec) (*merger, error) {
	l, err := newLister(host, spec)
	if err != nil {
		return nil, err
	}
	m := &merger{lister: l, maker: decoy.Maker{Method: spec.Decoys, Seed: spec.Recipe.Seed, ILEqual: true}}
	m.mods, _ = spec.Recipe.ModTable()
	m.compressor, err = output.NewCompressor(spec.Compression)
	return m, err
}

// merge writes the precursors of a batch, ordered by the unmodified mass, the sequence, the form and the charge.
func (m *merger) merge(ctx context.Context, batch []byte, out *output.Frames) (Tally, error) {
	m.out, m.tally, m.maker.Tally = out, Tally{}, decoy.Tally{}
	if err := m.sort(batch); err != nil {
		return Tally{}, err
	}
	for isomers := range groups(m.order, func(a, b entry) bool { return a.mass == b.mass }) {
		if err := m.mergeIsomers(ctx, isomers); err != nil {
			return Tally{}, err
		}
	}
	if err := m.sieve.Flush(ctx); err != nil {
		return Tally{}, err
	}
	m.tally.Decoys = m.maker.Tally
	return m.tally, out.Flush()
}

// groups yields the stretches of entries that are alike.
func groups(entries []entry, alike func(a, b entry) bool) iter.Seq[[]entry] {
	return func(yield func([]entry) bool) {
		for first, end := 0, 1; end <= len(entries); end++ {
			if end < len(entries) && alike(entries[first], entries[end]) {
				continue
			}
			if !yield(entries[first:end]) {
				return
			}
			first = end
		}
	}
}

func (m *merger) sameSequence(a, b entry) bool {
	return a.opening == b.opening && bytes.Equal(m.records[a.record].Sequence, m.records[b.record].Sequence)
}

func (m *merger) sameForm(a, b entry) bool {
	return bytes.Equal(m.records[a.record].Form, m.records[b.record].Form)
}

func (m *merger) mergeIsomers(ctx context.Context, isomers []entry) error {
	var decoys [][]byte
	if m.spec.Decoys != decoy.None && isomers[0].mass != 0 {
		m.targets = m.targets[:0]
		for copies := range groups(isomers, m.sameSequence) {
			m.targets = append(m.targets, m.records[copies[0].record].Sequence)
		}
		decoys = m.maker.For(m.targets)
	}
	for copies := range groups(isomers, m.sameSequence) {
		var itsDecoy []byte
		if decoys != nil {
			itsDecoy, decoys = decoys[0], decoys[1:]
		}
		if err := m.mergeForms(ctx, copies, itsDecoy); err != nil {
			return err
		}
	}
	return nil
}

// mergeForms lists the forms of one sequence, each followed by that of the decoy, if there is one.
func (m *merger) mergeForms(ctx context.Context, ofSequence []entry, itsDecoy []byte) error {
	var seen map[string]bool
	if len(m.spec.Recipe.Channels) > 1 && m.spec.List.Layout != precursorlist.Plain {
		seen = map[string]bool{}
	}
	charges := int64(len(m.spec.Charges))
	for copies := range groups(ofSequence, m.sameForm) {
		if copies[0].mass == 0 {
			m.tally.Massless += charges
			continue
		}
		if err := m.load(copies); err != nil {
			return err
		}
		if seen != nil {
			text := string(m.proForma(&m.form))
			if seen[text] {
				m.tally.Repeated += charges
				continue
			}
			seen[text] = true
		}
		if err := m.listWithDecoy(ctx, itsDecoy); err != nil {
			return err
		}
	}
	return nil
}

// load sets the form that some records share.
func (m *merger) load(copies []entry) error {
	r := &m.records[copies[0].record]
	mods, channel, err := r.Decode(m.form.Mods[:0], m.mods)
	if err != nil {
		return err
	}
	m.form = precursorlist.Precursor{Sequence: r.Sequence, Mods: mods, Mass: chem.Mass(r.Mass), Proteins: m.proteinsOf(copies)}
	for _, placed := range mods {
		m.form.Mass += m.residues.Delta(placed.Mod, m.spec.Recipe.MassType)
	}
	if channels := m.spec.Recipe.Channels; channel >= 0 && channel < len(channels) {
		m.form.Channel = &channels[channel]
	}
	return nil
}

// proteinsOf names each protein once.
func (m *merger) proteinsOf(copies []entry) []byte {
	if len(copies) == 1 {
		return m.records[copies[0].record].Owner
	}
	m.joined = m.joined[:0]
	named := map[string]bool{}
	for _, e := range copies {
		name := m.records[e.record].Owner
		if !named[string(name)] {
			named[string(name)] = true
			m.joined = append(append(m.joined, name...), pepindex.Separator)
		}
	}
	return m.joined[:len(m.joined)-1]
}

func (m *merger) listWithDecoy(ctx context.Context, itsDecoy []byte) error {
	if err := m.list(ctx, &m.form); err != nil || itsDecoy == nil {
		return err
	}
	m.moved = decoy.AppendMods(m.moved[:0], m.form.Sequence, itsDecoy, m.form.Mods)
	m.form.Sequence, m.form.Decoy = itsDecoy, true
	m.form.Mods, m.moved = m.moved, m.form.Mods
	return m.list(ctx, &m.form)
}
