//go:build unix

package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

var (
	savedBlock   = regexp.MustCompile("(?s)<!-- file: (\\S+) -->\n```\\w*\n(.*?\n)```")
	consoleBlock = regexp.MustCompile("(?s)(?:<!-- needs: ([^\n]*) -->\n)?```console(\n.*?)\n```")
	codeBlock    = regexp.MustCompile("(?s)```.*?```")
	goRunLine    = regexp.MustCompile(`(?m)^go run \. (.*)`)
	localLink    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// manualPages returns the paths of all pages, from the root of the checkout.
func manualPages(t *testing.T) []string {
	t.Helper()
	pages := []string{"README.md", "CONTRIBUTING.md"}
	for _, pattern := range []string{"docs/*.md", "docs/*/*.md"} {
		found, err := fs.Glob(os.DirFS(testkit.Root(t)), pattern)
		if err != nil || len(found) == 0 {
			t.Fatalf("no page matches %s: %v", pattern, err)
		}
		pages = append(pages, found...)
	}
	return pages
}

// In a console block, each "$ " line is run, and what follows it must be its stdout.
// A block after "<!-- file: NAME -->" is saved first. One after "<!-- needs: COMMAND -->" is skipped if that command fails.
func TestDocsSayWhatHappens(t *testing.T) {
	t.Parallel()
	root := testkit.Root(t)
	for _, page := range manualPages(t) {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			u, text := newUser(t), testkit.Read(t, filepath.Join(root, page))
			if err := os.CopyFS(filepath.Join(u.dir, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
				t.Fatal(err)
			}
			for _, file := range savedBlock.FindAllStringSubmatch(text, -1) {
				u.write(file[1], file[2])
			}
			u.env = goEnvironment(t)
			if strings.Contains(text, "$ pepfleet serve") {
				text = strings.ReplaceAll(text, documentedBroker, u.vacantAddress())
			}
			for _, block := range consoleBlock.FindAllStringSubmatch(text, -1) {
				if block[1] != "" && exec.Command("sh", "-c", block[1]).Run() != nil {
					t.Run("optional block", func(t *testing.T) { t.Skipf("this block needs %s to work", block[1]) })
					continue
				}
				for _, step := range strings.Split(block[2], "\n$ ")[1:] {
					line, want, _ := strings.Cut(step+"\n", "\n")
					u.typeLine(line, want)
				}
			}
			for _, line := range goRunLine.FindAllStringSubmatch(text, -1) {
				u.run("sh", "-c", "pepfleet "+line[1])
			}
		})
	}
}

func TestEveryLinkResolves(t *testing.T) {
	t.Parallel()
	for _, page := range manualPages(t) {
		path := filepath.Join(testkit.Root(t), page)
		for _, link := range localLink.FindAllStringSubmatch(prose(t, path), -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link[1])
			} else if link[2] != "" && !slices.Contains(anchors(prose(t, target)), link[2]) {
				t.Errorf("%s links to %s#%s, which is no heading", page, link[1], link[2])
			}
		}
	}
}

func TestTheIndexListsEveryPage(t *testing.T) {
	t.Parallel()
	index := testkit.Read(t, filepath.Join(testkit.Root(t), "docs", "README.md"))
	for _, page := range manualPages(t) {
		name, isInDocs := strings.CutPrefix(page, "docs/")
		if isInDocs && name != "README.md" && !strings.Contains(index, "]("+name+")") {
			t.Errorf("docs/README.md does not link to %s", name)
		}
	}
}

// prose returns a page without its blocks of code.
func prose(t *testing.T, path string) string {
	t.Helper()
	return codeBlock.ReplaceAllString(testkit.Read(t, path), "")
}

// anchors returns the names that GitHub gives to the headings of a page.
func anchors(text string) []string {
	var names []string
	for _, found := range heading.FindAllStringSubmatch(text, -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(found[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
