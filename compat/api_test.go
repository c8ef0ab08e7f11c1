// Package compat has the baselines of what pepfleet promises, and tests of the Go API and the
// plugin protocol against them. CONTRIBUTING.md says how to change one.
package compat

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/baseline"
)

const module = "github.com/pepfleet/pepfleet/"

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Dir, cmd.Stderr = "..", os.Stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' })
}

func TestBaselineOfTheGoAPI(t *testing.T) {
	public := goList(t, "-find", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")
	public = slices.DeleteFunc(public, func(pkg string) bool { return strings.Contains(pkg, "/internal/") })
	compiled := map[string]string{}
	for _, line := range goList(t, append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...) {
		pkg, file, _ := strings.Cut(line, " ")
		compiled[pkg] = file
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(pkg string) (io.ReadCloser, error) { return os.Open(compiled[pkg]) })
	var api []string
	for _, name := range public {
		_, _ = os.ReadDir(path.Join("..", strings.TrimPrefix(name, module))) // so that go test does not reuse a pass after an edit there
		pkg, err := packages.Import(name)
		if err != nil {
			t.Fatal(err)
		}
		api = append(api, describePackage(pkg)...)
	}
	for _, line := range api {
		if strings.Contains(line, "internal/") {
			t.Errorf("no other module can name this type: %s", line)
		}
	}
	baseline.Check(t, "api.txt", "programs that import pepfleet", api)
}

func describePackage(pkg *types.Package) []string {
	d := &description{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			d.add("const %s %s = %s", name, d.text(object.Type()), object.Val().ExactString())
		case *types.Var:
			d.add("var %s %s", name, d.text(object.Type()))
		case *types.Func:
			d.add("func %s%s", name, d.signature(object.Signature()))
		case *types.TypeName:
			d.addType(name, types.Unalias(object.Type()))
		}
	}
	return d.lines
}

// description has a line for each thing that another package can rely on.
type description struct {
	pkg   *types.Package
	lines []string
}

func (d *description) add(format string, args ...any) {
	d.lines = append(d.lines, strings.TrimPrefix(d.pkg.Path(), module)+": "+fmt.Sprintf(format, args...))
}

func (d *description) addType(name string, t types.Type) {
	if named, ok := t.(*types.Named); ok {
		name += d.typeParams(named.TypeParams())
	}
	receivers := map[string]types.Type{name: t, "*" + name: types.NewPointer(t)}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		d.add("type %s struct", name)
		if types.Comparable(t) {
			d.add("type %s is comparable", name)
		}
		for field := range under.Fields() {
			if field.Exported() {
				d.add("field %s.%s %s", name, field.Name(), d.text(field.Type()))
			}
		}
	case *types.Interface:
		d.add("type %s interface", name)
		// A further method breaks implementations. Those of gRPC's interfaces are generated, and grow with them.
		if !strings.HasSuffix(d.pkg.Path(), "/pluginv1") {
			d.add("type %s requires no more methods than %d", name, under.NumMethods())
		}
	default:
		d.add("type %s %s", name, d.text(under))
	}
	for receiver, t := range receivers {
		for method := range types.NewMethodSet(t).Methods() {
			if f, ok := method.Obj().(*types.Func); ok && f.Exported() {
				d.add("method (%s) %s%s", receiver, f.Name(), d.signature(f.Signature()))
			}
		}
	}
}

func (d *description) text(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		return "func" + d.signature(f)
	}
	return strings.ReplaceAll(types.TypeString(t, types.RelativeTo(d.pkg)), module, "")
}

// signature leaves out the names of parameters, which are free to change.
func (d *description) signature(f *types.Signature) string {
	list := func(tuple *types.Tuple, variadic bool) string {
		var texts []string
		for v := range tuple.Variables() {
			texts = append(texts, d.text(v.Type()))
		}
		if variadic {
			texts[len(texts)-1] = "..." + strings.TrimPrefix(texts[len(texts)-1], "[]")
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	return strings.TrimSuffix(d.typeParams(f.TypeParams())+list(f.Params(), f.Variadic())+" "+list(f.Results(), false), " ()")
}

func (d *description) typeParams(list *types.TypeParamList) (text string) {
	for param := range list.TypeParams() {
		text += "[" + d.text(param) + " " + d.text(param.Constraint()) + "]"
	}
	return text
}

func TestWhatBreaksTheAPI(t *testing.T) {
	describe := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", "package p;"+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return describePackage(pkg)
	}
	for _, tc := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int, b func(c int)) {}", "func F(x int, y func(z int)) {}; func G() {}", false},
		{"type T struct{ A, b int }", "type T struct{ C, A int }; func (T) M() {}", false},
		{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", false},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"func F() {}", "func f() {}", true},
		{"func F([]int) {}", "func F(...int) {}", true},
		{"func F[N int | int32](N) {}", "func F[N int](N) {}", true},
		{"const C = 1", "const C = 2", true},
		{"var V int", "var V int64", true},
		{"type T struct{ A int }", "type T struct{ A uint }", true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
		{"type t struct{ A int }; type T = t", "type t struct{}; type T = t", true},
	} {
		after := describe(tc.after)
		breaks := slices.ContainsFunc(describe(tc.before), func(line string) bool { return !slices.Contains(after, line) })
		if breaks != tc.breaks {
			t.Errorf("from %q to %q: breaks = %v", tc.before, tc.after, breaks)
		}
	}
}
