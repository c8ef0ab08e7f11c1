package column

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

var update = flag.Bool("update", false, "write the tables of columns in docs/")

const generatedMark = "<!-- Generated from the registry: go test ./internal/format/column -update -->\n\n"

var typeNames = map[Type]string{
	Text: "text", Label: "text", ProteinLabel: "text", Letter: "text",
	Integer: "integer", Decimal: "number", Real: "number", Bool: "boolean",
}

// markdown returns the docs' table of a command's columns. Neighbours with the same help share a line.
func markdown(table Table) string {
	columns, _ := table.Parse(table.Names())
	text := "| Column | Type | Content |\n|---|---|---|\n"
	var names []string
	for i, c := range columns {
		names = append(names, "`"+c.Name+"`")
		if i+1 == len(columns) || columns[i+1].Help != c.Help {
			text += fmt.Sprintf("| %s | %s | %s |\n", strings.Join(names, ", "), typeNames[c.Type], strings.ReplaceAll(c.Help, "|", `\|`))
			names = nil
		}
	}
	return text
}

func TestTheDocsHaveEveryColumn(t *testing.T) {
	path := filepath.Join(testkit.Root(t), "docs", "reference", "outputs.md")
	page := testkit.Read(t, path)
	want := page
	for command, table := range map[string]Table{"digest": DigestTable, "mass": MassTable, "index": IndexTable} {
		heading := "## " + command + "\n\n" + generatedMark
		section := regexp.MustCompile(regexp.QuoteMeta(heading) + `(\|.*\n)*\n?`)
		if !section.MatchString(page) {
			t.Fatalf("%s has no generated table under the heading %q", path, command)
		}
		want = section.ReplaceAllLiteralString(want, heading+markdown(table)+"\n")
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if page != want {
		t.Errorf("the columns in %s are out of date; run this test with -update", path)
	}
}
