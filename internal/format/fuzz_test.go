// Package format_test fuzzes the readers that have no target of their own.
package format_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/enzymefile"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/knownmods"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/unimod"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// reader reads the file "input", whose content is given both ways.
type reader struct {
	seed string
	read func(path string, content *strings.Reader) error
}

func failure[T any](_ T, err error) error { return err }

// fuzz requires of each reader that it reads its seed, never panics, and names the file in every error.
func fuzz(f *testing.F, readers ...reader) {
	f.Helper()
	for i, r := range readers {
		f.Add(uint8(i), r.seed)
	}
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		r := readers[int(which)%len(readers)]
		if err := r.read(path, strings.NewReader(content)); err != nil && (content == r.seed || !strings.Contains(err.Error(), path)) {
			t.Fatal(err)
		}
	})
}

func FuzzTypedFiles(f *testing.F) {
	catalog := chem.NewCatalog()
	fuzz(f,
		reader{
			testkit.Read(f, "enzymefile/testdata/version1.yaml"),
			func(path string, _ *strings.Reader) error { return failure(enzymefile.Load(path)) },
		},
		reader{
			"Entry;Length\n\"P1\";3\nsp|P2|B;4\n",
			func(path string, _ *strings.Reader) error {
				return failure(fasta.ReadNames([]string{path}, func(string) {}))
			},
		},
		reader{
			"protein,position,modification\nP1,n-term,(*)Acetyl\nP1,4,+79.97\n",
			func(path string, _ *strings.Reader) error { return failure(knownmods.Read([]string{path}, catalog)) },
		},
		reader{
			`<unimod><modifications><mod title="T" record_id="1"><specificity site="K" position="Any N-term"/>` +
				`<delta mono_mass="12" avge_mass="12.01"><element symbol="C" number="1"/></delta></mod></modifications></unimod>`,
			func(path string, _ *strings.Reader) error { return failure(unimod.Read(path)) },
		},
	)
}

func FuzzPLGSAndMasters(f *testing.F) {
	fuzz(f,
		reader{
			testkit.Read(f, "masterfile/testdata/version1.tsv"),
			func(path string, r *strings.Reader) error { return failure(masterfile.Read(r, path)) },
		},
		reader{
			"Function,spectrumID,isFid,rt_min,mwHPlus,Counts,ion_z,ion_iso,ion_counts\n" +
				"1,7,0,10.5,900.1,30,1,0,10\n1,7,1,10.6,900.2,30,1,1,20\n",
			func(path string, r *strings.Reader) error { return failure(table.Parse(r, path, plgs.ReadPep3D)) },
		},
		reader{
			"protein.dataBaseType,protein.falsePositiveRate,peptide.matchType,peptide.seq,peptide.mhp,peptide.score," +
				"precursor.leID,precursor.mhp,precursor.retT,precursor.inten\nRegular,2.5,PepFrag2,AAK,1000,5,7,1000.002,10,30\n",
			func(path string, r *strings.Reader) error { return failure(table.Parse(r, path, plgs.ReadPeptides)) },
		},
		reader{
			"precursor.leID,peptide.seq,precursor.mhp,precursor.inten,fragment.str,Neutral.LossType,product.mhp,product.inten\n" +
				"1,AAK,289.2,50,y1,None,147.1,5\n",
			func(path string, r *strings.Reader) error {
				return failure(table.Parse(r, path, plgs.FragmentOptions{}.Read))
			},
		},
	)
}
