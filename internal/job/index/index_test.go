package index

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

// lab builds indexes on a broker and a worker of its own.
type lab struct {
	ctx   context.Context
	root  string
	fleet job.Fleet
	made  int
}

func newLab(t *testing.T, slots int) *lab {
	t.Helper()
	root := t.TempDir()
	return &lab{ctx: t.Context(), root: root, fleet: jobtest.Fleet(t, slots, Kind(job.Tools{Storage: storage.Roots{root}}))}
}

// job has a folder of its own, and a file for each text.
func (l *lab) job(settings pepindex.Settings, sizes sizes, files ...string) *Job {
	l.made++
	location := filepath.Join(l.root, strconv.Itoa(l.made))
	j := &Job{Settings: settings, Input: new(proteome.Input), Location: location, Budget: 1 << 30, sizes: sizes}
	for i, text := range files {
		j.Input.Sources = append(j.Input.Sources, proteome.Stream(fmt.Sprintf("%d.fasta", i), strings.NewReader(text)))
	}
	return j
}

func settingsOf(name string, missed int) pepindex.Settings {
	e, err := enzyme.NewRegistry(nil).Find(name)
	if err != nil {
		panic(err)
	}
	return pepindex.SettingsOf(recipe.Of(e.Enzyme, missed))
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	files := map[string]string{}
	for i := 0; i < len(entries) && err == nil; i++ {
		var data []byte
		data, err = os.ReadFile(filepath.Join(dir, entries[i].Name()))
		files[entries[i].Name()] = string(data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestUniqueCountsAreSynapters(t *testing.T) {
	l := newLab(t, 2)
	for set, database := range map[string]string{"tiny": "database.fasta.gz", "full": "EcoliK12_enolase_UPSsimga_NB.fasta.gz"} {
		text := testkit.Read(t, testkit.Shared(t, "data/plgs/"+set+"/"+database))
		for _, want := range testkit.Table(t, testkit.Shared(t, "reference/synapter/"+set+"/unique_db_peptides.tsv")) {
			missed, _ := strconv.Atoi(want["missed"])
			settings := settingsOf("expasy:trypsin", missed)
			settings.ILEqual = want["IisL"] == "TRUE"
			j := l.job(settings, sizes{RunPeptides: 50_000, TaskBytes: 400_000, MarkBytes: 4000, BinBytes: 4e6}, text)
			summary, err := j.Run(l.ctx, l.fleet)
			if err != nil {
				t.Fatal(err)
			}
			unique := summary.Unique
			for _, row := range readAll(l.ctx, t, j.Location) {
				if row.Unique() && len(row.Spellings) > 0 { // synapter drops what one protein spells both ways
					unique--
				}
			}
			if fmt.Sprint(unique) != want["unique_peptides"] || fmt.Sprint(summary.Proteins) != want["proteins"] {
				t.Errorf("%s: %d unique in %d proteins, want %v", set, unique, summary.Proteins, want)
			}
		}
	}
}

func TestAnInterruptedBuildResumesToTheSameBytes(t *testing.T) {
	text := testkit.Read(t, filepath.Join(testkit.Root(t), "examples", "transfer", "proteins.fasta"))
	small := sizes{RunPeptides: 200, TaskBytes: 2000, MarkBytes: 200, BinBytes: 10_000}
	settings := settingsOf("trypsin", 2)
	settings.Decoys = "shuffle"
	alone, several := newLab(t, 1), newLab(t, 5)
	whole := alone.job(settings, small, text)
	if _, err := whole.Run(alone.ctx, alone.fleet); err != nil {
		t.Fatal(err)
	}
	want := contents(t, whole.Location)
	if len(want) < 6 {
		t.Fatalf("only %d files", len(want))
	}
	for stage, after := range []int64{300, 100} {
		first := several.job(settings, small, text)
		ctx, interrupt := context.WithCancel(several.ctx)
		first.Progress = func(share float64, peptides int64) {
			if peptides > after && (stage == 0 || share > 0.5) {
				interrupt()
			}
		}
		if _, err := first.Run(ctx, several.fleet); !errors.Is(err, context.Canceled) {
			t.Fatalf("stage %d was not interrupted: %v", stage, err)
		}
		if _, err := proteome.OpenOwnIndex(several.ctx, first.Location); err == nil {
			t.Error("an unfinished index opens")
		}
		if err := os.Truncate(filepath.Join(first.Location, ".pepfleet", "runs-000000"), 10); err != nil {
			t.Fatal(err)
		}
		second := several.job(settings, small, text)
		second.Location = first.Location
		summary, err := second.Run(several.ctx, several.fleet)
		if err != nil || summary.Made == 0 || summary.Kept == 0 {
			t.Fatalf("stage %d: kept %d and made %d: %v", stage, summary.Kept, summary.Made, err)
		}
		if got := contents(t, second.Location); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("stage %d: the files differ", stage)
		}
	}
}

// The damage keeps the file's size, and gives a peptide that is as valid as the true one.
func TestADamagedSpillFileIsFoundAndMadeAgain(t *testing.T) {
	const text = ">a\nAAAKWWWWWWKCCCK\n"
	l := newLab(t, 1)
	whole, damaged := l.job(settingsOf("trypsin", 0), sizes{}, text), l.job(settingsOf("trypsin", 0), sizes{}, text)
	damaged.Progress = func(share float64, _ int64) {
		if share > 0.5 {
			return
		}
		path := filepath.Join(damaged.Location, ".pepfleet", "runs-000000")
		spill := strings.Replace(contents(t, filepath.Dir(path))["runs-000000"], "WWWWWW", "WWWFWW", 1)
		if err := os.WriteFile(path, []byte(spill), 0o600); err != nil {
			t.Error(err)
		}
	}
	if _, err := damaged.Run(l.ctx, l.fleet); !strings.Contains(fmt.Sprint(err), "runs-000000: "+errDamagedRun.Error()) {
		t.Fatalf("got %v", err)
	}
	again := l.job(settingsOf("trypsin", 0), sizes{}, text)
	again.Location = damaged.Location
	for _, j := range []*Job{whole, again} {
		if _, err := j.Run(l.ctx, l.fleet); err != nil {
			t.Fatal(err)
		}
	}
	if fmt.Sprint(contents(t, again.Location)) != fmt.Sprint(contents(t, whole.Location)) {
		t.Error("the files differ")
	}
}

func TestBinsAreAboutEqual(t *testing.T) {
	l := newLab(t, 2)
	text := testkit.Read(t, filepath.Join(testkit.Root(t), "examples", "transfer", "proteins.fasta"))
	settings := settingsOf("unspecific", 0)
	settings.Limits = peptide.Limits{MinLength: 8, MaxLength: 11}
	summary, err := l.job(settings, sizes{3000, 1 << 20, 500, 100_000}, text).Run(l.ctx, l.fleet)
	if err != nil || len(summary.Parts) < 5 {
		t.Fatalf("%d parts: %v", len(summary.Parts), err)
	}
	mean := float64(summary.Peptides) / float64(len(summary.Parts))
	for _, part := range summary.Parts {
		if share := float64(part.Rows) / mean; share < 0.7 || share > 1.3 {
			t.Errorf("%s has %d rows, and the mean is %.0f", part.Name, part.Rows, mean)
		}
	}
}
