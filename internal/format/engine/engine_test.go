package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

// describe words each row of a table in which "~" stands for a tab, and then its error.
func describe(text string, row func(*Rows) string) string {
	s, err := table.Open(strings.NewReader(strings.ReplaceAll(text, "~", "\t")+"\n"), "t")
	if err != nil {
		return err.Error()
	}
	defer s.Close()
	d, header := dialect.Recognise(s, dialect.Identifications)
	rows, err := Select(s, d, header)
	if err != nil {
		return err.Error()
	}
	// The sample must leave the rows as they were.
	rows.HasFlanks()
	var parts []string
	for rows.Next() {
		parts = append(parts, row(rows))
	}
	if rows.Err() != nil {
		return rows.Err().Error()
	}
	return strings.Join(parts, ", ")
}

func place(r *Rows) string {
	before, after, ok := r.Flanks()
	return fmt.Sprintf("%s@%s %s.%s %t", r.Proteins(dialect.Protein), r.Start(), before, after, ok)
}

const (
	tide       = "sequence~protein id~flanking aa\n"
	discoverer = "Annotated Sequence~# Proteins~Master Protein Accessions~Positions in Master Proteins\n"
	mzTab      = "MTD~mzTab-version~1.0.0\nPSH~sequence~accession~pre~post~start\nPSM~"
)

func TestPlaces(t *testing.T) {
	for text, want := range map[string]string{
		tide + "AK~sp|P1|A(7),sp|P2|B(9)~RA,KG":                  "sp|P1|A;sp|P2|B@7 R.A true",
		tide + "AK~P1~#NAME?":                                    "P1@ . false",
		discoverer + "[KR].aK.[-]~2~P1; P2~P1 [12-13]; P2 [1-2]": "P1; P2@12 K.- true",
		mzTab + `AK~P1~"K,R"~G,A~5,900`:                          "P1@5 K.G true",
		mzTab + "AK~null~null~null~null":                         "null@ null.null false",
		"Peptide~SpecEValue~Protein\n_.+42.011AM+15.995K.A~0~P1(pre=-,post=A);P2(pre=K,post=A)": "P1;P2@ _.A true",
		"Peptide~SpecEValue\nAM+15.995C+57.021K~0":                                              "@ . false",
		"PSMId~peptide~proteinIds\n1~K.AK.G~P1~P2~\n2~R.AK.-~P3":                                "P1;P2@ K.G true, P3@ R.- true",
		"Peptide~Assigned Modifications~Prev AA~Next AA~Protein Start\nAK~~K~A~1,200":           "@1,200 K.A true",
		"Base Sequence~Full Sequence~Accession~Start and End Residues In Protein~Previous Residue~Next Residue\n" +
			"AK~AK~P1|P2~[3 to 4]|[5 to 6]~K|R~A": "P1;P2@3 K.A true",
	} {
		if got := describe(text, place); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestDecoyMarks(t *testing.T) {
	for text, want := range map[string]string{
		"peptide~calcmass~label\nAK~1~1\nAK~1~-1":                                  "false, true",
		"peptide~calcmass~is_decoy\nAK~1~1\nAK~1~false":                            "true, false",
		"Peptide~mokapot q-value~Label\nAK~0~True\nAK~0~False":                     "false, true",
		"Base Sequence~Full Sequence~Decoy/Contaminant/Target\nAK~AK~C\nAK~AK~D|T": "false, true",
		"sequence~rt_observed~_decoy~decoy\nAK~1~1.0~0":                            "false",

		"sequence~decoy\nAK~maybe": "" +
			`t:2: "maybe" does not say whether the row is a decoy; expected true or false, 1 or 0, or + or nothing`,
	} {
		if got := describe(text, func(r *Rows) string { return fmt.Sprint(r.IsMarkedDecoy()) }); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestALineGivesARowForEachRunThatHasColumns(t *testing.T) {
	const text = "Peptide Sequence~Assigned Modifications~Compensation Voltage~" +
		"a 1 Apex Retention Time~b.Apex.Retention.Time~a 1 Intensity\n" +
		"AK~~-45~60~~7\nGK~~-45,-65~1~2~8"
	got := describe(text, func(r *Rows) string {
		return fmt.Sprintf("%s %s %g %g %g", r.RunName(), r.Spelling(), r.Number(dialect.Time), r.Number(dialect.Intensity), r.Voltage())
	})
	if want := "a 1 AK 60 7 -45, b AK NaN NaN -45, a 1 GK 1 8 0, b GK 2 NaN 0"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func FuzzRows(f *testing.F) {
	f.Add(tide + "AK~sp|P1|A(7),sp|P2|B(9)~RA,KG")
	f.Add(discoverer + "[KR].aK.[-]~2~P1; P2~P1 [12-13]")
	f.Add(mzTab + `AK~P1~"K,R"~G,A~5,9`)
	f.Add("PSMId~peptide~proteinIds\n1~K.AK.G~P1~P2")
	f.Add("Peptide~-10lgP~m/z~z~a RT mean~a Area\nAK~1~218.1~1~-~3")
	f.Fuzz(func(_ *testing.T, text string) {
		// It must only not panic.
		describe(text, func(r *Rows) string {
			return fmt.Sprint(place(r), string(r.RunName()), r.IsMarkedDecoy(), r.Observed(r.Charge()))
		})
	})
}
