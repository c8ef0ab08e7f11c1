package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"runtime"
	"sync"

	"github.com/pepfleet/pepfleet/internal/parallel"
)

const (
	blockSize = 128 << 10
	// streamBlocks is how many blocks of text a decoder may be ahead by in a piece of unknown size.
	streamBlocks = 8
	// usualRatio is how many times its own size of text a decoder may be ahead by in a piece that is in memory.
	usualRatio = 4
	// feedBuffers is how many reads of the archive may wait for the decoder of its last piece.
	feedBuffers = 3
	// A piece may have pieceBytesPerCore for each core, up to maxPieceBytes. Large frames take much memory,
	// which is only worth it where there are many cores.
	pieceBytesPerCore = 1 << 20
	maxPieceBytes     = 8 << 20
)

var errClosed = errors.New("the reader is closed")

// unpacker reads the text of an archive that other goroutines unpack.
//
// It cuts the archive into pieces of whole frames, and hands those to its decoders in turn. Where it cannot find the
// end of a frame, the rest of the archive is the last piece, which is fed to one decoder bit by bit. So an ordinary
// gzip file is a single piece, and a truncated archive meets the same decoder and error as it would without pieces.
//
// Only Read reads the archive, never another goroutine. A caller may therefore count or hash its bytes without a lock.
type unpacker struct {
	archive *bufio.Reader
	format  archiveFormat
	// pieceLimit is the most bytes of the archive that a piece may have, unless it is the last.
	pieceLimit int
	// busy has the decoders in the order of their pieces.
	busy []*pieceDecoder
	// feed is nil until the last piece has begun.
	feed *feed

	// current is the block that is being read, and unread what is left of it.
	current block
	unread  []byte
	// packedBytes is how much of the archive has given the blocks up to the current one.
	packedBytes int64

	closed   chan struct{}
	decoders sync.WaitGroup
}

// block is some bytes, and the error that followed them.
type block struct {
	data []byte
	err  error
	// packedBytes is how much of an archive was read to unpack them.
	packedBytes int64
}

func newUnpacker(archive *bufio.Reader, format archiveFormat) *unpacker {
	u := &unpacker{archive: archive, format: format, closed: make(chan struct{})}
	u.pieceLimit = min(runtime.GOMAXPROCS(0)*pieceBytesPerCore, maxPieceBytes)
	u.addDecoder()
	return u
}

// addDecoder starts one more decoder on the next piece.
func (u *unpacker) addDecoder() {
	mostBlocks := blocksFor(u.pieceLimit)
	d := &pieceDecoder{
		pieces: make(chan piece, 1), full: make(chan block, mostBlocks), empty: make(chan []byte, mostBlocks), closed: u.closed,
	}
	u.decoders.Go(func() { d.run(u.format) })
	u.handNextPiece(d)
}

// blocksFor returns how many blocks of text may wait of a piece of some size.
func blocksFor(pieceBytes int) int { return streamBlocks + usualRatio*pieceBytes/blockSize }

// handNextPiece gives an idle decoder the next piece of the archive.
func (u *unpacker) handNextPiece(d *pieceDecoder) {
	frames, areWhole := u.format.readFrames(d.frames[:0], u.archive, u.pieceLimit)
	d.frames = frames
	next := piece{packed: bytes.NewReader(frames), blocks: blocksFor(len(frames))}
	if !areWhole {
		u.feed = newFeed(u.closed)
		next = piece{packed: io.MultiReader(next.packed, u.feed), blocks: streamBlocks, isLast: true}
	}
	d.pieces <- next
	u.busy = append(u.busy, d)
}

func (u *unpacker) Read(p []byte) (int, error) {
	for len(u.unread) == 0 {
		if err := u.nextBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, u.unread)
	u.unread = u.unread[n:]
	return n, nil
}

// nextBlock gives back the current block and waits for the next, unless the text has ended.
func (u *unpacker) nextBlock() error {
	d := u.busy[0]
	endsPiece := errors.Is(u.current.err, io.EOF)
	if u.current.err != nil && (!endsPiece || u.feed != nil && len(u.busy) == 1) {
		return u.current.err
	}
	if u.current.data != nil {
		d.empty <- u.current.data
	}
	if endsPiece {
		u.busy = u.busy[1:]
		if u.feed == nil {
			u.handNextPiece(d)
		}
	}
	// Decoders are added one by one, so that a caller who only looks at the start of a file does not pay for all of them.
	if u.feed == nil && u.current.data != nil && len(u.busy) < parallel.Width((1+usualRatio)*u.pieceLimit) {
		u.addDecoder()
	}
	u.current = u.await(u.busy[0])
	u.unread = u.current.data
	u.packedBytes += u.current.packedBytes
	return nil
}

