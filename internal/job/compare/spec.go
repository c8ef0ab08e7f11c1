// Package compare is the job that compares enzymes on a proteome. Every worker
// gets all the sequences. Tasks of one sort take some proteins and every
// enzyme, and find what is covered. They also tell how many peptides there are,
// which sizes the second sort: one enzyme, and a partition of its peptides.
package compare

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

const kindName = "compare"

// Grid is what is compared.
type Grid struct {
	// Names are those of the digest's mixes, as the user gave them.
	Names []string
	// Digest has the mixes, and all that the settings leave open.
	Digest   recipe.Recipe
	Settings []comparison.Setting
	ILEqual  bool
}

// spec travels as one line of JSON after those of the sequences, so that neither side has to copy them.
type spec struct {
	Digest   recipe.Recipe
	ILEqual  bool
	Mapped   []int
	proteome comparison.Proteome
}

func decodeSpec(data []byte) (s spec, err error) {
	last := bytes.LastIndexByte(data, '\n') + 1
	if err := job.DecodeSpec(data[last:], &s); err != nil {
		return s, err
	}
	s.proteome = comparison.NewProteome(data[:last])
	if slices.ContainsFunc(s.Mapped, func(i int) bool { return i < 0 || i >= s.proteome.Len() }) {
		return s, errors.New("the job maps a protein that it does not have")
	}
	return s, nil
}

// task finds what covers some proteins, or else counts peptides.
type task struct {
	Settings []comparison.Setting
	Cover    *comparison.Range `json:",omitempty"`
	// Names are those of the proteins of Cover, in case one of them kills workers.
	Names []string `json:",omitempty"`

	Enzyme    int
	Partition comparison.Partition
	// Room is how many peptides to make room for.
	Room int
}

func (s spec) decodeTask(input []byte) (t task, err error) {
	if err := json.Unmarshal(input, &t); err != nil {
		return t, fmt.Errorf("the task is malformed: %w", err)
	}
	within := func(n, least, most int) bool { return least <= n && n <= most }
	if !within(len(t.Settings), 1, comparison.AtOnce) || !within(t.Enzyme, 0, len(s.Digest.Mixes)-1) || !within(t.Room, 0, maxPeptides/maxPartitions) ||
		t.Cover != nil && (t.Cover.First < 0 || !within(t.Cover.End, t.Cover.First, s.proteome.Len()) || len(t.Names) > t.Cover.End-t.Cover.First) {
		return t, errors.New("the task does not belong to its job")
	}
	return t, nil
}

// pass compiles one enzyme so that it gives the peptides of all the settings.
func (s spec) pass(host *plugin.Host, enzyme int, settings []comparison.Setting) (recipe.Pass, error) {
	d, wide := s.Digest, comparison.Widest(settings)
	d.Mixes = []recipe.Mix{slices.Clone(d.Mixes[enzyme])}
	for i := range d.Mixes[0] {
		d.Mixes[0][i].Missed = peptide.Unlimited
	}
	d.Missed, d.Limits.MinLength, d.Limits.MaxLength = wide.Missed, wide.MinLength, wide.MaxLength
	passes, err := d.Compile(plugin.Cutters(host))
	if err != nil {
		return recipe.Pass{}, err
	}
	return passes[0], nil
}
