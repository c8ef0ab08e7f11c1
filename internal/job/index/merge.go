package index

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide/decoy"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// writerBytes is what writing Parquet takes.
	writerBytes = 12 << 20
	// rowCopies is how often a row is held on its way into the file, which matters if it is huge.
	rowCopies = 6
	// readers hide the latency of remote storage.
	readers   = 8
	batchRows = 64
)

// merged is what a task of the second stage reports.
type merged struct {
	Counts pepindex.Counts `json:"counts"`
	Keys   pepindex.Range  `json:"keys"`
}

func (s *stage) merge(ctx context.Context, store storage.Store, input []byte, w io.Writer) (rows int64, details json.RawMessage, err error) {
	var b bin
	if json.Unmarshal(input, &b) != nil || slices.ContainsFunc(b.Extents, func(e extent) bool { return e.Length < 0 }) {
		return 0, nil, proteome.ErrMalformed
	}
	var size int64
	for _, e := range b.Extents {
		size += e.Length
	}
	// What a bin has beyond the usual size can only be rows of one key.
	excess := max(0, size-s.Sizes.BinBytes-int64(len(b.Extents))*2*s.Sizes.MarkBytes)
	need := size + writerBytes + rowCopies*excess
	release, err := s.reserve(ctx, need)
	if err != nil {
		return 0, nil, err
	}
	defer release()
	if need >= s.Budget { // this task runs alone, and needs the room that the others have left
		runtime.GC() // a pool is emptied by the second collection
		debug.FreeOSMemory()
	}
	m, ok := s.idle.Get().(*merger)
	if !ok {
		m = &merger{settings: &s.Settings, compare: s.Settings.Compare()}
	}
	if int64(cap(m.buffer)) < size {
		m.buffer = make([]byte, size+size/16)
	}
	part, err := m.merge(ctx, store, b, w)
	if err != nil {
		return 0, nil, err
	}
	if excess == 0 {
		defer s.idle.Put(m)
	}
	details, err = json.Marshal(merged{m.counts, part.Range})
	return part.Rows, details, err
}

// merger is the memory for one task at a time.
type merger struct {
	settings *pepindex.Settings
	compare  func(a, b []byte) int
	buffer   []byte
	writer   pepindex.Writer
	decoys   decoy.Maker
	counts   pepindex.Counts

	// rows wait to be written. Their slices lie in buffer or in joined.
	rows   []pepindex.Row
	joined []byte
	same   []record
}

func (m *merger) merge(ctx context.Context, store storage.Store, b bin, w io.Writer) (part pepindex.Part, err error) {
	runs, err := m.fetch(ctx, store, b.Extents)
	if err != nil {
		return part, err
	}
	t, err := newTournament(runs, b.Keys, m.settings)
	if err != nil {
		return part, err
	}
	m.counts, m.decoys = pepindex.Counts{}, decoy.Maker{Method: m.settings.Decoys, Seed: m.settings.Seed, ILEqual: m.settings.ILEqual}
	m.writer.Begin(w)
	for t.first() != nil {
		m.rows, m.joined = m.rows[:0], m.joined[:0]
		for len(m.rows) < batchRows && t.first() != nil {
			if err := m.takeIsomers(t); err != nil {
				return part, err
			}
		}
		if err := m.writer.Write(m.rows); err != nil {
			return part, err
		}
	}
	m.counts.Decoys = m.decoys.Tally
	return m.writer.End()
}

// fetch returns the bytes of each extent, or one empty run if there is none.
func (m *merger) fetch(ctx context.Context, store storage.Store, extents []extent) ([][]byte, error) {
	runs, free := make([][]byte, max(1, len(extents))), m.buffer
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for i, e := range extents {
		runs[i], free = free[:e.Length], free[e.Length:]
		group.Go(func() error {
			file, err := store.Open(ctx, e.File)
			if err != nil {
				return err
			}
			defer file.Close()
			if n, err := file.ReadAt(runs[i], e.Offset); n < len(runs[i]) && !errors.Is(err, io.EOF) {
				return err
			} else if n < len(runs[i]) {
				return errDamagedRun
			}
			return nil
		})
	}
	return runs, group.Wait()
}

// takeIsomers adds the rows of the least key.
func (m *merger) takeIsomers(t *tournament) error {
	from, key := len(m.rows), t.first().Key
	for next := t.first(); next != nil && next.Key == key; {
		m.rows = append(m.rows, next.Row)
		row, first, last := &m.rows[len(m.rows)-1], next.first, next.last
		for m.same = m.same[:0]; ; m.same = append(m.same, *next) {
			if err := t.drop(); err != nil {
				return err
			}
			if next = t.first(); next == nil || next.Key != key || m.compare(next.Sequence, row.Sequence) != 0 {
				break
			}
			if len(m.same) == 0 {
				m.same = append(m.same, record{*row, first, last})
			}
		}
		if len(m.same) > 0 {
			m.join(row)
		}
		if m.counts.Peptides++; row.Unique() {
			m.counts.Unique++
		}
	}
	if _, hasMass := key.Daltons(); !hasMass {
		m.counts.Massless += int64(len(m.rows) - from)
	}
	if m.settings.Decoys != decoy.None {
		m.addDecoys(from)
	}
	return nil
}

// join completes the row of the first of m.same with the others.
func (m *merger) join(row *pepindex.Row) {
	size, from := 0, len(m.joined)
	for i := range m.same {
		size += len(m.same[i].Proteins) + 1
	}
	m.joined = append(slices.Grow(m.joined, size), row.Proteins...)
	for i := 1; i < len(m.same); i++ {
		names, count := m.same[i].Proteins, m.same[i].Count
		if m.same[i].first == m.same[i-1].last {
			_, names, _ = bytes.Cut(names, []byte{pepindex.Separator})
			count--
		}
		if row.Count += count; count > 0 {
			m.joined = append(append(m.joined, pepindex.Separator), names...)
		}
	}
	row.Proteins = m.joined[from:]
	if m.settings.ILEqual {
		var spellings [][]byte
		for i := range m.same {
			if r := &m.same[i]; len(r.Spellings) > 0 {
				spellings = slices.AppendSeq(spellings, bytes.SplitSeq(r.Spellings, []byte{pepindex.Separator}))
			} else {
				spellings = append(spellings, r.Sequence)
			}
		}
		setSpellings(row, spellings)
	}
}

// addDecoys sorts those of the isomers in m.rows[from:] in among them.
func (m *merger) addDecoys(from int) {
	targets := make([][]byte, len(m.rows)-from)
	for i := range targets {
		targets[i] = m.rows[from+i].Sequence
	}
	for i, sequence := range m.decoys.For(targets) {
		if sequence == nil {
			continue
		}
		row, start := m.rows[from+i], len(m.joined)
		m.joined = slices.Grow(m.joined, len(row.Proteins)+1+int(row.Count)*len(pepindex.DecoyPrefix))
		for name := range bytes.SplitSeq(row.Proteins, []byte{pepindex.Separator}) {
			m.joined = append(append(append(m.joined, pepindex.DecoyPrefix...), name...), pepindex.Separator)
		}
		row.Sequence, row.Spellings, row.Proteins, row.Decoy = sequence, nil, m.joined[start:len(m.joined)-1], true
		m.rows = append(m.rows, row)
	}
	slices.SortFunc(m.rows[from:], func(a, b pepindex.Row) int { return m.compare(a.Sequence, b.Sequence) })
}
