package unique

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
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

// checkFASTA digests the files, as one database, once for each distinct digest.
func checkFASTA(ctx context.Context, host *plugin.Host, files []part, digests []Digest, sequences []string) (Answer, error) {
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
	var sources []proteome.Source
	var checksums []hash.Hash
	for _, file := range files {
		// The file may be a pipe that never ends, and only closing it interrupts a read.
		stop := context.AfterFunc(ctx, file.close)
		defer stop()
		checksum := sha256.New()
		checksums = append(checksums, checksum)
		sources = append(sources, proteome.Stream(file.path, io.TeeReader(file.fasta, checksum)))
	}
	warnings, err := digestAll(ctx, sources, checkers)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Warnings: warnings}
	for i, file := range files {
		answer.Files = append(answer.Files, File{file.path, hex.EncodeToString(checksums[i].Sum(nil))})
	}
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

// digestAll gives each protein of the sources to the checkers, unless it repeats an earlier one's name and sequence.
func digestAll(ctx context.Context, sources []proteome.Source, checkers []checker) (warnings []string, err error) {
	input := proteome.Input{Sources: sources, Options: proteome.Options{KeepEmpty: true}}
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
