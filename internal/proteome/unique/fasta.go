package unique

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// batchProteins is how many proteins are digested together. An enzyme that is a plugin gets them in one call.
const batchProteins = 500

// checker finds the unique peptides of the database under one digest.
type checker struct {
	*peptide.UniqueChecker
	pass *recipe.Pass
}

// checkFASTA digests the whole file once for each distinct digest, and closes it.
func checkFASTA(
	ctx context.Context, host *plugin.Host, file io.ReadCloser, path string, digests []Digest, sequences []string,
) (Answer, error) {
	defer file.Close()
	var checkers []checker
	byDigest := map[string]*peptide.UniqueChecker{}
	for _, d := range digests {
		if byDigest[d.String()] != nil {
			continue
		}
		passes, err := d.settings().Compile(plugin.Cutters(host))
		if err != nil {
			return Answer{}, err
		}
		byDigest[d.String()] = peptide.NewUniqueChecker(passes[0].Kernel, d.ILEqual, sequences)
		checkers = append(checkers, checker{byDigest[d.String()], &passes[0]})
	}
	// The file may be a pipe that never ends, and only closing it interrupts a read.
	stop := context.AfterFunc(ctx, func() { _ = file.Close() })
	defer stop()
	checksum := sha256.New()
	warnings, err := digestAll(ctx, io.TeeReader(file, checksum), path, checkers)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Warnings: warnings, SHA256: hex.EncodeToString(checksum.Sum(nil))}
	for _, d := range digests {
		answer.Sets = append(answer.Sets, uniqueAmong(sequences, byDigest[d.String()]))
	}
	return answer, nil
}

func uniqueAmong(sequences []string, c *peptide.UniqueChecker) Set {
	set := Set{}
	for _, sequence := range sequences {
		if c.Unique(sequence) {
			set[sequence] = true
		}
	}
	return set
}

// digestAll gives each protein of a FASTA file to the checkers, unless it repeats an earlier one's name and sequence.
func digestAll(ctx context.Context, r io.Reader, path string, checkers []checker) (warnings []string, err error) {
	input := proteome.Input{Sources: []proteome.Source{proteome.Stream(path, r)}, Options: proteome.Options{KeepEmpty: true}}
	var batch []recipe.Substrate
	warnings, err = input.EachDistinct(func(record proteome.Record) error {
		batch = append(batch, recipe.Substrate{Header: bytes.Clone(record.Header), Seq: bytes.Clone(record.Seq)})
		if len(batch) < batchProteins {
			return nil
		}
		full := batch
		batch = batch[:0]
		return digestBatch(ctx, checkers, full)
	})
	if err != nil {
		return nil, err
	}
	return warnings, digestBatch(ctx, checkers, batch)
}

func digestBatch(ctx context.Context, checkers []checker, proteins []recipe.Substrate) error {
	for _, c := range checkers {
		if err := c.pass.Prepare(ctx, proteins); err != nil {
			return err
		}
		for _, protein := range proteins {
			c.Add(protein.Seq)
		}
	}
	return nil
}
