//go:build unix

package e2e

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// exampleSpectra is the study in examples/spectra, which is as small as a study can be that has enough ions to align.
func exampleSpectra() *simulate.Study {
	d := simulate.Usual()
	d.Replicates, d.Proteins, d.Minutes = 2, 30, 4
	d.CycleS, d.NoisePeaks, d.MS2Spectra, d.Zlib = 2.2, 25, 0, false
	return simulate.New(d)
}

func TestTheExampleSpectraAreTheSimulation(t *testing.T) {
	t.Parallel()
	study, dir := exampleSpectra(), filepath.Join(testkit.Root(t), "examples", "spectra")
	files := map[string][]byte{
		simulate.IdentificationsFile: study.Identifications(), simulate.FASTAFile: study.FASTA(), simulate.DesignFile: study.DesignTable(),
		"runs.tsv": []byte("run\tfeatures\n"),
	}
	for i, run := range study.Runs {
		var spectra bytes.Buffer
		if err := study.WriteMzML(&spectra, i); err != nil {
			t.Fatal(err)
		}
		files[run.Name+".mzML.gz"] = spectra.Bytes()
		files["runs.tsv"] = append(files["runs.tsv"], run.Name+"\t"+run.Name+".mzML.gz\n"...)
	}
	for name, content := range files {
		if *update {
			saveExample(t, filepath.Join(dir, name), content)
		}
		// Rounding in the last digit may differ between processors.
		got := testkit.Read(t, filepath.Join(dir, name))
		if strings.Count(got, "\n") != bytes.Count(content, []byte("\n")) ||
			!strings.HasPrefix(got, string(content[:min(300, len(content))])) {
			t.Errorf("%s is out of date; run this test with -update", name)
		}
	}
}

func saveExample(t *testing.T, path string, content []byte) {
	if filepath.Ext(path) == ".gz" {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write(content)
		_ = w.Close()
		content = packed.Bytes()
	}
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
}

func spectraUser(t *testing.T) *user {
	u := newUser(t)
	u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples", "spectra"))))
	return u
}

func TestFeaturesFromPipesAndOnAFleet(t *testing.T) {
	t.Parallel()
	u := spectraUser(t)
	want := u.output("features a1.mzML.gz")
	if got := u.run("sh", "-c", "gzip -dc a1.mzML.gz | pepfleet features"); strings.ReplaceAll(got, "stdin", "a1") != want {
		t.Error("standard input gives other features")
	}
	if got := u.run("sh", "-c", "mkfifo a1.mzML; cat a1.mzML.gz > a1.mzML & pepfleet features a1.mzML"); got != want {
		t.Error("a named pipe gives other features")
	}
	for flags, readHere := range map[string]bool{"": true, "--storage .": false} {
		_, url := u.serve("127.0.0.1:0")
		u.background("worker --slots 2 --nats "+url+" "+flags, "worker ready")
		said := u.run("sh", "-c", "pepfleet features a1.mzML.gz -o fleet.tsv --nats "+url+" 2>&1")
		if u.contents("fleet.tsv") != want || strings.Contains(said, "read here") != readHere {
			t.Errorf("a worker with %q gives other features, or this: %s", flags, said)
		}
	}
}

func TestFeaturesFromS3(t *testing.T) {
	server := s3test.Start(t)
	u := spectraUser(t)
	u.env = server.Env
	u.write(filepath.Join(server.Dir, "a1.mzML.gz"), u.contents("a1.mzML.gz"))
	if u.output("features "+s3test.Bucket+"/a1.mzML.gz") != u.output("features a1.mzML.gz") {
		t.Error("S3 gives other features")
	}
	u.refuses("features "+s3test.Bucket+"/absent.mzML", "absent.mzML")
}

func TestATransferFromSpectraEqualsOneFromTheirFeatures(t *testing.T) {
	t.Parallel()
	u := spectraUser(t)
	u.pepfleet("features a1.mzML.gz a2.mzML.gz b1.mzML.gz b2.mzML.gz -o all.tsv")
	u.write("lists.tsv", "run\tfeatures\na1\tall.tsv\na2\tall.tsv\nb1\tall.tsv\nb2\tall.tsv\n")
	const transfer = "transfer --ident ids.tsv --no-report "
	u.pepfleet(transfer + "--runs runs.tsv -o spectra")
	u.pepfleet(transfer + "--runs lists.tsv -o lists")
	transfers := strings.Count(u.contents("spectra/matrix_status.csv"), "transferred")
	if u.contents("spectra/matrix.csv") != u.contents("lists/matrix.csv") || transfers < 200 {
		t.Errorf("the studies differ, or have too few transfers: %d", transfers)
	}
	const single = transfer + "--ident-run a1 --quant ids.tsv --quant-run a2 "
	u.pepfleet(single + "--features a2.mzML.gz -o one")
	u.pepfleet(single + "--features all.tsv -o other")
	if u.contents("one/matched.csv") != u.contents("other/matched.csv") {
		t.Error("the single transfers differ")
	}
}
