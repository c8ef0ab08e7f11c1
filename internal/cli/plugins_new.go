package cli

import (
	"embed"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/spf13/cobra"
	"golang.org/x/mod/modfile"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	modulePath = "github.com/pepfleet/pepfleet"
	// sdkCopy is where a new plugin keeps the SDK, since the module is not published.
	sdkCopy = "third_party/pepfleet"
)

var (
	//go:embed scaffold/*.tmpl
	scaffoldTemplates embed.FS
	// These are go.mod and go.sum, cut down to what the SDK needs by "make scaffold".
	//go:embed scaffold/sdk.mod
	sdkMod []byte
	//go:embed scaffold/sdk.sum
	sdkSum []byte
)

// scaffold is a new plugin. Its exported fields fill the templates.
type scaffold struct {
	Name string
	// Module is pepfleet's, and lies in ModuleDir. The plugin starts with its
	// requirements and sums, so that it builds with no further step.
	Module    *modfile.File
	ModuleDir string

	files map[string]func(io.Writer) error
}

func (a *app) newPluginCommand() *cobra.Command {
	var checkout string
	cmd := &cobra.Command{
		Use:   "new DIR",
		Short: "Write an enzyme plugin, named after its folder, with a test",
		Long: `Write a Go module with a working enzyme plugin to edit. It holds a copy of
pepfleet's SDK, so it builds wherever Go is installed.`,
		Example: "  pepfleet plugins new dibasic && cd dibasic && go test && go build",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return a.newPlugin(args[0], checkout) },
	}
	cmd.Flags().StringVar(&checkout, "checkout", "", "use the SDK in this `DIR` of pepfleet's source, not a copy")
	return cmd
}

func (a *app) newPlugin(dir, checkout string) error {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	s := &scaffold{Name: filepath.Base(absolute), files: map[string]func(io.Writer) error{}}
	if err := (&pluginv1.Description{Name: s.Name, Version: "1", Enzyme: true}).Check(); err != nil {
		return usagef("a plugin is named after its folder, but %w", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty; name a new folder", dir)
	}
	if checkout == "" {
		err = s.copySDK(a.source)
	} else {
		err = s.useCheckout(checkout)
	}
	if err != nil {
		return err
	}
	if err := s.write(dir); err != nil {
		return err
	}
	name := s.Name
	if entry, err := enzyme.NewRegistry(nil).Find(name); err == nil && entry.Catalogue == enzyme.PSIMS {
		name = enzyme.Plugins + ":" + name
	}
	a.talk.notef("wrote the plugin %s. Edit cut in main.go, then in %s:\n  go test && go build\n  pepfleet digest -s MAKPGGRDDKA --plugin ./%s -e %s", s.Name, dir, s.Name, name)
	return nil
}

func (s *scaffold) copySDK(source fs.FS) (err error) {
	if s.Module, err = modfile.ParseLax("sdk.mod", sdkMod, nil); err != nil {
		return err
	}
	s.ModuleDir = "./" + sdkCopy
	s.add("go.sum", sdkSum)
	s.add(path.Join(sdkCopy, "go.mod"), sdkMod)
	return fs.WalkDir(source, "sdk", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") {
			return err
		}
		data, err := fs.ReadFile(source, name)
		s.add(path.Join(sdkCopy, name), data)
		return err
	})
}

func (s *scaffold) useCheckout(dir string) (err error) {
	mod, _ := os.ReadFile(filepath.Join(dir, "go.mod")) // if absent, it names no module
	sum, err := os.ReadFile(filepath.Join(dir, "go.sum"))
	if err == nil {
		s.Module, err = modfile.ParseLax("go.mod", mod, nil)
	}
	if err != nil || modfile.ModulePath(mod) != modulePath || s.Module.Go == nil {
		return usagef("--checkout %s: that is not pepfleet's source, with its go.mod and go.sum", dir)
	}
	s.add("go.sum", sum)
	s.ModuleDir, err = filepath.Abs(dir)
	return err
}

func (s *scaffold) add(name string, data []byte) {
	s.files[name] = func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func (s *scaffold) write(dir string) error {
	templates, err := template.ParseFS(scaffoldTemplates, "scaffold/*.tmpl")
	if err != nil {
		return err
	}
	for _, t := range templates.Templates() {
		s.files[strings.TrimSuffix(t.Name(), ".tmpl")] = func(w io.Writer) error { return t.Execute(w, s) }
	}
	for name := range s.files {
		if err := os.MkdirAll(filepath.Join(dir, path.Dir(name)), 0o777); err != nil {
			return err
		}
	}
	return output.WriteFolder(dir, s.files, "go.mod")
}
