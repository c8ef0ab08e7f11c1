package proteome

import (
	"cmp"
	"errors"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Each reads the proteins in this process. All cores parse them, and take gets them in order, on the caller's goroutine.
func (in *Input) Each(take func(Record) error) error {
	return EachPrepared(in, prepareNothing, withoutPrepared(take))
}

func prepareNothing(Record) struct{} { return struct{}{} }

func withoutPrepared(take func(Record) error) func(Record, struct{}) error {
	return func(r Record, _ struct{}) error { return take(r) }
}

// EachPrepared is Each for a caller that has work for every record which needs no other record, such as parsing its header.
// prepare does that on the goroutines that parse, in any order, and take gets its result.
// The record's Number and Line are not yet known to prepare. Its slices last until take has returned.
func EachPrepared[T any](in *Input, prepare func(Record) T, take func(Record, T) error) error {
	r := newReading(in, newSelector(in.Options), prepare, take)
	for _, source := range in.Sources {
		if err := r.read(source, nil); err != nil {
			return err
		}
	}
	return in.checkListed()
}

// EachDistinct is Each without the records that repeat both the name and the sequence of an earlier one, in whichever source.
// It returns warnings about all sorts of repeats.
func (in *Input) EachDistinct(take func(Record) error) (warnings []string, err error) {
	return EachDistinctPrepared(in, prepareNothing, withoutPrepared(take))
}

// EachDistinctPrepared is to EachDistinct what EachPrepared is to Each.
func EachDistinctPrepared[T any](in *Input, prepare func(Record) T, take func(Record, T) error) (warnings []string, err error) {
	type hashed struct {
		prepared T
		name     []byte
		hashes   peptide.RecordHashes
	}
	finder := peptide.NewRepeatFinder()
	hash := func(r Record) hashed {
		name := fasta.Name(r.Header)
		return hashed{prepared: prepare(r), name: name, hashes: finder.Hash(name, r.Seq)}
	}
	var repeats peptide.Repeats
	err = EachPrepared(in, hash, func(r Record, h hashed) error {
		repeat := finder.Add(h.hashes)
		repeats.Add(repeat, r.File, r.Line, h.name)
		if repeat == peptide.SameProtein {
			return nil
		}
		return take(r, h.prepared)
	})
	return repeats.Warnings(), err
}

// readingStage names the parallel part of a reading in profiles.
const readingStage = "reading FASTA"

// reading is one pass over an Input. Counts, warnings and errors all arise in admit, one record after the other,
// so they do not depend on where the blocks end or on how many cores parse them.
type reading[T any] struct {
	in       *Input
	selector selector
	prepare  func(Record) T
	take     func(Record, T) error

	sizes blockSizes
	width int
	// spare has the blocks that have been taken, since fresh memory costs page faults.
	spare chan *block[T]

	// These describe the present source. lines counts those of the blocks that have been taken.
	file   string
	report scanReport
	lines  int
}

// block is whole records on their way from the text to take.
type block[T any] struct {
	buffer []byte
	// text lies in buffer. from and to are its place in a ranged file. Of a stream, to is how many bytes had been read.
	text     []byte
	from, to int64

	entries []entry[T]
	lines   int
	// err follows the entries.
	err error
}

// entry is a parsed record, and all that could be found out about it without the others.
type entry[T any] struct {
	fasta.Record
	mention  *mention
	prepared T
}

func newReading[T any](in *Input, s selector, prepare func(Record) T, take func(Record, T) error) *reading[T] {
	sizes := cmp.Or(in.blockSizes, defaultBlockSizes)
	width := parallel.Width(2 * sizes.usual)
	return &reading[T]{in: in, selector: s, prepare: prepare, take: take, sizes: sizes, width: width, spare: make(chan *block[T], width+1)}
}

// read reads one source from its start. Unless raw is nil, it copies the source's bytes there.
func (r *reading[T]) read(source Source, raw io.Writer) error {
	opened, err := source.Open()
	if err != nil {
		return err
	}
	r.file = source.Name
	r.report = scanReport{sample: new(fasta.Composition)}
	r.lines = 0
	if file, ok := asRanged(opened, r.sizes); ok && raw == nil {
		err = r.readRanges(file)
	} else {
		err = r.readStream(opened, cmp.Or(raw, io.Discard))
	}
	r.in.add(source.Name, 0, r.report)
	return err
}

// readRanges has every core read and parse ranges of a file, which it closes.
func (r *reading[T]) readRanges(file rangedFile) error {
	defer file.Close()
	ranges := func(submit func(int64) error) error {
		for from := file.start; from < file.size; from += int64(r.sizes.usual) {
			if err := submit(from); err != nil {
				return err
			}
		}
		return nil
	}
	load := func(from int64) *block[T] {
		b := r.newBlock()
		b.text, b.from, b.err = file.readRange(from, &b.buffer)
		if len(b.text) > 0 {
			b.to = b.from + int64(len(b.text))
			b.text = text.ConvertLineEnds(b.text)
			r.parse(b)
		}
		return b
	}
	bytesBefore := r.in.BytesRead
	offset := file.start
	err := parallel.InOrder(readingStage, r.width, ranges, load, func(b *block[T]) error {
		if len(b.text) > 0 {
			if b.from != offset { // The file is being changed.
				return errNoBlock
			}
			offset = b.to
			r.in.BytesRead = bytesBefore + offset
		}
		return r.takeBlock(b)
	})
	if err != nil && !errors.Is(err, errNoBlock) {
		return err
	}
	rest, err := file.restFrom(offset)
	if err != nil {
		return err
	}
	r.in.BytesRead = bytesBefore + file.size
	return r.takeRest(rest)
}

// readStream has one goroutine cut a source into blocks, which every core parses. It closes the source.
func (r *reading[T]) readStream(opened io.ReadCloser, raw io.Writer) error {
	counter := &byteCounter{bytes: r.in.BytesRead}
	decoded, err := text.NewReader(io.TeeReader(opened, io.MultiWriter(raw, counter)))
	if err != nil {
		_ = opened.Close()
		return &fasta.Error{File: r.file, Line: 1, Err: err}
	}
	release := func() {
		decoded.Close()
		_ = opened.Close()
	}
	cutter := &streamCutter{decoded: decoded, sizes: r.sizes}
	cuttingEnded := make(chan struct{})
	cut := func(submit func(*block[T]) error) error {
		defer close(cuttingEnded)
		for {
			b := r.newBlock()
			var ok bool
			if b.text, ok = cutter.next(&b.buffer); !ok {
				return nil
			}
			b.to = counter.bytes
			if err := submit(b); err != nil {
				return err
			}
		}
	}
	err = parallel.InOrder(readingStage, r.width, cut, r.parse, func(b *block[T]) error {
		r.in.BytesRead = b.to
		return r.takeBlock(b)
	})
	if err != nil {
		// The error must not wait for a pipe that has nothing more to give yet.
		go func() {
			<-cuttingEnded
			release()
		}()
		return err
	}
	defer release()
	r.in.BytesRead = counter.bytes
	counter.shown = &r.in.BytesRead
	return r.takeRest(cutter.rest())
}

func (r *reading[T]) newBlock() *block[T] {
	select {
	case b := <-r.spare:
		*b = block[T]{buffer: b.buffer, entries: b.entries[:0]}
		return b
	default:
		return new(block[T])
	}
}

// parse fills in the entries of a block. Any number of goroutines may call it at once.
func (r *reading[T]) parse(b *block[T]) *block[T] {
	reader := fasta.NewBlockReader(b.text, r.file, r.selector.Dialect)
	reader.KeepLowerCase = []byte(r.selector.LowerCase)
	for {
		next, err := reader.Next()
		if err != nil {
			b.lines = reader.Lines()
			if !errors.Is(err, io.EOF) {
				b.err = err
			}
			return b
		}
		b.entries = append(b.entries, r.newEntry(next))
	}
}

func (r *reading[T]) newEntry(parsed fasta.Record) entry[T] {
	e := entry[T]{Record: parsed, mention: r.selector.lookUp(parsed.Header)}
	if r.selector.selects(parsed.Seq, e.mention) {
		e.prepared = r.prepare(Record{Protein: peptide.Protein{Seq: parsed.Seq}, Header: parsed.Header, File: r.file})
	}
	return e
}

// takeBlock admits the entries of the next block, whose lines were counted from its own start.
func (r *reading[T]) takeBlock(b *block[T]) error {
	for i := range b.entries {
		e := &b.entries[i]
		e.Line += r.lines
		if e.WordsLine != 0 {
			e.WordsLine += r.lines
		}
		if err := r.admit(e); err != nil {
			return err
		}
	}
	if b.err != nil {
		if fault, ok := errors.AsType[*fasta.Error](b.err); ok {
			fault.Line += r.lines
		}
		return b.err
	}
	r.lines += b.lines
	select {
	case r.spare <- b:
	default:
	}
	return nil
}

// takeRest parses and admits the text that follows the last block.
func (r *reading[T]) takeRest(rest io.Reader) error {
	reader := fasta.NewRestReader(rest, r.file, r.selector.Dialect, r.lines)
	reader.KeepLowerCase = []byte(r.selector.LowerCase)
	for {
		next, err := reader.Next()
		if errors.Is(err, io.EOF) {
			r.report.testForDNA(nil, true)
			return nil
		}
		if err != nil {
			return err
		}
		e := r.newEntry(next)
		if err := r.admit(&e); err != nil {
			return err
		}
	}
}

// admit counts the next record, and passes it on if it is selected.
func (r *reading[T]) admit(e *entry[T]) error {
	number := r.in.records + r.report.Records
	if !r.selector.admit(&e.Record, e.mention, &r.report) {
		return nil
	}
	// Warnings do not wait for the end of the file, which may be hours away.
	if r.report.hasSuspicions() {
		r.in.warnOf(r.file, 0, r.report.suspicions)
		r.report.suspicions = suspicions{}
	}
	return r.take(Record{Protein: peptide.Protein{Seq: e.Seq, Number: number}, Header: e.Header, File: r.file, Line: e.Line}, e.prepared)
}

// byteCounter is a writer that only counts.
type byteCounter struct {
	bytes int64
	// shown follows the count. It is nil while another goroutine than its owner reads.
	shown *int64
}

func (c *byteCounter) Write(p []byte) (int, error) {
	c.bytes += int64(len(p))
	if c.shown != nil {
		*c.shown = c.bytes
	}
	return len(p), nil
}
