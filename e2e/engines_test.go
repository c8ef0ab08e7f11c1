package e2e

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// realExport is a public file of one engine, and what the commands must make of it.
type realExport struct {
	file string
	// mass names the file's own column of calculated masses, and charge that of the charges if the masses are m/z.
	// The charge "1" stands for masses with one proton. slack is allowed beyond 0.012 Da, for masses that are measured.
	mass, charge string
	slack        float64
	// master is a part of what master build says.
	master string
	// hasFlanks says that annotate needs no FASTA file.
	hasFlanks bool
}

const (
	built    = "written to master.tsv"
	noTimes  = "without retention times"
	unjoined = "no run can be joined" // the files are cut so short that their runs share too few peptides
)

var realExports = []realExport{
	{"alphadia_1.10_matrix.tsv", "", "", 0, noTimes, false},
	{"alphadia_precursors.tsv", "mz_library", "charge", 0, built, false},
	{"alphapept.csv", "", "", 0, noTimes, false},
	{"casanovo.mztab", "calc_mass_to_charge", "charge", 0, "no retention time: 279", false},
	{"chimerys_precursors.tsv", "MASS", "", 0, built, false},
	{"crux.txt", "peptide mass", "", 0, unjoined, true},
	{"diann2_hela_report.parquet", "Precursor.Mz", "Precursor.Charge", 0, built, false},
	{"diann2_report.parquet", "Precursor.Mz", "Precursor.Charge", 0, unjoined, false},
	{"diann_fragpipe_report.tsv", "Precursor.Mz", "Precursor.Charge", 0, built, false},
	{"diann_long_report.tsv", "Precursor.Mz", "Precursor.Charge", 0, built, false},
	{"flashlfq_peaks.tsv", "Peptide Monoisotopic Mass", "", 0, built, false},
	{"fragpipe21_psm.tsv", "Calculated Peptide Mass", "", 0, built, true},
	{"fragpipe22_psm_short_rows.tsv", "Calculated Peptide Mass", "", 0, built, true},
	{"fragpipe_combined_ion.tsv", "M/Z", "Charge", 0, built, true},
	{"fragpipe_combined_modified_peptide.tsv", "", "", 0, noTimes, true},
	{"fragpipe_combined_peptide.tsv", "", "", 0, noTimes, false},
	{"fragpipe_faims_psm.tsv", "Calculated Peptide Mass", "", 0, built, true},
	{"ionquant_ion.tsv", "M/Z", "Charge", 0, noTimes, true},
	{"massive.mztab", "calc_mass_to_charge", "charge", 0, "no retention time: 280", false},
	{"maxdia_evidence.txt", "Mass", "", 0, built, false},
	{"maxquant2.mztab", "calc_mass_to_charge", "charge", 0, built, true},
	{"maxquant2_peptides.txt", "Mass", "", 0, noTimes, true},
	{"maxquant_evidence_short_rows.txt", "Mass", "", 0, built, false},
	{"maxquant_irt_evidence.txt", "Mass", "", 0, built, false},
	{"maxquant_modificationSpecificPeptides.txt", "Mass", "", 0, unjoined, false},
	// Its column Mass leaves out the label of the N-terminus, and the ion that was selected may be an isotope.
	{"maxquant_tmt_silac_evidence.csv", "MS.MS.m.z", "Charge", 3.1, built, false},
	{"metamorpheus.psmtsv", "Peptide Monoisotopic Mass", "", 0, unjoined, true},
	// Its precursors are up to 11 isotopes off, as its column IsotopeError says.
	{"msgfplus.tsv", "Precursor", "Charge", 11.6, "has no retention times", true},
	{"openms_tmt_msstats.csv", "", "", 0, unjoined, false},
	{"openswath.csv", "m.z", "Charge", 0, unjoined, false},
	{"pd_peptide_groups.txt", "Theo. MH+ [Da]", "1", 0, built, true},
	{"pd_psms.csv", "MH...Da.", "1", 0.01, built, false},
	{"pd_tmt_psms.csv", "Theo..MH...Da.", "1", 0, built, true},
	{"peaks_denovo.csv", "Mass", "", 0, unjoined, false},
	{"peaks_lfq_features.csv", "m/z", "z", 0.03, built, false},
	{"percolator_peptides.txt", "", "", 0, noTimes, true},
	{"philosopher_tmt_ion.tsv", "M/Z", "Charge", 0, noTimes, true},
	{"plgs3_peptide.csv", "peptide.mhp", "1", 0, "has no Random hits", false},
	{"results.sage.parquet", "calcmass", "", 0, "q-value above the limit: 1", false},
	{"sage014.tsv", "calcmass", "", 0, unjoined, false},
	{"skyline.csv", "", "", 0, noTimes, false},
	{"spectromine_tmt.csv", "", "", 0, noTimes, false},
	{"spectronaut_old.csv", "FG.PrecMz", "FG.Charge", 0, noTimes, false},
	{"tide.txt", "peptide mass", "", 0, noTimes, true},
}

func enginesFolder(t *testing.T) string { return testkit.Shared(t, "data/formats/engines") }

func TestEveryRealExportIsListed(t *testing.T) {
	entries, err := os.ReadDir(enginesFolder(t))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		name := entry.Name()
		isOther := name == "README.md" || name == "sources.tsv" || strings.HasPrefix(filepath.Ext(name), ".fa")
		if !isOther && !slices.ContainsFunc(realExports, func(e realExport) bool { return e.file == name }) {
			t.Errorf("%s is not tested", name)
		}
	}
}

// ownRow is what a row says of itself.
type ownRow struct {
	mass                 float64
	start, before, after string
}

