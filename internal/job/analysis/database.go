package analysis

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// batchProteins are digested together, which suits an enzyme that is a plugin.
const batchProteins = 500

// census is one digest of the database.
type census struct {
	*peptide.Census
	cutter job.Cutter
}

// readDatabase digests it once for each digest that the runs ask for.
func (a *Analysis) readDatabase(ctx context.Context, r io.Reader, file string) error {
	censuses, err := a.newCensuses()
	if err != nil {
		return err
	}
	reader, err := fasta.NewReader(r, file, fasta.Lenient)
	if err != nil {
		return err
	}
	defer reader.Close()
	roll, repeats, examples := peptide.NewRoll(), map[peptide.Repeat]int{}, map[peptide.Repeat]string{}
	var batch [][]byte
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		repeat := roll.Enter(fasta.Name(record.Header), record.Seq)
		if repeats[repeat]++; repeats[repeat] == 1 {
			examples[repeat] = fmt.Sprintf("%s:%d: %s", file, record.Line, fasta.Name(record.Header))
		}
		if repeat != peptide.SameProtein {
			batch = append(batch, bytes.Clone(record.Seq))
		}
		if len(batch) == batchProteins {
			if err := addBatch(ctx, censuses, batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	if n := repeats[peptide.SameName]; n > 0 {
		a.warnf("%s has an earlier record's name but another sequence, so they count as two proteins (records like it: %d)", examples[peptide.SameName], n)
	}
	if n := repeats[peptide.SameProtein]; n > 0 {
		a.warnf("%s repeats an earlier record, so they count as one protein (records like it: %d)", examples[peptide.SameProtein], n)
	}
	return addBatch(ctx, censuses, batch)
}

func addBatch(ctx context.Context, censuses []census, proteins [][]byte) error {
	for _, c := range censuses {
		if err := c.cutter.Prepare(ctx, proteins); err != nil {
			return err
		}
		for _, seq := range proteins {
			c.Add(seq)
		}
	}
	return nil
}

func (a *Analysis) newCensuses() (distinct []census, err error) {
	var sequences []string
	for _, p := range slices.Concat(a.ident.peptides, a.quant.peptides) {
		if p.Class != "" && !p.Decoy {
			sequences = append(sequences, p.Sequence)
		}
	}
	byDigest := map[string]*peptide.Census{}
	for _, run := range a.runs() {
		if run.Unique != transfer.InDatabase {
			continue
		}
		if run.census = byDigest[run.describe()]; run.census != nil {
			continue
		}
		cutter, err := job.NewCutter(a.host, run.Enzyme)
		if err != nil {
			return nil, err
		}
		recipe := peptide.Recipe{Proteases: []peptide.Protease{{Cutter: cutter, Missed: run.Missed}}, Missed: run.Missed, Specificity: peptide.Full}
		if run.Enzyme.Unspecific {
			recipe.Specificity = peptide.None
		}
		run.census = peptide.NewCensus(recipe, run.ILEqual, sequences)
		byDigest[run.describe()], distinct = run.census, append(distinct, census{run.census, cutter})
	}
	return distinct, nil
}

func (d Digest) describe() string {
	return fmt.Sprintf("enzyme %s, missed %d, I = L %t", d.Enzyme.Name, d.Missed, d.ILEqual)
}
