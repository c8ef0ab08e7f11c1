package digest

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

// writeIndex makes an index of one part in dir. owners has the proteins of each peptide.
func writeIndex(t *testing.T, dir string, settings pepindex.Settings, owners map[string][]string) *Index {
	var all []pepindex.Row
	scale := settings.NewScale()
	for sequence, names := range owners {
		row := pepindex.Row{Sequence: []byte(sequence), Proteins: []byte(strings.Join(names, ";")), Count: int32(len(names))}
		scale.Load(row.Sequence)
		mass, hasMass := scale.Of(0, int32(len(sequence)))
		row.Key = pepindex.KeyOf(row.Sequence, mass, hasMass)
		all = append(all, row)
	}
	slices.SortFunc(all, func(a, b pepindex.Row) int {
		return cmp.Or(cmp.Compare(a.Key, b.Key), bytes.Compare(a.Sequence, b.Sequence))
	})
	var file bytes.Buffer
	var writer pepindex.Writer
	writer.Begin(&file)
	writeErr := writer.Write(all)
	part := must(writer.End())
	part.Name, part.Bytes = "part.parquet", int64(file.Len())
	manifest := pepindex.Manifest{Settings: settings, Counts: pepindex.Counts{Peptides: part.Rows}, Parts: []pepindex.Part{part}}
	encoded := must(manifest.Encode())
	partErr := os.WriteFile(filepath.Join(dir, part.Name), file.Bytes(), 0o600)
	if err := cmp.Or(writeErr, partErr, os.WriteFile(filepath.Join(dir, pepindex.ManifestName), encoded, 0o600)); err != nil {
		t.Fatal(err)
	}
	return &Index{Location: dir, SHA256: fmt.Sprintf("%x", sha256.Sum256(encoded)), TableBytes: manifest.TableBytes()}
}

func TestTheTableAndTheFilesOfAnIndexGiveTheNaiveCounts(t *testing.T) {
	const shortest, indexed = 3, 500
	random := rand.New(rand.NewPCG(3, 4))
	proteins := make([]string, 1000)
	for i := range proteins {
		for range 200 {
			proteins[i] += string("KKKAGILSTVWX"[random.IntN(12)])
		}
	}
	// The index has only some of the proteins, so the others have peptides that it lacks, and foreign ones.
	owners := map[string][]string{}
	for line := range strings.Lines(naiveRows(0, proteins[:indexed]...)) {
		fields := strings.Fields(line)
		if sequence := fields[2]; len(sequence) >= shortest {
			owners[sequence] = slices.Compact(append(owners[sequence], fields[0]))
		}
	}
	var want strings.Builder
	want.WriteString("protein\tstart\tsequence\tn_proteins\n")
	var foreign int64
	for line := range strings.Lines(naiveRows(0, proteins...)) {
		fields := strings.Fields(line)
		names := owners[fields[2]]
		count := fmt.Sprint(len(names))
		if len(fields[2]) < shortest {
			count = ""
		}
		fmt.Fprintln(&want, strings.Join(append(fields, count), "\t"))
		if len(names) == 1 && names[0] != fields[0] {
			foreign++
		}
	}

	dir := t.TempDir()
	spec := afterK(0)
	names := []string{column.Protein, "start", column.Sequence, column.NProteins}
	spec.Layout = must(rows.NewLayout(rows.TSV, names, false, column.Scores([]string{column.NProteins})...))
	settings := pepindex.SettingsOf(spec.Recipe)
	settings.Limits.MinLength = shortest
	spec.Index = writeIndex(t, dir, settings, owners)
	fleet := jobtest.Fleet(t, 3, Kind(job.Tools{Storage: storage.Roots{dir}}))
	for way, tableBytes := range map[string]int64{"table": spec.Index.TableBytes, "files": math.MaxInt64} {
		spec.Index.TableBytes = tableBytes
		got, summary := run(t, fleet, jobOf(spec, proteins...))
		if summary.Peptides <= fewPeptides || foreign == 0 {
			t.Fatalf("%d peptides, of which %d are foreign, are too few for this test", summary.Peptides, foreign)
		}
		if got != want.String() || summary.Foreign != foreign {
			t.Errorf("%s: the rows differ, or %d peptides are foreign and not %d", way, summary.Foreign, foreign)
		}
	}
}

func TestOnlyPlainTextHasTasksThatDependOnTheMemory(t *testing.T) {
	for _, c := range []struct {
		format      rows.Format
		compression output.Compression
		tableBytes  int64
		want        int
	}{
		{rows.TSV, output.Plain, 1000, 1},
		{rows.TSV, output.Plain, math.MaxInt64, indexTasks},
		{rows.TSV, output.Gzip, 1000, indexTasks},
		{rows.Parquet, output.Plain, 1000, indexTasks},
	} {
		spec := Spec{Index: &Index{TableBytes: c.tableBytes}, Layout: rows.Layout{Format: c.format}, Compression: c.compression}
		if got := spec.taskScale(); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
