package plgs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

const spectrumXML = `<?xml version="1.0"?>
<RUN>
<FORMAT>
<FIELD NAME="Mass"/>
<FIELD NAME="Intensity"/>
<FIELD NAME="LE_ID"/>
<FIELD NAME="Z"/>
<FIELD NAME="RT"/>
</FORMAT>
<FORMAT>
<FIELD NAME="HE_ID"/>
<FIELD NAME="Mass"/>
<FIELD NAME="Intensity"/>
</FORMAT>
<DATA>
1000.5 90 7 2 12.5
800.4 80 3 1.99 13
</DATA>
<HE_DATA>
1 300.25 30
2 1000.51 99
9 200.5 2.0E+001
</HE_DATA>
<PRECURSOR_PRODUCT_BIN>
<BIN LE_ID="7" HE_ID="1,2,9"/>
<BIN LE_ID="3" HE_ID="2,1"/>
</PRECURSOR_PRODUCT_BIN>
</RUN>
`

func TestSpectraInAnyLayout(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(spectrumXML) }
	for name, xml := range map[string]string{
		"plain":            spectrumXML,
		"Windows":          "\uFEFF" + replace("\n", "\r\n\r\n"),
		"lower case":       strings.ToLower(spectrumXML),
		"tabs and commas":  replace(" ", "\t ", ".", ","),
		"tags on one line": replace(">\n", ">", "\n<", "<"),
		"split tags":       replace(" HE_ID=", "\n HE_ID = ", ",", ",\n", `"`, "'"),
		"comments":         replace("<DATA>", "<!-- <DATA> \n> -->\n<DATA COUNT=\"2\"><![CDATA[", "\n</DATA>", "]]></DATA>"),
		"positions": replace(`"Mass"/>`+"\n"+`<FIELD NAME="Intensity"/>`+"\n"+`<FIELD NAME="LE_ID"/>`,
			`"LE_ID" POSITION="3"/><FIELD NAME="Mass" POSITION="1"/><FIELD NAME="Intensity" POSITION="2"/>`,
			`"Z"`, `"Z" POSITION="4"`, `"RT"`, `"RT" POSITION="5"`),
		"no frame":       replace("<RUN>", "", "</RUN>", ""),
		"a bin in parts": replace(`"1,2,9"/>`, `"1" OTHER_LE_ID="5"/><BIN HE_ID="2 9" LE_ID="7"></BIN><BIN LE_ID="7" HE_ID=""/>`),
	} {
		spectra, err := ReadSpectra(strings.NewReader(xml), "s.xml")
		if err != nil || len(spectra) != 2 {
			t.Errorf("%s: %v %v", name, spectra, err)
			continue
		}
		got := fmt.Sprint(*spectra[7], spectra.Tally())
		if got != "{7  1000.5 12.5 2 [{200.5 20} {300.25 30}] []} [{20 1} {30 3} {99 4}]" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestBadSpectraAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"1 300.25 30", "1 300.25", "s.xml:20: the row has 2 fields, not 3"},
		{"2 1000.51 99", "2 1000.51 99 3 400 10", "s.xml:21: the row has 6 fields"},
		{"300.25", "NaN", `s.xml:20: field Mass: "NaN" is not a number`},
		{"9 200.5", "1 200.5", "s.xml:22: HE_ID 1 has a second row"},
		{`"2,1"`, `"2,4"`, "s.xml:26: HE_ID 4 has no row"},
		{`LE_ID="3"`, `LE_ID="x"`, `s.xml:26: LE_ID "x" is not a whole number`},
		{` HE_ID="2,1"`, ``, "s.xml:26: LE_ID 3 has no HE_ID"},
		{`"LE_ID"`, `"ID"`, `s.xml:15: no <FIELD NAME="LE_ID">`},
		{"</DATA>", "", "s.xml:19: <HE_DATA> begins before <DATA> has ended"},
		{`"2,1"`, `"` + strings.Repeat("1,", maxPeaks+1) + `"`, "s.xml:26: LE_ID 3 has over 1000000 peaks"},
		{"<BIN LE_ID", "<BIN ID", "no precursor has fragments"},
		{"PRECURSOR_PRODUCT_BIN", "BINS", "the file has no <PRECURSOR_PRODUCT_BIN>"},
		{spectrumXML, "id,mass\n1,2\n", "s.xml:1: this is not XML"},
	} {
		_, err := ReadSpectra(strings.NewReader(strings.ReplaceAll(spectrumXML, c[0], c[1])), "s.xml")
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
	for end := range len(spectrumXML) - 1 {
		if _, err := ReadSpectra(strings.NewReader(spectrumXML[:end]), "s.xml"); err == nil {
			t.Errorf("the first %d bytes were taken for a whole file", end)
		}
	}
}

func FuzzSpectra(f *testing.F) {
	f.Add(spectrumXML)
	f.Fuzz(func(t *testing.T, xml string) {
		spectra, err := ReadSpectra(strings.NewReader(xml), "s.xml")
		if err != nil && !strings.HasPrefix(err.Error(), "s.xml") {
			t.Errorf("the error does not name the file: %v", err)
		}
		for id, s := range spectra {
			if s.ID != id || !slices.IsSortedFunc(s.Peaks, func(a, b fragment.Peak) int { return cmp.Compare(a.Mass, b.Mass) }) {
				t.Errorf("spectrum %d is %v", id, s)
			}
		}
	})
}

func TestReadFragments(t *testing.T) {
	const file = "precursor.leID,peptide.seq,precursor.mhp,precursor.inten,fragment.str,Neutral.LossType,product.mhp,product.inten\n" +
		"1,AAK,289.2,50,y1,None,147.1,5\n1,AAK,289.2,50,y1\xb0,NeutralLoss_H2O,129.1,4\n" +
		"2,GGK,261.2,60,,,,\n3,ggr,289.2,70,b2,None,115.1,3\n"
	for want, o := range map[string]FragmentOptions{
		"[AAK y1 147.1 GGR b2 115.1]":               {},
		"[AAK y1 147.1 AAK y1_ 129.1 GGR b2 115.1]": {NeutralLosses: true},
		"[GGR b2 115.1]":                            {Wanted: func(id int64, _ string) bool { return id > 1 }},
	} {
		ions, err := table.Parse(strings.NewReader(file+"4,GGK,261.2,60,y1,,147.1,5\n"), "f.csv", o.Read)
		fromPandas, _ := table.Parse(strings.NewReader(strings.ReplaceAll(file, "None", "")), "f.csv", o.Read)
		if len(fromPandas) != len(ions) {
			t.Errorf("without None there are %d fragments, not %d", len(fromPandas), len(ions))
		}
		var got []string
		for _, ion := range ions {
			got = append(got, ion.Sequence, ion.Label, fmt.Sprint(ion.Mass))
		}
		if err != nil || fmt.Sprint(got) != want {
			t.Errorf("got %v, %v; want %s", got, err, want)
		}
	}
	if _, err := table.Parse(strings.NewReader(file[:strings.IndexByte(file, '\n')]), "f.csv", FragmentOptions{}.Read); err == nil {
		t.Error("a header alone was accepted")
	}
	for bad, want := range map[string]string{
		"4,AK,218.1,9,y1,None,,3": "f.csv:6: column product.mhp has no value",
		"4,AK,218.1,9,y1":         "f.csv:6: the row has 5 fields",
	} {
		_, err := table.Parse(strings.NewReader(file+bad), "f.csv", FragmentOptions{}.Read)
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
