package sources

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	plgsHeader = "protein.Accession,protein.dataBaseType,protein.falsePositiveRate,peptide.matchType,peptide.seq,peptide.mhp," +
		"peptide.score,precursor.leID,precursor.mhp,precursor.retT,precursor.inten,precursor.Mobility\n"
	pep3DHeader = "Function,spectrumID,isFid,rt_min,mwHPlus,Counts,clust_drift\n"
)

// files are small inputs by name. In those from PLGS, the quant run's third row has another intensity than its feature.
var files = map[string]string{
	"ident": plgsHeader + "P1,Regular,0,PepFrag1,AAAK,1000,7,1,1000,10,50,30\nP1,Regular,0,InSource,CCCK,1100,7,2,1100,11,60,30\n" +
		"R1,Random,0,PepFrag1,DDDK,1200,3,3,1200,12,70,30\nP2,Regular,0,PepFrag1,EEEK,1300,7,4,1300,13,80,30\n",
	"quant": plgsHeader + "P1,Regular,0,PepFrag1,AAAK,1000,7,1,1000,10,100,30\nP1,Regular,0,PepFrag2,CCCK,1100,7,2,1100,11,200,30\n" +
		"P2,Regular,0,PepFrag1,EEEK,1300,7,3,1300,13,999,30\n",
	"pep3d":       pep3DHeader + "1,1,1,10,1000,100,30\n1,2,1,11,1100,200,30\n1,3,1,13,1300,300,30\n2,4,1,13,500,5,30\n",
	"other-pep3d": pep3DHeader + "1,1,1,10,1000,1,30\n1,2,1,11,1100,2,30\n1,3,1,13,1300,3,30\n",
	"db":          ">P1\nAAAKCCCK\n>P2\nEEEK\n>P3\nEEEKGGGK\n",

	"report":         "run,sequence,mass,rt\na,AAAK,1000,10\na,CCCK,1100,20\nb,CCCK,1100,21\nb,EEEK,1300,31\n",
	"plain":          "sequence,mass,rt\nAAAK,1000,10\nCCCK,1100,20\n",
	"features":       "id,mass,rt,intensity\n7,1000,10.01,70\n8,1100,20.01,80\n9,1300,30,90\n",
	"other-features": "id,mass,rt,intensity\n7,2000,50,70\n",
}

// loader reads the files above, in a working folder of the test's own.
func loader(t *testing.T, ident, quant, features string) Loader {
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	l := Loader{Settings: settings.Defaults()}
	l.Ident.File = ident
	l.Quant.File = quant
	l.Features.File = features
	return l
}

func load(t *testing.T, l Loader) Sources {
	t.Helper()
	in, err := l.Load(t.Context(), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func sequences(list *List) string {
	var all []string
	for _, p := range list.Rows {
		all = append(all, p.Sequence)
	}
	return strings.Join(all, " ")
}

func TestFilesFromPLGSAreCheckedAgainstEachOther(t *testing.T) {
	in := load(t, loader(t, "ident", "quant", "pep3d"))
	if got := sequences(in.Ident); got != "AAAK DDDK EEEK" || in.Ident.Distinct["PepFrag1"] != (Hits{Targets: 2, Decoys: 1}) {
		t.Errorf("the ident run has %s, and %v", got, in.Ident.Distinct)
	}
	if got := sequences(in.Quant); got != "AAAK CCCK" || !strings.Contains(fmt.Sprint(in.Quant.Warnings), "such as precursor.leID 3") {
		t.Errorf("the quant run has %s, and the warnings %q", got, in.Quant.Warnings)
	}
	// The feature of the mismatched row goes with it, and Function 2 is no feature.
	if len(in.Features.Features) != 2 || in.Features.IDAt(1) != 2 || in.Features.IDAt(transfer.NoFeature) != transfer.NoID {
		t.Error(in.Features.Features)
	}
	want := Input{Role: "features", Path: "pep3d", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(files["pep3d"])))}
	if !slices.Equal(in.Features.Inputs, []Input{want}) {
		t.Error(in.Features.Inputs)
	}
}

func TestAPeptideWithoutAnIDTakesTheFeatureAtItsMassAndTime(t *testing.T) {
	p := load(t, loader(t, "ident", "plain", "features")).Quant.Rows[1]
	if p.FeatureID != 8 || p.RTMin != 20.01 || p.Intensity != 80 {
		t.Errorf("%+v", p)
	}
}

func TestARunOfAReportGetsOnlyWhatTheOthersIdentified(t *testing.T) {
	l := loader(t, "report", "report", "features")
	l.QuantRun = "a"
	l.IdentRuns = []string{"b"}
	in := load(t, l)
	if !in.Ident.Pooled || sequences(in.Ident) != "CCCK EEEK" || sequences(in.Quant) != "AAAK CCCK" {
		t.Errorf("it gets %s, and has %s", sequences(in.Ident), sequences(in.Quant))
	}
	l.IdentRuns = []string{"a"}
	if got := sequences(load(t, l).Ident); got != "" {
		t.Errorf("it gets %s from itself", got)
	}
}

func TestOnlyARunThatAsksIsLookedUpInTheDatabase(t *testing.T) {
	l := loader(t, "ident", "quant", "pep3d")
	trypsin, err := enzyme.NewRegistry(nil).Find("trypsin")
	if err != nil {
		t.Fatal(err)
	}
	l.DatabaseFiles = []string{"db"}
	l.Ident.Unique = transfer.InDatabase
	l.Ident.Enzyme = trypsin.Enzyme
	in := load(t, l)
	if !in.Ident.Unique["AAAK"] || in.Ident.Unique["EEEK"] || in.Quant.Digest != "" {
		t.Errorf("%v are unique, and the quant run has the digest %q", in.Ident.Unique, in.Quant.Digest)
	}
}

func TestFilesThatDoNotBelongTogether(t *testing.T) {
	for _, tc := range []struct{ ident, quant, features, want string }{
		{"ident", "quant", "other-pep3d", "3 of 3 rows have a precursor.inten that is not their feature's Counts"},
		{"ident", "plain", "other-features", "only 0 of 2 peptides have a feature"},
		{"plain", "plain", "features", "one run against itself"},
		{"report", "report", "features", "(--quant-run)"},
		{"absent", "quant", "also-absent", "cannot read the ident file"},
	} {
		_, err := loader(t, tc.ident, tc.quant, tc.features).Load(t.Context(), nil, nil)
		if !strings.Contains(fmt.Sprint(err), tc.want) {
			t.Errorf("%+v: %v", tc, err)
		}
	}
}

func TestAWorkerReadsOnlyBelowItsRoots(t *testing.T) {
	l := loader(t, "", "", "")
	dir, _ := os.Getwd()
	l.Ident.File = dir + "/ident"
	l.OnWorker = true
	l.Roots = storage.Roots{t.TempDir()}
	if _, err := l.ReadIdent(t.Context()); !errors.Is(err, storage.ErrOutside) {
		t.Error(err)
	}
	l.Roots = storage.Roots{dir}
	if _, err := l.ReadIdent(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestWhatAFileGivesToAMaster(t *testing.T) {
	l := loader(t, "", "", "")
	if c, err := l.ReadForMaster(t.Context(), "report", false); err != nil || len(c.Runs) != 2 || len(c.Runs[1].Peptides) != 2 {
		t.Errorf("a report gives %+v: %v", c, err)
	}
	if c, err := l.ReadForMaster(t.Context(), "ident", false); err != nil || c.Runs != nil || len(c.Unfiltered.Rows) != 4 {
		t.Errorf("a PLGS export gives %+v: %v", c, err)
	}
}
