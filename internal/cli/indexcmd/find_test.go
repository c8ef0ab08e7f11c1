package indexcmd

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// The stored index has GGVIK (also spelt GGVLK, in two proteins), ACDR and AXER, and a decoy of each.
func TestFindChoosesItsRowsAndColumns(t *testing.T) {
	index := filepath.Join(testkit.Root(t), "internal", "format", "pepindex", "testdata", "v1")
	for args, want := range map[string]string{
		"GGVLK ACDR --unique":          "sequence,mass,proteins\nACDR,520.20638,one\n",
		"--mass 520.2064":              "sequence,mass,proteins\nACDR,520.20638,one\nADCR,520.20638,DECOY_one\n",
		"--mass 100 AXER":              "sequence,mass,proteins,query,ppm\nAXER,,two,AXER,\n",
		"GGK WWWK --columns length":    "not in the index: 2 of 2 peptides (GGK, WWWK); its limits (min-length 4) exclude 1",
		"A1":                           `usage: "A1" is not a peptide`,
		"ACDR -f fasta --columns mass": "usage: FASTA has no columns to choose",
	} {
		dir := t.TempDir()
		messages, err := os.Create(filepath.Join(dir, "messages"))
		if err != nil {
			t.Fatal(err)
		}
		defer messages.Close()
		output := filepath.Join(dir, "out.csv")
		cmd := findCommand(terminal.New(messages))
		cmd.SilenceErrors, cmd.SilenceUsage = true, true
		cmd.SetArgs(append([]string{index, "-o", output}, strings.Fields(args)...))
		err = cmd.ExecuteContext(t.Context())
		table, _ := os.ReadFile(output)
		got := string(table) + testkit.Read(t, messages.Name())
		if usage.Is(err) {
			got = "usage: " + err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, %v", args, got, err)
		}
	}
}
