//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// In a console block, each "$ " line is run, and what follows it must be its stdout.
// A block after "<!-- file: NAME -->" is saved first.
func TestDocsSayWhatHappens(t *testing.T) {
	t.Parallel()
	root := testkit.Root(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			u, text := newUser(t), testkit.Read(t, page)
			if err := os.CopyFS(filepath.Join(u.dir, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
				t.Fatal(err)
			}
			for _, file := range regexp.MustCompile("(?s)<!-- file: (\\S+) -->\n```\\w*\n(.*?\n)```").FindAllStringSubmatch(text, -1) {
				u.write(file[1], file[2])
			}
			u.env = goEnvironment(t)
			for _, block := range regexp.MustCompile("(?s)```console(\n.*?)\n```").FindAllStringSubmatch(text, -1) {
				for _, step := range strings.Split(block[1], "\n$ ")[1:] {
					line, want, _ := strings.Cut(step+"\n", "\n")
					if got := u.run("sh", "-c", line); got != want {
						t.Errorf("%s printed\n%s", line, got)
					}
				}
			}
			for _, line := range regexp.MustCompile(`(?m)^go run \. (.*)`).FindAllStringSubmatch(text, -1) {
				u.run("sh", "-c", "pepfleet "+line[1])
			}
			for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(text, -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
					t.Error(err)
				}
			}
		})
	}
}
