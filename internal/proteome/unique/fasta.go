package unique

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// batchProteins are digested together, which suits an enzyme that is a plugin.
const batchProteins = 500

// census is one digest of the database.
type census struct {
	*peptide.UniqueChecker
	digest string
	pass   *recipe.Pass
}

func newCensus(host *plugin.Host, d Digest, sequences []string) (census, error) {
	passes, err := d.settings().Compile(plugin.Cutters(host))
	if err != nil {
		return census{}, err
	}
	return census{peptide.NewUniqueChecker(passes[0].Kernel, d.ILEqual, sequences), d.String(), &passes[0]}, nil
}

func checkFASTA(ctx context.Context, host *plugin.Host, file io.ReadCloser, path string, digests []Digest, sequences []string) (Answer, error) {
	defer file.Close()
	var censuses []census
	censusOf := func(d Digest) int {
		return slices.IndexFunc(censuses, func(c census) bool { return c.digest == d.String() })
	}
	for _, d := range digests {
		if censusOf(d) < 0 {
			c, err := newCensus(host, d, sequences)
			if err != nil {
				return Answer{}, err
			}
			censuses = append(censuses, c)
		}
	}
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // a pipe may never end
	sum := sha256.New()
	repeats, err := digestAll(ctx, io.TeeReader(file, sum), path, censuses)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Warnings: repeats.Warnings(), SHA256: hex.EncodeToString(sum.Sum(nil))}
	for _, d := range digests {
		set, c := Set{}, censuses[censusOf(d)]
		for _, sequence := range sequences {
			if c.Unique(sequence) {
				set[sequence] = true
			}
		}
		answer.Sets = append(answer.Sets, set)
	}
	return answer, nil
}

func digestAll(ctx context.Context, r io.Reader, file string, censuses []census) (repeats peptide.Repeats, err error) {
	reader, err := fasta.NewReader(r, file, fasta.Lenient)
	if err != nil {
		return repeats, err
	}
	defer reader.Close()
	roll := peptide.NewRepeatFinder()
	var batch [][]byte
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return repeats, addBatch(ctx, censuses, batch)
		} else if err != nil {
			return repeats, err
		}
		name := fasta.Name(record.Header)
		repeat := roll.Add(name, record.Seq)
		if repeats.Add(repeat, file, record.Line, name); repeat != peptide.SameProtein {
			batch = append(batch, bytes.Clone(record.Seq))
		}
		if len(batch) == batchProteins {
			if err := addBatch(ctx, censuses, batch); err != nil {
				return repeats, err
			}
			batch = batch[:0]
		}
	}
}

func addBatch(ctx context.Context, censuses []census, proteins [][]byte) error {
	for _, c := range censuses {
		if err := c.pass.Prepare(ctx, proteins); err != nil {
			return err
		}
		for _, seq := range proteins {
			c.Add(seq)
		}
	}
	return nil
}
