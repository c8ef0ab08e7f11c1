//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// scaled returns a plain FASTA file with the proteome, followed by simulated
// copies in which each protein is shuffled.
func (l *lab) scaled(times int) (string, error) {
	path := l.path(fmt.Sprintf("proteome-x%d.fasta", times))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	out := bufio.NewWriter(file)
	for n := 0; n < times && err == nil; n++ {
		err = l.appendCopy(out, n)
	}
	return path, errors.Join(err, out.Flush(), file.Close())
}

// appendCopy leaves errors in writing to Flush.
func (l *lab) appendCopy(out *bufio.Writer, n int) error {
	file, err := os.Open(l.proteome)
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := fasta.NewReader(file, l.proteome, fasta.Lenient)
	if err != nil {
		return err
	}
	defer reader.Close()
	random := rand.New(rand.NewPCG(uint64(n), 0))
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		seq, prefix := record.Seq, ""
		if n > 0 {
			prefix = fmt.Sprintf("s%d_", n)
			random.Shuffle(len(seq), func(i, j int) { seq[i], seq[j] = seq[j], seq[i] })
		}
		_, _ = fmt.Fprintf(out, ">%s%s\n", prefix, record.Header)
		for line := range slices.Chunk(seq, 60) {
			_, _ = fmt.Fprintf(out, "%s\n", line)
		}
	}
}
