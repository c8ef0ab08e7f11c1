package cli

import (
	"cmp"
	"io"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// destination is where a command's data goes.
type destination interface {
	io.Writer
	Commit() error
	Discard()
}

type standardOutput struct{ io.Writer }

func (standardOutput) Commit() error { return nil }
func (standardOutput) Discard()      {}

// openDestination takes no name, or "-", for standard output. It refuses to replace an input.
func openDestination(name string, inputs []string) (destination, error) {
	if name == "" || name == "-" {
		return standardOutput{os.Stdout}, nil
	}
	if err := cmp.Or(checkLocal(name), checkNotAnInput(name, inputs)); err != nil {
		return nil, err
	}
	return output.Create(name)
}

// compressed is a destination that makes an archive member of each write.
type compressed struct {
	destination
	members io.Writer
}

func (c compressed) Write(p []byte) (int, error) { return c.members.Write(p) }

// openCompressed is openDestination for data that no worker has compressed as the name asks.
func openCompressed(name string, inputs []string) (destination, error) {
	_, compression := output.SplitName(name)
	compressor, err := output.NewCompressor(compression)
	if err != nil {
		return nil, err
	}
	out, err := openDestination(name, inputs)
	if err != nil {
		return nil, err
	}
	return compressed{out, compressor.Writer(out)}, nil
}

// checkLocal refuses a URL as an output, which the system would take for a folder called "s3:".
func checkLocal(name string) error {
	if storage.IsURL(name) {
		return usagef("cannot write %s: this output must be a local path; only digest --parts and index build write to s3://", name)
	}
	return nil
}

// checkOutputFolder refuses one in which a file of these names would replace an input.
func checkOutputFolder(dir string, names, inputs []string) error {
	if err := checkLocal(dir); err != nil {
		return err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return usagef("the output %s is a file, not a folder", dir)
	}
	for _, name := range names {
		if err := checkNotAnInput(filepath.Join(dir, name), inputs); err != nil {
			return err
		}
	}
	return nil
}

func checkNotAnInput(name string, inputs []string) error {
	if target, err := os.Stat(name); err == nil && target.Mode().IsRegular() {
		if stdin, err := os.Stdin.Stat(); err == nil && os.SameFile(target, stdin) {
			return usagef("the output %s is also the input", name)
		}
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(target, info) {
				return usagef("the output %s is also an input", name)
			}
		}
	}
	return nil
}
