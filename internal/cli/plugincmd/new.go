package plugincmd

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// language is one that a plugin can be started in.
type language string

const (
	golang language = "go"
	python language = "python"
)

// newFlags say what plugin to write.
type newFlags struct {
	kind     kind
	language language
	checkout string
}

func newCommand(term *terminal.Terminal, source fs.FS) *cobra.Command {
	f := newFlags{kind: simpleEnzyme, language: golang}
	cmd := &cobra.Command{
		Use:   "new DIR",
		Short: "Write a working plugin to edit, named after its folder",
		Long: `Write a working plugin to edit, with a copy of pepfleet's SDK. One in Go is a
module with a test, and builds wherever Go is installed. One in Python is the
program DIR/NAME.py, and needs the packages grpcio and protobuf.`,
		Example: `  pepfleet plugins new dibasic && cd dibasic && go test && go build
  pepfleet plugins new flyer --kind scorer --lang python`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return writePlugin(cmd.Context(), term, args[0], source, f)
		},
	}
	flagvalue.AddChoice(cmd, &f.kind, "kind", "", "what the plugin is", simpleEnzyme, proteinEnzyme, peptideScorer, matchScorer)
	flagvalue.AddChoice(cmd, &f.language, "lang", "", "its language", golang, python)
	cmd.Flags().StringVar(&f.checkout, "checkout", "", "use the SDK in this `DIR` of pepfleet's source, not a copy")
	return cmd
}

func writePlugin(ctx context.Context, term *terminal.Terminal, dir string, source fs.FS, f newFlags) error {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	name := filepath.Base(absolute)
	if err := (&pluginv1.Description{Name: name, Version: "1", Enzyme: true}).Check(); err != nil {
		return usage.Errorf("a plugin is named after its folder, but %w", err)
	}
	if err := files.CheckFolder(dir, nil, nil); err != nil {
		return err
	}
	held, err := lock.Acquire(ctx, dir)
	if err != nil {
		return err
	}
	defer held.Release()
	if entries, _ := os.ReadDir(dir); slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !outdir.IsReserved(e.Name()) }) {
		return fmt.Errorf("%s is not empty; name a new folder", dir)
	}
	s := &scaffold{Name: name, files: map[string]func(io.Writer) error{}}
	program := name
	steps := "main.go, then in " + dir + ":\n  go test && go build"
	switch {
	case f.language == golang:
		err = s.writeGo(dir, f.kind, source, f.checkout)
	case f.checkout != "":
		err = usage.Errorf("--checkout is for a plugin in Go")
	default:
		program = name + ".py"
		steps = program + ", then in " + dir + ":\n  pepfleet plugins check ./" + program
		s.Python = findPython(ctx, term.Warn)
		err = s.writePython(dir, f.kind, source)
	}
	if err != nil {
		return err
	}
	term.Notef("wrote the plugin %s. Edit %s\n  pepfleet %s --plugin ./%s", name, steps, exampleOfUse(name, f.kind), program)
	return nil
}

// exampleOfUse returns the arguments of a command that uses a plugin.
func exampleOfUse(name string, k kind) string {
	switch k {
	case peptideScorer:
		return "digest -s MAKPGGRDDKA --score " + name
	case matchScorer:
		return "transfer --ident FILE --quant FILE --features FILE -o DIR --score " + name
	}
	// A bare name would mean the PSI-MS enzyme, if there is one of that name.
	if entry, err := enzyme.NewRegistry(nil).Find(name); err == nil && entry.Catalogue == enzyme.PSIMS {
		name = enzyme.Plugins + ":" + name
	}
	if k == proteinEnzyme {
		return "digest -s MAKPGGRDDKA -m 2 --min-probability 0.01 -e " + name
	}
	return "digest -s MAKPGGRDDKA -e " + name
}