// await returns a decoder's next block, and meanwhile feeds the decoder of the last piece.
func (u *unpacker) await(d *pieceDecoder) block {
	var toFill chan []byte
	if u.feed != nil {
		toFill = u.feed.empty
	}
	for {
		select {
		case next := <-d.full:
			return next
		case buf := <-toFill:
			u.feed.fill(buf, u.archive)
		}
	}
}

// close ends the decoders, and waits for them.
func (u *unpacker) close() {
	close(u.closed)
	u.decoders.Wait()
}

// piece is a part of an archive that can be unpacked without the others.
type piece struct {
	packed io.Reader
	// blocks is how many blocks of its text may wait to be read. That bounds the memory, whatever the piece unpacks to.
	blocks int
	isLast bool
}

// pieceDecoder is a goroutine that unpacks one piece after another. Its buffers go round between it and the unpacker.
type pieceDecoder struct {
	pieces chan piece
	full   chan block
	empty  chan []byte
	closed <-chan struct{}
	// buffers counts those that the goroutine has made.
	buffers int
	// frames is the unpacker's memory for the present piece.
	frames []byte
}

func (d *pieceDecoder) run(format archiveFormat) {
	decoder := format.newDecoder()
	defer decoder.close()
	buffered := bufio.NewReaderSize(nil, bufferSize)
	for {
		select {
		case <-d.closed:
			return
		case next := <-d.pieces:
			packed := &countingReader{r: next.packed}
			buffered.Reset(packed)
			unpack := func() { d.unpack(format.open(decoder, buffered), packed, next.blocks) }
			if next.isLast { // It may be all of the archive, so a profile must count it as serial.
				unpack()
			} else {
				parallel.Do("unpack", unpack)
			}
		}
	}
}

// unpack passes on text in blocks, the last of which has an error.
func (d *pieceDecoder) unpack(text io.Reader, packed *countingReader, blocks int) {
	for ended := false; !ended; {
		next := block{data: d.buffer(blocks)}
		if next.data == nil {
			return
		}
		for len(next.data) < blockSize && next.err == nil {
			next.data, next.err = appendRead(next.data, text)
		}
		next.packedBytes, packed.bytes = packed.bytes, 0
		ended = next.err != nil
		d.full <- next
	}
}

// buffer returns an empty buffer, of which it makes no more than most. It returns nil once the unpacker is closed.
func (d *pieceDecoder) buffer(most int) []byte {
	if len(d.empty) == 0 && d.buffers < min(most, cap(d.full)) {
		d.buffers++
		d.empty <- make([]byte, 0, blockSize)
	}
	select {
	case <-d.closed:
		return nil
	case buf := <-d.empty:
		return buf[:0]
	}
}

// feed passes the rest of an archive from the goroutine that reads it to the one that unpacks it.
type feed struct {
	full   chan block
	empty  chan []byte
	closed <-chan struct{}
	// current is the block that the decoder is reading, and unread what is left of it.
	current block
	unread  []byte
}

func newFeed(closed <-chan struct{}) *feed {
	f := &feed{full: make(chan block, feedBuffers), empty: make(chan []byte, feedBuffers), closed: closed}
	for range feedBuffers {
		f.empty <- make([]byte, 0, blockSize)
	}
	return f
}

// fill reads once from the archive into a buffer that was taken from empty.
func (f *feed) fill(buf []byte, archive io.Reader) {
	data, err := appendRead(buf[:0], archive)
	f.full <- block{data: data, err: err}
}

func (f *feed) Read(p []byte) (int, error) {
	for len(f.unread) == 0 {
		if f.current.err != nil {
			return 0, f.current.err
		}
		if f.current.data != nil {
			f.empty <- f.current.data
		}
		select {
		case <-f.closed:
			f.current = block{err: errClosed}
		case f.current = <-f.full:
		}
		f.unread = f.current.data
	}
	n := copy(p, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

// appendRead reads once into the spare capacity of buf.
func appendRead(buf []byte, r io.Reader) ([]byte, error) {
	n, err := r.Read(buf[len(buf):cap(buf)])
	return buf[:len(buf)+n], err
}
