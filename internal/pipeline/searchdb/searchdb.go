// Package searchdb makes the database for a search engine. It merges and checks FASTA files, and adds entrapment proteins and decoys.
package searchdb

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Method is a way to make a decoy protein.
type Method string

// The methods. The last two work on the pieces that the enzyme cuts.
const (
	NoDecoys      Method = ""
	Reverse       Method = "reverse"
	PseudoReverse Method = "pseudo-reverse"
	Shuffle       Method = "shuffle"
)

// Settings say what is added to the proteins.
type Settings struct {
	Decoys      Method
	DecoyPrefix string
	Entrapment  bool
	Seed        uint64
	// Enzyme cuts the pieces. With Missed and MinLength, it also gives the peptides that are paired and counted.
	Enzyme            enzyme.Enzyme
	Missed, MinLength int
}

// Validate refuses settings that suit no input.
func (s Settings) Validate() error {
	isUnfit := func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) || c == '>' }
	switch {
	case s.DecoyPrefix == "" || strings.ContainsFunc(s.DecoyPrefix, isUnfit):
		return fmt.Errorf(`%q cannot be the prefix of decoys; it must be a word without ">", such as rev_`, s.DecoyPrefix)
	case s.addsProteins() && s.Enzyme.Unspecific:
		return errors.New("decoys and entrapment proteins need an enzyme that has sites")
	}
	return nil
}

func (s Settings) addsProteins() bool { return s.Decoys != NoDecoys || s.Entrapment }

// Outputs take the results. Pass io.Discard for one that is not wanted.
type Outputs struct {
	// Proteins gets the FASTA records, Pairs the table of entrapment peptides, and Findings the table of all findings.
	Proteins, Pairs, Findings io.Writer
	Warn                      func(string)
}

// Summary counts what was read and what was added.
type Summary struct {
	// Proteins and Residues are those of the input. OwnDecoys of those proteins are decoys.
	Proteins, Residues, OwnDecoys int64
	Entrapment, Decoys            Added
}

// Added counts the proteins of one kind, their distinct peptides, and those of them that equal a target's, with I = L.
type Added struct{ Proteins, Peptides, EqualToTarget int }

// protein is a record that is kept in memory.
type protein struct {
	header, seq []byte
	file        string
}

// Run writes the proteins of the sources as they come, then the entrapment proteins, and then the decoys of both.
func Run(ctx context.Context, cutters recipe.Cutters, s Settings, sources []proteome.Source, out Outputs) (Summary, error) {
	if err := s.Validate(); err != nil {
		return Summary{}, err
	}
	writer := fasta.NewWriter(out.Proteins)
	checker := newChecker(out.Findings)
	var summary Summary
	var targets, decoys []protein
	in := proteome.Input{Sources: sources, Options: proteome.Options{KeepEmpty: true}, Warn: out.Warn}
	err := in.Each(func(r proteome.Record) error {
		checker.check(r)
		summary.Proteins++
		summary.Residues += int64(len(r.Seq))
		kept := &targets
		if _, isDecoy := s.identify(r.Header); isDecoy {
			summary.OwnDecoys++
			kept = &decoys
		}
		if s.addsProteins() {
			*kept = append(*kept, protein{slices.Clone(r.Header), slices.Clone(r.Seq), r.File})
		}
		if err := writer.Write(r.Header, r.Seq); err != nil {
			return err
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return summary, err
	}
	if err := checker.finish(out.Warn); err != nil {
		return summary, err
	}
	if !s.addsProteins() {
		return summary, writer.Flush()
	}
	maker, err := newMaker(ctx, cutters, s, targets, writer)
	if err != nil {
		return summary, err
	}
	if s.Entrapment {
		var entrapment []protein
		if entrapment, summary.Entrapment, err = maker.addEntrapment(ctx, targets, out.Pairs); err != nil {
			return summary, err
		}
		targets = append(targets, entrapment...)
	}
	if s.Decoys != NoDecoys {
		if summary.Decoys, err = maker.addDecoys(ctx, s.withoutDecoy(targets, decoys, out.Warn)); err != nil {
			return summary, err
		}
	}
	return summary, writer.Flush()
}
