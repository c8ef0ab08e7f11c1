package index

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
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
	// readers fetch runs at once, to hide the latency of remote storage.
	readers = 8
	// batchRows is about how many rows are passed to the writer at once.
	batchRows = 64
)

// mergeDetails is what a task of the second stage reports.
type mergeDetails struct {
	Counts pepindex.Counts `json:"counts"`
	Keys   pepindex.Range  `json:"keys"`
}

// merge writes the rows of one bin as a Parquet file, or its records as a run.
func (s *stage) merge(ctx context.Context, store storage.Store, t task, w io.Writer) (rows int64, details json.RawMessage, err error) {
	b := t.Bin
	if slices.ContainsFunc(b.Extents, func(e extent) bool { return e.Length < 0 }) {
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
	if need >= s.Budget {
		// This task runs alone, and needs the room that the others have left. It takes two collections to empty their pool.
		runtime.GC()
		debug.FreeOSMemory()
	}
	room := rooms.take(int(size))
	if excess == 0 {
		defer rooms.put(room)
	}
	runs, err := fetch(ctx, store, b.Extents, room.bytes())
	if err != nil {
		return 0, nil, err
	}
	records, err := newTournament(runs, b.Keys, &s.Settings)
	if err != nil {
		return 0, nil, err
	}
	if t.AsRun {
		return writeAsRun(records, s.Sizes.MarkBytes, w)
	}
	m, ok := s.idle.Get().(*merger)
	if !ok {
		m = &merger{settings: &s.Settings, compare: s.Settings.Compare()}
	}
	part, err := m.writePart(records, w)
	if err != nil {
		return 0, nil, err
	}
	if excess == 0 {
		defer s.idle.Put(m)
	}
	details, err = json.Marshal(mergeDetails{m.counts, part.Range})
	return part.Rows, details, err
}

// merger is the memory for one task at a time.
type merger struct {
	settings *pepindex.Settings
	compare  func(a, b []byte) int
	writer   pepindex.Writer
	decoys   decoy.Maker
	counts   pepindex.Counts

	// rows wait to be written. Their slices lie in the runs or in joined.
	rows   []pepindex.Row
	joined []byte
	// same has the records of the latest row, if that is in several runs.
	same []record
}

func (m *merger) writePart(t *tournament, w io.Writer) (part pepindex.Part, err error) {
	m.counts = pepindex.Counts{}
	m.decoys = decoy.Maker{Method: m.settings.Decoys, Seed: m.settings.Seed, ILEqual: m.settings.ILEqual}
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

// fetch returns the bytes of each extent, which it reads into free, or one empty run if there is none.
func fetch(ctx context.Context, store storage.Store, extents []extent, free []byte) ([][]byte, error) {
	runs := make([][]byte, max(1, len(extents)))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for i, e := range extents {
		runs[i], free = free[:e.Length], free[e.Length:]
		group.Go(func() error { return readExtent(ctx, store, e, runs[i]) })
	}
	return runs, group.Wait()
}

func readExtent(ctx context.Context, store storage.Store, e extent, into []byte) error {
	file, err := store.Open(ctx, e.File)
	if err != nil {
		return err
	}
	defer file.Close()
	if e.Offset+e.Length > file.Info().Size {
		return fmt.Errorf("%s: %w", e.File, errDamagedRun)
	}
	stream := file.Range(e.Offset, e.Length)
	defer stream.Close()
	crc := e.CRCBefore
	// Each chunk is summed while it is still in the processor's cache.
	for chunk := range slices.Chunk(into, flushBytes) {
		if _, err := io.ReadFull(stream, chunk); err != nil {
			return err
		}
		crc = updateCRC(crc, chunk)
	}
	if crc != e.CRCAfter {
		return fmt.Errorf("%s: %w", e.File, errDamagedRun)
	}
	return nil
}

// takeIsomers adds the rows of the least key.
func (m *merger) takeIsomers(t *tournament) error {
	from := len(m.rows)
	key := t.first().Key
	for next := t.first(); next != nil && next.Key == key; {
		m.rows = append(m.rows, next.Row)
		row := &m.rows[len(m.rows)-1]
		first, last := next.first, next.last
		m.same = m.same[:0]
		for {
			if err := t.drop(); err != nil {
				return err
			}
			next = t.first()
			if next == nil || next.Key != key || m.compare(next.Sequence, row.Sequence) != 0 {
				break
			}
			if len(m.same) == 0 {
				m.same = append(m.same, record{*row, first, last})
			}
			m.same = append(m.same, *next)
		}
		if len(m.same) > 0 {
			m.join(row)
		}
		m.counts.Peptides++
		if row.Unique() {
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
	from := len(m.joined)
	size := 0
	for i := range m.same {
		size += len(m.same[i].Proteins) + 1
	}
	m.joined = append(slices.Grow(m.joined, size), row.Proteins...)
	for i := 1; i < len(m.same); i++ {
		names, count := m.same[i].Proteins, m.same[i].Count
		// A protein whose peptides go on from one run into the next is listed once.
		if m.same[i].first == m.same[i-1].last {
			_, names, _ = bytes.Cut(names, []byte{pepindex.Separator})
			count--
		}
		row.Count += count
		if count > 0 {
			m.joined = append(append(m.joined, pepindex.Separator), names...)
		}
	}
	row.Proteins = m.joined[from:]
	if m.settings.ILEqual {
		var spellings [][]byte
		for _, r := range m.same {
			if len(r.Spellings) > 0 {
				spellings = slices.AppendSeq(spellings, bytes.SplitSeq(r.Spellings, []byte{pepindex.Separator}))
			} else {
				spellings = append(spellings, r.Sequence)
			}
		}
		setSpellings(row, spellings)
	}
}

// addDecoys makes a decoy for each of the isomers in m.rows[from:], and sorts the decoys in among them.
func (m *merger) addDecoys(from int) {
	targets := make([][]byte, len(m.rows)-from)
	for i := range targets {
		targets[i] = m.rows[from+i].Sequence
	}
	for i, sequence := range m.decoys.For(targets) {
		if sequence == nil {
			continue
		}
		row := m.rows[from+i]
		start := len(m.joined)
		m.joined = slices.Grow(m.joined, len(row.Proteins)+1+int(row.Count)*len(pepindex.DecoyPrefix))
		for name := range bytes.SplitSeq(row.Proteins, []byte{pepindex.Separator}) {
			m.joined = append(append(append(m.joined, pepindex.DecoyPrefix...), name...), pepindex.Separator)
		}
		row.Sequence, row.Spellings = sequence, nil
		row.Proteins = m.joined[start : len(m.joined)-1]
		row.Decoy = true
		m.rows = append(m.rows, row)
	}
	slices.SortFunc(m.rows[from:], func(a, b pepindex.Row) int { return m.compare(a.Sequence, b.Sequence) })
}
