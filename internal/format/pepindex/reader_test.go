package pepindex

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// files is a Folder in memory.
type files map[string][]byte

type memoryFile struct{ *bytes.Reader }

func (memoryFile) Close() error { return nil }
func (files) Close() error      { return nil }

func (f files) Open(name string) (File, int64, error) {
	if f[name] == nil {
		return nil, 0, fs.ErrNotExist
	}
	return memoryFile{bytes.NewReader(f[name])}, int64(len(f[name])), nil
}

// fixture was built from testdata/made-up.fasta, with --min-length 4 --il-equal
// --decoys reverse --fixed-mod Carbamidomethyl@C. It must not be built again.
func fixture(tb testing.TB) (f files, part string) {
	tb.Helper()
	f = files{}
	paths, _ := filepath.Glob("testdata/v1/*")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		f[filepath.Base(path)] = data
		if strings.HasSuffix(path, ".parquet") {
			part = filepath.Base(path)
		}
	}
	return f, part
}

func export(ctx context.Context, f files) (string, error) {
	x, err := NewReader(f, "db")
	if err != nil {
		return "", err
	}
	defer x.Close()
	var out strings.Builder
	err = x.Scan(ctx, Everything(), func(row *Row) error {
		mass := ""
		if daltons, ok := row.Key.Daltons(); ok {
			mass = fmt.Sprintf("%.5f", daltons)
		}
		fmt.Fprintf(&out, "%s,%s,%s,%d,%t,%s\n", row.Sequence, mass, row.Proteins, row.Count, row.Decoy, row.Spellings)
		return nil
	})
	return out.String(), err
}

func TestVersion1StillOpens(t *testing.T) {
	const want = `GGVIK,472.30093,one;two,2,false,GGVIK;GGVLK
GIVGK,472.30093,DECOY_one;DECOY_two,2,true,
ACDR,520.20638,one,1,false,
ADCR,520.20638,DECOY_one,1,true,
AEXR,,DECOY_two,1,true,
AXER,,two,1,false,
`
	f, _ := fixture(t)
	if got, err := export(t.Context(), f); got != want {
		t.Fatalf("%v\n%s", err, got)
	}
	x, _ := NewReader(f, "db")
	counts, err := x.Count(t.Context(), bytes.Fields([]byte("GGVLK ACDR AXER ADCR WWWK GGK")), nil)
	if fmt.Sprint(counts) != "[2 1 1 0 0 -1]" {
		t.Errorf("counted %v: %v", counts, err)
	}
}

func TestWhatIsRefused(t *testing.T) {
	edit := func(old, changed string) func(files, string) {
		return func(f files, _ string) {
			f[ManifestName] = bytes.Replace(f[ManifestName], []byte(old), []byte(changed), 1)
		}
	}
	for want, damage := range map[string]func(f files, part string){
		"has version 2, and this pepfleet reads up to version 1": edit(`"version": 1`, `"version": 2`),
		"not that of a pepfleet index":                           edit("pepfleet index", "other"),
		"its parts have 6 rows, not 7":                           edit(`"peptides": 3`, `"peptides": 4`),
		"db/_manifest.json: it is damaged":                       edit("{", ""),
		"not an index, or is unfinished":                         func(f files, _ string) { delete(f, ManifestName) },
		"it has 100 bytes":                                       func(f files, part string) { f[part] = f[part][:100] },
	} {
		f, part := fixture(t)
		damage(f, part)
		if _, err := export(t.Context(), f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDamageGivesAnErrorOrTheRightRows(t *testing.T) {
	f, part := fixture(t)
	want, _ := export(t.Context(), f)
	for i := range f[part] {
		f[part][i] ^= 4
		if got, err := export(t.Context(), f); err == nil && got != want {
			t.Errorf("byte %d changed the rows:\n%s", i, got)
		}
		f[part][i] ^= 4
	}
}

// Isomers may span row groups, and a huge row begins one.
func TestSearchesCrossRowGroups(t *testing.T) {
	const glycineAndAlanine = 17
	m, scale := Manifest{Settings: SettingsOf(recipe.Default())}, peptide.NewModifiedMasses(Settings{}.Chemistry, peptide.Monoisotopic, nil)
	var all []Row
	var sequences [][]byte
	for n := range 1 << glycineAndAlanine {
		seq := []byte(strings.NewReplacer("0", "A", "1", "G").Replace(fmt.Sprintf("%0*b", glycineAndAlanine, n)))
		if bytes.Count(seq, []byte("G")) == 8 {
			scale.Load(seq)
			mass, _ := scale.Of(0, glycineAndAlanine)
			all = append(all, Row{Key: KeyOf(seq, mass, true), Sequence: seq, Proteins: bytes.Repeat(seq, 3), Count: int32(n)})
			sequences = append(sequences, seq)
		}
	}
	all[5].Proteins = bytes.Repeat([]byte("p;"), 3*groupBytes)
	var w Writer
	var data bytes.Buffer
	w.Begin(&data)
	writeErr := w.Write(all)
	part, err := w.End()
	if writeErr != nil || err != nil || len(w.groups) < 4 {
		t.Fatal(writeErr, err, len(w.groups))
	}
	part.Name, part.Bytes = "part", int64(data.Len())
	m.Parts, m.Peptides = []Part{part}, part.Rows
	manifest, _ := m.Encode()
	x, err := NewReader(files{ManifestName: manifest, "part": data.Bytes()}, "db")
	if err != nil {
		t.Fatal(err)
	}
	found, _, err := x.Find(t.Context(), append(sequences, sequences[5]))
	// The huge row is asked for again, after the first answer has taken its proteins from the row group.
	all = append(all, all[5])
	for i, row := range found {
		if err != nil || row == nil || row.Count != all[i].Count || !bytes.Equal(row.Proteins, all[i].Proteins) {
			t.Fatalf("%s was not found as it was written: %v", all[i].Sequence, err)
		}
	}
}
