package plugincmd

import (
	"embed"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"text/template"

	"golang.org/x/mod/modfile"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
)

const (
	modulePath = "github.com/pepfleet/pepfleet"
	// sdkCopy is where a new plugin keeps the SDK, since the module is not published.
	sdkCopy = "third_party/pepfleet"
	// pythonSDK is the whole SDK for Python, in pepfleet's source.
	pythonSDK = "sdk/python/pepfleet_sdk.py"
)

// kind is a kind of plugin, and the name of its templates.
type kind string

const (
	simpleEnzyme  kind = "enzyme"
	proteinEnzyme kind = "protein-enzyme"
	peptideScorer kind = "scorer"
	matchScorer   kind = "match-scorer"
)

var (
	//go:embed scaffold/go scaffold/python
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
	// Python is the command in the first line of a plugin in that language.
	Python string

	files map[string]func(io.Writer) error
}

// copySDK makes the plugin use a copy of the SDK in its own folder.
func (s *scaffold) copySDK(source fs.FS) (err error) {
	if s.Module, err = modfile.ParseLax("sdk.mod", sdkMod, nil); err != nil {
		return err
	}
	s.ModuleDir = "./" + sdkCopy
	s.add("go.sum", sdkSum)
	s.add(path.Join(sdkCopy, "go.mod"), sdkMod)
	return fs.WalkDir(source, "sdk", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || strings.HasPrefix(name, path.Dir(pythonSDK)) {
			return err
		}
		data, err := fs.ReadFile(source, name)
		s.add(path.Join(sdkCopy, name), data)
		return err
	})
}

// useCheckout makes the plugin use the SDK in a checkout of pepfleet's source.
func (s *scaffold) useCheckout(dir string) (err error) {
	// A go.mod that cannot be read names no module, which is refused below.
	mod, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
	sum, err := os.ReadFile(filepath.Join(dir, "go.sum"))
	if err == nil {
		s.Module, err = modfile.ParseLax("go.mod", mod, nil)
	}
	if err != nil || modfile.ModulePath(mod) != modulePath || s.Module.Go == nil {
		return usage.Errorf("--checkout %s: that is not pepfleet's source, with its go.mod and go.sum", dir)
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

// addTemplate adds the file that a template gives.
func (s *scaffold) addTemplate(name, templateName string) {
	t := template.Must(template.ParseFS(scaffoldTemplates, "scaffold/"+templateName+".tmpl"))
	s.files[name] = func(w io.Writer) error { return t.Execute(w, s) }
}

// writeGo writes a module. Its SDK is that of a checkout, or if none is named, a copy from source.
func (s *scaffold) writeGo(dir string, k kind, source fs.FS, checkout string) (err error) {
	if checkout == "" {
		err = s.copySDK(source)
	} else {
		err = s.useCheckout(checkout)
	}
	if err != nil {
		return err
	}
	s.addTemplate("go.mod", "go/go.mod")
	s.addTemplate("main.go", "go/"+string(k)+".go")
	s.addTemplate("static.go", "go/static.go")
	if k == simpleEnzyme {
		s.addTemplate("main_test.go", "go/enzyme_test.go")
	} else {
		s.addTemplate("main_test.go", "go/extended_test.go")
	}
	return s.write(dir, "go.mod")
}

// write writes all files, and last the one of that name.
func (s *scaffold) write(dir, last string) error {
	for name := range s.files {
		if err := os.MkdirAll(filepath.Join(dir, path.Dir(name)), 0o777); err != nil {
			return err
		}
	}
	return output.WriteFolder(dir, s.files, last)
}
