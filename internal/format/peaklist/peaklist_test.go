package peaklist

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestRead(t *testing.T) {
	const two = "[{ [{800.5 7} {900.25 3}]}]"
	for input, want := range map[string]string{
		"# spot 7\n900.25\n\n800.5\n":                        "[{ [{800.5 NaN} {900.25 NaN}]}]",
		"900,25\n800,5":                                      "[{ [{800.5 NaN} {900.25 NaN}]}]",
		"800.5 7\r\n900.25\t3\r\n":                           two,
		"800.5, 7\n900.25,3\n":                               two,
		"800,5;7\n900,25 3,0\n":                              two,
		"m/z intensity\n800.5 7\n900.25 3\n":                 two,
		"\"Intensity\",\"Mass\"\n7,800.5\n3,900.25\n":        two,
		"list,mh\na,800\nb,900\na,700\n":                     "[{a [{700 NaN} {800 NaN}]} {b [{900 NaN}]}]",
		"COM=x y\nBEGIN IONS\nTITLE=a=1\n800 7 2+\nEND IONS": "[{a=1 [{800 7}]}]",

		"\t800.5\t7\n\t900.25\t3\n":                              two,
		"\tmass\tintensity\n0\t800.5\t7\n1\t900.25\t3\n":         two,
		"note\tmass\tintensity\n\t800.5\t7\nweak\t900.25\t3\n":   two,
		"note;mass;intensity\n;800,5;7\n; checked\n!;900,25;3\n": two,
		"Peak\tCentroid Mass\tHeight\n1\t800.5\t7\n2\t900.25\t3": two,
		"list\tmh\npH=7\t800\n/data/b\t900\n#c\t700\n":           "[{pH=7 [{800 NaN}]} {/data/b [{900 NaN}]}]",

		"Peak No. m/z Height\n1 800.5 700\n": "f:2: the row has 3 words and the header 4",
		"":                                   "f has no peaks",
		"800\n>P1\n":                         `f:2: ">P1" is not a mass`,
		"800\n-1\n":                          `f:2: "-1" is not a mass`,
		"800\nInf\n":                         `f:2: "Inf" is not a mass`,
		"800 high\n":                         `f:1: "high" is not an intensity`,
		"BEGIN IONS\n800 1\n":                "the file ends before END IONS",
		"BEGIN IONS\nBEGIN IONS\n":           "f:2: BEGIN IONS follows",
		"BEGIN IONS\nEND IONS\n800 1\n":      "f:3: expected BEGIN IONS",
	} {
		lists, err := Read(strings.NewReader(input), "f")
		got := fmt.Sprint(lists)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", input, got, want)
		}
	}
}

func TestCheckUnit(t *testing.T) {
	for mz, want := range map[float64]string{1.2: "kDa", 1200: "<nil>", 1.2e6: "mDa"} {
		if got := fmt.Sprint(List{Peaks: []Peak{{MZ: mz}}}.CheckUnit()); !strings.Contains(got, want) {
			t.Errorf("%g: got %s", mz, got)
		}
	}
	lists, err := Read(strings.NewReader("mz,intensity\n800.5,1\n900.5,1\n\"1,163.6\",1\n"), "f")
	if err != nil || !strings.Contains(fmt.Sprint(lists[0].CheckUnit()), "thousands") {
		t.Errorf("got %v, %v", lists, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("list,mh\na,800.5\n")
	f.Add("BEGIN IONS\nTITLE=a\n800 7\nEND IONS\n")
	f.Fuzz(func(t *testing.T, input string) {
		lists, _ := Read(strings.NewReader(input), "f")
		for _, list := range lists {
			if slices.ContainsFunc(list.Peaks, func(p Peak) bool { return !(p.MZ > 0) }) {
				t.Fatalf("got %v", list)
			}
		}
	})
}