func (e realExport) ownRows(u *user, path string) (all []ownRow) {
	data, err := os.ReadFile(path)
	u.must(err)
	input := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	whole, err := table.NewWhole(input, e.file, dialect.Names(dialect.Sequence, dialect.Modified), func([]byte) {})
	u.must(err)
	defer whole.Close()
	const proton = 1.007276
	number := func(name string) float64 { return whole.Float(slices.Index(whole.Names, name)) }
	for rows := engine.InWhole(whole, dialect.PeptideTable(whole.Names)); rows.Next(); {
		row := ownRow{mass: math.NaN(), start: string(rows.Start())}
		if before, after, ok := rows.Flanks(); ok {
			row.before, row.after = string(before), string(after)
		}
		switch {
		case e.mass == "", rows.Dialect.Name == "OpenSWATH" && rows.IsMarkedDecoy(): // whose m/z is shifted on purpose
		case e.charge == "":
			row.mass = number(e.mass)
		case e.charge == "1":
			row.mass = number(e.mass) - proton
		default:
			row.mass = (number(e.mass) - proton) * number(e.charge)
		}
		all = append(all, row)
	}
	u.must(whole.Err())
	return all
}

// Each file is read with no flags. Its masses are those of its own column, and its places those of the real proteins.
func TestRealExportsAgreeWithThemselves(t *testing.T) {
	testkit.Slow(t)
	for _, e := range realExports {
		t.Run(e.file, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			path := filepath.Join(enginesFolder(t), e.file)
			own := e.ownRows(u, path)
			weighed := e.checkMasses(u, path, own)
			e.checkPlaces(u, path, own, weighed)
			said, _ := u.command("pepfleet", "master", "build", path, "-o", "master.tsv").CombinedOutput()
			if !strings.Contains(string(said), e.master) || strings.Contains(string(said), "disagree") {
				t.Errorf("master build does not say %q, or finds fault with masses:\n%s", e.master, said)
			}
		})
	}
}

func (e realExport) checkMasses(u *user, path string, own []ownRow) (weighed []map[string]string) {
	said, err := u.command("sh", "-c", `pepfleet mass - -o mass.tsv < "$0"`, path).CombinedOutput()
	if err != nil || strings.Contains(string(said), "disagree") || strings.Contains(string(said), "unknown") {
		u.Fatalf("mass: %v\n%s", err, said)
	}
	weighed = testkit.Table(u, u.abs("mass.tsv"))
	if len(weighed) != len(own) {
		u.Fatalf("mass gives %d rows for %d", len(weighed), len(own))
	}
	compared := 0
	for i, row := range weighed {
		mass, err := strconv.ParseFloat(row["mass"], 64)
		u.must(err)
		if math.Abs(mass-own[i].mass) > 0.012+e.slack {
			u.Errorf("row %d: %s weighs %f, but the file says %f", i+1, row["peptidoform"], mass, own[i].mass)
		}
		if !math.IsNaN(own[i].mass) {
			compared++
		}
	}
	if e.mass != "" && 2*compared < len(own) {
		u.Errorf("only %d of %d masses were compared", compared, len(own))
	}
	u.Logf("rows: %d, masses compared: %d", len(own), compared)
	return weighed
}

func (e realExport) checkPlaces(u *user, path string, own []ownRow, weighed []map[string]string) {
	// Every peptide is found in a protein that has just its residues, between its own flanks.
	var proteins strings.Builder
	letter := func(flank string) string { return strings.Trim(flank, "-_") }
	for i, row := range weighed {
		fmt.Fprintf(&proteins, ">row%d\n%s%s%s\n", i, letter(own[i].before), row["sequence"], letter(own[i].after))
	}
	u.write("own.fasta", proteins.String())
	found := u.annotate(path, "--fasta", "own.fasta", "--any-protein")
	if len(found) != len(own) || slices.ContainsFunc(found, func(row map[string]string) bool { return row["pep_type"] == "" }) {
		u.Errorf("annotate gives %d rows for %d, or does not find them all", len(found), len(own))
	}
	if !e.hasFlanks {
		return
	}
	for i, row := range u.annotate(path) {
		sequence := weighed[i]["sequence"]
		isCut := strings.ContainsAny(own[i].before, "KR") && strings.ContainsAny(sequence[len(sequence)-1:], "KR")
		if own[i].before != "" && (row["pep_type"] == "" || isCut && row["pep_type"] != "fully-tryptic") {
			u.Errorf("row %d: %s.%s.%s is %q", i+1, own[i].before, sequence, own[i].after, row["pep_type"])
		}
	}
}

// Some exports name proteins of yeast. There the file's own places must be those that annotate finds.
func TestRealExportsAgreeWithTheirProteins(t *testing.T) {
	testkit.Slow(t)
	for _, file := range []string{"engines/pd_peptide_groups.txt", "reports/fragpipe_psm.tsv"} {
		u := newUser(t)
		path := testkit.Shared(t, "data/formats/"+file)
		own := realExport{file: file}.ownRows(u, path)
		compared := 0
		for i, row := range u.annotate(path, "--fasta", testkit.Shared(t, "data/yeast.fasta.gz")) {
			if row["matched_protein"] == "" || row["n_matches"] != "1" {
				continue
			}
			compared++
			got := ownRow{own[i].mass, row["start"], row["aa_before"], row["aa_after"]}
			if got.start != own[i].start || got.before != strings.Trim(own[i].before, "-") || got.after != strings.Trim(own[i].after, "-") {
				t.Errorf("%s, row %d: found at %v in %s, but the file says %v", file, i+1, got, row["matched_protein"], own[i])
			}
		}
		if compared == 0 {
			t.Errorf("%s: no place was compared", file)
		}
		t.Logf("%s: places compared: %d", file, compared)
	}
}
