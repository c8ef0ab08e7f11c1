//go:build linux

package harness

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// Scaled returns a plain FASTA file with the proteome, followed by simulated
// copies in which each protein is shuffled.
func (b *Bench) Scaled(times int) (string, error) {
	path := b.Path(fmt.Sprintf("proteome-x%d.fasta", times))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	records, err := b.Records()
	if err != nil {
		return "", err
	}
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	var text []byte
	for n := 0; n < times && err == nil; n++ {
		text = appendCopy(text[:0], records, n)
		_, err = file.Write(text)
	}
	return path, errors.Join(err, file.Close())
}

// Records reads the proteins of the proteome.
func (b *Bench) Records() (records []fasta.Record, err error) {
	file, err := os.Open(b.Proteome)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := fasta.NewReader(file, b.Proteome, fasta.Lenient)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		records = append(records, fasta.Record{Header: slices.Clone(record.Header), Seq: slices.Clone(record.Seq)})
	}
}

func appendCopy(text []byte, records []fasta.Record, n int) []byte {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	var seq []byte
	for _, record := range records {
		text = append(text, '>')
		seq = append(seq[:0], record.Seq...)
		if n > 0 {
			text = fmt.Appendf(text, "s%d_", n)
			random.Shuffle(len(seq), func(i, j int) { seq[i], seq[j] = seq[j], seq[i] })
		}
		text = append(append(text, record.Header...), '\n')
		for line := range slices.Chunk(seq, 60) {
			text = append(append(text, line...), '\n')
		}
	}
	return text
}
