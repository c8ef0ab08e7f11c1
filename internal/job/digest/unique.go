package digest

import (
	"context"
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/occurrence"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Uniqueness keeps the peptides that only one owner has, among all the proteins of the sources.
type Uniqueness struct {
	By      occurrence.Owner `json:"by"`
	ILEqual bool             `json:"il_equal,omitempty"`
}

// findShared digests all the sources, and returns the peptides that several owners have, each on a line.
// It returns nothing if the job does not ask for unique peptides.
func (j *Job) findShared(ctx context.Context, fleet job.Fleet) (shared []byte, err error) {
	unique := j.Spec.Unique
	if unique.By == "" {
		return nil, nil
	}
	if j.Sources, err = proteome.Replayable(j.Sources); err != nil {
		return nil, err
	}
	bins, err := occurrence.NewBins(j.TmpDir)
	if err != nil {
		return nil, err
	}
	defer bins.Close()
	spec := Spec{Recipe: j.Spec.Recipe}.AsRecords(occurrence.Options{Owner: unique.By, SequencesOnly: true})
	unowned := UnownedCounter{By: unique.By}
	first := Job{Spec: spec, Sources: j.Sources, Output: bins, Each: unowned.Add}
	if _, err := first.Run(ctx, fleet); err != nil {
		return nil, err
	}
	unowned.Warn(j.Warn)
	if err := bins.Finish(); err != nil {
		return nil, err
	}
	err = bins.Each(func(batch []byte) (err error) {
		if shared, err = appendShared(shared, batch, unique.ILEqual); err != nil {
			return err
		}
		return context.Cause(ctx)
	})
	return shared, err
}

func appendShared(shared, batch []byte, ilEqual bool) (_ []byte, err error) {
	// A peptide's owner is nil once it has been found to be shared.
	owners := map[string][]byte{}
	var folder peptide.Folder
	var r occurrence.Record
	for len(batch) > 0 {
		if batch, err = r.Read(batch); err != nil {
			return nil, err
		}
		sequence := folder.Fold(r.Sequence, ilEqual)
		switch owner, seen := owners[string(sequence)]; {
		case !seen:
			owners[string(sequence)] = r.Owner
		case owner != nil && string(owner) != string(r.Owner):
			owners[string(sequence)] = nil
			shared = append(append(shared, sequence...), '\n')
		}
	}
	return shared, nil
}

// setOfLines makes a set of what findShared has returned.
func setOfLines(lines []byte) map[string]bool {
	set := map[string]bool{}
	for sequence := range strings.FieldsSeq(string(lines)) {
		set[sequence] = true
	}
	return set
}

// UnownedCounter counts the proteins whose headers lack the gene or the taxon by which peptides are to be unique.
type UnownedCounter struct {
	By           occurrence.Owner
	all, unowned int
}

// Add takes one more protein.
func (c *UnownedCounter) Add(r proteome.Record) {
	c.all++
	if c.By != occurrence.Protein && c.By.NameOf(r.Header, r.File) == "" {
		c.unowned++
	}
}

// Warn tells of such proteins, if there were any. warn may be nil.
func (c *UnownedCounter) Warn(warn func(string)) {
	if c.unowned > 0 && warn != nil {
		warn(fmt.Sprintf("proteins whose header names no %s: %d of %d; each counts as a %[1]s of its own", c.By, c.unowned, c.all))
	}
}
