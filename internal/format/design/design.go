// Package design reads which sample, group, fraction and replicate each run of a study is.
// It takes a plain table, or a file in the format SDRF-Proteomics.
package design

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Run is one row of a design.
type Run struct {
	// Name is as the design has it, which may be that of a file.
	Name   string `json:"run"`
	Sample string `json:"sample"`
	Group  string `json:"group,omitempty"`
	// Fraction counts from 1.
	Fraction int `json:"fraction"`
	// Replicate names a technical replicate of the sample.
	Replicate string `json:"replicate"`
	Line      int    `json:"-"`
}

// Alone returns the design of a run that is a sample of its own.
func Alone(name string) Run { return Run{Name: name, Sample: name, Fraction: 1, Replicate: "1"} }

// These are the columns that both formats have.
const (
	runColumn = iota
	sampleColumn
	fractionColumn
	replicateColumn
	// The columns from here on make up the group.
	groupColumn
)

var plainColumns = []table.Column{
	runColumn:       {Name: "run"},
	sampleColumn:    {Name: "sample", Optional: true},
	fractionColumn:  {Name: "fraction", Optional: true},
	replicateColumn: {Name: "replicate", Optional: true},
	groupColumn:     {Name: "group", Optional: true},
}

// Read tells the format by the header. stem makes a run's name of a file's. Runs that share a sample and a fraction,
// and name no replicate, are numbered as replicates.
func Read(r io.Reader, file string, stem func(string) string, warn func(string)) ([]Run, error) {
	return table.Parse(r, file, func(source *table.Source) (all []Run, err error) {
		layout := layoutOf(source.Header([]string{"run", "sample", "group", sdrfFile, sdrfSample}))
		t, err := source.Select(layout.columns)
		if err != nil {
			return nil, err
		}
		t.Typed = true
		if !layout.isSDRF {
			warnOfUnusedColumns(t, file, warn)
		}
		for t.Next() {
			layout.checkLabel(t)
			all = append(all, layout.read(t, stem))
		}
		switch {
		case t.Err() != nil:
			return nil, t.Err()
		case all == nil:
			return nil, fmt.Errorf("%s names no run", file)
		}
		numberReplicates(all)
		return all, check(all, file, warn)
	})
}

func warnOfUnusedColumns(t *table.Reader, file string, warn func(string)) {
	for _, unused := range t.Unused() {
		hint := suggest.Hint(unused, []string{"sample", "group", "fraction", "replicate"})
		warn(fmt.Sprintf("%s: the column %s is not used%s", file, unused, hint))
	}
}

func (l layout) read(t *table.Reader, stem func(string) string) Run {
	run := Run{Name: l.text(t, runColumn), Replicate: l.text(t, replicateColumn), Fraction: 1, Line: t.Line()}
	if run.Name == "" {
		t.Fail("the row names no run")
	}
	run.Sample = cmp.Or(l.text(t, sampleColumn), stem(run.Name))
	var factors []string
	for column := groupColumn; column < groupColumn+l.factors; column++ {
		if factor := l.text(t, column); factor != "" {
			factors = append(factors, factor)
		}
	}
	run.Group = strings.Join(factors, "|")
	if fraction := l.text(t, fractionColumn); fraction != "" {
		// People write F3 for the third, and pandas 3.0.
		number, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimLeft(fraction, "Ff"), ".0"), 10, 16)
		if err != nil {
			t.Fail("the fraction %q is not a whole number; number the fractions in their order, from 1", fraction)
		}
		run.Fraction = int(number)
	}
	return run
}

func numberReplicates(all []Run) {
	type key struct {
		sample   string
		fraction int
	}
	counts := map[key]int{}
	for i := range all {
		k := key{all[i].Sample, all[i].Fraction}
		counts[k]++
		all[i].Replicate = cmp.Or(all[i].Replicate, strconv.Itoa(counts[k]))
	}
}

// check refuses a design that contradicts itself.
func check(all []Run, file string, warn func(string)) error {
	type place struct {
		sample, replicate string
		fraction          int
	}
	names, samples, places := map[string]Run{}, map[string]Run{}, map[place]Run{}
	var groups []string
	for _, run := range all {
		at := place{run.Sample, run.Replicate, run.Fraction}
		if other, seen := names[run.Name]; seen {
			return fmt.Errorf("%s:%d: the run %s is on line %d too; in a label-free study each run is one sample",
				file, run.Line, run.Name, other.Line)
		}
		if other, seen := samples[run.Sample]; seen && other.Group != run.Group {
			return fmt.Errorf("%s:%d: the sample %s is in the group %q here, and in %q on line %d; give each sample a name of its own",
				file, run.Line, run.Sample, run.Group, other.Group, other.Line)
		}
		if other, seen := places[at]; seen {
			return fmt.Errorf("%s:%d: %s and %s (line %d) are both fraction %d of replicate %s of the sample %s",
				file, run.Line, run.Name, other.Name, other.Line, run.Fraction, run.Replicate, run.Sample)
		}
		names[run.Name], samples[run.Sample], places[at] = run, run, run
		if slices.Contains(groups, run.Group) {
			continue
		}
		if i := slices.IndexFunc(groups, func(group string) bool { return strings.EqualFold(group, run.Group) }); i >= 0 {
			warn(fmt.Sprintf("%s: the groups %q and %q differ only in case, and count as two", file, groups[i], run.Group))
		}
		groups = append(groups, run.Group)
	}
	return nil
}
