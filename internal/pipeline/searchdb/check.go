package searchdb

import (
	"fmt"
	"hash/maphash"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/report"
)

// finding is something about a record that a user should know before a search.
type finding int

const (
	repeatedName finding = iota
	repeatedSequence
	oddResidues
	noSequence
	findings
)

var findingNames = [findings]string{"repeated name", "repeated sequence", "odd residues", "no sequence"}

// mostExamples is one more than a warning names, so that it can say that there are others.
const mostExamples = 6

// origin is where a name or a sequence was first seen.
type origin struct {
	name, file string
	line       int
}

// checker lists the findings of one record after another. It knows sequences by 64-bit hashes.
type checker struct {
	table      *table.TSV
	seed       maphash.Seed
	byName     map[string]*origin
	bySequence map[uint64]*origin
	counts     [findings]int
	examples   [findings][]string
}

func newChecker(w io.Writer) *checker {
	return &checker{
		table: table.NewTSV(w, "file line protein finding detail"),
		seed:  maphash.MakeSeed(), byName: map[string]*origin{}, bySequence: map[uint64]*origin{},
	}
}

func (c *checker) check(r proteome.Record) {
	here := &origin{name: string(fasta.Name(r.Header)), file: r.File, line: r.Line}
	if first := c.byName[here.name]; first != nil {
		c.add(repeatedName, here, fmt.Sprintf("also at %s:%d", first.file, first.line))
	} else {
		c.byName[here.name] = here
	}
	hash := maphash.Bytes(c.seed, r.Seq)
	switch first := c.bySequence[hash]; {
	case len(r.Seq) == 0:
		c.add(noSequence, here, "only a header")
	case first != nil:
		c.add(repeatedSequence, here, fmt.Sprintf("same as %s at %s:%d", first.name, first.file, first.line))
	default:
		c.bySequence[hash] = here
	}
	if odd := oddLetters(r.Seq); odd != nil {
		c.add(oddResidues, here, "has "+string(odd))
	}
}

func (c *checker) add(f finding, at *origin, detail string) {
	c.table.Text(at.file).Int(int64(at.line)).Text(at.name, findingNames[f], detail).End()
	c.counts[f]++
	if len(c.examples[f]) < mostExamples {
		c.examples[f] = append(c.examples[f], fmt.Sprintf("%.80s", at.name))
	}
}

// oddLetters returns the letters of a sequence that are none of the 20 standard residues, and any stop sign before its end.
func oddLetters(seq []byte) (odd []byte) {
	for i, c := range seq {
		switch c {
		case 'B', 'J', 'O', 'U', 'X', 'Z', peptide.Stop:
			isFinalStop := c == peptide.Stop && i == len(seq)-1
			if !isFinalStop && !slices.Contains(odd, c) {
				odd = append(odd, c)
			}
		}
	}
	slices.Sort(odd)
	return odd
}

// finish ends the table, and gives one warning for each kind of finding.
func (c *checker) finish(warn func(string)) error {
	for f, n := range c.counts {
		if n > 0 {
			warn(fmt.Sprintf("%s in %s, kept: %s; --check lists each with its line",
				findingNames[f], report.Counted(n, "protein"), proteome.SomeOf(c.examples[f])))
		}
	}
	return c.table.Flush()
}
