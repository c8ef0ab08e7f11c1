package e2e

import (
	"encoding/csv"
	"fmt"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// The commands with small inputs are in testdata/formulas.txtar.
func TestNoFolderOfResultsHasAFormula(t *testing.T) {
	u := newUser(t)
	write := func(name, content string) {
		u.write(name, content)
	}
	// Every text that a plain table can have begins as a formula does.
	peptides := func(drift float64) string {
		table := "sequence,peptidoform,protein,feature_id,mass,rt,intensity\n"
		for i := range 200 {
			table += fmt.Sprintf("%cpep%d,%[1]cform%[2]d,%[1]cP,%[1]cf%[2]d,%d,%g,100\n",
				"=+-@"[i%4], i, 800+i, float64(i)+drift*float64(i%7))
		}
		return table
	}
	write("=ident.csv", peptides(0.01))
	write("+ident.csv", peptides(0.02))
	write("quant.csv", peptides(0.03))
	write("features.csv", strings.Replace(peptides(0.03), "sequence,peptidoform,protein,feature_id", "a,b,c,id", 1))
	write("runs.csv", "run,group,quant,features\n=a,@x,quant.csv,features.csv\n+b,-y,quant.csv,features.csv\n")
	write("db.fasta", ">=1 @x\nAAAMK\n>+p -y\nGGGK\n")

	u.pepfleet("transfer --ident =ident.csv --runs runs.csv -o out/study --no-report --ppm 10 --nsd 3")
	u.pepfleet("master build =ident.csv +ident.csv -o out/master.csv")
	u.pepfleet("digest db.fasta --parts out/parts -f csv --columns protein,description")
	u.pepfleet("compare db.fasta --min-length 4 -o out/compared")
	marked := map[string]bool{}
	err := filepath.WalkDir(filepath.Join(u.dir, "out"), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".csv" {
			return err
		}
		rows, err := csv.NewReader(strings.NewReader(testkit.Read(t, path))).ReadAll()
		for _, row := range rows {
			for _, cell := range row {
				if _, notNumber := strconv.ParseFloat(cell, 64); notNumber != nil && strings.IndexAny(cell, "=+-@\t\r") == 0 {
					t.Fatalf("%s has the cell %q", path, cell)
				} else if strings.HasPrefix(cell, "'") {
					marked[filepath.Base(path)] = true
				}
			}
		}
		return err
	})
	for _, name := range []string{"matrix.csv", "matched.csv", "merged.csv", "ident.csv", "master.csv"} {
		if err != nil || !marked[name] {
			t.Errorf("%s has no marked text: %v", name, err)
		}
	}
}
