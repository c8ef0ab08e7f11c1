package cli

import (
	"embed"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"text/template"

	"github.com/spf13/cobra"
	"golang.org/x/mod/modfile"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const modulePath = "github.com/pepfleet/pepfleet"

//go:embed scaffold
var scaffoldFiles embed.FS

// scaffold is what the templates are filled with.
type scaffold struct {
	Name, GoVersion, Checkout string
	Requirements              []string
	sums                      []byte
}

func (a *app) newPluginCommand() *cobra.Command {
	var checkout string
	cmd := &cobra.Command{
		Use:   "new DIR",
		Short: "Write an enzyme plugin, named after its folder, with a test",
		Long: `Write a Go module with a working enzyme plugin to edit. pepfleet's own module is
not published, so the new one needs the path of a checkout.`,
		Example: "  pepfleet plugins new dibasic --checkout ~/src/pepfleet && cd dibasic && go test && go build",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return a.newPlugin(args[0], checkout) },
	}
	cmd.Flags().StringVar(&checkout, "checkout", "", "`DIR` with pepfleet's source (default: the one that this is run in)")
	return cmd
}

func (a *app) newPlugin(dir, checkout string) error {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	s := &scaffold{Name: filepath.Base(absolute), GoVersion: "1.26.0"}
	if err := (&pluginv1.Description{Name: s.Name, Version: "1", Enzyme: true}).Check(); err != nil {
		return usagef("a plugin is named after its folder, but %w", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty; name a new folder", dir)
	}
	if checkout != "" && !s.readCheckout(checkout) {
		return usagef("--checkout %s: that is not pepfleet's source, with its go.mod and go.sum", checkout)
	}
	for up, _ := os.Getwd(); s.Checkout == "" && up != filepath.Dir(up); up = filepath.Dir(up) {
		s.readCheckout(up)
	}
	templates, err := template.ParseFS(scaffoldFiles, "scaffold/*")
	if err != nil {
		return err
	}
	files := map[string]func(io.Writer) error{"go.sum": func(w io.Writer) error {
		_, err := w.Write(s.sums)
		return err
	}}
	for _, name := range []string{"main.go", "main_test.go", "go.mod"} {
		files[name] = func(w io.Writer) error { return templates.ExecuteTemplate(w, name+".tmpl", s) }
	}
	if err := output.WriteFolder(dir, files, "go.mod"); err != nil {
		return err
	}
	if s.Checkout == "" {
		a.talk.warn(fmt.Sprintf("no checkout of pepfleet was given (--checkout DIR), and its module is not published. Before the plugin builds, run in %s:\n"+
			"  go mod edit -replace %s=/path/to/pepfleet && go mod tidy", dir, modulePath))
	}
	name := s.Name
	if entry, err := enzyme.NewRegistry(nil).Find(name); err == nil && entry.Catalogue == enzyme.PSIMS {
		name = enzyme.Plugins + ":" + name
	}
	a.talk.notef("wrote the plugin %s. Edit cut in main.go, then in %s:\n  go test && go build\n  pepfleet digest -s MAKPGGRDDKA --plugin ./%s -e %s", s.Name, dir, s.Name, name)
	return nil
}

// readCheckout copies its requirements and sums, so that the plugin builds with no further step.
func (s *scaffold) readCheckout(dir string) bool {
	data, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
	module, err := modfile.ParseLax("go.mod", data, nil)
	if err != nil || module.Module == nil || module.Module.Mod.Path != modulePath || module.Go == nil {
		return false
	}
	if s.sums, err = os.ReadFile(filepath.Join(dir, "go.sum")); err != nil {
		return false
	}
	for _, r := range module.Require {
		s.Requirements = append(s.Requirements, r.Mod.Path+" "+r.Mod.Version)
	}
	s.GoVersion = module.Go.Version
	s.Checkout, err = filepath.Abs(dir)
	return err == nil
}
