package design

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func read(text string) (string, error) {
	var said []string
	all, err := Read(strings.NewReader(text), "d.tsv", func(name string) string { return strings.TrimSuffix(name, ".raw") },
		func(warning string) { said = append(said, warning) })
	for _, run := range all {
		said = append(said, fmt.Sprintf("%s %s %s f%d r%s", run.Name, run.Sample, run.Group, run.Fraction, run.Replicate))
	}
	return strings.Join(said, "; "), err
}

const sdrf = "source name\tcomment[label]\tcomment[data file]\tFactor Value[dose]\tfactor value[time]\n"

func TestRead(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"run\na.raw\n", "a.raw a  f1 r1"},
		{"Run,Sample,Group\na,s,x\nb,s,x\n", "a s x f1 r1; b s x f1 r2"},
		{"run\tsample\tfraction\na\ts\tF1\nb\ts\t2.0\n", "a s  f1 r1; b s  f2 r1"},
		{"run\tgrup\na\tx\n", `d.tsv: the column grup is not used`},
		{"run\tgroup\na\tHigh\nb\thigh\n", `d.tsv: the groups "High" and "high" differ only in case`},
		{
			sdrf + "s\tlabel free sample\ta.raw\thigh\t2 h\nt\tnot available\tb.raw\tlow\tnot available\n",
			"a.raw s high|2 h f1 r1; b.raw t low f1 r1",
		},
		{sdrf + "s\tTMT126\ta.raw\thigh\t2 h\n", "d.tsv:2: the sample is labelled (TMT126)"},
		{"run\na\na\n", "d.tsv:3: the run a is on line 2 too"},
		{"run\tsample\tgroup\na\ts\tx\nb\ts\ty\n", `d.tsv:3: the sample s is in the group "y" here`},
		{"run\tsample\treplicate\na\ts\t1\nb\ts\t1\n", "d.tsv:3: b and a (line 2) are both fraction 1 of replicate 1"},
		{"run\tfraction\na\tlate\n", `d.tsv:2: the fraction "late" is not a whole number`},
		{"run\n", "d.tsv names no run"},
	} {
		got, err := read(c.text)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestRealSDRFFiles(t *testing.T) {
	for file, want := range map[string][4]int{"PXD004684": {15, 8, 2, 1}, "PXD013868": {20, 1, 1, 20}} {
		text := testkit.Read(t, testkit.Shared(t, "data/formats/sdrf/"+file+".sdrf.tsv"))
		all, err := Read(strings.NewReader(text), file, strings.ToLower, func(warning string) { t.Error(warning) })
		samples, groups, fractions := map[string]bool{}, map[string]bool{}, map[int]bool{}
		for _, run := range all {
			samples[run.Sample], groups[run.Group], fractions[run.Fraction] = true, true, true
		}
		if got := [4]int{len(all), len(samples), len(groups), len(fractions)}; err != nil || got != want {
			t.Errorf("%s: got %v runs, samples, groups and fractions, want %v; %v", file, got, want, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sdrf + "s\tlabel free sample\ta.raw\thigh\t2 h\n")
	f.Add("run,sample,fraction,replicate\na,s,1,1\n")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := read(text); err != nil && !strings.Contains(err.Error(), "d.tsv") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
