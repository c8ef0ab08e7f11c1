//go:build linux

package digests

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

// measureHere prints and returns the quickest of some runs of a function in this process.
func measureHere(runs int, label string, run func() error) (best harness.Usage, err error) {
	cpuSoFar := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a bad argument.
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	for i := range runs {
		began, cpu := time.Now(), cpuSoFar()
		if err := run(); err != nil {
			return best, fmt.Errorf("%s: %w", label, err)
		}
		if took := time.Since(began); i == 0 || took < best.Wall {
			best = harness.Usage{Wall: took, CPU: cpuSoFar() - cpu}
		}
	}
	best.Print(label)
	return best, nil
}

// packInFrames compresses data with the library, in members or frames of some size.
func packInFrames(data []byte, kind output.Compression, frameSize int) (archive []byte, err error) {
	compressor, err := output.NewCompressor(kind)
	if err != nil {
		return nil, err
	}
	archive = make([]byte, 0, len(data))
	for frame := range slices.Chunk(data, frameSize) {
		if archive, err = compressor.Append(archive, frame); err != nil {
			return nil, err
		}
	}
	return archive, nil
}

// bgzip makes members that state their size, as the program of that name does.
func bgzip(data []byte) (archive []byte, err error) {
	const blockSize, sizeAt = 0xff00, 16
	w := gzip.NewWriter(nil)
	for block := range slices.Chunk(data, blockSize) {
		var member bytes.Buffer
		w.Reset(&member)
		w.Extra = []byte("BC\x02\x00??")
		_, err := w.Write(block)
		if err := errors.Join(err, w.Close()); err != nil {
			return nil, err
		}
		binary.LittleEndian.PutUint16(member.Bytes()[sizeAt:], uint16(member.Len()-1))
		archive = append(archive, member.Bytes()...)
	}
	return archive, nil
}

func unpack(archive []byte) error {
	r, err := text.NewReader(bytes.NewReader(archive))
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	return err
}

func parse(file []byte) error {
	r, err := fasta.NewReader(bytes.NewReader(file), "the proteome", fasta.Lenient)
	if err != nil {
		return err
	}
	defer r.Close()
	for err == nil {
		_, err = r.Next()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// packedInputSpeed runs the readers alone, since in a digest the workers would keep a small machine's other cores busy.
func packedInputSpeed(b *harness.Bench) error {
	input, err := b.Scaled(10)
	if err != nil {
		return err
	}
	plain, err := os.ReadFile(input)
	if err != nil {
		return err
	}
	gzipped, gzipErr := packInFrames(plain, output.Gzip, len(plain))
	frames, zstdErr := packInFrames(plain, output.Zstd, 1<<20)
	blocks, bgzipErr := bgzip(plain)
	if err := errors.Join(gzipErr, zstdErr, bgzipErr); err != nil {
		return err
	}
	var times []harness.Usage
	for _, c := range []struct {
		label string
		read  func([]byte) error
		file  []byte
	}{
		{"parse 10 x proteome", parse, plain}, {"unpack its gzip", unpack, gzipped}, {"unpack and parse its gzip", parse, gzipped},
		{"unpack its bgzip", unpack, blocks}, {"unpack its zstd, in frames of 1 MB", unpack, frames},
	} {
		took, err := measureHere(b.Runs, c.label, func() error { return c.read(c.file) })
		if err != nil {
			return err
		}
		times = append(times, took)
	}
	b.AtMost("both at once, against the slower alone", times[2].Wall.Seconds()/max(times[0].Wall, times[1].Wall).Seconds(), 1.15)
	b.AtLeast("cores that unpack bgzip", times[3].CPU.Seconds()/times[3].Wall.Seconds(), 1.5)
	b.AtLeast("cores that unpack frames of zstd", times[4].CPU.Seconds()/times[4].Wall.Seconds(), 1.5)
	return nil
}

// packedOutputSpeed compares what compression adds to a digest with what the library alone takes for the same frames.
func packedOutputSpeed(b *harness.Bench) error {
	input, err := b.Scaled(3)
	if err != nil {
		return err
	}
	kinds := []output.Compression{output.Gzip, output.Zstd}
	table := b.Path("packed.tsv")
	commands := []harness.Command{b.Tryptic("pepfleet, 3 x proteome to TSV", input, table)}
	for _, kind := range kinds {
		commands = append(commands, b.Tryptic("the same, to ."+string(kind), input, table+"."+string(kind)))
	}
	times, err := b.MeasureInTurns(b.Runs, commands...)
	if err != nil {
		return err
	}
	plain, err := os.ReadFile(table)
	if err != nil {
		return err
	}
	rows := float64(bytes.Count(plain, []byte("\n")) - 1)
	for i, kind := range kinds {
		ours, err := os.Stat(commands[1+i].Output)
		if err != nil {
			return err
		}
		library, theirSize, err := measureLibrary(b.Runs, plain, kind)
		if err != nil {
			return err
		}
		added := nanosecondsFor(rows, times[1+i], times[0])
		fmt.Printf("  .%s adds %.0f ns to a row\n", kind, added)
		b.AtMost("that, against the library", added/nanosecondsFor(rows, library, harness.Usage{}), 0.5)
		b.AtMost("its size, against the library's", float64(ours.Size())/float64(theirSize), 1.1)
	}
	return nil
}

// measureLibrary compresses a table in the frames of a digest, and keeps only their size.
func measureLibrary(runs int, table []byte, kind output.Compression) (took harness.Usage, size int, err error) {
	compressor, err := output.NewCompressor(kind)
	if err != nil {
		return took, 0, err
	}
	var member []byte
	took, err = measureHere(runs, "the library alone, to ."+string(kind), func() (err error) {
		size = 0
		for frame := range slices.Chunk(table, fleet.FrameSize) {
			if member, err = compressor.Append(member[:0], frame); err != nil {
				return err
			}
			size += len(member)
		}
		return nil
	})
	return took, size, err
}
